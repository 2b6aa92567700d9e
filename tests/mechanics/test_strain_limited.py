"""Most checks choose a plane of strain, sum dense fibres for its load, and then expect R = 1."""

import jax
import numpy as np
import pytest

import jaxsteel as js
from jaxsteel import laws
from jaxsteel.mechanics.strain_limited import equilibrium
from tests.contract import check_method, load_along
from tests.mechanics import dense_fibres
from tests.samples import random_rays, random_sections

STEEL = js.Material(355, 490)
EPS_Y = 355 / 210e3
IPE = js.ISection(300, 150, 7.1, 10.7, 15)
ANGLE = np.array([(0, 0), (100, 0), (100, 10), (10, 10), (10, 150), (0, 150)], float)
ELASTIC_PLASTIC = laws.ElasticPlastic()


def planes(count):
    return np.random.default_rng(3).normal(size=(count, 3)) / [2, 100, 50]


def resultants(y, z, area, stress):
    return js.Load(*(np.stack([area, area * z, area * y]) @ stress.T))


def strains_at(plane, y, z):
    return plane @ np.stack([np.ones_like(y), z, y])


@pytest.mark.slow
def test_contract():
    method = js.StrainLimited(12, residual_stresses=laws.LinearResidual(), density=0.5)
    check_method(method, IPE, STEEL)


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["ISection", "RHS", "CHS"])
def test_limits_with_a_new_section_in_each_row(shape):
    sections = random_sections(shape, 600)
    rays = random_rays(600)
    rays[:60, 1:] *= np.geomspace(1e-8, 1e-3, 60)[:, None]
    load = load_along(sections, STEEL, rays)
    ratios = np.array([[0.5], [1], [3], [15], [300]])
    R = np.asarray(js.StrainLimited(ratios, law=ELASTIC_PLASTIC)(sections, STEEL, load))
    # A fibre of a nearly sharp corner may lie a hair outside it.
    np.testing.assert_allclose(R[:2], ratios[:2] * js.Elastic()(sections, STEEL, load), rtol=2e-4)
    assert (R[1:] >= R[:-1] * (1 - 1e-4)).all()
    # Six fibres across a plate miss its own plastic moment by up to 2%.
    web = sections.h * sections.tw**2 / 4 / sections.properties.Wpl_z if shape == "ISection" else 0
    assert (abs(R[-1] / js.Plastic()(sections, STEEL, load) - 1) < 4e-3 + 0.02 * web).all()


def test_web_material_and_residual_stresses_against_dense_fibres():
    y, z, area = dense_fibres.fibres(IPE, 100)
    flange = abs(z) > 139.3
    residual = 70.5 * np.where(flange, abs(y) / 37.5 - 1, (1 - abs(z) / 69.65) * (abs(y) < 3.55))
    plane = planes(60)
    ratio = np.geomspace(0.8, 20, 60)
    plane *= (ratio * EPS_Y / (abs(plane) @ [1, 150, 75]))[:, None]
    fy = np.where(flange, 355, 460)
    load = resultants(y, z, area, np.clip(residual + 210e3 * strains_at(plane, y, z), -fy, fy))
    method = js.StrainLimited(
        ratio, law=ELASTIC_PLASTIC, web=js.Material(460), residual_stresses=laws.StandardResidual()
    )
    details = method.explain(IPE, STEEL, load)
    np.testing.assert_allclose(details.R, 1, rtol=2e-3)
    np.testing.assert_allclose(details.curvature_y[:10], plane[:10, 1], atol=2e-7)


def test_corner_material_and_rounded_law_against_dense_fibres():
    tube = js.RHS(200, 100, 5, 10, "cold-formed")
    y, z, area = dense_fibres.fibres(tube, 200)
    plane = planes(40)
    plane *= (10 * EPS_Y / (abs(plane) @ [1, 90, 40] + 10 * np.hypot(*plane.T[1:])))[:, None]
    strain, share = strains_at(plane, y, z), np.linspace(0, 1.3, 4000)

    def stress(fy):
        return (
            np.sign(strain)
            * fy
            * np.interp(abs(strain), share * fy / 210e3 + 0.002 * share**21, share)
        )

    corner = (abs(y) > 30) & (abs(z) > 80)
    load = resultants(y, z, area, np.where(corner, stress(355 * 1.15), stress(355)))
    method = js.StrainLimited(
        10, law=laws.RambergOsgood(n=21), corner=laws.ScaledCorner(), corner_extent=2
    )
    np.testing.assert_allclose(method(tube, STEEL, load), 1, rtol=2e-3)


def test_an_angle_in_all_eight_octants():
    y, z = (
        x.ravel() for x in np.meshgrid(np.arange(0.125, 100, 0.25), np.arange(0.125, 150, 0.25))
    )
    inside = (y < 10) | (z < 10)
    y, z, area = y[inside] - 23.75, z[inside] - 48.75, np.full(inside.sum(), 1 / 16)
    plane = planes(100)
    plane /= abs(strains_at(plane, *(ANGLE - (23.75, 48.75)).T)).max(1, keepdims=True)
    strain, angle = strains_at(plane, y, z), js.Polygon(ANGLE)
    for method, stress, tolerance in (
        (js.Elastic(), strain, 1e-4),
        (js.Plastic(), np.sign(strain), 5e-4),
        (js.StrainLimited(4, law=ELASTIC_PLASTIC), np.clip(4 * strain, -1, 1), 1e-3),
    ):
        load = resultants(y, z, area, 355 * stress)
        assert len({*zip(load.N > 0, load.My > 0, load.Mz > 0, strict=True)}) == 8
        np.testing.assert_allclose(method(angle, STEEL, load), 1, rtol=tolerance)


@pytest.mark.slow
def test_gradient_in_a_polygons_vertices():
    """At a large strain it is that of the exact plastic surface, which has no mesh."""
    load = js.Load(2e5, 1e7, -3e6)

    def slopes(method):
        return jax.jit(jax.grad(lambda x: method(js.Polygon(x), STEEL, load)))(ANGLE)

    exact = slopes(js.Plastic())
    found = slopes(js.StrainLimited(50, law=ELASTIC_PLASTIC))
    np.testing.assert_allclose(found, exact, atol=0.02 * abs(exact).max())


@pytest.mark.slow
def test_gradients_on_the_axes_favour_no_side():
    slopes = jax.jit(jax.grad(lambda load: js.StrainLimited(5)(IPE, STEEL, load).sum()))(
        js.Load(N=[1e6, -1e6, 0], My=[0, 0, 1e8], Mz=[0, 0, 0])
    )
    squash = float(IPE.properties.A) * 355
    np.testing.assert_allclose(slopes.N, [-squash / 1e12, squash / 1e12, 0], atol=1e-13)
    np.testing.assert_allclose([*slopes.My[:2], *slopes.Mz], 0, atol=1e-15)


@pytest.mark.slow
def test_the_csm_strain_gives_the_csm_squash_load():
    steels = js.Material([235, 355], [360, 490])
    inputs = js.ISection(200, 200, 15, 25, 18), steels, js.Load(N=1e6)
    np.testing.assert_allclose(js.StrainLimited(js.CSM())(*inputs), js.CSM()(*inputs), rtol=1e-8)


@pytest.mark.slow
def test_the_surface_matches_the_solver_in_tension_and_compression():
    method = js.StrainLimited(2, residual_stresses=laws.TubeResidual(), density=0.3)
    tube = js.RHS(200, 100, 5)
    load = load_along(tube, STEEL, random_rays(2000))
    np.testing.assert_allclose(
        js.surface(method, tube, STEEL)(load), method(tube, STEEL, load), 2e-3
    )


def test_rows_that_fail_are_flagged(monkeypatch):
    monkeypatch.setattr(equilibrium, "MAX_STEPS", 2)

    def explain(eps_sh):
        method = js.StrainLimited(law=laws.QuadLinear(eps_sh=eps_sh), density=0.21)
        return method.explain(IPE, STEEL, js.Load(N=1e6, My=[0, 1e8, 0]))

    details = jax.jit(explain)(np.array([0.02, 0.02, 0.5]))
    assert list(details.flags[:2]) == [0, js.Flag.NOT_CONVERGED]
    assert details.has(js.Flag.INVALID_INPUT)[2]
    assert list(np.isnan(details.R)) == [False, True, True]


def test_moment_curvature_of_a_rectangle():
    """The closed forms for a plastic zone on one face and on both are from Chen and Atsuta."""
    bar = js.Polygon([(0, 0), (40, 0), (40, 100), (0, 100)])
    n, k = np.array([[0], [0.4], [-0.4], [1.1]]), np.linspace(-10, 10, 41)
    curve = js.moment_curvature(bar, STEEL, k * EPS_Y / 50, N=n * 4000 * 355, law=ELASTIC_PLASTIC)
    left, size = 1 - abs(n[:3]), np.maximum(abs(k), 1e-9)
    one_face = 3 * left - 2 * left**1.5 / np.sqrt(size)
    both_faces = 1.5 * (1 - n[:3] ** 2) - 0.5 / size**2
    expected = np.where(size <= left, size, np.where(size <= 1 / left, one_face, both_faces))
    moment = curve.moment / (355 * 40 * 100**2 / 6)
    np.testing.assert_allclose(moment[:3], np.sign(k) * expected, atol=2e-3)
    np.testing.assert_allclose(curve.strain[0], abs(k) * EPS_Y, rtol=2e-3)
    assert not curve.flags[:3].any()
    assert (curve.flags[3] == js.Flag.NOT_CONVERGED).all()


@pytest.mark.parametrize(
    ("section", "pattern", "lowest", "highest"),
    [
        (IPE, laws.ParabolicResidual(), -70.5, 70.5),
        (js.ISection(200, 200, 9, 15), laws.LinearResidual(), -117.5, 117.5),
        (js.ISection(400, 200, 8, 12, process="welded"), laws.StandardResidual(), -355, 355 / 4),
        (js.RHS(100, 100, 5, 10), laws.StandardResidual(), -177.5, 177.5 * np.pi * 15 / 320),
        (js.CHS(200, 4), laws.BendingResidual(), -300, 300),
    ],
)
def test_residual_stresses_balance(section, pattern, lowest, highest):
    method = js.StrainLimited(residual_stresses=pattern, density=12)
    f = jax.jit(lambda m, *inputs: m._fibres(*inputs))(method, section, STEEL)
    y, z, area, stress = (np.asarray(x) for x in (f.y, f.z, f.area, 210e3 * f.initial_strain))
    np.testing.assert_allclose([stress.min(), stress.max()], [lowest, highest], rtol=0.05)
    np.testing.assert_allclose([(area * stress * x).sum() for x in (1, y, z)], 0, atol=1e-4)


@pytest.mark.parametrize(
    ("options", "section", "message"),
    [
        ({"strain_ratio": 0}, IPE, "strain_ratio = 0"),
        ({"strain_ratio": js.Elastic()}, IPE, "gives no strain_ratio"),
        ({"strain_ratio": [1, 2, 3]}, js.CHS([100, 200], 5), "do not broadcast"),
        ({"law": "quad-linear"}, IPE, "law must be a law"),
        ({"density": 0}, IPE, "density = 0"),
        ({"corner_extent": -1}, IPE, "corner_extent = -1"),
        ({"law": laws.ElasticPlastic(STEEL), "web": STEEL}, IPE, "web must be a law"),
        ({"corner": STEEL}, IPE, "corner material"),
        ({"residual_stresses": laws.TubeResidual()}, IPE, "pattern for RHS"),
        ({}, js.Member(IPE, 3000), "GMNIA"),
    ],
)
def test_bad_input_is_named(options, section, message):
    with pytest.raises(js.InputError, match=message):
        js.StrainLimited(**options)(section, STEEL, js.Load(N=1e5))


def test_a_partial_factor_that_would_be_lost_is_refused():
    with pytest.raises(js.InputError, match=r"gamma_M0 = 1\.25"):
        js.StrainLimited(js.CSM(gamma_M0=1.25))
