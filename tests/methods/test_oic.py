"""OIC through its public call."""

import jax
import numpy as np
import pytest

import jaxsteel as js
from jaxsteel import Flag
from jaxsteel.core.method import evaluate
from tests.contract import check_method, load_along

STEEL = js.Material(355)
IPE = js.ISection(300, 150, 7.1, 10.7, 15)
TUBE = js.RHS(200, 100, 5, process="cold-formed")


def sphere(part, material, load):
    """A gauge that stands in for the plastic one where only OIC's own formulas are tested."""
    p = getattr(part, "section", part).properties
    squares = (load.N / p.A) ** 2 + (load.My / p.Wpl_y) ** 2 + (load.Mz / p.Wpl_z) ** 2
    return squares**0.5 / material.fy


class Sphere(js.Ingredient):
    share: float

    def __call__(self, *inputs):
        return self.share * sphere(*inputs)


class QuickOIC(js.OIC):
    """OIC with ingredients that compile quickly."""

    def ingredients(self, section, material):
        return {"plastic": Sphere(1.0), "buckling": Sphere(0.5)}


@pytest.mark.slow
def test_contract_for_an_i_section():
    check_method(js.OIC(), IPE, js.Material(420), rays=12)


@pytest.mark.slow
def test_contract_for_a_member():
    tube = js.RHS(200, 160, 4, process="cold-formed")
    check_method(QuickOIC(), js.Member(tube, 4000, 0.4, -0.2), js.Material(420), rays=12)


@jax.jit
def explain_with(method, part, material, load, local_slenderness):
    plastic = sphere(part, material, load)
    given = {
        "plastic": plastic,
        "buckling": plastic * local_slenderness**2,
        "slendernesses": (local_slenderness,) * 3,
    }
    return evaluate(method, part, material, load, given)


def explain(part, rays, material=STEEL, method=None, slenderness=0.7):
    load = load_along(part, material, rays)
    details = explain_with(method or js.OIC(), part, material, load, slenderness)
    return jax.tree.map(np.asarray, details)


def member(h=200, b=100, length=4000, psi_y=1, psi_z=1, Ly=None, Lz=None, share=0):
    """Four members with one structure, so that the tests share a compilation."""
    rows = np.ones(4)
    return js.Member(
        js.RHS(h * rows, b * rows, 5, process="cold-formed"),
        length * rows,
        psi_y * rows,
        psi_z * rows,
        buckling_length_y=(length if Ly is None else Ly) * rows,
        buckling_length_z=(length if Lz is None else Lz) * rows,
        transverse_z="uniform",
        span_share_z=share * rows,
    )


AXES = [[1, 0, 0], [0, 1, 0], [0, 0, -1], [-1, 0, 0]]
COMBINED = np.array([[1, 0.5, 0], [1, 0, 0.5], [1, 0.4, 0.2], [1, 1, 2]])


def test_i_section_meets_its_simple_load_factors_on_the_axes():
    details = explain(IPE, AXES)
    simple = [details.chi_N[0], details.chi_My[0], details.chi_Mz[0], 1]
    assert max(simple[:3]) < 0.99
    np.testing.assert_allclose(details.R, simple)
    np.testing.assert_array_equal(details.flags, [0, 0, 0, Flag.NET_TENSION])


@pytest.mark.parametrize(
    ("process", "expected"),
    # Eq. 10 at θ = φ = 45°, where every sine and cosine is 2^(−1/2), with the q of Table 5.
    [
        ("hot-rolled", (2**-0.8 + 2**-9.2 + 2**-5.6) ** 0.125),
        ("welded", (2**-1.2 + 2**-6.4 + 2**-10.4) ** 0.125),
    ],
)
def test_stocky_i_section_follows_equation_10(process, expected):
    section = js.ISection(300, 150, 7.1, 10.7, 15, process)
    details = explain(section, [[0.5**0.5, 0.5, 0.5]] * 4, slenderness=0.3)
    np.testing.assert_allclose([details.theta, details.phi], 45)
    np.testing.assert_allclose(details.R, expected)


def test_section_flags():
    thin_web = js.ISection(300, 150, 3, 10.7, 15)
    assert explain(thin_web, AXES).flags[0] == Flag.SHAPE_OUT_OF_RANGE
    assert explain(IPE, AXES, js.Material(960)).flags[0] == Flag.MATERIAL_OUT_OF_RANGE
    np.testing.assert_array_equal(explain(TUBE, AXES).flags, [0, 0, 0, Flag.NET_TENSION])
    assert explain(TUBE, AXES, slenderness=2.5).flags[0] == Flag.SLENDERNESS_OUT_OF_RANGE
    flat = js.RHS(50, 200, 5, process="cold-formed")
    assert explain(flat, AXES).flags[0] == Flag.SHAPE_OUT_OF_RANGE
    assert explain(js.RHS(200, 100, 5), AXES).flags[0] == Flag.PROVISIONAL


@pytest.mark.slow
def test_negligible_components_change_nothing():
    rays = np.array([*AXES[:3], [1, 1, 0]])
    for part in (IPE, TUBE, member(b=200, psi_y=0, psi_z=0)):
        np.testing.assert_allclose(explain(part, rays + 1e-9).R, explain(part, rays).R, rtol=1e-7)


def test_column_follows_table_38():
    lengths = np.array([500, 2000, 5000, 9000])
    details = explain(member(length=lengths), [[1, 0, 0]] * 4, slenderness=0.2)
    p = TUBE.properties
    slenderness = lengths / np.pi * np.sqrt(355 * p.A / (210e3 * p.Iz))
    phi = 0.5 * (1 + 0.35 * (slenderness - 0.2) + slenderness**2)
    chi = np.minimum(1 / (phi + np.sqrt(phi**2 - slenderness**2)), 1)
    np.testing.assert_allclose(details.R, chi)
    assert not details.flags.any()


def test_turning_a_member_changes_nothing():
    upright = explain(member(psi_y=0.5, psi_z=0, Lz=3500), COMBINED)
    flat = explain(member(100, 200, psi_y=0, psi_z=0.5, Ly=3500), COMBINED[:, [0, 2, 1]])
    np.testing.assert_allclose(flat.R, upright.R, rtol=1e-6)


def test_end_moment_ratio_follows_equations_370_and_371():
    psi = np.array([1, 0, 0.5, -1])
    details = explain(member(b=200, psi_y=psi, psi_z=psi), [[1, 2, 2]] * 4)
    np.testing.assert_allclose(details.alpha, [1.1, 0.8, 0.95, 0.5])
    np.testing.assert_allclose(details.plateau, [0.1, 0.35, 0.225, 0.6])
    np.testing.assert_array_equal(details.flags, [0, 0, 0, Flag.LOAD_OUT_OF_RANGE])


def test_unequal_end_moment_ratios_are_weighted():
    details = explain(member(psi_y=1, psi_z=0), COMBINED)
    np.testing.assert_allclose(details.psi, [1, 0, 2 / 3, 1 / 3], atol=1e-12)
    np.testing.assert_array_equal(details.has(Flag.PROVISIONAL), [False, False, True, True])


def test_transverse_load_counts_as_uniform_moment():
    details = explain(member(psi_y=0, psi_z=0, share=0.5), COMBINED)
    np.testing.assert_allclose(details.psi[:2], [0, 1], atol=1e-12)
    np.testing.assert_array_equal(details.has(Flag.PROVISIONAL), [False, True, True, True])


def test_bracing_and_sway():
    lengths = {"Ly": np.array([4, 4, 2, 8]) * 1e3, "Lz": np.array([4, 2, 2, 4]) * 1e3}
    details = explain(member(psi_y=0, **lengths), [[1, 32, 0]] * 4)
    np.testing.assert_allclose(details.psi, [0, 0.5, 0.5, 1], atol=1e-12)
    # Table 50 has α = 0.35 and 0.6 for a rectangle at ψ = 0 and 1, and 0.8 and 1 for a square.
    np.testing.assert_allclose(details.alpha, [0.35, 0.9, 0.475, 1.0])
    np.testing.assert_array_equal(details.has(Flag.PROVISIONAL), [False, True, True, True])


def test_members_without_compression_are_flagged_and_stay_below_the_section():
    rays = [[0, 1, 0], [0.01, 1, 1], [-1, 1, 0], [-1, 0, 0]]
    details = explain(member(length=12000), rays)
    expected = [Flag.LOAD_OUT_OF_RANGE] * 2 + [Flag.NET_TENSION] * 2
    np.testing.assert_array_equal(details.flags, expected)
    assert (details.chi_MB[:3] < 1).all()
    np.testing.assert_allclose(details.chi_MB[3], 1)


def test_simplified_proposal_reads_a_rectangle_as_a_square():
    restrained = js.Member(TUBE, 4000, torsion_restrained=True)
    details = explain(restrained, [*COMBINED, [0, 1, 0]], method=js.OIC(simplified=True))
    np.testing.assert_allclose(details.alpha[:4], explain(member(b=200), COMBINED).alpha)
    assert details.chi_MB[4] == 1


def test_partial_factors():
    part = member(length=np.array([300, 300, 6000, 6000]))
    plain = explain(part, COMBINED)
    factored = explain(part, COMBINED, method=js.OIC(gamma_M0=1.2, gamma_M1=1.1))
    np.testing.assert_allclose(plain.R / factored.R, [1.2, 1.2, 1.1, 1.1])
    factored = explain(IPE, COMBINED, method=js.OIC(gamma_M0=1.2, gamma_M1=1.1))
    np.testing.assert_allclose(explain(IPE, COMBINED).R / factored.R, 1.2)


@pytest.mark.parametrize(
    ("part", "material", "message"),
    [
        (js.CHS(168.3, 5), STEEL, "CHS sections; use CSM"),
        (js.Member(IPE, 3000), STEEL, "ISection members; use EC3"),
        (js.Member(js.CHS(168.3, 5), 3000), STEEL, "CHS members; use EC3"),
        (TUBE, js.Material(280, 580, family="austenitic"), "austenitic family; use CSM"),
    ],
)
def test_uncovered_cases_name_another_method(part, material, message):
    with pytest.raises(js.NotCoveredError, match=message):
        js.OIC()(part, material, js.Load(1e3))


def test_bad_options_are_refused():
    with pytest.raises(js.InputError, match="simplified"):
        js.OIC(simplified="yes")
    with pytest.raises(js.InputError, match="gamma_M1"):
        js.OIC(gamma_M1=0)


def test_rounding_in_a_buckling_length_is_no_sway():
    exact, rounded = (explain(member(psi_y=0, Ly=L), COMBINED[:1]) for L in (4000, 4000 + 1e-9))
    np.testing.assert_allclose(rounded.R, exact.R, rtol=1e-9)
    np.testing.assert_array_equal(rounded.flags, exact.flags)
