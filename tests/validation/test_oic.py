"""OIC against the worked examples and the tests in Hayeck (2016)."""

import jax
import numpy as np
import pytest

import jaxsteel as js
from jaxsteel.core.method import evaluate, ingredient_values

STEEL = js.Material(355)

# §6.8. The printed radius is that of the centre line.
# h, b, t, r, L, ψ, N, My, Mz
EXAMPLES = np.array(
    [
        [200, 100, 5, 7.5, 2500, 0, 360e3, 17e6, 8.7e6],
        [120, 120, 8, 12, 2000, 1, 290e3, 20e6, 12e6],
        [120, 120, 8, 12, 2000, 1, 290e3, 20e6, 12e6],
        [300, 300, 6.3, 9.5, 3500, 1, 615e3, 50e6, 90e6],
    ]
)
PRINTED = {
    "R_pl": [1.72, 1.72, 1.72, 1.99],
    "R_cr": [3.59, 19.2, 19.2, 2.07],
    "chi_CS": [0.79, 1.0, 0.93, 0.65],
    "R_cr_member": [4.51, 11.83, 11.83, 26.75],
    "omega": [39.6, 31, 31, 61],
    "eta_y": [0.75, 1.67, 1.67, 0.74],
    "alpha": [0.65, 1.1, 0.95, 1.1],
    "plateau": [0.35, 0.1, 0.1, 0.1],
    "chi_MB": [0.85, 0.74, 0.78, 0.88],
    "R": [1.16, 1.28, 1.25, 1.14],
}


def example_inputs(process):
    h, b, t, r, length, psi, *load = EXAMPLES.T
    member = js.Member(js.RHS(h, b, t, r + t / 2, process), length, psi, psi)
    return member, STEEL, js.Load(*load)


def by_example(cold, hot):
    """Only the third example is hot-rolled."""
    return np.where(np.arange(4) == 2, hot, cold)


@pytest.fixture(scope="module")
def examples():
    cold, hot = map(example_inputs, ("cold-formed", "hot-rolled"))
    # The process changes no ingredient, so one compilation of those serves both.
    given = jax.jit(ingredient_values)(js.OIC(), *cold)
    return [jax.jit(evaluate)(js.OIC(), *inputs, given) for inputs in (cold, hot)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "tolerance"),
    [
        ("R", 0.02),
        ("R_pl", 0.02),
        ("chi_CS", 0.02),
        # The thesis's second moments of area are up to 6% low, and its programs differ (Table 36).
        ("R_cr_member", 0.04),
        ("omega", 0.005),
        ("eta_y", 0.02),
        ("alpha", 0.005),
        ("plateau", 1e-9),
        ("chi_MB", 0.02),
    ],
)
def test_worked_examples(examples, name, tolerance):
    value = by_example(*(getattr(details, name) for details in examples))
    np.testing.assert_array_less(abs(value / np.array(PRINTED[name]) - 1), tolerance)


def test_printed_multipliers_give_the_printed_section_factors():
    given = {"plastic": 1 / np.array(PRINTED["R_pl"]), "buckling": 1 / np.array(PRINTED["R_cr"])}

    @jax.jit
    def chi(member, material, load):
        return evaluate(js.OIC(), member.section, material, load, given).chi_CS

    value = by_example(*(chi(*example_inputs(p)) for p in ("cold-formed", "hot-rolled")))
    np.testing.assert_allclose(value, PRINTED["chi_CS"], atol=0.015)


@pytest.mark.slow
def test_beam_column_tests_lie_on_the_safe_side():
    groups = js.database("hollow-tests").groups
    (tests,) = (g for g in groups if isinstance(getattr(g.section, "section", None), js.RHS))
    ratios = 1 / np.asarray(js.OIC()(tests.section, tests.material, tests.load))
    assert len(ratios) == 18
    assert ratios.min() > 1
    # Table 48 has a scatter of 0.04 against shell models, and Tables 26 and 32 add 0.05 for tests.
    assert ratios.std(ddof=1) / ratios.mean() < 0.04 + 0.05
