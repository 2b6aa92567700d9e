"""Settings of JAX that a user's program may have."""

import jax
import numpy as np
import pytest

import jaxsteel as js
from tests.studies.tubes import squash, tubes

STEEL = js.Material(355)


@pytest.mark.parametrize("method", [js.Elastic(), js.Plastic(), js.EC3()], ids=lambda x: x._name)
def test_a_long_gradient_in_float32_rows_under_x64(method):
    t, N = (np.linspace(*ends, 4096, dtype=np.float32) for ends in ((5, 9), (1e5, 1e6)))
    slopes = jax.jit(jax.grad(lambda t, N: method(js.CHS(200, t), STEEL, js.Load(N)).sum(), (0, 1)))
    by_t, by_N = slopes(t, N)
    assert by_t.dtype == by_N.dtype == np.float32
    np.testing.assert_allclose(by_t, np.pi * (200 - 2 * t) * 355 / N, rtol=1e-4)
    np.testing.assert_allclose(by_N, -np.pi * (200 - t) * t * 355 / N**2, rtol=1e-4)


def test_studies_of_a_method_that_closes_over_arrays_in_a_float32_program():
    reference, table = js.CHS(200, 5), np.array([0.25, 0.75])

    def rule(section, material, load, share=1.0):
        one = js.Elastic()(reference, STEEL, js.Load(np.pi * 195 * 5 * 355)) * reference.t / 5
        return (share * table).sum() * one * squash(section, material, load)

    database, case = tubes(squash), (js.CHS(200, 5), STEEL, js.Load(1e6))
    jax.config.update("jax_enable_x64", False)
    try:
        compiled = jax.jit(rule)
        before = compiled(*case)
        for method in (rule, compiled):
            assert js.assess(method, database).mean == pytest.approx(1, abs=1e-12)
        assert js.fit(rule, database).coefficients["share"] == pytest.approx(1)
        after = jax.jit(lambda load: rule(*case[:2], load))(case[2])
    finally:
        jax.config.update("jax_enable_x64", True)
    assert after.dtype == np.float32 and after == pytest.approx(before)
