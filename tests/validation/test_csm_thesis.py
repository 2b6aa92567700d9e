"""The CSM against figures printed in the Yun thesis, and against a plain fibre integration."""

import jax
import numpy as np
import pytest

import jaxsteel as js
from jaxsteel.methods.csm.interactions import State
from jaxsteel.methods.csm.method import end_points
from jaxsteel.model.laws.predictors import HotRolled, Rounded

S235 = js.Material(235, 360)
SHAPES = {
    "IPE 300": js.ISection(300, 150, 7.1, 10.7),
    "HEB 200": js.ISection(200, 200, 9, 15),
    "SHS 100x5": js.RHS(100, 100, 5, r_out=0),
    "RHS 200x100x8": js.RHS(200, 100, 8, r_out=0),
}


def fibres(section, ny, nz):
    """Return y, z and the area of ny × nz cells in each plate of a section with sharp corners."""

    def plate(y0, y1, z0, z1):
        y, z = np.meshgrid((np.arange(ny) + 0.5) / ny, (np.arange(nz) + 0.5) / nz)
        area = np.full(y.size, (y1 - y0) * (z1 - z0) / y.size)
        return np.c_[y0 + (y1 - y0) * y.ravel(), z0 + (z1 - z0) * z.ravel(), area]

    y, z = section.b / 2, section.h / 2
    if isinstance(section, js.ISection):
        tf, webs = section.tf, [(-section.tw / 2, section.tw / 2)]
    else:
        tf, webs = section.t, [(-y, section.t - y), (y - section.t, y)]
    plates = [plate(*web, tf - z, z - tf) for web in webs]
    plates += [plate(-y, y, *flange) for flange in [(-z, tf - z), (z - tf, z)]]
    return np.concatenate(plates).T


def test_points_of_the_base_curve_named_in_the_text():
    """§2.4.2 has (0.68, 1) on both branches, §8.4.2 (0.48, 3.6) and §2.4.4 about (0.5, 3)."""
    ratio = js.CSM().base_curve.strain_ratio(np.array([0.68, 0.681, 0.48, 0.5, 0.2]), 100.0)
    np.testing.assert_allclose(ratio[:2], 1, atol=0.003)
    np.testing.assert_allclose(ratio[2:], [3.6, 3, 15], atol=0.1)
    ratio = js.CSM().chs_base_curve.strain_ratio(np.array([0.3, 0.301]), 100.0)
    np.testing.assert_allclose(ratio, 1, atol=0.002)


def test_table_8_5():
    steels = js.Material([355, 460], [490, 540])
    np.testing.assert_allclose(100 * HotRolled().eps_u(steels), [16.53, 8.89], atol=0.005)


def test_table_8_6():
    """The flats and corners of S355 and S460. The corners have 1.25 times the flats' fy."""
    steels = js.Material([355, 1.25 * 355, 460, 1.25 * 460], E=203e3)
    fu = Rounded().fu(steels)
    np.testing.assert_allclose(fu, [442, 523, 538, 647], atol=0.5)
    np.testing.assert_allclose(100 * Rounded().eps_u(steels), [11.81, 9.12, 8.74, 6.65], atol=0.005)


@pytest.mark.parametrize("name", SHAPES)
def test_bending_expressions_against_fibres(name):
    """Eqs. 5.15 to 5.17 are exact for the hardening moment, and Eq. 5.6 is close for the rest."""
    section = SHAPES[name]
    ratio = np.array([1, 1.5, 2, 3, 5, 10, 13.5, 14, 15, 20, 25])
    onset, Esh = 0.015 * 210e3 / 235, 125 / (0.4 * (0.6 * 125 / 360 - 0.015))
    moments = jax.jit(end_points)
    exact = moments(js.CSM(exact_bending=True), section, S235, ratio)
    design = moments(js.CSM(), section, S235, ratio)
    flat = moments(js.CSM(), section, js.Material(235, 235), ratio)
    for axis, cells, depth in [(1, (1, 4000), section.h), (2, (4000, 1), section.b)]:
        y, z, area = fibres(section, *cells)
        arm = np.abs(z if axis == 1 else y)
        strain = ratio[:, None] * arm / (depth / 2)
        plastic = 235 * np.minimum(strain, 1) @ (area * arm)
        hardening = 235 * Esh / 210e3 * np.maximum(strain - onset, 0) @ (area * arm)
        np.testing.assert_allclose(exact[axis] - flat[axis], hardening, atol=2e-6 * plastic[-1])
        exact_over, design_over = (m[axis] / (plastic + hardening) for m in (exact, design))
        assert 0.93 < exact_over.min() < exact_over.max() < 1.005
        assert 0.93 < design_over.min() < design_over[ratio <= 15].max() < 1.005
        assert design_over.max() < 1.05


def test_hardening_of_a_hot_rolled_chs_is_below_that_of_a_thin_ring():
    """No source gives β for a CHS, so ours must lie on the safe side."""
    ratio, tube = np.linspace(14, 25, 12), js.CHS(200, 4)
    hard, flat = (end_points(js.CSM(), tube, m, ratio).My for m in (S235, js.Material(235, 235)))
    onset, Esh = 0.015 * 210e3 / 235, 125 / (0.4 * (0.6 * 125 / 360 - 0.015))
    start = np.arcsin(onset / ratio)
    ring = ratio * (np.pi / 4 - start / 2 + np.sin(2 * start) / 4) - onset * np.cos(start)
    assert (hard > flat).all()
    assert (hard - flat < ring * Esh / 210e3 * 235 * tube.properties.Wpl_y).all()


_liew_gardner = jax.jit(lambda rule, section, state: rule(section, state).R)


@pytest.mark.slow
@pytest.mark.parametrize("name", SHAPES)
def test_recalled_liew_gardner_form_follows_the_fibre_surface(name):
    """Loads on the strain-limited surface, over its own end points, should give R near 1."""
    section, method = SHAPES[name], js.CSM(interaction="liew-gardner")
    is_i = isinstance(section, js.ISection)
    rule = method.i_interaction if is_i else method.rhs_interaction
    y, z, area = fibres(section, 24, 24)
    planes = np.random.default_rng(0).dirichlet([0.7] * 3, 1500)
    planes[:150, 2] = planes[150:300, 1] = 0
    planes = np.r_[np.eye(3), planes / planes.sum(1, keepdims=True)]
    unit = planes @ np.stack([np.ones_like(y), 2 * z / section.h, 2 * y / section.b])
    for ratio in (3.0, 4.9, 5.0, 10.0, 15.0):
        stress = 0.99 * np.clip(ratio * unit, -1, 1) + 0.01 * ratio * unit
        forces = np.abs(stress @ np.c_[area, area * z, area * y])
        forces = forces[3:] / np.diag(forces[:3])
        R = np.asarray(_liew_gardner(rule, section, State(*forces.T, 0.0, ratio, None)))
        assert R.max() < 1.035
        assert R[:150].min() > 0.97
        assert R.min() > (0.80 if is_i and ratio < 5 else 0.95)
        assert R.mean() > (0.94 if is_i and ratio < 5 else 0.985)
