import math

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import optimize, special

import jaxsteel as js

UNIT = {"a": js.Normal(0, 1), "b": js.Normal(0, 1)}
NORMAL = {"R": js.Normal(4, 1), "S": js.Normal(2, 1), "A": 2.0}


def margin(R, S, A):
    return A * R - S


def test_linear_normal_case_is_exact():
    found = js.form(margin, NORMAL)
    assert found.converged and found.beta == pytest.approx(6 / math.sqrt(5))
    assert found.pf == pytest.approx(special.ndtr(-6 / math.sqrt(5)))
    assert found.design_point == pytest.approx({"R": 1.6, "S": 3.2, "A": 2})
    assert found.importance == pytest.approx({"R": 0.8, "S": 0.2})
    assert found.alpha["R"] > 0 > found.alpha["S"]
    assert found.gradient["A"] == pytest.approx(8 / 5**1.5)
    assert found.gradient["S"].mean == pytest.approx(-1 / math.sqrt(5))
    assert found.gradient["S"].std == pytest.approx(-6 / 5**1.5)
    assert js.form(margin, NORMAL | {"A": 0.25}).beta == pytest.approx(-1 / math.sqrt(17 / 16))


def test_correlated_lognormals_are_exact_with_their_gradient():
    def exact(mean):
        cov_R, cov_S = 0.9 / mean, 0.3
        var_R, var_S = math.log1p(cov_R**2), math.log1p(cov_S**2)
        spread = math.sqrt(var_R + var_S - 2 * math.log1p(0.4 * cov_R * cov_S))
        return (math.log(mean / 2) - var_R / 2 + var_S / 2) / spread

    variables = {"R": js.Lognormal(9, 0.9), "S": js.Lognormal(2, 0.6), "A": 1.0}
    found = js.form(margin, variables, correlation={("R", "S"): 0.4})
    assert found.beta == pytest.approx(exact(9))
    assert found.gradient["R"].mean == pytest.approx((exact(9.001) - exact(8.999)) / 0.002, 1e-5)


def test_beta_works_under_jit_vmap_and_grad():
    def beta(A):
        return js.form(lambda R, S: A * R - S, {"R": NORMAL["R"], "S": NORMAL["S"]}).beta

    A = np.array([1.0, 2.0, 3.0])
    values, slopes = jax.jit(jax.vmap(jax.value_and_grad(beta)))(A)
    np.testing.assert_allclose(values, (4 * A - 2) / np.hypot(A, 1))
    np.testing.assert_allclose(slopes, (4 + 2 * A) / np.hypot(A, 1) ** 3)


def test_higher_derivatives_of_beta_have_their_closed_form():
    def beta(std):
        return js.form(lambda R, S: R - S, {"R": js.Normal(5, std), "S": js.Normal(2, 0.5)}).beta

    assert jax.jit(jax.grad(jax.grad(beta)))(1.0) == pytest.approx(3 * 1.75 / 1.25**2.5)  # 3.005
    third = jax.jit(jax.jacfwd(jax.jacfwd(jax.jacfwd(beta))))(1.0)
    assert third == pytest.approx(-11.25 / 1.25**3.5)


@pytest.mark.slow
def test_every_result_moves_with_a_curved_surface_and_a_correlation():
    def results(x):
        variables = {"R": js.Lognormal(x[0], 0.9), "S": js.Gumbel(2, 0.6)}
        found = js.form(lambda R, S: R - x[1] * S**2, variables, correlation={("R", "S"): x[2]})
        others = [found.design_point["S"], found.alpha["R"], found.gradient["R"].mean]
        return jnp.stack([found.beta, *others])

    def with_slopes(x):
        return jnp.append(results(x), jax.grad(lambda x: results(x)[0])(x))

    x, step = np.array([9.0, 0.5, 0.4]), 1e-3
    values = jax.jit(with_slopes)
    differences = [(values(x + each) - values(x - each)) / (2 * step) for each in step * np.eye(3)]
    found = jax.jit(jax.jacfwd(with_slopes))(x)
    np.testing.assert_allclose(found.T, differences, rtol=1e-3, atol=1e-5)


def test_a_limit_state_without_second_derivatives_gives_no_silent_zero():
    @jax.custom_jvp
    def slope(x):
        return 2 * x

    @slope.defjvp
    def refuse(*_):
        raise js.NotCoveredError("first derivatives only")

    square = jax.custom_jvp(lambda x: x**2)
    square.defjvps(lambda tangent, _, x: slope(x) * tangent)

    def found(limit):
        return js.form(lambda a: limit - square(a), {"a": js.Normal(1, 1)})

    assert jax.grad(lambda limit: found(limit).beta)(9.0) == pytest.approx(1 / 6)
    assert np.isnan(jax.grad(lambda limit: found(limit).design_point["a"])(9.0))
    with pytest.raises(js.NotCoveredError, match="first derivatives only"):
        jax.hessian(lambda limit: found(limit).beta)(9.0)


@pytest.mark.parametrize(
    "name", ["sorm", "required_factor", "monte_carlo", "importance_sampling", "subset_simulation"]
)
def test_the_other_algorithms_refuse_to_be_differentiated(name):
    variables = {"r": js.Normal(3, 1), "G": js.Normal(1, 0.1), "Q": js.Normal(1, 0.1)}
    with pytest.raises(js.NotCoveredError, match=f"{name} does not work under"):
        jax.grad(lambda k: getattr(js, name)(lambda r, **_: k * r, variables))(1.0)


def test_float32_reaches_a_small_pf_in_large_units():
    variables = {"R": js.Normal(7.7e9, 1e9), "S": js.Normal(2e9, 1e9), "A": 2.0}
    with jax.enable_x64(False):
        found = js.form(margin, variables)
    assert found.pf.dtype == np.float32
    assert found.pf == pytest.approx(special.ndtr(-13.4 / math.sqrt(5)), rel=1e-3)


def test_a_changed_closure_is_not_answered_from_the_cache():
    limit = {"value": 3.0}

    def g(a, b):
        return limit["value"] - a

    assert js.form(g, UNIT).beta == pytest.approx(3)
    limit["value"] = 2.0
    assert js.form(g, UNIT).beta == pytest.approx(2)


def test_parabola_gives_its_curvature_and_a_saddle_is_left():
    def g(a, b, bend):
        return 3 - a + bend * b**2 / 2

    found = js.sorm(g, UNIT | {"bend": 0.2})
    assert found.form.beta == pytest.approx(3) and found.curvatures == pytest.approx([0.2])
    b = np.linspace(-8, 8, 801)
    exact = (
        np.sum(special.ndtr(-3 - 0.1 * b**2) * np.exp(-(b**2) / 2)) * 0.02 / math.sqrt(2 * math.pi)
    )
    assert found.pf == pytest.approx(exact, rel=0.005) and found.form.pf > 1.25 * exact
    assert js.form(g, UNIT | {"bend": -1.0}).beta == pytest.approx(math.sqrt(5))


@pytest.mark.parametrize(
    "g",
    [
        lambda a, b: jnp.where(a < 2, 5 - a, -1 - a),
        lambda a, b: 1 + a**2 + b**2,
        lambda a, b: jnp.sqrt(2 - a) + 1,
    ],
    ids=["jump", "never fails", "NaN"],
)
def test_no_convergence_gives_nan_and_a_warning(g):
    with pytest.warns(RuntimeWarning, match="FORM did not converge"):
        found = js.sorm(g, UNIT)
    assert not found.converged and not found.form.converged
    assert np.isnan(
        [found.beta, found.form.beta, found.form.pf, found.form.gradient["a"].std]
    ).all()


@pytest.mark.parametrize(
    ("g", "message"),
    [
        (lambda a: a, "must take a, b by name"),
        (lambda a, b: math.exp(a), "must be a JAX function"),
        (lambda a, b: np.exp(a), "must be a JAX function"),
        (lambda a, b: a < b, "below 0 at failure"),
        (lambda a, b: jnp.array([a, b]), "one number"),
    ],
)
def test_bad_functions_are_refused(g, message):
    with pytest.raises(js.InputError, match=message):
        js.form(g, UNIT)


def test_required_factor_matches_the_normal_closed_form():
    def beta(gamma, ratio):
        r = gamma * (1.35 * (1 - ratio) + 1.5 * ratio)
        spread = np.sqrt((0.09 * r) ** 2 + (0.1 * (1 - ratio)) ** 2 + (0.3 * ratio) ** 2)
        return (1.2 * r - (1 - ratio) - 0.8 * ratio) / spread

    ratios = np.array([0.0, 0.4, 0.9])
    variables = {"r": js.Normal(1.2, 0.09), "G": js.Normal(1, 0.1), "Q": js.Normal(0.8, 0.3)}
    found = js.required_factor(lambda r: r, variables, 4.0, ratios)
    np.testing.assert_allclose(beta(found.factors, ratios), 4, rtol=1e-6)
    np.testing.assert_allclose(found.betas, beta(found.gamma_M, ratios), rtol=1e-6)
    assert found.betas.min() == pytest.approx(4)
    best = optimize.minimize_scalar(lambda x: np.sum((beta(x, ratios) - 4) ** 2), (0.9, 1.2))
    assert found.balanced == pytest.approx(best.x, rel=1e-4)
    with pytest.raises(js.InputError, match='"G" and "Q"'):
        js.required_factor(lambda r: r, {"r": variables["r"]})


TUBE, STEEL = js.CHS(200, 10), js.Material(355, 490)


def test_limit_state_sets_any_leaf():
    actions = {"G": js.Load(N=1e3, My=2e6), "Q": js.Load(N=5e3)}
    g = js.LimitState(js.EC3(), js.Member(TUBE, 3000), STEEL, actions)
    values = {"t": 9, "length": 3100, "buckling_length_z": 1500, "fy": 426, "Q": 2, "gamma_M1": 1.1}
    method, member, material, load = g.case(**values)
    assert (member.section.t, member.Lcr_y, member.Lcr_z) == (9, 3100, 1500)
    assert (material.fy, material.fu) == pytest.approx((426, 588))
    assert (load.N, load.My) == (11e3, 2e6) and js.coefficients(method)["gamma_M1"] == 1.1
    with pytest.raises(js.InputError, match="did you mean fy"):
        js.form(g, {"Fy": js.Normal(400, 20)})
    with pytest.raises(js.InputError, match="cannot be called E"):
        js.LimitState(js.EC3(), TUBE, STEEL, {"E": js.Load(1.0)})


def test_stub_column_by_a_method_matches_the_lognormal_closed_form():
    g = js.LimitState(js.Elastic(), TUBE, STEEL, js.Load(N=1.2e6))
    variables = {"fy": js.Lognormal(400, 28), "N": js.Lognormal(1.2e6, 0.24e6), "t": 10.0}
    found = js.form(g, variables)
    var_fy, var_N = math.log1p(0.07**2), math.log1p(0.2**2)
    spread, area = math.sqrt(var_fy + var_N), math.pi * 190 * 10
    assert found.beta == pytest.approx((math.log(area / 3e3) + (var_N - var_fy) / 2) / spread)
    assert found.gradient["t"] == pytest.approx(math.pi * 180 / area / spread)

    actions = {"G": js.Normal(1, 0.1), "Q": js.Gumbel(0.6, 0.2)}
    by_method = js.required_factor(g, variables | actions | {"N": 1.2e6}, load_ratios=[0.5])
    by_formula = js.required_factor(
        lambda fy: fy / 355, {"fy": variables["fy"], **actions}, 3.8, [0.5]
    )
    assert by_method.gamma_M == pytest.approx(by_formula.gamma_M)


def test_a_limit_state_sees_the_values_that_a_function_closes_over():
    outside = {"factor": 1.0}

    def rule(section, material, load):
        return outside["factor"] * material.fy / load.N

    g = js.LimitState(rule, js.CHS(200, 5), js.Material(355), js.Load(N=300))
    first = g(fy=400.0)
    outside["factor"] = 0.8
    assert g(fy=400.0) - first == pytest.approx(np.log(0.8))


def test_a_fixed_design_value_is_no_reserve_of_strength():
    variables = {"fy": js.Lognormal(412, 21), "G": js.Normal(1, 0.1), "Q": js.Gumbel(0.6, 0.21)}
    g = js.LimitState(js.Elastic(), js.CHS(200, 8), js.Material(355), js.Load(N=1e6))
    plain, thicker = (js.required_factor(g, variables | x).gamma_M for x in ({}, {"t": 10.0}))
    assert thicker == pytest.approx(plain, rel=1e-3)
