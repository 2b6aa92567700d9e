"""A criterion on a model, as a function of the free coefficients."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from jaxsteel.execution.plan import plan
from jaxsteel.execution.rows import slices
from jaxsteel.studies.calibration.criteria import Criterion, value_and_slopes
from jaxsteel.studies.calibration.model import Linearisation, Model

_NEGLIGIBLE = 1e-14
"""The least eigenvalue of a correlation matrix that float64 can tell from zero."""
_NOISE_FLOOR = 1e-7
"""Log ratios smaller than this are a solver's rounding, not scatter."""


class Point:
    """The criterion at one set of coefficients. It is infinite if a row that counts has failed."""

    def __init__(self, criterion: Criterion, linear: Linearisation) -> None:
        self.linear, self.x, self.weights = linear, linear.x, criterion.weights
        value, slopes = map(plan().arrays.asarray, value_and_slopes(criterion, linear.log_ratios))
        self.gradient = np.asarray(linear.jacobian @ slopes)
        value, is_missing = float(value), (linear.failed & (self.weights > 0)).any()
        self.value = (
            value if np.isfinite(value + self.gradient.sum()) and not is_missing else math.inf
        )
        self.curvature = criterion.curvature(linear.log_ratios, slopes)

    @functools.cached_property
    def gram(self) -> np.ndarray:
        """The weighted mean product of each two coefficients' effects on the log ratios."""
        J, blocks = self.linear.jacobian, slices(len(self.weights), 2 * plan().width())
        parts = (J[:, rows] * self.weights[rows] ** 0.5 for rows in blocks)
        return np.sum([part @ part.T for part in parts], axis=0)

    @functools.cached_property
    def mean_square(self) -> float:
        """The weighted mean square of the log ratios."""
        return float(self.weights @ self.linear.log_ratios**2) + _NOISE_FLOOR**2

    @functools.cached_property
    def effective_rows(self) -> float:
        """The number of equally weighted rows that would tell as much."""
        return float(1 / (self.weights @ self.weights))

    @property
    def noise(self) -> float:
        """The change in value when the coefficients move by one standard error."""
        return self.curvature / 2 * self.mean_square / self.effective_rows


class Outcome(NamedTuple):
    """Where a search ended. ``problem`` says why it did not converge, or is empty."""

    point: Point
    steps: int
    problem: str = ""


class Objective(NamedTuple):
    """What a search works on. It changes only the coefficients marked in ``moving``."""

    model: Model
    criterion: Criterion
    moving: np.ndarray
    tick: Callable[[], None]
    """Called after each step, to show progress."""

    def __call__(self, x: np.ndarray) -> Point:
        """Evaluate at the nearest coefficients within the bounds."""
        x = np.clip(x, self.model.lower, self.model.upper)
        return Point(self.criterion, self.model.linearise(x))

    def whitening(self, point: Point, damping: float = 0.0) -> np.ndarray:
        """Return T such that the Gauss–Newton Hessian in z is the identity, where x = x0 + T·z.

        A coefficient that has no effect, or that presses on a bound, does not move. ``damping``
        shortens the directions that the data hardly constrain.
        """
        x, gradient, model = point.x, point.gradient, self.model
        pressed = ((x <= model.lower) & (gradient > 0)) | ((x >= model.upper) & (gradient < 0))
        effect = np.sqrt(np.diag(point.gram))
        free = np.flatnonzero(self.moving & ~pressed & (effect * model.scale > _NEGLIGIBLE))
        block = np.ix_(free, free)
        values, vectors = np.linalg.eigh(point.gram[block] / np.outer(effect[free], effect[free]))
        lengths = np.where(values > _NEGLIGIBLE, 1 / np.sqrt(abs(values) + damping + 1e-300), 0)
        T = np.zeros_like(point.gram)
        T[block] = vectors * lengths / effect[free, None]
        return T / math.sqrt(point.curvature)

    def gain(self, point: Point) -> float:
        """Return the further decrease that a Gauss–Newton step promises."""
        return float(np.sum((point.gradient @ self.whitening(point)) ** 2) / 2)
