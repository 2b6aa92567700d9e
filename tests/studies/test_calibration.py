from typing import ClassVar

import jax
import jax.numpy as jnp
import numpy as np
import optax
import pytest
from scipy import optimize

import jaxsteel as js
from jaxsteel.core.explanation import Explanation
from jaxsteel.core.leaves import coefficient
from jaxsteel.core.method import Ingredient, Method
from jaxsteel.studies.calibration import model
from tests.studies.tubes import ROWS, Curve, annex_d, line, regression, squash, thinness, tubes

pytestmark = pytest.mark.filterwarnings("ignore:γM may be too low")
PLANTED = {"height": 1.1, "factor": 0.3, "exponent": 1.4}
KINDS = np.where(np.arange(ROWS) % 6, "fe", "test")
NOISY = tubes(js.replace(line, {"level": 0.8, "slope": -0.6}), 0.05, kind=KINDS)
X, Y = regression(NOISY)


def values(result):
    return np.array(list(result.coefficients.values()))


def least_squares(weights):
    return np.linalg.lstsq(X * np.sqrt(weights)[:, None], Y * np.sqrt(weights))[0]


@pytest.mark.parametrize("drop", [0.0, 0.1])
def test_planted_coefficients_come_back_even_across_a_moving_jump(drop):
    result = js.fit(Curve(drop=drop), tubes(Curve(**PLANTED, drop=drop)))
    assert result.converged and not result.undetermined
    assert result.coefficients == pytest.approx(PLANTED, rel=1e-5)
    assert isinstance(result.method, Curve) and result.after.cov < 1e-6


def test_a_jump_in_noisy_data_does_not_stop_the_search_short():
    truth = Curve(**PLANTED, drop=0.1)
    for seed in range(10):
        database = tubes(truth, 0.04, seed)
        fitted, planted = js.fit(Curve(drop=0.1), database).after, js.assess(truth, database)
        assert (
            np.sum(np.log(fitted.ratios) ** 2) < np.sum(np.log(planted.ratios) ** 2) + 4 * 0.04**2
        )


def test_csm_recovers_both_branches_of_its_base_curve_and_they_still_meet():
    planted = {"factor": 0.3, "exponent": 3.3, "slender_factor": 0.2, "slender_exponent": 1.15}
    truth = js.replace(js.CSM(), {f"base_curve.{name}": x for name, x in planted.items()})
    rng = np.random.default_rng(0)
    section = js.RHS(
        200, rng.uniform(100, 200, ROWS), rng.uniform(2, 12, ROWS), None, "cold-formed"
    )
    steel, rays = js.Material(355, 500), js.Load(*rng.uniform(0, [1e6, 3e7, 2e7], (ROWS, 3)).T)
    ratios = js.assess(truth, js.Database(section, steel, rays)).ratios
    result = js.fit(js.CSM(), js.Database(section, steel, rays.scaled(1 / ratios)), ["base_curve"])
    np.testing.assert_allclose(values(result), list(planted.values()), rtol=1e-4)
    strain = result.method.base_curve.strain_ratio(np.linspace(0.5, 1, 5001), 15.0)
    assert abs(np.diff(strain)).max() < 0.005


def test_the_bundled_tests_fit_as_they_are():
    result = js.fit(js.CSM(), js.database("hollow-tests"), free=["base_curve"])
    assert result.converged and result.after.count == 12
    assert list(result.before.left_out.values()) == [24]
    assert "24 left out: CSM does not cover members" in repr(result)
    assert result.undetermined["base_curve.factor"] == "no row's prediction varies with it"
    before, after = (np.nansum(np.log(each.ratios) ** 2) for each in result.assessments.values())
    assert after < before


@pytest.mark.parametrize(
    ("options", "weights"),
    [
        ({}, np.ones(ROWS)),
        ({"weights": {"fe": 0.1}}, np.where(KINDS == "fe", 0.1, 1)),
        ({"weights": np.arange(ROWS)}, np.arange(ROWS)),
        ({"weights": "t"}, NOISY["t"]),
        ({"balance": "kind"}, np.where(KINDS == "fe", 1 / 100, 1 / 20)),
    ],
)
def test_the_log_loss_is_weighted_least_squares(options, weights):
    result = js.fit(line, NOISY, **options)
    np.testing.assert_allclose(values(result), least_squares(weights), rtol=1e-9)


@pytest.mark.parametrize(
    ("options", "each"),
    [
        ({"loss": "huber"}, lambda r: np.where(abs(r) < 0.05, r**2, 0.1 * abs(r) - 0.05**2)),
        ({"unsafe_penalty": 9}, lambda r: np.where(r < 0, 10, 1) * r**2),
        ({"loss": lambda r: r**4}, lambda r: r**4),
    ],
)
def test_other_losses_match_scipy(options, each):
    expected = optimize.minimize(
        lambda x: each(Y - X @ x).sum(), [1, -1], method="Nelder-Mead", tol=1e-10
    )
    np.testing.assert_allclose(values(js.fit(line, NOISY, **options)), expected.x, rtol=1e-3)


def test_the_quantile_loss_leaves_that_share_unsafe():
    result = js.fit(line, NOISY, loss="quantile", quantile=0.1)
    assert result.converged
    assert result.after.unsafe() == pytest.approx(0.1, abs=2 / ROWS)


def test_bounds_hold():
    database = tubes(js.replace(Curve(), {"height": 0.5}))
    result = js.fit(Curve(), database, ["factor"])
    assert result.converged and result.coefficients == {"factor": 0.6}
    assert "factor rests on its bound of 0.6." in result.notes
    from_the_bound = js.fit(result.method, tubes(Curve(factor=0.4)), ["factor"])
    assert from_the_bound.coefficients["factor"] == pytest.approx(0.4)


def test_undetermined_coefficients_are_named_and_kept():
    def rule(section, material, load, a=1.0, b=2.0, idle=3.0, faint=4.0, slope=-1.0):
        tiny = 1e-4 * faint * jnp.sin(section.t)
        return a * b * line(section, material, load, tiny, slope)

    result = js.fit(rule, NOISY)
    assert list(result.undetermined) == ["b", "faint", "idle"]
    assert result.undetermined["b"].endswith("from that of a")
    assert "scatter" in result.undetermined["faint"] and "no row" in result.undetermined["idle"]
    level, slope = least_squares(np.ones(ROWS))
    expected = {"a": np.exp(level) / 2, "b": 2, "idle": 3, "faint": 4, "slope": slope}
    assert js.coefficients(result.method) == pytest.approx(expected, rel=1e-3)


def test_a_coefficient_that_wakes_during_the_fit_is_fitted():
    """The exponent has no effect while the factor is 0."""
    result = js.fit(Curve(factor=0.0), tubes(Curve(**PLANTED)))
    assert result.coefficients == pytest.approx(PLANTED, rel=1e-5)


def test_a_cap_that_the_rows_reject_is_not_put_back():
    def capped(section, material, load, cap=0.8):
        return squash(section, material, load) * jnp.minimum(
            cap, 1 - thinness(section, material) / 4
        )

    result = js.fit(capped, tubes(js.replace(capped, {"cap": 2.0}), 1e-4))
    assert result.after.cov < 2e-4 and not result.undetermined


def test_a_fit_that_does_not_converge_says_so():
    with pytest.warns(RuntimeWarning, match="did not converge"):
        result = js.fit(Curve(), tubes(Curve(**PLANTED)), steps=1)
    assert not result.converged and "DID NOT CONVERGE" in repr(result)


@pytest.mark.parametrize(
    "options",
    [
        {"optimiser": optax.adam(0.03)},
        {"optimiser": optax.lbfgs()},
        {"batch_size": 32, "steps": 400},
    ],
)
def test_any_optax_optimiser_and_mini_batches(options):
    result = js.fit(line, NOISY, weights={"fe": 0.1}, **options)
    assert result.converged
    expected = least_squares(np.where(KINDS == "fe", 0.1, 1))
    np.testing.assert_allclose(values(result), expected, rtol=0.01)


def test_each_group_is_predicted_by_a_fit_to_the_others():
    sources = np.arange(ROWS) % 3
    result = js.fit(line, NOISY, folds=3, group_by=sources)
    expected = np.choose(sources, [Y - X @ least_squares(sources != k) for k in range(3)])
    np.testing.assert_allclose(np.log(result.held_out.ratios), expected, atol=1e-9)


def test_intervals_have_the_width_of_regression_theory():
    result = js.fit(line, NOISY, bootstrap=400)
    errors = np.sqrt(np.var(Y - X @ values(result), ddof=2) * np.diag(np.linalg.inv(X.T @ X)))
    widths = np.diff(list(result.intervals.values())).ravel()
    np.testing.assert_allclose(widths, 2 * 1.96 * errors, rtol=0.2)


def test_repeated_sections_do_not_narrow_the_intervals():
    once, fourfold = (
        js.fit(line, rows, bootstrap=40) for rows in (NOISY[:30], NOISY[[*range(30)] * 4])
    )
    np.testing.assert_allclose(*(list(each.intervals.values()) for each in (once, fourfold)))


def test_planted_coefficients_lie_inside_their_intervals():
    """Of 45 intervals at 95%, fewer than 38 would hold about once in 500 times."""
    inside = 0
    for seed in range(15):
        result = js.fit(Curve(), tubes(Curve(**PLANTED), 0.03, seed), bootstrap=60, seed=seed)
        inside += sum(low < PLANTED[name] < high for name, (low, high) in result.intervals.items())
    assert inside >= 38


@pytest.mark.parametrize("subsets", [None, "kind"])
def test_the_most_economical_coefficients_that_meet_a_target(subsets):
    masks = [slice(None)] if subsets is None else [KINDS == "fe", KINDS == "test"]
    expected = optimize.minimize(
        lambda x: np.mean(Y - X @ x),
        least_squares(np.ones(ROWS)),
        method="SLSQP",
        tol=1e-10,
        constraints={
            "type": "ineq",
            "fun": lambda x: [1.0 - annex_d(np.exp(Y - X @ x)[rows]) for rows in masks],
        },
    )
    result = js.fit(line, NOISY, gamma_M=1.0, annex_d=js.AnnexD(subsets=subsets))
    assert result.converged and 0.9999 < result.after.gamma_M <= 1.0
    assert np.log(result.after.ratios).mean() == pytest.approx(expected.fun, abs=1e-4)


def test_a_target_is_met_across_jumps_and_with_gradients():
    settings = js.AnnexD(V_inputs={"t": 0.03}, subsets="kind", b="least-squares")
    database = tubes(Curve(**PLANTED, drop=0.1), 0.05, kind=KINDS)
    result = js.fit(Curve(drop=0.1), database, gamma_M=1.05, annex_d=settings)
    assert 1.045 < result.after.gamma_M <= 1.05


def test_a_target_out_of_reach_is_reported():
    with pytest.warns(RuntimeWarning, match="misses the target of 0.5"):
        result = js.fit(Curve(), tubes(Curve(), 0.05), ["factor"], gamma_M=0.5)
    assert not result.converged


class Squash(Ingredient):
    rows_seen: ClassVar[list] = []

    def __call__(self, section, material, load):
        jax.debug.callback(self.rows_seen.append, load.N)
        return squash(section, material, load)


class Scale(Ingredient):
    factor: float

    def __call__(self, section, material, load):
        return self.factor


class Costly(Method):
    factor: float = coefficient(1.0)

    def check_covers(self, section, material):
        pass

    def ingredients(self, section, material):
        return {"squash": Squash(), "scale": Scale(self.factor)}

    def evaluate(self, section, material, load, given):
        return Explanation(given["scale"] * given["squash"])


def test_ingredients_are_computed_once_and_the_model_is_compiled_once(monkeypatch):
    traces, fractions, multiplier = [], [], model.multiplier
    monkeypatch.setattr(model, "multiplier", lambda *x: traces.append(1) or multiplier(*x))
    database = tubes(lambda *case: 0.9 * squash(*case), 0.001, rows=64)
    result = js.fit(Costly(), database, folds=4, bootstrap=40, progress=fractions.append)
    assert result.coefficients["factor"] == pytest.approx(0.9, rel=1e-3)
    # Once for the whole fit, and one chunk under the doubled loads that check a user's R.
    assert (sum(map(np.size, Squash.rows_seen)), len(traces)) == (64 + 32, 1)
    assert fractions == sorted(fractions) and fractions[-1] == 1


def in_numpy(section, material, load, k=1.0):
    return np.exp(k) * squash(section, material, load)


def rooted(section, material, load, k=0.0):
    return (1 + jnp.sqrt(k)) * squash(section, material, load)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((line, NOISY[:0]), {}, "the database is empty"),
        ((js.CSM(), NOISY, ["base_curv"]), {}, "did you mean 'base_curve'"),
        ((line, NOISY[:1]), {}, "2 coefficients are free, but only 1 rows"),
        ((line, NOISY, []), {}, "free is empty"),
        ((squash, NOISY), {}, "squash has no float coefficient"),
        ((in_numpy, NOISY), {}, "jax.numpy"),
        ((rooted, NOISY), {}, "no finite gradient on the row with id 1"),
        ((line, NOISY), {"loss": "cubic"}, "'huber'"),
        ((line, NOISY), {"quantile": 0.1}, "only with"),
        ((line, NOISY), {"loss": "quantile", "quantile": 5}, "between 0 and 1"),
        ((line, NOISY), {"loss": "huber", "gamma_M": 1}, "takes the place"),
        ((line, NOISY[:3]), {"gamma_M": 1}, "needs 4 rows"),
        ((line, NOISY), {"weights": -np.ones(ROWS)}, "not negative"),
        ((line, NOISY), {"weights": [1, 2]}, "120 rows"),
        ((line, NOISY), {"weights": {"FE": 1}}, "no kind or source"),
        ((line, NOISY), {"weights": {"fe": 0, "test": 0}}, "weight above zero"),
        ((line, NOISY), {"folds": 3, "group_by": "kind"}, "gives 2"),
        ((line, NOISY), {"folds": 1}, "at least 2"),
        ((line, NOISY), {"bootstrap": True}, "at least 40"),
        ((line, NOISY), {"optimiser": "adam"}, "optax.adam"),
    ],
)
def test_bad_input_is_named(arguments, options, message):
    with pytest.raises(js.InputError, match=message):
        js.fit(*arguments, **options)


def test_a_second_fit_sees_the_values_that_a_function_closes_over():
    outside = {"factor": 1.0}

    def rule(section, material, load, level=1.0):
        return outside["factor"] * line(section, material, load, level)

    first = js.fit(rule, NOISY).coefficients["level"]
    outside["factor"] = 0.5
    assert js.fit(rule, NOISY).coefficients["level"] == pytest.approx(first + np.log(2), abs=1e-6)


def test_a_loss_may_not_cancel_a_partial_factor():
    with pytest.raises(js.InputError, match=r"gamma_M0 = 1\.1, .* would cancel"):
        js.fit(js.CSM(gamma_M0=1.1), NOISY, "base_curve")


def test_rows_of_zero_weight_that_miss_the_target_are_reported():
    low = np.arange(ROWS) < 20
    database = NOISY[~low] + tubes(js.replace(line, {"level": 0.5, "slope": -0.6}), 0.05)[low]
    result = js.fit(line, database, gamma_M=1.0, weights=~low[::-1] * 1.0)
    assert result.after.gamma_M > 1.05
    assert any("rows of zero weight" in note for note in result.notes)
