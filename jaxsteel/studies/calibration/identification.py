"""Which coefficients the data determine."""

import numpy as np
from scipy.special import ndtri, stdtrit

from jaxsteel.studies.calibration.model import Model
from jaxsteel.studies.calibration.objective import Point

_NO_EFFECT = 1e-7
"""The root-mean-square change in ln R, on doubling a coefficient, that counts as none."""
_COLLINEAR = 1e-10
"""The share of a coefficient's squared effect that the others must leave unexplained."""
_VAGUE = 0.5
"""A standard error of half a coefficient's size gives a 95% interval that reaches zero."""
_CLEAR_SHIFT = 4.0
"""A shift of this many standard errors is no accident, however vague the coefficient."""


def undetermined(model: Model, point: Point) -> dict[int, str]:
    """Return why each coefficient that the data do not determine fails, by its place in x.

    The test is on the model linearised at the point, with each coefficient relative to its size.
    """
    gram = point.gram * np.outer(model.scale, model.scale)
    reasons = {
        int(i): "no row's prediction varies with it"
        for i in np.flatnonzero(np.diag(gram) < _NO_EFFECT**2)
    }
    kept = _independent(gram, [i for i in range(len(gram)) if i not in reasons])
    for i in sorted(set(range(len(gram))) - {*kept, *reasons}):
        shares = np.linalg.solve(gram[np.ix_(kept, kept)], gram[kept, i])
        twin = kept[np.argmax(abs(shares) * np.sqrt(np.diag(gram)[kept]))]
        reasons[i] = f"these rows cannot tell its effect from that of {model.names[twin]}"
    return dict(sorted((reasons | _vague(model, point, gram, kept)).items()))


def _independent(gram: np.ndarray, candidates: list[int]) -> list[int]:
    """Pick by pivoted Cholesky: the strongest effect first, then the strongest that it leaves."""
    left, kept = gram.copy(), []
    while candidates := [i for i in candidates if left[i, i] > _COLLINEAR * gram[i, i]]:
        strengths = np.diag(left)[candidates]
        pivot = candidates.pop(int(np.argmax(strengths >= strengths.max() * (1 - 1e-9))))
        kept.append(pivot)
        left = left - np.outer(left[pivot], left[pivot]) / left[pivot, pivot]
    return sorted(kept)


def _vague(model: Model, point: Point, gram: np.ndarray, kept: list[int]) -> dict[int, str]:
    """Drop the coefficient with the largest standard error until the rest are well known."""
    offset = (point.x - model.initial) / model.scale
    pull = -model.scale * np.asarray(
        point.linear.jacobian @ (point.weights * point.linear.log_ratios)
    )
    explained = pull[kept] @ np.linalg.solve(gram[np.ix_(kept, kept)], pull[kept])
    variance = _scatter(point, float(explained), len(kept))
    pull = pull + gram @ offset
    reasons, kept = {}, list(kept)
    while kept:
        inverse = np.linalg.inv(gram[np.ix_(kept, kept)])
        errors = np.sqrt(variance * abs(np.diag(inverse)) / point.effective_rows)
        doubts = np.where(abs(inverse @ pull[kept]) > _CLEAR_SHIFT * errors, 0, errors)
        worst = int(np.argmax(doubts))
        if doubts[worst] <= _VAGUE:
            break
        i = kept.pop(worst)
        error = errors[worst] * model.scale[i]
        reasons[i] = f"the scatter hides its effect: its standard error would be {error:.2g}"
    return reasons


def _scatter(point: Point, explained: float, fitted: int) -> float:
    """Return the variance that a fit would leave, in the rows that the coefficients affect.

    Few rows give a doubtful variance, so it is widened by Student's t.
    """
    weights = point.linear.jacobian.any(axis=0) * point.weights
    rows = int((weights > 0).sum())
    if rows <= fitted:
        return point.mean_square
    left = max(float(weights @ point.linear.log_ratios**2) - explained, 0.0) / float(weights.sum())
    widening = stdtrit(rows - fitted, 0.975) / ndtri(0.975)
    return left * rows / (rows - fitted) * widening**2
