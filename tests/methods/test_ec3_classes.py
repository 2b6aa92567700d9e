"""Classes under biaxial bending, how R moves with the load and the walls, and the flags."""

import numpy as np
import pytest

import jaxsteel as js
from jaxsteel.methods.ec3.classification import classify
from tests.methods.codes import IPE300, ROWS, S355, explain, load_along, properties


def between(rng, low, high, count=ROWS):
    return np.exp(rng.uniform(np.log(low), np.log(high), count))


def tubes(rng, thicker=1.0):
    h = between(rng, 100, 600)
    b = h / between(rng, 0.5, 3)
    return js.RHS(h, b, thicker * np.maximum(h, b) / between(rng, 25, 110))


def girders(rng, thicker=1.0):
    h = between(rng, 200, 1200)
    b = h / between(rng, 1, 4)
    tw, tf = h / between(rng, 25, 200), b / between(rng, 8, 60)
    return js.ISection(h, b, thicker * tw, thicker * tf, process="welded")


def rays(rng):
    found = rng.normal(size=(ROWS, 3)) * between(rng, 0.1, 1, (ROWS, 3))
    found[:, 0] *= rng.random(ROWS) < 0.8
    return found


def test_a_tube_whose_web_is_wholly_compressed_is_class_3():
    tube = js.RHS(140, 80, 4)
    details, p = explain(js.EC3(), tube, S355, js.Load(25e3, 15e6, 10e6)), properties(tube)
    assert details.section_class == details.class_at_load == 3
    assert details.R == pytest.approx(355 / (25e3 / p.A + 15e6 / p.Wel_y + 10e6 / p.Wel_z))
    assert details.R == pytest.approx(0.754, abs=5e-4)


def test_the_flat_of_a_cold_formed_tube_is_its_side_less_3t():
    details = explain(js.EC3(), js.section("CFSHS 300x8"), S355, js.Load(N=1e3))
    assert details.web_ratio == pytest.approx((300 - 24) / 8 / np.sqrt(235 / 355), rel=1e-5)
    assert details.R == pytest.approx(3066, abs=0.5)


def cut_by_lines(least_slope, greatest_slope, h=300, b=200, t=4):
    """Fibres either side of a random line give a plastic load, in compression or tension.

    Return the web's axis under that load, the true α, and where the line cuts both webs.
    """
    rng = np.random.default_rng(0)
    y, z = (x.ravel() for x in np.meshgrid(np.arange(0.5, b) - b / 2, np.arange(0.5, h) - h / 2))
    y, z = (x[(abs(y) > b / 2 - t) | (abs(z) > h / 2 - t)] for x in (y, z))
    cut = rng.uniform(-140, 100, (300, 1))
    slope = between(rng, least_slope, greatest_slope, (300, 1))
    stress = 355 * np.clip(2 * (z - cut + slope * (y - b / 2)) / np.hypot(1, slope), -1, 1)
    load = js.Load(stress.sum(1), stress @ z, stress @ y)
    method, c = js.EC3(), h - 2 * t
    axis = classify(method.limits, method.widths, js.RHS(h, b, t, 0), 355.0, load).walls[0].axis
    return axis, 0.5 - cut[:, 0] / c, (cut + slope * b < h / 2 - t)[:, 0]


def test_alpha_of_a_tube_is_that_of_the_line_which_made_the_load():
    axis, alpha, both_webs = cut_by_lines(0.02, 3)
    assert min((axis.force > 0).sum(), (axis.force < -280).sum()) > 20
    np.testing.assert_allclose(axis.alpha(1.0)[both_webs], alpha[both_webs], atol=1e-3)
    np.testing.assert_allclose(axis.alpha(1.0), alpha, atol=0.02)
    pressed = axis.force > 0
    np.testing.assert_allclose(axis.force_at(axis.alpha(1.0))[pressed], axis.force[pressed])


def test_alpha_is_not_too_low_where_the_line_runs_nearly_along_the_wall():
    axis, alpha, _ = cut_by_lines(3, 200)
    assert (axis.alpha(1.0) > alpha - 0.01).all()


def test_a_tube_in_tension_fails_plastically_only_if_it_is_still_in_class_2():
    rng = np.random.default_rng(5)
    section, directions = tubes(rng), abs(rays(rng)) * [-1, 1, 1]
    details = explain(js.EC3(), section, S355, load_along(section, S355, directions))
    at_failure = load_along(section, S355, directions * details.R[:, None])
    plastic = details.section_class <= 2
    assert plastic.sum() > 1000
    assert (explain(js.EC3(), section, S355, at_failure).class_at_load[plastic] <= 2).all()


def test_adding_mz_raises_r_only_where_table_5_2_lowers_the_class():
    rng = np.random.default_rng(1)
    section, directions = tubes(rng), rays(rng)
    both = (load_along(section, S355, each) for each in (directions * [1, 1, 0], directions))
    before, after = (explain(js.EC3(), section, S355, load) for load in both)
    gain, pressed = after.R / before.R, directions[:, 0] >= 0
    raised = gain > 1 + 1e-9
    assert (after.section_class[raised] < before.section_class[raised]).all()
    # Without tension, all that is left is a flange that ψ < 1 takes out of Class 4.
    assert (before.section_class[raised & pressed] == 4).all()
    assert gain[pressed].max() < 1.1
    assert gain.max() < 1.25


@pytest.mark.parametrize("draw", [tubes, girders])
def test_thicker_walls_lower_r_only_where_tension_nearly_cancels_the_stress_in_a_wall(draw):
    thin, thick = (draw(np.random.default_rng(2), each) for each in (1, 1.03))
    load = load_along(thin, S355, rays(np.random.default_rng(3)))
    before, after = (explain(js.EC3(), each, S355, load) for each in (thin, thick))
    lower = after.R < before.R
    assert lower.sum() <= 1
    # That stress grows faster than c/t falls, and takes the wall past 5.5.2(9) into Class 4.
    assert (load.N[lower] < 0).all() and before.has(js.Flag.BEYOND_STANDARD)[lower].all()
    assert (after.section_class[lower] == 4).all()


def test_a_wall_that_tension_leaves_barely_compressed_is_not_class_4():
    girder = js.ISection(600, 500, 8, 10, process="welded")
    p = properties(girder)
    load = js.Load(-100 * p.A * np.array([0.999, 1.001, 0.5]), 100 * p.Wel_y)
    details = explain(js.EC3(), girder, S355, load)
    assert details.section_class.tolist() == [3, 3, 4]
    assert details.has(js.Flag.BEYOND_STANDARD).tolist() == [True, False, False]


def test_the_relief_for_a_light_stress_is_flagged_wherever_it_raises_r():
    beam = explain(js.EC3(), IPE300, S355, js.Load([0, 10e3, 200e3], 0, 20e6))
    assert beam.has(js.Flag.BEYOND_STANDARD).tolist() == [False, True, False]
    rng = np.random.default_rng(4)
    section = girders(rng)
    load = load_along(section, S355, abs(rays(rng)))
    letter = js.replace(js.EC3(), {"limits.light_stress": 1e-9})
    usual, strict = (explain(method, section, S355, load) for method in (js.EC3(), letter))
    raised, flagged = usual.R > 1.0001 * strict.R, usual.has(js.Flag.BEYOND_STANDARD)
    assert raised.sum() > 10
    assert flagged[raised].all()
    thin = np.maximum(section.tf, section.tw) <= 40
    assert (flagged & thin & ~raised).sum() < raised.sum() / 5
    assert not strict.has(js.Flag.BEYOND_STANDARD)[thin].any()


def test_a_named_grade_beyond_its_thickness_band_is_flagged():
    section = js.ISection(500, 400, 30, [40, 41, 81])

    def flagged(steel):
        return explain(js.EC3(), section, steel, js.Load(N=1e6)).has(js.Flag.BEYOND_STANDARD)

    assert flagged(js.material("S355")).tolist() == [False, True, True]
    assert flagged(js.material("S355", 50)).tolist() == [False, False, True]
    assert flagged(js.Material(355)).tolist() == [False, True, True]
    assert flagged(js.Material(335, 500)).tolist() == [False, False, True]
    assert not flagged(js.material("S500Q", 120)).any()
    assert not flagged(js.material("A992")).any()
    assert not flagged(js.Material(372, 505)).any()
