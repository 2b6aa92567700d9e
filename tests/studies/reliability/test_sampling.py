import math

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import special, stats

import jaxsteel as js
from jaxsteel.studies.reliability.estimates import estimate

UNIT = {"a": js.Normal(0, 1), "b": js.Normal(0, 1)}


def plane(a, b, beta):
    return beta - 0.6 * a - 0.8 * b


def run(beta=2.0, samples=50_000, seed=0, sampler=js.monte_carlo, **options):
    return sampler(plane, UNIT | {"beta": beta}, samples, seed, **{"chunk": 8192} | options)


def counts(result):
    return result.samples, result.failures, result.pf, result.cov


def test_estimate_and_its_exact_interval():
    found = run()
    assert found.interval[0] < special.ndtr(-2) < found.interval[1]
    assert found.beta_interval[0] < found.beta < found.beta_interval[1]
    assert found.interval == pytest.approx(stats.binomtest(found.failures, 50_000).proportion_ci())
    assert found.samples == 50_000 and not found.is_bound and not found.invalid


def test_samples_depend_on_the_seed_alone():
    assert counts(run()) == counts(run(chunk=700)) != counts(run(seed=1))
    reordered = js.monte_carlo(
        plane, {"beta": 2, "b": UNIT["b"], "a": UNIT["a"]}, 50_000, chunk=8192
    )
    assert counts(reordered) == counts(run())


def test_target_cov_stops_at_one_place_for_any_chunk():
    found = run(samples=10**12, target_cov=0.05)
    assert 0.048 < found.cov <= 0.05
    assert counts(found) == counts(run(samples=10**12, target_cov=0.05, chunk=700))
    assert counts(found) == counts(run(samples=10**12, target_cov=0.05, resume=found))


@pytest.mark.parametrize("sampler", [js.monte_carlo, js.importance_sampling])
def test_a_run_resumes_from_any_report(sampler):
    reports = []
    whole = run(sampler=sampler, progress=reports.append)
    assert [each.samples for each in reports] == [*range(8192, 50_000, 8192), 50_000]
    assert counts(run(sampler=sampler, resume=reports[2])) == counts(whole)
    uneven = run(sampler=sampler, resume=run(samples=1001, sampler=sampler))
    assert counts(uneven) == pytest.approx(counts(whole), rel=1e-12)
    with pytest.raises(js.InputError, match="seed 0, not 1"):
        run(sampler=sampler, seed=1, resume=whole)
    with pytest.raises(js.InputError, match="another g"):
        run(2.1, sampler=sampler, resume=whole)


def test_counts_pass_32_bits_in_float32():
    with jax.enable_x64(False):
        first = run(0.0, 5000)

        def added(start, samples):
            state = first.state._replace(samples=start, failures=2**31, weight=2.0**31)
            found = run(0.0, start + samples, resume=estimate(state._replace(squares=2.0**31)))
            assert found.samples == start + samples
            return found.failures - 2**31

        assert added(2**32 - 1000, 6000) == added(2**32 - 1000, 1000) + added(2**32, 5000)
        assert added(2**32, 5000) != first.failures
        assert added(2**32, 5000) == pytest.approx(2500, abs=150)


def test_no_failure_gives_a_bound():
    found = run(8.0)
    assert found.is_bound and found.failures == 0
    assert (1 - found.pf) ** 50_000 == pytest.approx(0.05) and found.interval == (0, found.pf)
    assert run(-8.0).pf == 1


def test_impossible_geometry_is_counted_and_never_safe():
    g = js.LimitState(js.Elastic(), js.CHS(200, 2), js.Material(355), js.Load(N=1e-3))
    with pytest.warns(RuntimeWarning, match="g was NaN for"):
        found = js.monte_carlo(g, {"t": js.Normal(2, 1)}, 8000)
    assert found.invalid == found.failures > 0
    assert found.interval[0] < special.ndtr(-2) < found.interval[1]


def test_g_sees_one_sample_at_a_time():
    found = js.monte_carlo(lambda a, b: 2 - jnp.linalg.norm(jnp.array([a, b])), UNIT, 8000)
    assert found.pf == pytest.approx(math.exp(-2), rel=3 * found.cov)


@pytest.mark.parametrize("x64", [True, False])
def test_importance_sampling_reaches_one_in_a_billion(x64):
    with jax.enable_x64(x64):
        found = run(6.0, sampler=js.importance_sampling)
    assert found.pf == pytest.approx(special.ndtr(-6), rel=3 * found.cov, abs=0)
    exact = math.sqrt((math.exp(36) * special.ndtr(-12) / special.ndtr(-6) ** 2 - 1) / 50_000)
    assert found.cov == pytest.approx(exact, rel=0.05)


@pytest.mark.slow
def test_subset_simulation_reaches_one_in_a_billion_and_knows_its_scatter():
    runs = [js.subset_simulation(plane, UNIT | {"beta": 6}, 5000, seed) for seed in range(40)]
    ratios = np.array([each.pf for each in runs]) / special.ndtr(-6)
    assert ratios.mean() == pytest.approx(1, abs=3 * ratios.std() / math.sqrt(40))
    assert np.mean([each.cov for each in runs]) == pytest.approx(ratios.std(), rel=0.3)
    assert js.subset_simulation(plane, UNIT | {"beta": 6}, 5000, 0).pf == runs[0].pf
    assert js.subset_simulation(plane, UNIT | {"beta": 30}, 5000).is_bound


def test_sampling_serves_where_g_jumps():
    def g(a, b):
        return jnp.where(a < 4, 7 - a, -1 - a)

    with pytest.warns(RuntimeWarning, match="FORM did not converge"):
        weighted = js.importance_sampling(g, UNIT, 8000)
    for found in (weighted, js.subset_simulation(g, UNIT, 5000)):
        assert found.pf == pytest.approx(special.ndtr(-4), rel=3 * found.cov)


@pytest.mark.parametrize(
    "options",
    [{"samples": 0}, {"samples": 1.5}, {"seed": -1}, {"target_cov": 5}, {"progress": True}],
)
def test_bad_settings_are_refused(options):
    with pytest.raises(js.InputError, match=next(iter(options))):
        run(**options)
