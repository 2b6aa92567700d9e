import jax
import numpy as np
import pytest

import jaxsteel as js
from tests.contract import load_along
from tests.samples import random_rays

STEEL = js.Material(355, 490)
ROWS = 6000
I_SECTIONS = [
    js.ISection(300, 150, 7.1, 10.7, 15),
    js.ISection(290, 300, 8.5, 14, 27),
    js.ISection(1200, 300, 8, 30),
]
TUBES = [js.RHS(200, 100, t, process="cold-formed") for t in (3, 5, 10)]


def errors(method, section):
    load = load_along(section, STEEL, random_rays(ROWS))
    return np.asarray(js.surface(method, section, STEEL)(load) / method(section, STEEL, load) - 1)


@pytest.mark.parametrize("section", I_SECTIONS + TUBES)
def test_the_plastic_surface_is_close_and_never_above(section):
    error = errors(js.Plastic(), section)
    assert error.min() > -1e-3
    assert error.max() < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("section", I_SECTIONS + TUBES)
@pytest.mark.parametrize("name", ["CSM", "OIC", "EC3"])
def test_a_design_surface_follows_the_direct_call_across_its_jumps(name, section):
    assert np.abs(errors(getattr(js, name)(), section)).max() < 2e-3


@pytest.mark.slow
def test_a_member_surface_follows_the_direct_call():
    member = js.Member(I_SECTIONS[0], 5000, psi_y=0.3)
    assert np.abs(errors(js.EC3(annex="B"), member)).max() < 2e-3


def test_a_tabulated_surface_keeps_shapes_special_rows_and_gradients():
    method, section = js.EC3(), I_SECTIONS[0]
    fast = js.surface(method, section, STEEL)
    load = jax.tree.map(
        lambda x: x * np.array([[0.0], [np.nan], [1.0]]), js.Load([3e5, -3e5], 5e7, 4e6)
    )
    np.testing.assert_allclose(fast(load), method(section, STEEL, load), rtol=1e-3)
    slopes = [
        jax.jit(jax.grad(lambda N, f=f: f(js.Load(N, 5e7, 4e6))))(-3e5)
        for f in (fast, lambda load: method(section, STEEL, load))
    ]
    np.testing.assert_allclose(*slopes, rtol=1e-9)


def test_a_surface_keeps_flags_zero_loads_and_gradients():
    fast = js.surface(js.Plastic(), I_SECTIONS[0], STEEL)
    squash = float(I_SECTIONS[0].properties.A * 355)

    def utilisation(N):
        return 1 / fast(js.Load(N)).squeeze()

    N = np.array([0, squash / 2, -squash, np.nan])
    details = jax.jit(lambda N: fast.explain(js.Load(N)))(N)
    np.testing.assert_allclose(details.R, [np.inf, 2, 1, np.nan])
    np.testing.assert_array_equal(details.flags, [0, 0, 0, js.Flag.INVALID_INPUT])
    slopes = jax.jit(jax.vmap(jax.grad(utilisation)))(N[:3])
    np.testing.assert_allclose(slopes * squash, [0, 1, -1])


def test_a_users_function_is_accepted():
    fast = js.surface(lambda s, m, load: s.properties.A * m.fy / load.N, js.CHS(101, 1), STEEL)
    np.testing.assert_allclose(fast(js.Load(355 * np.pi)), 100)


def test_a_batch_of_sections_is_refused():
    with pytest.raises(js.InputError, match="one section and one material"):
        js.surface(js.Plastic(), js.CHS([100, 120], 5), STEEL)
