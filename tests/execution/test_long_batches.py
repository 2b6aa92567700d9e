"""A long batch takes other paths than a short one, and must give the same values and slopes."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxsteel as js
from jaxsteel.execution.fusion import without_repeats

LONG, SHORT = 4100, 24
STEEL = js.Material(355.0, 490.0)


def rows(count, shape="I"):
    rng = np.random.default_rng(0)
    load = js.Load(*rng.normal(size=(3, count)) * [[400e3], [60e6], [9e6]])
    if shape == "I":
        sizes = rng.uniform(0.85, 1.3, (5, count)) * [[300], [150], [7.1], [10.7], [15]]
        return js.ISection(*sizes), load
    return js.RHS(*rng.uniform(0.85, 1.3, (3, count)) * [[200], [100], [5]]), load


def first(tree):
    return jax.tree.map(lambda x: x[:SHORT] if np.ndim(x) else x, tree)


def assert_same(found, expected, rtol):
    for x, y in zip(jax.tree.leaves(found), jax.tree.leaves(expected), strict=True):
        np.testing.assert_allclose(x, y, rtol=rtol, atol=rtol * np.abs(y).max())


def slopes(method, *inputs):
    """Return the gradient of the first rows' utilisations in everything."""
    return jax.jit(jax.grad(lambda x: (1 / method(*x))[:SHORT].sum()))(inputs)


@pytest.mark.parametrize("shape", ["I", "RHS"])
def test_plastic_values(shape):
    section, load = rows(LONG, shape)
    small = 10.0 ** np.random.default_rng(1).choice([0, 0, -3, -7, -np.inf], (3, LONG))
    load = js.Load(*np.array(jax.tree.leaves(load)) * small)
    whole = js.Plastic()(section, STEEL, load)
    parts = [
        js.Plastic()(*jax.tree.map(lambda x, i=i: x[i] if x.ndim else x, (section, STEEL, load)))
        for i in np.split(np.arange(LONG), 5)
    ]
    assert not np.isnan(whole).any()
    # From different starts, each stops somewhere within the solver's tolerance.
    np.testing.assert_allclose(whole, np.concatenate(parts), rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "method", [js.Plastic(), js.CSM(), js.OIC()], ids=["Plastic", "CSM", "OIC"]
)
def test_slopes_in_every_input(method):
    section, load = rows(LONG)
    long = slopes(method, section, STEEL, load)
    assert_same(first(long), slopes(method, first(section), STEEL, first(load)), 1e-6)
    assert not np.any(long[0].h[SHORT:])


def test_slopes_in_one_section_for_all_rows():
    section, load = js.section("IPE 300"), rows(LONG)[1]
    long = slopes(js.Elastic(), section, STEEL, load)
    assert_same(first(long), slopes(js.Elastic(), section, STEEL, first(load)), 1e-10)


def test_slope_in_a_coefficient():
    tube, N = js.CHS(np.linspace(100, 200, LONG), 5), 1e5
    found = jax.grad(lambda g: js.EC3(gamma_M0=g)(tube, STEEL, js.Load(N)).sum())(1.1)
    np.testing.assert_allclose(found, -(np.pi * (tube.d - 5) * 5 * 355 / N).sum() / 1.1**2)


@pytest.mark.slow
def test_second_derivatives_pass_through_the_solver():
    def curvature(section, load):
        def total(h):
            return js.Plastic()(
                js.ISection(h, section.b, section.tw, section.tf, section.r), STEEL, load
            ).sum()

        return jax.jit(lambda h: jax.jvp(jax.grad(total), [h], [jnp.ones_like(h)])[1])(section.h)

    long = rows(LONG)
    assert_same(curvature(*long)[:SHORT], curvature(*first(long)), 1e-4)


def test_a_rewritten_function_keeps_its_values():
    def function(x):
        y = x
        for k in range(30):
            y = jnp.where(y > k, y * 0.9 + x, y - 0.1 * x)
        return {"sum": y + x, "product": y * x, "same": x, "constant": 2.0}

    x = jnp.array([-3.0, 0.0, 7.5, 1e300, jnp.inf, jnp.nan])
    found, expected = jax.jit(without_repeats(function))(x), function(x)
    for name, value in expected.items():
        np.testing.assert_allclose(found[name], value, rtol=1e-13)


def test_constants_that_print_alike_stay_apart():
    with np.printoptions(precision=2, suppress=True):
        found = jax.jit(without_repeats(lambda x: x * 0.251 - x * 0.254))(jnp.ones(3))
    np.testing.assert_allclose(found, -0.003)
