import itertools

import jax
import numpy as np
import pytest

import jaxsteel as js
from jaxsteel.core.method import evaluate
from jaxsteel.methods.csm.base_curves import BaseCurve
from jaxsteel.methods.csm.interactions import State
from tests.contract import check_method, load_along

S355 = js.Material(355, 490)
AUSTENITIC = js.Material(280, 580, 200e3, "austenitic")
IPE = js.ISection(300, 150, 7.1, 10.7, 15)
HOT = js.RHS(200, 100, 8)
COLD = js.RHS(200, 100, 8, process="cold-formed")
TUBE = js.CHS(168.3, 5, "cold-formed")

ROWS = 600
RAYS = np.abs(np.random.default_rng(0).normal(size=(ROWS, 3)))
SWEEP = np.linspace(0.1, 1.5, ROWS)


def at(slenderness, section, material=S355, rays=RAYS, method=None):
    """Explain ROWS loads at a prescribed slenderness, op by op, which saves compiling each case."""
    load = load_along(section, material, np.broadcast_to(rays, (ROWS, 3)))
    inverse = np.broadcast_to(np.square(slenderness) / material.fy, ROWS)
    given = {"inverse_buckling_stress": inverse}
    with jax.disable_jit():
        details = evaluate(method or js.CSM(), section, material, load, given)
    return jax.tree.map(np.asarray, details), load


@pytest.mark.slow
def test_contract():
    check_method(js.CSM(continuous=True, exact_bending=True), IPE, S355)


@pytest.mark.parametrize(("section", "material"), [(IPE, S355), (HOT, S355), (COLD, S355)])
def test_the_load_at_failure_satisfies_the_interaction(section, material):
    d, load = at(SWEEP, section, material)
    left = (d.R_curved * load.My / d.My_reduced) ** d.alpha
    left += (d.R_curved * load.Mz / d.Mz_reduced) ** d.beta
    np.testing.assert_allclose(left, 1, rtol=1e-4)
    linear = d.R * (load.N / d.N_csm + load.My / d.My_csm + load.Mz / d.Mz_csm)
    limit = 0.68 if section is COLD else 0.6
    np.testing.assert_allclose(linear[limit < SWEEP], 1, rtol=1e-6)
    assert (linear[limit > SWEEP] > 1).all()


def test_i_section_plateaus_end_where_yun_says():
    """The IPE's web is 40% of its area, so Eq. 24 caps a_w; Eq. 25 gives a_f = Af/A − 0.5."""
    a_f = 2 * 150 * 10.7 / IPE.properties.A - 0.5
    for ray in ([1, 1, 0], [0.1, 1, 0], [1, 0, 1], [0.05, 0, 1]):
        d, _ = at(0.45, IPE, rays=ray)
        about_y = np.minimum((1 - d.n_csm) / 0.875, 1)
        about_z = 1 - (np.maximum(d.n_csm - a_f, 0) / (1 - a_f)) ** 2
        np.testing.assert_allclose(d.My_reduced / d.My_csm, about_y, rtol=1e-9)
        np.testing.assert_allclose(d.Mz_reduced / d.Mz_csm, about_z, rtol=1e-9)


def test_cold_formed_plateau_and_powers_follow_figure_7_25_and_table_7_9():
    a_f = 1 - 2 * 200 * 8 / COLD.properties.A
    for slenderness, phi, power in [(0.15, 1, None), (0.43, 0.5, None), (0.58, 0.2, 1.25)]:
        d, _ = at(slenderness, COLD)
        n = d.n_csm
        for reduced, a in [(d.My_reduced / d.My_csm, 0.5), (d.Mz_reduced / d.Mz_csm, a_f)]:
            np.testing.assert_allclose(reduced, np.minimum((1 - n) / (1 - phi * a / 2), 1))
        expected = power or np.where(n <= 0.795, 1.45 / (1 - 1.2 * n**2), 6)
        np.testing.assert_allclose(d.alpha, expected, rtol=1e-3)


def test_slender_sections_stay_elastic():
    """At λ = 1 the slender branch gives 1 − 0.222, and for a CHS 1 − 0.224."""
    for section, material, ratio in [(IPE, S355, 0.778), (TUBE, AUSTENITIC, 0.776)]:
        d, _ = at(1.0, section, material)
        p, stress = section.properties, ratio * material.fy
        np.testing.assert_allclose(d.N_csm, stress * p.A)
        np.testing.assert_allclose(d.My_csm, stress * p.Wel_y)
        np.testing.assert_allclose(d.Mz_csm, stress * p.Wel_z)


def test_a_chs_sees_only_the_resultant_moment():
    rays = np.c_[np.ones(ROWS), np.cos(SWEEP), np.sin(SWEEP)]
    for slenderness, exponent in [(0.26, 1.7), (0.28, 1.0)]:
        d, load = at(slenderness, TUBE, AUSTENITIC, rays)
        moment = d.R * np.hypot(load.My, load.Mz) / d.My_csm
        np.testing.assert_allclose(moment, 1 - (d.R * load.N / d.N_csm) ** exponent, rtol=1e-6)


@pytest.mark.parametrize(
    ("family", "E", "C1", "C2", "eps_u"),
    [
        ("austenitic", 200e3, 0.10, 0.16, 1 / 8),
        ("duplex", 200e3, 0.10, 0.16, 1 / 8),
        ("ferritic", 200e3, 0.40, 0.45, 0.6 / 8),
        ("aluminium", 70e3, 0.50, 0.50, 0.13 / 8 + 0.06),
        ("carbon", 200e3, 0.40, 0.45, 0.6 / 8),
    ],
)
def test_the_material_caps_the_strain_by_table_2_2(family, E, C1, C2, eps_u):
    fy, fu = 490, 560
    d, _ = at(0.1, TUBE, js.Material(fy, fu, E, family))
    np.testing.assert_allclose(d.strain_ratio, C1 * eps_u * E / fy)
    along = (C1 * eps_u - fy / E) / (C2 * eps_u - fy / E)
    np.testing.assert_allclose(d.f_csm, fy + along * (fu - fy))


def test_base_curve_is_continuous_and_never_rises_for_any_coefficients():
    rng = np.random.default_rng(1)
    draws = rng.uniform([0.002, 2, 0.01, 0.1], [1, 8, 0.5, 2], (200, 4))
    curve = BaseCurve(*draws.T[:, :, None])
    slenderness = np.geomspace(0.01, 3, 4000)
    drop = -np.diff(np.log(curve.strain_ratio(slenderness, 100.0)))
    assert drop.min() >= -1e-12
    assert drop.max() <= 8 * np.log(slenderness[1] / slenderness[0])


@pytest.mark.slow
@pytest.mark.parametrize("section", [IPE, COLD])
def test_a_missing_fu_is_never_stronger_than_a_given_one(section):
    without, _ = at(SWEEP, section, js.Material(355))
    assert without.has(js.Flag.FU_UNKNOWN).all()
    assert (without.f_csm <= 355).all()
    for fu in (355, 360, 420, 700):
        given, _ = at(SWEEP, section, js.Material(355, fu))
        assert (without.R <= given.R * (1 + 1e-9)).all()
        assert (given.f_csm <= fu).all()
        assert not given.has(js.Flag.FU_UNKNOWN).any()


def test_partial_factor_divides_r():
    factored, _ = at(SWEEP, IPE, method=js.CSM(gamma_M0=1.1))
    np.testing.assert_allclose(factored.R * 1.1, at(SWEEP, IPE)[0].R, rtol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("section", "material"),
    [(IPE, S355), (COLD, S355), (TUBE, AUSTENITIC)],
    ids=["I", "RHS", "CHS"],
)
def test_continuous_variant_has_no_jump_and_adds_no_resistance(section, material):
    limit = {js.ISection: 0.6, js.RHS: 0.5, js.CHS: 0.27}[type(section)]
    slenderness = limit * np.linspace(0.7, 1.1, ROWS)
    ray = [1, 0.7, 0.7]
    published = at(slenderness, section, material, ray)[0].R
    smooth = at(slenderness, section, material, ray, js.CSM(continuous=True))[0].R
    assert np.abs(np.diff(np.log(published))).max() > 0.02
    assert np.abs(np.diff(np.log(smooth))).max() < 0.003
    assert (smooth <= published * (1 + 1e-9)).all()
    outside = (slenderness < 0.8 * limit) | (slenderness > limit)
    np.testing.assert_allclose(smooth[outside], published[outside], rtol=1e-9)


def test_liew_gardner_turns_with_the_tube_and_is_linear_below_a_strain_ratio_of_3():
    method = js.CSM(interaction="liew-gardner")
    upright, _ = at(SWEEP, HOT, method=method)
    flat, _ = at(SWEEP, js.RHS(100, 200, 8), rays=RAYS[:, [0, 2, 1]], method=method)
    np.testing.assert_allclose(flat.R, upright.R, rtol=1e-7)
    assert ((upright.R_linear == upright.R) == (upright.strain_ratio < 3)).all()
    narrow, _ = at(0.2, js.RHS(400, 40, 8), method=method)
    assert (narrow.beta == 1).all()
    assert (0.98 * narrow.R_linear < narrow.R).all()


def test_liew_gardner_gradients_are_finite_on_the_axes():
    """An I-section's β is below 1, so the plain slope at Mz = 0 would be infinite."""
    rule = js.CSM(interaction="liew-gardner").i_interaction
    axes = np.array(list(itertools.product([0.0, 1.0], repeat=3))[1:]).T

    def total(axes):
        return rule(IPE, State(*axes, 0.0, np.array([[4.0], [8.0]]), None)).R.sum()

    assert np.isfinite(jax.jit(jax.grad(total))(axes)).all()


def test_real_slenderness_tension_and_negligible_components():
    """Each row has its own wall. A square tube's walls buckle at k = 4."""
    t = np.array([[2.0], [10.0]])
    tube = js.RHS(200, 200, t, r_out=0)
    rays = [[1, 0, 0], [-1, 0, 0], [-1, 1e-9, 0], [0, 1, 0], [-1e-9, 1, 1e-9], [-1, 0.7, 0]]
    d = js.CSM().explain(tube, S355, load_along(js.RHS(200, 200, 5), S355, rays))
    sigma_cr = 4 * np.pi**2 * 210e3 / (12 * 0.91) * (t / (200 - t)) ** 2
    np.testing.assert_allclose(d.slenderness[:, :1], np.sqrt(355 / sigma_cr), rtol=5e-3)
    np.testing.assert_allclose(d.R[:, 1:2], tube.properties.A / js.RHS(200, 200, 5).properties.A)
    np.testing.assert_allclose(d.R[:, 2], d.R[:, 1], rtol=1e-6)
    np.testing.assert_allclose(d.R[:, 4], d.R[:, 3], rtol=1e-6)
    np.testing.assert_allclose(d.slenderness[:, 5], d.slenderness[:, 3])
    assert (d.has(js.Flag.NET_TENSION) == (np.array(rays)[:, 0] < 0)).all()


@pytest.mark.parametrize(
    ("slenderness", "section", "material", "ray", "flags"),
    [
        (0.4, IPE, S355, [1, 1, 1], 0),
        (0.4, COLD, S355, [1, 1, 1], 0),
        (0.4, HOT, S355, [0, 1, 0], 0),
        (0.4, HOT, S355, [1, 1, 0], js.Flag.PROVISIONAL),
        (1.7, IPE, S355, [1, 0, 0], js.Flag.SLENDERNESS_OUT_OF_RANGE),
        (0.7, TUBE, AUSTENITIC, [1, 0, 0], js.Flag.SLENDERNESS_OUT_OF_RANGE),
        (0.4, IPE, js.Material(690, 770), [1, 0, 0], js.Flag.MATERIAL_OUT_OF_RANGE),
        (0.4, js.ISection(600, 200, 12, 19), S355, [1, 0, 0], js.Flag.SHAPE_OUT_OF_RANGE),
        (0.4, js.RHS(100, 300, 8), S355, [1, 0, 0], js.Flag.SHAPE_OUT_OF_RANGE),
        (0.4, js.ISection(300, 200, 8, 12, 0, "welded"), S355, [1, 0, 0], js.Flag.PROVISIONAL),
    ],
)
def test_flags(slenderness, section, material, ray, flags):
    assert (at(slenderness, section, material, ray)[0].flags == flags).all()


def test_refusals():
    load = js.Load(1.0)
    with pytest.raises(js.NotCoveredError, match=r"members.*EC3"):
        js.CSM()(js.Member(IPE, 3000), S355, load)
    with pytest.raises(js.NotCoveredError, match="StrainLimited"):
        js.CSM()(js.Polygon([(0, 0), (10, 0), (0, 10)]), S355, load)
    with pytest.raises(js.NotCoveredError, match="Liew"):
        js.CSM(interaction="liew-gardner")(TUBE, S355, load)
    with pytest.raises(js.NotCoveredError, match="exact bending"):
        js.CSM(exact_bending=True)(js.CHS(100, 5), S355, load)
    with pytest.raises(js.InputError, match="liew-gardner"):
        js.CSM(interaction="liew")
    with pytest.raises(js.InputError, match="continuous"):
        js.CSM(interaction="liew-gardner", continuous=True)
    with pytest.raises(js.InputError, match="gamma_M0 = 0"):
        js.CSM(gamma_M0=0)
