"""The most economical coefficients that meet a target partial factor."""

import math
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np

from jaxsteel.execution.plan import plan
from jaxsteel.studies.assessment import basis_of, subsets_of
from jaxsteel.studies.calibration.criteria import Criterion
from jaxsteel.studies.calibration.lbfgs import minimise
from jaxsteel.studies.calibration.model import Linearisation
from jaxsteel.studies.calibration.objective import Objective, Point
from jaxsteel.studies.partial_factors import FEWEST_RESULTS, AnnexD, Basis, from_sums, terms
from jaxsteel.studies.predictions import Prepared

_PENALTY = 100.0
"""A few times the curvature of ln γM in the log ratios, which is about 3/Vr."""
_UPDATES = 20
_NEAR = 1e-3
"""The miss in ln γM that is left to the last correction."""
_MARGIN = 1e-6
"""How far below the target that correction aims."""
_MOST_WASTE = 0.1
"""The share of the mean prediction that a target may cost beyond a plain factor. It is our choice,
and is what raising a COV of 0.06 to 0.10 costs."""
COLLAPSED = "the curve collapsed"


class Economy(Criterion):
    """The mean log ratio, with γM held to its target by an augmented Lagrangian.

    The lower the mean log ratio, the higher the predictions. ``counts`` says how often each row
    enters Annex D, which takes no other weights. There is one multiplier for each subset.
    """

    counts: Any
    subset: Any
    basis: Basis
    multipliers: Any
    target: Any
    overstrength: Any
    least_squares: bool = eqx.field(static=True)

    def __call__(self, log_ratios: Any) -> Any:
        pressure = jnp.maximum(self.multipliers + _PENALTY * self.excess(log_ratios), 0.0)
        penalty = jnp.sum(pressure**2 - self.multipliers**2) / (2 * _PENALTY)
        return jnp.sum(self.weights * log_ratios) + penalty

    def curvature(self, log_ratios: np.ndarray, slopes: np.ndarray) -> float:
        return _PENALTY / 2

    def excess(self, log_ratios: Any) -> Any:
        """Return ln(γM/target) for each subset."""
        rows = jnp.stack(terms(jnp.exp(log_ratios), log_ratios, self.basis), axis=1)
        sums = jax.ops.segment_sum(rows * self.counts[:, None], self.subset, len(self.multipliers))
        factors = from_sums(sums.T, self.overstrength, self.least_squares)
        return jnp.log(factors.gamma_M / self.target)


@jax.jit
def _excess_and_slopes(economy: Economy, log_ratios: Any) -> tuple[Any, Any]:
    """Each row is in one subset, so one reverse pass gives the slopes of them all."""
    excess, pull_back = jax.vjp(economy.excess, log_ratios)
    return excess, pull_back(jnp.ones_like(excess))[0]


class Target:
    """The search for the highest predictions whose γM is at most ``gamma_M`` in every subset."""

    def __init__(
        self,
        objective: Objective,
        prepared: Prepared,
        annex_d: AnnexD,
        counts: np.ndarray,
        gamma_M: float,
    ) -> None:
        self.objective, self.prepared, self.annex_d = objective, prepared, annex_d
        self.weights, self.gamma_M = np.asarray(objective.criterion.weights), gamma_M
        self.counts = np.where(self.weights > 0, counts, 0.0)
        _, self.subset = subsets_of(prepared.database, annex_d, self.counts > 0)

    def seek(self, linear: Linearisation, steps: int) -> tuple[Linearisation, int, str]:
        """Return the result, the steps taken, and what went wrong if anything did."""
        if np.bincount(self.subset, self.counts).min() < FEWEST_RESULTS:
            return linear, 0, f"γM needs {FEWEST_RESULTS} rows in each subset"
        multipliers, taken, problem = np.bincount(self.subset, self.weights), 0, ""
        economy, best_fit = self._economy(linear, multipliers), linear
        shortfall = float(np.max(_excess_and_slopes(economy, linear.log_ratios)[0]))
        for _ in range(_UPDATES):
            objective = self.objective._replace(criterion=economy)
            found = minimise(objective, Point(economy, linear), steps)
            linear, taken, problem = found.point.linear, taken + found.steps, found.problem
            economy = self._economy(linear, multipliers)
            excess = np.asarray(_excess_and_slopes(economy, linear.log_ratios)[0])
            previous, multipliers = multipliers, np.maximum(multipliers + _PENALTY * excess, 0)
            economy = eqx.tree_at(lambda each: each.multipliers, economy, multipliers)
            if not abs(multipliers - previous).max() > _PENALTY * _NEAR:
                break
        linear, worst = self._corrected(economy, linear)
        if not worst <= 0:
            reached, target = self.gamma_M * np.exp(worst), self.gamma_M
            problem = f"γM = {reached:.4f} misses the target of {target:g}; free more coefficients"
        elif collapse := self._collapse(best_fit, max(shortfall, 0), linear):
            problem = collapse
        return linear, taken, problem

    def _collapse(self, best_fit: Linearisation, shortfall: float, found: Linearisation) -> str:
        """Say if the target is met only by coefficients that no longer follow the data.

        The best fit, divided by exp(shortfall), meets the target with its scatter unchanged.
        """
        waste = -math.expm1(shortfall - self.weights @ (found.log_ratios - best_fit.log_ratios))
        if not waste > _MOST_WASTE:
            return ""
        ratios = (np.exp(each.log_ratios[self.counts > 0]) for each in (found, best_fit))
        cov, least = (np.std(each, ddof=1) / np.mean(each) for each in ratios)
        return (
            f"{COLLAPSED}, and no sensible one was found for γM = {self.gamma_M:g}. Its COV is "
            f"{cov:.3f} against the best fit's {least:.3f}, and it predicts {waste:.0%} less than "
            "that fit scaled to the target; raise the target, or free more coefficients"
        )

    def _economy(self, linear: Linearisation, multipliers: np.ndarray) -> Economy:
        """Take the sensitivities to the inputs at these coefficients, and hold them fixed."""
        method = self.objective.model.method_at(linear.x)
        found = basis_of(method, self.prepared, self.annex_d)
        basis = Basis(*(np.where(self.counts > 0, each, 1.0) for each in found))
        numbers = (np.asarray(x, float) for x in (self.gamma_M, self.annex_d.overstrength))
        rest: Any = (multipliers, *numbers, self.annex_d.b != "mean")
        rows = jax.tree.map(plan().arrays.asarray, (self.weights, self.counts, self.subset, basis))
        return Economy(*rows, *rest)

    def _corrected(self, economy: Economy, linear: Linearisation) -> tuple[Linearisation, float]:
        """Bring γM just under the target by the least change in the predictions.

        These are Newton steps on the worst subset, with no line search that a jump could block.
        Return the coefficients that came closest, and their largest ln(γM/target).
        """
        best = (linear, math.inf)
        for attempt in range(8 + 2 * len(economy.multipliers)):
            point = Point(economy, linear)
            if math.isinf(point.value):
                break
            excess, slopes = map(np.asarray, _excess_and_slopes(economy, linear.log_ratios))
            worst, margin = int(excess.argmax()), min(_MARGIN * 2**attempt, _NEAR)
            found = (linear, float(excess[worst]))
            best = min(best, found, key=lambda each: (each[1] > 0, abs(each[1])))
            T = self.objective.whitening(point)
            line = np.asarray(linear.jacobian @ np.where(self.subset == worst, slopes, 0)) @ T
            if -3 * margin < excess[worst] <= 0 or not (line.any() and economy.multipliers.any()):
                break
            move = -(excess[worst] + margin) * T @ line / (line @ line)
            linear = self.objective(linear.x + move).linear
            economy = self._economy(linear, economy.multipliers)
        return best
