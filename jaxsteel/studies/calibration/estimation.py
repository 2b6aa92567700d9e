"""One estimate of the coefficients from one weighting of the rows."""

import dataclasses
import functools
from collections.abc import Callable
from typing import NamedTuple

import equinox as eqx
import numpy as np

from jaxsteel.core.adapter import name_of
from jaxsteel.core.errors import InputError
from jaxsteel.execution.plan import plan
from jaxsteel.studies.calibration.criteria import Loss
from jaxsteel.studies.calibration.identification import undetermined
from jaxsteel.studies.calibration.lbfgs import minimise
from jaxsteel.studies.calibration.model import Linearisation, Model
from jaxsteel.studies.calibration.objective import Objective, Outcome, Point
from jaxsteel.studies.calibration.target import Target
from jaxsteel.studies.partial_factors import AnnexD
from jaxsteel.studies.predictions import Prepared

Search = Callable[[Objective, Point, int], Outcome]

_ROUNDS = 8
_ROUGH = 0.3


class Estimate(NamedTuple):
    """Fitted coefficients. ``held`` and ``one_sided`` name coefficients by their places."""

    linear: Linearisation
    held: dict[int, str]
    one_sided: list[int]
    steps: int
    problem: str


@dataclasses.dataclass
class Estimator:
    """Everything about a fit but ``counts``, which says how often each row is taken.

    That is 1 for the fit itself, 0 for a held-out row, and any number in a bootstrap sample.
    """

    model: Model
    prepared: Prepared
    loss: Loss
    steps: int
    target: float | None
    annex_d: AnnexD
    tick: Callable[[], None]

    def estimate(self, counts: np.ndarray, own: Search | None = None) -> Estimate:
        """Fit the coefficients that the rows determine, and leave the rest as they were.

        Which those are depends on where one looks, so it is asked again at each optimum.
        L-BFGS finds those optima roughly and refines the last, unless ``own`` does the searching.
        """
        search = own or functools.partial(minimise, tolerance=_ROUGH)
        model = self.model
        point = self._start(counts)
        held, one_sided = undetermined(model, point), []
        best = search(self._objective(counts, held), point, self.steps)
        steps = best.steps
        del point  # Its Jacobian may be large.
        for _ in range(_ROUNDS):
            proposed = undetermined(model, best.point)
            proposed = {i: reason for i, reason in proposed.items() if i not in one_sided}
            if proposed.keys() == held.keys():
                held = proposed
                break
            objective = self._objective(counts, proposed)
            point = objective(np.where(objective.moving, best.point.x, model.initial))
            found = search(objective, point, self.steps) if np.isfinite(point.value) else None
            steps += found.steps if found else 0
            del point
            reset = [i for i in proposed if i not in held]
            allowed = best.point.value + (4 + 2 * len(reset)) * best.point.noise
            if found is None or (reset and found.point.value > allowed):
                # The data reject the initial value, as of a cap that no row reaches any more.
                one_sided.append(_most_rejected(objective, best.point, reset))
            else:
                best, held = found, proposed
        if own is None:
            best = minimise(self._objective(counts, held), best.point, self.steps)
            steps += best.steps
        result = Estimate(best.point.linear, held, one_sided, steps, best.problem)
        return result if self.target is None else self._meet_target(counts, result, self.target)

    def refit(self, counts: np.ndarray, estimate: Estimate) -> Estimate:
        """Fit the same coefficients to other counts, from the estimate and to a looser limit."""
        if self.target is not None:
            return self._meet_target(counts, estimate, self.target)
        objective = self._objective(counts, estimate.held)
        point = Point(objective.criterion, estimate.linear)
        found = minimise(objective, point, self.steps, tolerance=1e-2)
        return estimate._replace(linear=found.point.linear, problem=found.problem)

    def _start(self, counts: np.ndarray) -> Point:
        point = self._objective(counts, {})(self.model.initial)
        failed = point.linear.failed & (point.weights > 0)
        if failed.any():
            name, row = name_of(self.model.method), self.prepared.database["id"][failed.argmax()]
            raise InputError(f"{name} has no finite gradient on the row with id {row}")
        if np.isinf(point.value):
            raise InputError("the loss or its gradient is not finite at the initial coefficients")
        return point

    def _objective(self, counts: np.ndarray, held: dict[int, str]) -> Objective:
        weights = self.loss.weights * counts
        weights = plan().arrays.asarray(weights / weights.sum())
        loss = eqx.tree_at(lambda loss: loss.weights, self.loss, weights)
        moving = ~np.isin(np.arange(len(self.model.names)), list(held))
        return Objective(self.model, loss, moving, self.tick)

    def _meet_target(self, counts: np.ndarray, estimate: Estimate, target: float) -> Estimate:
        objective = self._objective(counts, estimate.held)
        goal = Target(objective, self.prepared, self.annex_d, counts, target)
        linear, steps, problem = goal.seek(estimate.linear, self.steps)
        return estimate._replace(linear=linear, steps=estimate.steps + steps, problem=problem)


def _most_rejected(objective: Objective, point: Point, places: list[int]) -> int:
    """Return the coefficient whose initial value, put back alone, costs the most."""
    every, initial = np.arange(len(point.x)), objective.model.initial
    return max(places, key=lambda i: objective(np.where(every == i, initial, point.x)).value)
