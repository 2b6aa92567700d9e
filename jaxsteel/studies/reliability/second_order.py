"""The second-order reliability method: FORM corrected for the surface's curvatures."""

import math
import warnings

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from jaxsteel.core.display import Readable
from jaxsteel.studies.reliability.first_order import (
    Form,
    evaluate,
    refuse_tracing,
    solve,
    warn_unless_converged,
)
from jaxsteel.studies.reliability.problem import Function, Problem
from jaxsteel.studies.reliability.space import Correlation, Variables

STEP = 0.1
"""In standard deviations: wide enough to span the small corners of a tabulated method."""


class Sorm(Readable):
    """The result of `sorm`. A principal curvature is positive where it lowers pf."""

    beta: float
    pf: float
    converged: bool
    curvatures: np.ndarray
    form: Form


def sorm(g: Function, variables: Variables, *, correlation: Correlation | None = None) -> Sorm:
    """Return pf = Φ(−β) ∏ (1 + κᵢ φ(β)/Φ(−β))^(−1/2), after Hohenbichler and Rackwitz.

    The curvatures κ come from differences of exact gradients, so g needs no second derivatives.
    pf is NaN if `form` does not converge, or if the surface bends too sharply for the formula.

    >>> result = sorm(lambda R, S: R - S, {"R": Lognormal(5, 0.5), "S": Gumbel(2, 0.4)})
    >>> result.pf, result.form.pf
    """
    problem = Problem(g, variables, correlation)
    refuse_tracing("sorm", problem)
    first = solve(problem)
    warn_unless_converged(first)
    if not first.converged:
        return Sorm(math.nan, math.nan, False, np.full(len(first.u) - 1, np.nan), first)
    curvatures, beta = _curvatures(problem, np.asarray(first.u)), float(first.beta)
    # Where the origin fails, the formula gives the probability of the safe side.
    side = math.copysign(1, beta)
    hazard = math.exp(-(beta**2) / 2 - log_ndtr(-abs(beta))) / math.sqrt(2 * math.pi)
    factors = 1 + side * hazard * curvatures
    far = ndtr(-abs(beta)) / math.sqrt(factors.prod()) if np.all(factors > 0) else math.nan
    if not far < 1:
        message = (
            "SORM does not apply, so beta is NaN: g jumps or bends sharply at the design point"
        )
        warnings.warn(f"{message}; use subset_simulation", RuntimeWarning, stacklevel=2)
        return Sorm(math.nan, math.nan, False, curvatures, first)
    pf = float(far if side > 0 else 1 - far)
    return Sorm(-side * float(ndtri(far)), pf, True, curvatures, first)


def _curvatures(problem: Problem, u: np.ndarray) -> np.ndarray:
    slope = np.asarray(evaluate(problem, u).slope, float)
    tangents = np.linalg.svd(slope[None])[2][1:].astype(u.dtype)
    changes = [
        evaluate(problem, u + STEP * each).slope - evaluate(problem, u - STEP * each).slope
        for each in tangents
    ]
    rates = np.array(changes).reshape(tangents.shape) / (2 * STEP)
    hessian = rates @ tangents.T / np.linalg.norm(slope)
    if not np.isfinite(hessian).all():
        return np.full(len(tangents), np.nan)
    return np.linalg.eigvalsh((hessian + hessian.T) / 2)
