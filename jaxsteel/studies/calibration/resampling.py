"""Cross-validation and the bootstrap. Both take or leave whole groups of rows."""

from collections.abc import Callable

import numpy as np

from jaxsteel.studies.calibration.estimation import Estimate, Estimator
from jaxsteel.studies.calibration.target import COLLAPSED

CONFIDENCE = 0.95
_STRAY, _LEAST_STRAY = 3.0, 0.1
"""A fold has collapsed if its log ratios stand further from those of the whole fit, in root mean
square, than this many times the scatter and than this outright. Both are our choice."""


def assign_folds(
    groups: np.ndarray, used: np.ndarray, folds: int, rng: np.random.Generator
) -> np.ndarray:
    """Return each row's fold. Groups go, largest first, to the fold that has the fewest rows."""
    sizes = np.bincount(groups, used)
    order = rng.permutation(len(sizes))
    fold_of, totals = np.zeros(len(sizes), int), [0.0] * folds
    for group in order[np.argsort(-sizes[order], kind="stable")]:
        fold_of[group] = fold = totals.index(min(totals))
        totals[fold] += float(sizes[group])
    return fold_of[groups]


def cross_validate(
    estimator: Estimator, whole: Estimate, fold_of: np.ndarray, done: Callable[[], None]
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Return each row's R by a fit that never saw its group, and a note if any such fit failed.

    Each fit begins at the initial coefficients and decides afresh which of them its rows determine.
    """
    R, folds, used = np.empty(len(fold_of)), np.unique(fold_of), estimator.loss.weights > 0
    collapsed = unconverged = 0
    for fold in folds:
        held_out = fold_of == fold
        estimate = estimator.estimate(np.where(held_out, 0.0, 1.0))
        predicted = np.where(estimate.linear.failed, np.nan, np.exp(-estimate.linear.log_ratios))
        R[held_out] = predicted[held_out]
        if estimate.problem.startswith(COLLAPSED):
            collapsed += 1
        elif estimate.problem:
            unconverged += 1
        elif not whole.problem:
            collapsed += _strays(estimate, whole, held_out & used, used)
        done()
    counts = {"collapsed": collapsed, "did not converge": unconverged}
    failures = [f"{n} of the {len(folds)} folds {what}" for what, n in counts.items() if n]
    note = f"{' and '.join(failures)}, so the held-out figures are not reliable."
    return R, (note,) if failures else ()


def _strays(fold: Estimate, whole: Estimate, held_out: np.ndarray, used: np.ndarray) -> bool:
    """Return whether a fold's fit gives nothing, or something wild, for the rows it never saw."""
    apart = (fold.linear.log_ratios - whole.linear.log_ratios)[held_out]
    limit = max(_STRAY * float(np.std(whole.linear.log_ratios[used])), _LEAST_STRAY)
    return bool(fold.linear.failed[held_out].any() or apart @ apart > len(apart) * limit**2)


def bootstrap_intervals(
    estimator: Estimator,
    estimate: Estimate,
    groups: np.ndarray,
    samples: int,
    rng: np.random.Generator,
    done: Callable[[], None],
) -> tuple[np.ndarray, int]:
    """Return the percentile interval of each coefficient, and the count of troubled fits."""
    present = np.unique(groups[estimator.loss.weights > 0])
    found, troubled = [], 0
    for _ in range(samples):
        drawn = np.bincount(rng.choice(present, len(present)), minlength=groups.max() + 1)
        refitted = estimator.refit(drawn[groups].astype(float), estimate)
        found.append(refitted.linear.x)
        troubled += bool(refitted.problem)
        done()
    tail = (1 - CONFIDENCE) / 2
    # This rank rule keeps the stated coverage with few samples, where the default one is narrow.
    return np.quantile(found, [tail, 1 - tail], axis=0, method="weibull").T, troubled
