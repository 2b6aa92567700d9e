"""A method from outside the package, through every study. `Winter` is the manual's example."""

import re
from pathlib import Path

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxsteel as js
from tests.contract import check_method, load_along
from tests.execution.counting import compilations
from tests.studies.tubes import squash, tubes

PAGE = (Path(__file__).parents[2] / "docs" / "own-methods.md").read_text(encoding="utf-8")
exec(re.search(r"^class Winter.*?\n\n(?=\S)", PAGE, re.DOTALL | re.MULTILINE)[0])
Winter = globals()["Winter"]

TUBE, STEEL, RANGE = js.CHS(500, 1.5), js.Material(690), js.Flag.SLENDERNESS_OUT_OF_RANGE
OUTSIDE = {"scale": 1.0}


def by_hand(d, t, fy, onset=0.22):
    """Return Winter's resistance of a tube in compression, from the cylinder's classical stress."""
    x = np.maximum(np.sqrt(fy / (210e3 / np.sqrt(3 * 0.91) * 2 * t / d)), 0.5)
    return np.minimum((1 - onset / x) / x, 1) * np.pi * (d - t) * t * fy


@pytest.fixture(autouse=True)
def fresh_scale():
    OUTSIDE["scale"] = 1.0


def helper(section, material, load):
    return OUTSIDE["scale"] * squash(section, material, load)


class Module(eqx.Module):
    share: float = 1.0

    def __call__(self, section, material, load):
        return self.share * helper(section, material, load)


class Flagged(Module):
    def explain(self, section, material, load):
        flags = jnp.where(section.t < 8, js.Flag.PROVISIONAL, 0)
        return js.Explanation(self(section, material, load), flags, [js.Step("t", section.t)])


class Full(js.Method):
    share: float = js.coefficient(1.0)
    kind: str = "an option that is not declared static"

    def evaluate(self, section, material, load, given):
        def left_side(R, limit):
            return (R / limit) ** 2

        limit = self.share * helper(section, material, load)
        return js.Explanation(js.solve_ray(left_side, 2 * limit, limit))


def test_it_keeps_the_contract():
    check_method(Winter(), TUBE, STEEL, gradient_tolerance=1e-3)


def test_its_values_flags_and_steps():
    t = np.array([0.4, 1.5, 10])
    details = Winter().explain(js.CHS(500, t), STEEL, js.Load(1e5))
    np.testing.assert_allclose(details.R, by_hand(500, t, 690) / 1e5, rtol=1e-6)
    assert details.has(RANGE).tolist() == [True, False, False]
    assert details.chi[2] == 1


def test_a_surface_is_tabulated_and_keeps_the_flags():
    thin = js.CHS(500, 0.5)
    load = load_along(thin, STEEL, np.random.default_rng(0).normal(size=(32, 3)))
    surface, direct = js.surface(Winter(), thin, STEEL), Winter().explain(thin, STEEL, load)
    assert np.isfinite(surface._table.values).mean() > 0.8
    np.testing.assert_allclose(surface(load), direct.R, rtol=2e-3)
    assert direct.flags.any() and (surface.explain(load).flags == direct.flags).all()


def test_a_fit_its_file_and_its_report(tmp_path):
    t = np.linspace(0.5, 2.5, 20)
    database = js.Database(js.CHS(500, t), STEEL, js.Load(by_hand(500, t, 690, onset=0.1)))
    result = js.fit(Winter(), database)
    assert result.coefficients == pytest.approx({"onset": 0.1, "exponent": 1}, abs=1e-4)
    assert result.after.flagged == {RANGE.name: 1}  # λ passes 1.5 below t = 0.603
    js.save(result, tmp_path / "winter.json")
    assert js.load(tmp_path / "winter.json", like=Winter()).onset == result.method.onset
    js.write_report(result, tmp_path / "report.html")
    assert RANGE.name in (tmp_path / "report.html").read_text(encoding="utf-8")
    with pytest.raises(js.InputError, match="would cancel"):
        js.fit(Winter(gamma_M=1.1), database)


def test_sizing_refuses_its_flags():
    walls = {str(t): js.CHS(500, t) for t in (0.4, 0.5, 0.7, 1.0)}
    found = [js.lightest(Winter(), walls, STEEL, js.Load(1e5), refuse=x) for x in (False, True)]
    assert [(each.name, each.flags) for each in found] == [("0.4", RANGE), ("0.7", 0)]
    best = js.optimise(Winter(), TUBE, STEEL, js.Load(by_hand(500, 2, 690)), {"t": (1, 5)})
    assert best.section.t == pytest.approx(2, rel=1e-3)


def test_reliability():
    g = js.LimitState(Winter(), js.CHS(500, 10), STEEL, js.Load(by_hand(500, 10, 600)))
    assert js.form(g, {"fy": js.Normal(690, 30)}).beta == pytest.approx(3, abs=1e-4)


def test_a_rule_for_sections_refuses_a_member():
    with pytest.raises(js.NotCoveredError, match="Winter does not cover members"):
        Winter()(js.Member(TUBE, 3000), STEEL, js.Load(1e5))


def test_a_table_is_refused_where_signs_matter():
    class Lopsided(js.Method):
        tabulated = True

        def evaluate(self, section, material, load, given):
            return js.Explanation(1e6 / (abs(load.N) + jnp.maximum(load.My, 0) / 100))

    with pytest.raises(js.InputError, match="a moment's sign"):
        js.surface(Lopsided(), TUBE, STEEL)


@pytest.mark.parametrize("method", [Module(), Full()], ids=["module", "Method"])
def test_code_is_compiled_again_only_when_a_helper_has_changed(method):
    database, case = tubes(squash), (js.CHS(200, 5), STEEL, js.Load(1e6))

    def results():
        share = js.fit(method, database).coefficients["share"]
        return 1 / share, 1 / js.assess(method, database).mean, method(*case) / squash(*case)

    assert results() == pytest.approx([1] * 3)
    with compilations() as seen:
        results()
    assert not seen
    OUTSIDE["scale"] = 2.0
    assert results() == pytest.approx([2] * 3)


def test_a_module_with_explain_has_flags_everywhere():
    load, walls = js.Load(1e6), {str(t): js.CHS(200, t) for t in (5, 10)}
    details = js.surface(Flagged(), walls["5"], STEEL).explain(load)
    assert (details.flags, details.t) == (js.Flag.PROVISIONAL, 5)
    assert js.lightest(Flagged(), walls, STEEL, load, refuse=True).name == "10"
    database = js.Database(js.CHS(200, [5, 10]), STEEL, load)
    assert js.assess(Flagged(), database).flagged == {"PROVISIONAL": 1}


def test_a_subclass_that_overrides_the_call_is_taken_at_its_word():
    class Halved(js.Elastic):
        def __call__(self, *case):
            return super().__call__(*case) / 2

    assert js.assess(Halved(), tubes(squash)).mean == pytest.approx(2)


def test_a_gradient_reaches_its_coefficients():
    slope = jax.grad(lambda x: Full(x)(TUBE, STEEL, js.Load(1e6)))(0.5)
    assert slope == pytest.approx(squash(TUBE, STEEL, js.Load(1e6)))


def test_a_table_that_is_edited_in_place_is_read_again_in_float32():
    table = np.ones(2)

    class Tabled(js.Method):
        def evaluate(self, section, material, load, given):
            return js.Explanation((1e6 / load.N[..., None] * table).sum(-1))

    with jax.enable_x64(False):
        for value in (1, 2, 3):
            table[:] = value
            assert Tabled()(TUBE, STEEL, js.Load(1e6)) == pytest.approx(2 * value)


def test_it_may_close_over_a_random_key():
    key = jax.random.key(0)

    def g(x):
        return x - jax.random.uniform(key)

    assert js.form(g, {"x": js.Normal(3, 1)}).beta == pytest.approx(float(g(3)), abs=1e-3)


def test_an_ingredient_may_hold_options():
    class Squash(js.Ingredient):
        kind: str = "whole"
        share: float = 0.5

        def __call__(self, *case):
            return {"whole": self.share}[self.kind] * squash(*case)

    class Rule(js.Method):
        def ingredients(self, section, material):
            return {"R": Squash()}

        def evaluate(self, section, material, load, given):
            return js.Explanation(given["R"])

    load = js.Load(1e6)
    assert js.surface(Rule(), TUBE, STEEL)(load) == pytest.approx(squash(TUBE, STEEL, load) / 2)


@pytest.mark.parametrize("text", [lambda R: "R is fine", lambda R: f"R = {R:.2f}"])
def test_an_explain_for_another_purpose_only_warns(text):
    class Talkative(Module):
        def explain(self, section, material, load):
            return text(self(section, material, load))

    with pytest.warns(RuntimeWarning, match="no flag of Talkative is counted"):
        assert js.assess(Talkative(), tubes(squash)).mean == pytest.approx(1)


class Utilisation(js.Method):
    tabulated = True

    def evaluate(self, section, material, load, given):
        return js.Explanation(abs(1 / squash(section, material, load)))


@pytest.mark.parametrize(
    "study",
    [
        lambda: js.assess(Utilisation(), tubes(squash)),
        lambda: js.assess(lambda *case: squash(*case) ** 2, tubes(squash)),
        lambda: js.assess(lambda *case: squash(*case).min(), tubes(squash)),
        lambda: js.lightest(Utilisation(), {"tube": TUBE}, STEEL, js.Load(1e7)),
        lambda: js.optimise(Utilisation(), TUBE, STEEL, js.Load(1e7), {"t": (1, 5)}),
        lambda: js.surface(Utilisation(), TUBE, STEEL),
    ],
    ids=["utilisation", "left side", "mixed rows", "lightest", "optimise", "surface"],
)
def test_a_result_that_is_no_factor_on_the_load_warns(study):
    with pytest.warns(RuntimeWarning, match="halves when that load doubles"):
        study()


@pytest.mark.filterwarnings("error")
def test_a_sound_rule_does_not_warn():
    assert js.assess(Full(), tubes(squash)).mean == pytest.approx(1)
    assert js.lightest(squash, {"tube": TUBE}, STEEL, js.Load([0, 1e5, 2e5])).feasible


@pytest.mark.parametrize(
    ("hook", "mistake", "message"),
    [
        ("check_covers", lambda *_: False, "must raise NotCoveredError"),
        ("ingredients", lambda *_: {"R": squash}, "dict of Ingredient objects"),
        ("ingredients", lambda *_: {"R": js.PlasticGauge}, "dict of Ingredient objects"),
        ("evaluate", lambda *_: js.Explanation(1.0, jnp.array(True)), "bits of Flag"),
        ("evaluate", lambda *_: js.Explanation(1.0, 0, {"chi": 1.0}), "steps are a list"),
        ("evaluate", lambda *_: js.solve_ray(jnp.multiply, jnp.inf, 0.5), "finite bound"),
        ("__call__", lambda *_: js.Explanation(1.0), "must return R, not Explanation"),
    ],
)
def test_a_mistake_in_a_hook_is_named(hook, mistake, message):
    with pytest.raises(js.InputError, match=message):
        js.assess(type("Mistaken", (Full,), {hook: mistake})(), tubes(squash))
