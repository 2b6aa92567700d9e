import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxsteel as js
from tests.execution.counting import compilations

TUBE, STEEL = js.CHS(200, 5), js.Material(355)
SQUASH = np.pi * 195 * 5 * 355


def forces(count):
    return np.linspace(1e5, 2e6, count)


@pytest.mark.parametrize("count", [0, 1, 2, 32, 33, 129, 1025, 66_049, 140_001])
def test_every_row_comes_back_in_its_place(count):
    N = forces(count)
    details = js.Elastic().explain(TUBE, STEEL, js.Load(N))
    np.testing.assert_allclose(details.R, SQUASH / N, rtol=1e-12)
    assert isinstance(details.R, jax.Array)
    assert {x.shape for x in jax.tree.leaves(details)} == {(count,)}


def test_a_new_count_does_not_compile():
    with compilations() as seen:
        js.Elastic()(js.RHS(200, 100, 5), js.Material(forces(130) / 1e3), js.Load(1e5))
        assert seen
        seen.clear()
        for count in (131, 256, 777, 1024):
            js.Elastic()(js.RHS(200, 100, 6), js.Material(forces(count) / 1e3), js.Load(1e5))
    assert not seen


def test_threads_keep_the_callers_precision():
    with jax.enable_x64(False):
        js.Elastic()(TUBE, STEEL, js.Load(forces(2)))  # compiles the executor's own probes
        with compilations() as seen:
            R = js.Elastic()(TUBE, STEEL, js.Load(forces(16_000), 1.0))
    assert R.dtype == np.float32
    assert len(seen) <= 1


@pytest.mark.parametrize(("count", "shape"), [(7, (7,)), (7, (2, 1)), (70_000, (2, 1))])
def test_coefficients_broadcast_with_the_rows(count, shape):
    gamma, N = np.linspace(1, 1.3, np.prod(shape)).reshape(shape), forces(count)
    R = js.EC3(gamma_M0=gamma)(TUBE, STEEL, js.Load(N))
    np.testing.assert_allclose(R, SQUASH / N / gamma, rtol=1e-9)


@pytest.mark.parametrize(("size", "count"), [(32, 30), (2**15, 2**17)])
def test_coefficients_as_long_as_a_chunk_or_a_block_are_refused(size, count):
    with pytest.raises((TypeError, ValueError), match="broadcast"):
        js.EC3(gamma_M0=np.ones(size))(TUBE, STEEL, js.Load(forces(count)))


def test_a_table_as_long_as_the_batch_is_not_cut():
    N = forces(257**2)
    surface = js.surface(js.Plastic(), TUBE, STEEL)
    np.testing.assert_allclose(jax.jit(lambda N: surface(js.Load(N)))(N), SQUASH / N, rtol=1e-9)


def test_constants_under_a_trace_and_placed_arrays():
    N = forces(40)
    traced = jax.jit(lambda k: k * js.Elastic()(TUBE, STEEL, js.Load(N)))(2.0)
    placed = js.Elastic()(TUBE, STEEL, js.Load(jax.device_put(jnp.asarray(N), jax.devices()[0])))
    assert placed.committed
    np.testing.assert_allclose([traced / 2, placed], [SQUASH / N] * 2, rtol=1e-12)
