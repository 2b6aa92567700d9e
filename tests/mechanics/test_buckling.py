import equinox as eqx
import jax
import numpy as np
import pytest

import jaxsteel as js
from fits.buckling_table import build
from jaxsteel.mechanics.buckling import BucklingGauge, peak_stress, simple_gauges
from jaxsteel.mechanics.buckling.charts import BOX_CHART
from jaxsteel.mechanics.buckling.gauge import is_tabulated
from jaxsteel.mechanics.buckling.modes import buckling_curve
from jaxsteel.mechanics.buckling.stresses import unit_stresses, walls_of
from jaxsteel.mechanics.buckling.table import Table, inverse_coefficient, unpack
from tests.contract import check_method
from tests.mechanics.buckling_cases import random_loads, random_sections
from tests.mechanics.hermite_strips import critical_stress

STEEL = js.Material(fy=355)
TABLE, SOLVER = BucklingGauge(), BucklingGauge(exact=True)
ROWS = 2000
PLATE = np.pi**2 * 210e3 / (12 * 0.91)
IPE_300 = js.ISection(300, 150, 7.1, 10.7, 15)
OUTSIDE = js.ISection(600, 200, 12, 8, process="welded")


def spread(tree, count=ROWS):
    """Repeat rows to the one length that most tests share, which saves compilations."""
    return jax.tree.map(lambda x: np.resize(x, count), tree)


def rows(tree, index):
    return jax.tree.map(lambda x: x[index], tree)


def load_for(section, axial, major, minor):
    stresses = np.broadcast_arrays(axial, major, minor)
    return js.Load(
        *(s / np.asarray(u) for s, u in zip(stresses, unit_stresses(section), strict=True))
    )


def solved_stress(section, load):
    section, load = spread((section, load))
    return np.asarray(peak_stress(section, load) / SOLVER(section, STEEL, load))


@pytest.fixture(scope="module", params=["I", "RHS"])
def sample(request):
    section = random_sections(request.param, ROWS, seed=0)
    load = random_loads(section, seed=1)
    return section, load, np.asarray(SOLVER(section, STEEL, load))


def test_the_table_follows_the_solver(sample):
    section, load, exact = sample
    np.testing.assert_allclose(TABLE(section, STEEL, load), exact, rtol=5e-3)
    assert 0.8 < np.mean(exact > 0) < 1


def test_the_solver_follows_a_fine_mesh_of_cubic_strips(sample):
    section, load, exact = sample
    stresses = np.column_stack(unit_stresses(section).under(load))
    walls, peak = np.column_stack(walls_of(section)), stresses.sum(axis=1)
    barely = (peak > 0) & (peak < -0.1 * stresses[:, 0]) & (peak > -0.01 * stresses[:, 0])
    for row in [
        *np.flatnonzero(peak > 0.1 * np.abs(stresses[:, 0]))[:7],
        *np.flatnonzero(barely)[:2],
    ]:
        expected = critical_stress(isinstance(section, js.RHS), *walls[row], *stresses[row])
        assert peak[row] / exact[row] == pytest.approx(expected, rel=3e-3)


def test_a_square_tube_buckles_as_four_hinged_plates():
    section = js.RHS(204, 204, 4)
    assert solved_stress(section, js.Load(N=1e5))[0] == pytest.approx(4 * PLATE / 50**2, rel=1e-5)


def test_stocky_neighbours_clamp_a_plate():
    """Timoshenko and Gere, Theory of Elastic Stability, chapter 9: k = 6.97, 39.6 and 1.28."""
    tw, tf = np.array([2.0, 2.0, 60.0]), np.array([60.0, 60.0, 2.0])
    section = js.ISection(400 + tf, 300, tw, tf, process="welded")
    stress = solved_stress(section, load_for(section, [1, 0, 1], [0, 1, 0], 0))[:3]
    k = stress / PLATE * (np.array([400, 400, 150]) / 2) ** 2
    np.testing.assert_allclose(k, [6.97, 39.6, 1.28], rtol=3e-3)


def test_a_circular_tube_has_the_classical_stress():
    section, load = js.CHS(400, 4), js.Load([1e5, 0, -1e5], [0, 3e7, 0], [0, 4e7, 0])
    stress, p = 210e3 / np.sqrt(3 * 0.91) * 8 / 400, section.properties
    expected = [stress * p.A / 1e5, stress * p.Iy / 198 / 5e7, np.inf]
    np.testing.assert_allclose(js.LocalBuckling()(section, STEEL, load), expected, rtol=1e-12)


def test_turning_a_tube_changes_nothing():
    section = random_sections("RHS", ROWS, seed=2)
    load = random_loads(section, seed=3)
    turned = TABLE(
        js.RHS(section.b, section.h, section.t), STEEL, js.Load(load.N, -load.Mz, load.My)
    )
    np.testing.assert_allclose(turned, TABLE(section, STEEL, load), rtol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("section", [IPE_300, js.RHS(200, 100, 5), js.CHS(400, 4)], ids=type)
def test_contract(section):
    check_method(js.LocalBuckling(), section, STEEL)


@pytest.mark.slow
def test_contract_outside_the_table():
    """This shares the compilations of the case above."""
    check_method(js.LocalBuckling(), js.ISection(600, 200, 12, 8, 10), STEEL)


@pytest.mark.slow
def test_rows_outside_the_table_go_to_the_solver():
    inside = random_sections("I", ROWS, seed=4)
    outside = np.arange(ROWS) % 500 == 7
    section = jax.tree.map(lambda a, b: np.where(outside, a, b), OUTSIDE, inside)
    load = random_loads(section, seed=5)
    mixed = np.asarray(TABLE(section, STEEL, load))
    np.testing.assert_allclose(mixed[outside], np.asarray(SOLVER(section, STEEL, load))[outside])
    np.testing.assert_array_equal(mixed[~outside], np.asarray(TABLE(inside, STEEL, load))[~outside])

    grid = jax.tree.map(lambda x: x.reshape(20, 100), (section, load))
    mapped = jax.vmap(jax.vmap(lambda section, load: TABLE(section, STEEL, load)))(*grid)
    np.testing.assert_allclose(mapped.ravel(), mixed, rtol=1e-9)


def test_catalogue_sections_and_plate_girders_lie_inside_the_table():
    for name in ["IPE 80", "IPE 600", "HEA 300", "HEA 1000", "HEM 1000", "W14X99", "RHS 300x100x4"]:
        assert is_tabulated(js.section(name))
    assert is_tabulated(js.ISection(2100, [450, 900], 10, [50, 15], process="welded")).all()
    assert not is_tabulated(OUTSIDE)


@pytest.mark.parametrize("shape", ["I", "RHS"])
def test_the_prepared_gauge_equals_the_direct_one(shape):
    sections = random_sections(shape, 3, seed=6)
    for section in (rows(sections, i) for i in range(3)):
        load = random_loads(spread(section), seed=7)
        prepared = jax.jit(lambda gauge, load: gauge(load))(TABLE.prepare(section, STEEL), load)
        np.testing.assert_allclose(prepared, TABLE(spread(section), STEEL, load), rtol=1e-11)


@pytest.mark.slow
def test_a_section_outside_the_table_is_prepared_on_the_slender_side():
    load = random_loads(spread(OUTSIDE), seed=8)
    exact = np.asarray(SOLVER(spread(OUTSIDE), STEEL, load))
    prepared = np.asarray(jax.jit(TABLE.prepare(OUTSIDE, STEEL).__call__)(load))
    assert (prepared >= exact).all()
    assert (prepared <= 1.03 * exact).all()


def test_simple_gauges_are_those_of_unit_loads():
    section = random_sections("I", ROWS, seed=9)
    for gauge, load in zip(simple_gauges(section, STEEL), np.eye(3), strict=True):
        np.testing.assert_allclose(gauge, TABLE(section, STEEL, spread(js.Load(*load))), rtol=1e-11)


def test_explain_and_flags():
    section = js.ISection(600, [200, 200, 60], 6, 8, process="welded")
    details = js.LocalBuckling().explain(section, STEEL, js.Load(N=[1e5, -1e5, 1e5]))
    assert details.critical_stress[0] == pytest.approx(details.R[0] * 1e5 / section.properties.A[0])
    assert details.slenderness[0] == pytest.approx(np.sqrt(355 / details.critical_stress[0]))
    assert (details.R[1], details.critical_stress[1], details.slenderness[1]) == (np.inf, np.inf, 0)
    assert details.flags.tolist() == [0, 0, js.Flag.SHAPE_OUT_OF_RANGE]


def test_an_impossible_section_under_a_trace_spoils_its_own_row_alone():
    section = js.ISection(600, [200, 200, 60], 6, 8, process="welded")
    section = eqx.tree_at(lambda s: s.b, section, np.array([200.0, -200.0, np.nan]))
    details = js.LocalBuckling().explain(section, STEEL, js.Load(N=[1e5, 1e5, 1e5]))
    assert np.isfinite(details.R).tolist() == [True, False, False]
    assert details.flags.tolist() == [0, js.Flag.INVALID_INPUT, js.Flag.INVALID_INPUT]


def test_members_are_refused():
    with pytest.raises(js.NotCoveredError, match="members"):
        js.LocalBuckling()(js.Member(IPE_300, 3000), STEEL, js.Load(N=1e5))


def test_the_curve_and_mode_of_a_square_tube():
    section = js.RHS(204, 204, 4)
    curve = buckling_curve(section, STEEL, load_for(section, PLATE / 50**2, 0, 0))
    aspect = curve.half_wavelengths / 200
    np.testing.assert_allclose(curve.factors, (aspect + 1 / aspect) ** 2, rtol=1e-4)
    assert (curve.factor, curve.half_wavelength) == pytest.approx((4, 200), rel=1e-3)
    along = np.linspace(0, np.pi, curve.points.shape[1])
    outward = np.sum(curve.displacements * np.trunc(curve.points / 100), axis=-1)
    signs = np.sign(outward[0, 40]) * np.array([1, -1, 1, -1])
    np.testing.assert_allclose(outward, np.outer(signs, np.sin(along)), atol=1e-3)


def test_the_mode_lies_on_the_compressed_side():
    curve = buckling_curve(js.RHS(204, 204, 4), STEEL, js.Load(My=-1e7))
    largest = np.abs(curve.displacements).max(axis=-1) == 1
    np.testing.assert_allclose(curve.points[largest], [[0, -100]], atol=1e-9)
    with pytest.raises(js.InputError, match="compresses no part"):
        buckling_curve(IPE_300, STEEL, js.Load(N=-1e5))


@pytest.mark.slow
def test_the_generator_finds_the_square_tube():
    arrays = build(BOX_CHART, (1, 3, 3, 5))
    table = Table(arrays["box_switch"], unpack(arrays["box_rest"]))
    zero = jax.numpy.zeros(())
    assert 1 / inverse_coefficient(BOX_CHART, table, [], zero, zero, zero) == pytest.approx(
        4, rel=5e-3
    )
