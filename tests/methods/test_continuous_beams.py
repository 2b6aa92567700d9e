import jax
import numpy as np
import pytest

import jaxsteel as js

STEEL = js.Material(355, 490)
SPAN = 1500.0
DISTANCES = np.array([500.0, 750.0, 1000.0])
BEAMS = js.TwoSpanBeam(SPAN, DISTANCES, F=1e3)
WALLS = np.array([[8.0], [4.0], [3.1], [2.2]])
TUBES = js.RHS(100, 100, WALLS, process="cold-formed")
"""Two walls in Class 1, then one in Class 2 that the CSM lets redistribute, and a slender one."""

FIRST_HINGE = 1e3 * SPAN * np.array([5 / 27, 3 / 16, 14 / 81])
"""The largest elastic moments: at the support twice, then under the load."""


def virtual_work(at_load, at_support):
    L1, L2 = SPAN - DISTANCES, DISTANCES
    return (at_load * (1 / L1 + 1 / L2) + at_support / L2) / 1e3


def test_ec3_is_plastic_in_class_1_and_elastic_above():
    result = js.collapse(js.EC3(), TUBES, STEEL, BEAMS)
    Mpl = 355 * TUBES.properties.Wpl_y
    assert result.section_class[:, 0, 0].tolist() == [1, 1, 2, 4]
    assert result.plastic_design[:, 0].tolist() == [True, True, False, False]
    np.testing.assert_allclose(result.R[:2], virtual_work(Mpl, Mpl)[:2])
    np.testing.assert_allclose(result.R[0, 1], 6 * Mpl[0] / SPAN / 1e3)
    np.testing.assert_allclose(result.R[2], Mpl[2] / FIRST_HINGE)


def test_csm_shares_the_strain_by_rotation():
    """θ1/θ2 is 3/4, 1 and 3/2. The moments are Eq. 2.24, with Eq. 4.32 for Esh."""
    result = js.collapse(js.CSM(), TUBES, STEEL, BEAMS)
    assert result.plastic_design[:, 0].tolist() == [True, True, True, False]
    full = np.minimum(0.25 / result.slenderness[:3, :, 0] ** 3.6, 15)
    Wel, Wpl = TUBES.properties.Wel_y[:3], TUBES.properties.Wpl_y[:3]
    Esh = 135 / (0.45 * 0.6 * 135 / 490 - 355 / 210e3)

    def moment(r):
        return 355 * (Wpl + Esh / 210e3 * Wel * (r - 1) - (Wpl - Wel) / r**2)

    at_load, at_support = full * np.array([3 / 4, 1, 1]), full * np.array([1, 1, 2 / 3])
    np.testing.assert_allclose(result.R[:3], virtual_work(moment(at_load), moment(at_support)))
    np.testing.assert_allclose(result.R[3], result.resistances[3, 0, 0] / FIRST_HINGE)

    strict = js.collapse(js.CSM(), TUBES, STEEL, BEAMS, slenderness_limit=0.48)
    assert strict.plastic_design[:, 0].tolist() == [True, True, False, False]


def test_a_hinge_that_barely_turns_stays_elastic():
    """Eq. 8.3. With the loads beside the end supports, θ2/θ1 is 2·L1/L."""
    result = js.collapse(js.CSM(), TUBES, STEEL, js.TwoSpanBeam(SPAN, [1485.0, 1490.0, 1495.0]))
    ratio = 15 * 2 * np.array([15, 10, 5]) / SPAN
    np.testing.assert_allclose(result.strain_ratio[0, :, 1], ratio)
    expected = ratio * 355 * TUBES.properties.Wel_y[0]
    np.testing.assert_allclose(result.hinge_moments[0, :, 1], expected)


@pytest.mark.slow
def test_a_mechanism_with_its_own_section_at_each_hinge():
    """Both walls reach the cap of 15, so the deeper one at the same rotation is critical."""
    sections = [js.CHS(100, 8), js.CHS(150, 8)]
    result = js.collapse(js.EC3(), sections, STEEL, js.Mechanism([-1e-3, 2e-3], work=5e3))
    Wpl = [section.properties.Wpl_y for section in sections]
    np.testing.assert_allclose(result.R, 355 * (Wpl[0] + 2 * Wpl[1]) * 1e-3 / 5e3)

    sections = [js.RHS(100, 80, 8), js.RHS(150, 80, 8)]
    result = js.collapse(js.CSM(), sections, STEEL, js.Mechanism([1e-3, 1e-3], work=[5e3, 0]))
    np.testing.assert_allclose(result.strain_ratio[0], [10, 15])
    np.testing.assert_allclose(result.R, [result.hinge_moments[0].sum() * 1e-3 / 5e3, np.inf])

    sections[0] = js.RHS(100, 80, 1.5)
    with pytest.raises(js.NotCoveredError, match="elastic_moments"):
        js.collapse(js.CSM(), sections, STEEL, js.Mechanism([1e-3, 1e-3], work=[5e3, 0]))


@pytest.mark.slow
def test_gradient_and_an_impossible_row_under_a_trace():
    @jax.jit
    def run(t, distance):
        def R(t, distance):
            tube = js.RHS(100, 100, t)
            return js.collapse(js.CSM(), tube, STEEL, js.TwoSpanBeam(SPAN, distance)).R

        return jax.value_and_grad(R, (0, 1))(t, distance)

    _, slopes = run(5.0, 600.0)
    by_t = (run(5.0001, 600.0)[0] - run(4.9999, 600.0)[0]) / 2e-4
    by_distance = (run(5.0, 600.01)[0] - run(5.0, 599.99)[0]) / 2e-2
    np.testing.assert_allclose(slopes, [by_t, by_distance], rtol=1e-5)
    assert np.isnan(run(5.0, 1600.0)[0])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: js.TwoSpanBeam(1500, 1500), "distance = 1500"),
        (lambda: js.TwoSpanBeam(-1, 500), "span = -1"),
        (lambda: js.Mechanism(1e-3, 1), "one value for each hinge"),
        (lambda: js.Mechanism([0, 0], 1), "rotations"),
        (lambda: js.Mechanism([1, np.nan], 1), "rotations"),
        (lambda: js.Mechanism([1, 2], -1), "work = -1"),
        (lambda: js.Mechanism([1, 2], 1, [3]), "all 2 hinges"),
        (lambda: js.Mechanism([1, 2], 1, [0, 0]), "elastic_moments"),
        (lambda: js.collapse(js.Elastic(), TUBES, STEEL, BEAMS), r"use CSM\(\) or EC3"),
        (lambda: js.collapse(js.CSM(), js.CHS(100, 5), STEEL, BEAMS), "use EC3"),
        (lambda: js.collapse(js.CSM(), [TUBES] * 3, STEEL, BEAMS), "each span can fail alone"),
        (lambda: js.collapse(js.EC3(), [TUBES] * 3, STEEL, js.Mechanism([1, 2], 1)), "2 hinges"),
        (lambda: js.collapse(js.CSM(), TUBES, STEEL, js.Load(1)), "TwoSpanBeam"),
        (lambda: js.collapse(js.CSM(), js.RHS(99, 99, [4, 5]), STEEL, BEAMS), "broadcast"),
        (lambda: js.collapse(js.CSM(), TUBES, STEEL, BEAMS, slenderness_limit=1), "0.68"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(js.InputError, match=message):
        build()


@pytest.mark.slow
def test_one_program_can_use_both_precisions():
    def solve():
        tube, beam = js.RHS(120, 60, 6), js.TwoSpanBeam(SPAN, 500.0)
        return js.collapse(js.EC3(), tube, js.Material(355, 490), beam).R

    with jax.enable_x64(False):
        single = solve()
    np.testing.assert_allclose(single, solve(), rtol=1e-3)
