import jax
import numpy as np
import pytest

import jaxsteel as js
from jaxsteel.methods.ec3 import annex_a, annex_b
from tests.contract import AXES, check_method
from tests.methods.codes import (
    FEW,
    IPE300,
    ROWS,
    S235,
    S355,
    check_traces_change_nothing,
    column_of,
    explain,
    load_along,
    properties,
)

pytestmark = pytest.mark.filterwarnings("ignore:EC3 with Annex A uses W3")
both_annexes = pytest.mark.parametrize("annex", ["A", "B"])
HEB200 = js.ISection(h=200, b=200, tw=9, tf=15, r=18)


def random_members(shape):
    sections, rng = column_of(shape), np.random.default_rng(2)
    psi_y, psi_z = rng.uniform(-1, 1, (2, 24, 1))
    return js.Member(sections, sections.b * np.geomspace(1.5, 50, 24)[:, None], psi_y, psi_z)


@pytest.mark.slow
def test_contract():
    """A round tube, since an I-section that twists takes three times as long to compile."""
    check_method(js.EC3(), js.Member(js.CHS(200, 4), 3000, 0.3, -0.3), S355)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "psi_z"), [({"annex": "A"}, -0.5), ({"edition": 2022}, -0.4)], ids=["A", "2022"]
)
def test_gradients_are_finite_and_match_differences(options, psi_z):
    """Method 2's Cm has a kink at ψ = −0.5, where it meets its floor."""
    rng, method = np.random.default_rng(0), js.EC3(**options)
    rays = np.r_[rng.normal(size=(24, 3)), AXES]
    inputs = (js.Member(IPE300, 3000, 0.3, psi_z), S355, load_along(IPE300, S355, rays))
    inputs = jax.tree.map(lambda x: np.resize(x, ROWS), inputs)
    step = jax.tree.map(lambda x: x * rng.normal(), inputs)
    with jax.disable_jit():
        slopes = jax.jvp(method, inputs, step)[1][: len(rays)]
    sides = np.array([[1e-6], [-1e-6]])
    moved = jax.tree.map(lambda x, dx: (x + sides * dx)[:, : len(rays)], inputs, step)
    ahead, behind = explain(method, *moved).R
    np.testing.assert_allclose(slopes, (ahead - behind) / 2e-6, rtol=1e-4, atol=1e-6)


def test_columns_follow_the_curves_of_table_6_2():
    """χ at a slenderness of 1 is 0.7253, 0.6656, 0.5970, 0.5399 and 0.4671 on a0, a, b, c and d."""
    a0, a, b, c, d = 0.7253, 0.6656, 0.5970, 0.5399, 0.4671
    curves = js.EC3().curves

    def chi(section, fy):
        return [curves.chi(1.0, alpha) for alpha in curves.imperfection.flexural(section, fy)]

    rolled = js.ISection(h=[600, 600, 400, 400], b=400, tw=20, tf=[40, 41, 40, 101])
    np.testing.assert_allclose(chi(rolled, 355), [[a, b, b, d], [b, c, c, d]], atol=1e-4)
    np.testing.assert_allclose(chi(rolled, 460), [[a0, a, a, c], [a0, a, a, c]], atol=1e-4)
    welded = js.ISection(h=600, b=400, tw=20, tf=[40, 41], process="welded")
    np.testing.assert_allclose(chi(welded, 460), [[b, c], [c, d]], atol=1e-4)
    np.testing.assert_allclose(chi(js.CHS(100, 5), np.array([355, 460])), [[a, a0]] * 2, atol=1e-4)
    np.testing.assert_allclose(chi(js.RHS(99, 99, 5, process="cold-formed"), 460), c, atol=1e-4)


@both_annexes
def test_axial_force_alone_gives_the_column_check(annex):
    """Boissonnade, Eq. 34."""
    p, length = properties(HEB200), np.geomspace(100, 20_000, 64)
    slenderness = length / (np.pi * np.sqrt(210e3 * p.Iz / (p.A * 235)))
    phi = 0.5 * (1 + 0.49 * (slenderness - 0.2) + slenderness**2)
    chi = np.minimum(1 / (phi + np.sqrt(phi**2 - slenderness**2)), 1)
    member = js.Member(HEB200, length, torsion_restrained=True)
    R = explain(js.EC3(annex, gamma_M1=1.1), member, S235, js.Load(N=p.A * 235)).R
    np.testing.assert_allclose(R, chi / 1.1, rtol=1e-9)


@pytest.mark.slow
def test_method_1_becomes_the_section_check_as_the_length_vanishes():
    """Boissonnade, Eq. 35 in Class 3, and Eqs. 27, 28 and 36 in Class 1."""
    sections = js.ISection(h=200, b=[200, 400], tw=9, tf=15)
    p, method = properties(sections), js.EC3(annex="A", transition=False)
    rays = np.r_[np.eye(3) + 0.1, [[0.3, 0.5, 0], [0.3, 0, 0.5], [0, 0.5, 0.4]]][:, None]
    load = load_along(sections, S235, rays)
    details = explain(method, js.Member(sections, 0.01, torsion_restrained=True), S235, load)
    section_R = explain(method, sections, S235, load).R
    np.testing.assert_allclose(details.R[:, 1], section_R[:, 1], rtol=1e-6)
    assert (details.R <= section_R * (1 + 1e-9)).all()

    w_y, w_z = p.Wpl_y[0] / p.Wel_y[0], 1.5
    left_y, left_z = details.left_side_y[:, 0], details.left_side_z[:, 0]
    assert left_y[3] == pytest.approx(0.3 + 0.5 / (1 + 2 * (w_y - 1) * 0.3), rel=1e-5)
    assert left_z[4] == pytest.approx(0.3 + 0.5 / (1 + 2 * (w_z - 1) * 0.3), rel=1e-5)
    assert left_y[5] == pytest.approx(0.5 + 0.6 * np.sqrt(w_z / w_y) * 0.4)
    assert left_z[5] == pytest.approx(0.6 * np.sqrt(w_y / w_z) * 0.5 + 0.4)


@pytest.mark.slow
def test_w3_joins_the_plastic_and_the_elastic_resistance():
    outstand = np.array([9.999, 10.001, 12, 13.999, 14])
    sections = js.ISection(h=300, b=20 * outstand + 10, tw=10, tf=10)
    p, member = properties(sections), js.Member(sections, 4000, torsion_restrained=True)
    load = load_along(
        sections, S235, np.array([[0, 1, 0], [0.4, 0.3, 0], [0.3, 0.3, 0.001]])[:, None]
    )
    smooth = explain(js.EC3(annex="A", transition=True), member, S235, load)
    stepped = explain(js.EC3(annex="A", transition=False), member, S235, load).R
    assert smooth.R[0, 2] == pytest.approx((1 + p.Wel_y[2] / p.Wpl_y[2]) / 2, rel=1e-5)
    np.testing.assert_allclose(smooth.R[:, 1], smooth.R[:, 0], rtol=1e-3)
    np.testing.assert_allclose(smooth.R[:, 3], stepped[:, 3], rtol=1e-2)
    assert (stepped[:, 1] < 0.97 * stepped[:, 0]).all()
    assert smooth.has(js.Flag.PROVISIONAL)[0].tolist() == [False, True, True, True, True]
    assert smooth.has(js.Flag.BEYOND_STANDARD)[0, :4].tolist() == [False, True, True, True]


def test_w3_warns_unless_it_was_asked_for_and_is_off_under_a_national_annex(recwarn):
    assert js.EC3(annex="A", transition=True).transition
    assert not js.EC3(annex="A", national_annex="DE").transition
    assert not recwarn
    with pytest.warns(UserWarning, match="Give transition=False") as caught:
        assert js.EC3(annex="A").transition
    assert caught[0].filename == __file__


def test_the_four_rules_for_cm():
    psi, euler = np.array([1, 0, -1, 0.5]), np.array([0.4, 0.5, 0.3, 0.05])

    def Cm(rule):
        return annex_a.EquivalentMoments(rule).for_end_moments(psi, euler)

    np.testing.assert_allclose(Cm("villette"), 0.79 + 0.21 * psi + 0.36 * (psi - 0.33) * euler)
    np.testing.assert_allclose(Cm("austin"), [1, 0.6, 0.4, 0.8])
    np.testing.assert_allclose(Cm("massonnet"), np.sqrt(0.3 * (1 + psi**2) + 0.4 * psi))
    # The largest moment of the exact second-order solution, and Eq. 15 where an end governs.
    k, x = np.pi * np.sqrt(euler[:2]), np.linspace(0, 1, 2001)[:, None]
    peak = np.max((np.sin(k * (1 - x)) + psi[:2] * np.sin(k * x)) / np.sin(k), axis=0)
    np.testing.assert_allclose(Cm("exact"), [*(peak * (1 - euler[:2])), 0, 8 / 9], atol=5e-4)


def test_transverse_loads_in_method_1():
    """Hayeck, Eqs. 92 and 93."""
    member = js.Member(HEB200, 6000, transverse_y="uniform", transverse_z="point")
    slopes = [annex_a.deflection_ratio(d) - 1 for d in (member.diagram_y, member.diagram_z)]
    np.testing.assert_allclose(slopes, [0.03, -0.18], atol=0.005)


@pytest.mark.parametrize(
    ("transverse", "expected"),
    [
        ("uniform", [0.8, 0.4, 0.7, 0.75, 0.95, 0.975, 0.925, 0.9625]),
        ("point", [0.8, 0.4, 0.6, 0.7, 0.9, 0.95, 0.85, 0.925]),
    ],
)
def test_every_row_of_table_b_3(transverse, expected):
    psi = np.array([0, 1, 0.5, -0.5, 1, 0, 0, -0.75])
    end = np.array([1, 1, 1, 1, 0, 0.5, -0.5, -0.5])
    middle = np.array([0.75, 0.1, -0.75, -0.75, 1, 1, 1, 1])
    span = middle - end * (1 + psi) / 2
    share = np.where(end < 0, -1, 1) * span / (abs(span) + abs(end))
    member = js.Member(HEB200, 5000, psi, transverse_y=transverse, span_share_y=share)
    np.testing.assert_allclose(annex_b.EquivalentMoments()(member.diagram_y), expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "sway_Cm"),
    [(js.EC3("A", transition=True), 1 - 0.18 * 0.25), (js.EC3("B"), 0.9), (js.AISC(), 1)],
    ids=["A", "B", "AISC"],
)
def test_a_braced_member_is_its_worst_piece_and_a_swaying_one_has_a_floor_on_cm(method, sway_Cm):
    """The rows are a braced member, its end piece, and a cantilever at a quarter of Ncr."""
    lengths = {f"buckling_length_{mode}": [4000, 4000, 8000] for mode in ("y", "z", "lt")}
    psi = [-1, 1 / 3, 0]
    member = js.Member(HEB200, [12_000, 4000, 4000], psi, psi, **lengths)
    quarter = np.pi**2 * 210e3 * properties(HEB200).Iz / 8000**2 / 4
    details = explain(method, member, S355, js.Load([900e3, 900e3, quarter], 20e6, 30e6))
    assert details.R[0] == pytest.approx(details.R[1])
    assert details.Cmz[2] == pytest.approx(sway_Cm)


@pytest.mark.slow
@both_annexes
def test_r_is_the_first_level_at_which_any_check_fails(annex):
    members, method = random_members("ISection"), js.EC3(annex)
    load = load_along(members, S355, np.random.default_rng(0).normal(size=(60, 3)))
    details = explain(method, members, S355, load)
    levels = np.r_[np.linspace(0.7, 1 - 1e-7, 4), 1 + 1e-7][:, None, None]
    at = explain(method, members, S355, load.scaled(levels * details.R))
    section = np.where(at.class_at_load <= 2, at.R_class_2, at.R_class_3)
    checks = np.array([at.left_side_y, at.left_side_z, at.separate_checks, 1 / section])
    assert (checks[:, :-1] <= 1).all()
    assert (checks[:, -1].max(axis=0) > 1).all()
    assert {1, 3} <= set(checks[:, -1].argmax(axis=0).ravel())
    np.testing.assert_array_equal(details.has(js.Flag.NET_TENSION), load.N < 0)


@pytest.mark.slow
@both_annexes
def test_a_negligible_component_changes_nothing(annex):
    """Method 1 holds √N through εy, so a trace of 1e-9 is felt at the order of 1e-4."""
    check_traces_change_nothing(js.EC3(annex), random_members("ISection"), tolerance=1e-3)


@pytest.mark.slow
def test_a_tube_on_its_side_has_the_same_resistance():
    upright = random_members("RHS")
    s, length = upright.section, 4 * upright.length
    lying = js.Member(js.RHS(s.b, s.h, s.t, s.r_out), length, upright.psi_z, upright.psi_y)
    load = load_along(upright, S355, np.random.default_rng(0).normal(size=(60, 3)))
    upright = explain(js.EC3(), js.Member(s, length, upright.psi_y, upright.psi_z), S355, load)
    assert upright.chi_LT.min() < 1
    turned = explain(js.EC3(), lying, S355, js.Load(load.N, load.Mz, load.My)).R
    np.testing.assert_allclose(turned, upright.R, rtol=1e-7)


def test_s460_keeps_its_curves_above_40_mm():
    """HD 400x421 has tf = 52.6 mm, so curve a in S460 and c in the lower grades."""
    section = js.ISection(h=425, b=409, tw=32.8, tf=52.6, r=15)
    fy = np.array([js.material(name, 52.6).fy for name in ("S460", "S460Q", "S450", "S420")])
    details = explain(js.EC3(), js.Member(section, 8000), js.Material(fy), js.Load(N=1e6))
    slenderness = details.slenderness_z
    phi = (1 + np.array([0.21, 0.21, 0.49, 0.49]) * (slenderness - 0.2) + slenderness**2) / 2
    np.testing.assert_allclose(details.chi_z, 1 / (phi + np.sqrt(phi**2 - slenderness**2)))


@both_annexes
def test_gamma_m1_acts_only_where_something_can_buckle(annex):
    load = js.Load(
        [0, 0, -50e3, 1e-3, 0, 50e3], [1e8, 1e8, 1e8, 1e8, 0, 1e8], [0, 1e7, 0, 0, 1e7, 0]
    )
    section = explain(js.EC3(), IPE300, S235, load).R

    def over_section(member):
        return explain(js.EC3(annex, gamma_M1=1.1), member, S235, load, FEW).R / section

    restrained = over_section(js.Member(IPE300, 5000, torsion_restrained=True))
    np.testing.assert_allclose(restrained[:-1], 1)
    assert restrained[-1] < 1 / 1.1
    short, long = over_section(js.Member(IPE300, [[500], [5000]]))
    np.testing.assert_allclose([*short[[0, 2, 3, 4]], long[4]], 1, rtol=1e-3)
    assert long[0] < 0.7
