"""Subset simulation (Au and Beck 2001): a small pf as a product of larger probabilities.

Each level keeps the tenth of its samples that is nearest to failure, and grows Markov chains from
them by adaptive conditional sampling (Papaioannou et al. 2015). It needs no gradient.
"""

import math
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from jaxsteel.studies.reliability.estimates import Estimate, lognormal_interval, warn_of_invalid
from jaxsteel.studies.reliability.first_order import refuse_tracing
from jaxsteel.studies.reliability.normals import keys_for, normals
from jaxsteel.studies.reliability.problem import Function, Problem
from jaxsteel.studies.reliability.sampling import checked_seed, whole_number
from jaxsteel.studies.reliability.space import Correlation, Variables

CHAIN_LENGTH = 10
MAX_LEVELS = 20
LEVEL_SAMPLES = (1000, 10**7)
_ACCEPTANCE = 0.44


def subset_simulation(
    g: Function,
    variables: Variables,
    samples: int = 20_000,
    seed: int = 0,
    *,
    correlation: Correlation | None = None,
) -> Estimate:
    """Return a small pf for a g that may jump or fail in several ways. ``samples`` is per level.

    There is a level for each power of ten in pf. If 20 levels find no failure, or g stops falling,
    pf is an upper bound and ``is_bound`` is set. A NaN counts as a failure.

    >>> subset_simulation(lambda R, S: R - S, {"R": Normal(10, 1), "S": Normal(2, 1)}).pf
    """
    problem, seed = Problem(g, variables, correlation), checked_seed(seed)
    refuse_tracing("subset_simulation", problem)
    chains = math.ceil(whole_number("samples", samples, *LEVEL_SAMPLES) / CHAIN_LENGTH)
    walker, rng = _Walker(problem, seed), np.random.default_rng(seed)
    start = np.zeros((len(problem.space.names), chains), jnp.result_type(float))
    u, g_of = walker.grow(start, start[0], None)
    ancestors, probability, level = np.arange(len(g_of)), 1.0, 1
    while True:
        ranked = np.where(np.isnan(g_of), -np.inf, g_of)
        threshold = np.partition(ranked, chains)[chains]
        inside = np.flatnonzero(ranked < max(threshold, 0))
        if threshold <= 0 or not len(inside) or level == MAX_LEVELS:
            break
        probability *= len(inside) / len(ranked)
        seeds = np.resize(rng.permutation(inside), chains)
        u, g_of = walker.grow(u[:, seeds], g_of[seeds], threshold)
        ancestors, level = np.tile(ancestors[seeds], CHAIN_LENGTH), level + 1

    failed = ranked < 0
    counted = failed if failed.any() else ranked <= threshold
    pf, cov = probability * float(counted.mean()), _cov(ancestors[counted], len(ranked))
    interval = lognormal_interval(pf, cov)
    counts = (level * len(ranked), int(failed.sum()), int(np.isnan(g_of).sum()))
    if not failed.any():
        return Estimate(interval[1], math.inf, (0.0, interval[1]), True, *counts)
    result = Estimate(pf, cov, interval, False, *counts)
    warn_of_invalid(result)
    return result


def _cov(ancestors: np.ndarray, count: int) -> float:
    """The first level's samples are independent, and pf is the sum of their descendants' shares.

    The scatter of those shares holds the correlation both along the chains and between levels.
    """
    shares = np.bincount(ancestors, minlength=count) / len(ancestors)
    return math.sqrt(np.sum((shares - 1 / count) ** 2))


class _Walker:
    """Chains whose step adapts to the acceptance rate."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self.keys = problem, keys_for(seed, len(problem.space.names))
        self.steps, self.spread = 0, 0.6

    def grow(self, u: Any, g: Any, threshold: Any) -> tuple[np.ndarray, np.ndarray]:
        """Return the chains' next states, all below the threshold. Without one, draw afresh."""
        states = []
        for _ in range(CHAIN_LENGTH):
            spread = 1.0 if threshold is None else self.spread
            proposal = _propose(self.problem, self.keys, np.uint32(self.steps), u, spread)
            new_u, new_g = jax.device_get(proposal)
            self.steps += 1
            if threshold is not None:
                stays = new_g >= threshold
                new_u, new_g = np.where(stays, u, new_u), np.where(stays, g, new_g)
                self.spread = min(spread * math.exp(1 - stays.mean() - _ACCEPTANCE), 1.0)
            u, g = new_u, new_g
            states.append((u, g))
        return np.hstack([u for u, _ in states]), np.hstack([g for _, g in states])


@jax.jit
def _propose(problem: Problem, keys: Any, step: Any, u: Array, spread: Any) -> tuple[Array, Array]:
    """Move in a way that leaves the standard normal distribution as it is."""
    count, chains = u.shape
    noise = normals(keys, jnp.full(chains, step), jnp.arange(chains, dtype=jnp.uint32), count)
    u = jnp.sqrt(1 - spread**2) * u + spread * noise
    return u, problem.over(u)
