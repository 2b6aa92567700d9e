"""The least area within bounds, for a method that may have corners, jumps and several minima.

Sequential quadratic programming with exact gradients runs from several starts. A gradient cannot
see a jump, and the optimum often lies on one, such as a class limit, so differential evolution
then carries on from the results. Both call the method itself, and the answer is the best point
that either of them evaluated, whatever they report.
"""

import contextlib
import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from jaxsteel.execution.rows import map_chunks
from jaxsteel.studies.sizing.demands import Limits, limit_ratios
from jaxsteel.studies.sizing.margins import Margins

RESERVE = 2e-5
"""The margin that a point must keep, so that rounding cannot take R below 1."""

_NUDGE = 2e-6
"""A point must also hold with any one dimension changed by this fraction."""

_STARTS = 8
_SAMPLES_PER_SEED = 8
_EVALUATIONS_PER_START = 30
_LARGEST_MARGIN = 20.0

# A feasible point's merit is ln A. The others rank above it, by what they miss.
_INFEASIBLE, _REFUSED, _PER_LIMIT, _IMPOSSIBLE = 100.0, 30.0, 1e3, 1e9


class _Points(NamedTuple):
    """``values`` has ln A and then the constraints, which hold from 0 up. Slopes are by u."""

    merit: np.ndarray
    values: np.ndarray
    slopes: np.ndarray


class Exploration:
    """A search over u, which runs from 0 to 1 as each dimension's logarithm spans its bounds."""

    def __init__(
        self, margins: Margins, box: np.ndarray, limits: Limits | None, refused: int
    ) -> None:
        self._margins, self._refused = margins, refused
        self._lower, first, self._upper = box
        self._span = np.log(self._upper / self._lower)
        self._first = np.log(first / self._lower) / self._span
        self._cases = np.zeros(1, int)
        self._seen: list[tuple[np.ndarray, np.ndarray]] = []

        def geometry(x: jax.Array) -> Any:
            section = margins.dimensions.section(x)
            area = jnp.where(section.is_valid, jnp.log(section.properties.A), jnp.nan)
            values = jnp.concatenate([area[None], 1 - limit_ratios(limits, section)])
            return values, values

        self._geometry = jax.jit(jax.vmap(jax.jacfwd(geometry, has_aux=True)))

    def best(self, cases: np.ndarray) -> tuple[np.ndarray, bool]:
        """Return the best dimensions under these cases, and whether they meet everything."""
        self._cases, self._seen = cases, []
        seeds = self._seeds()
        seeds[:_STARTS] = [self._descend(u) for u in seeds[:_STARTS]]
        self._descend(self._evolve(seeds))
        points, merit = (np.concatenate(parts) for parts in zip(*self._seen, strict=True))
        order = np.argsort(merit, kind="stable")
        for at in order[merit[order] < _INFEASIBLE]:
            if self._is_steady(points[at]):
                return points[at], True
        return points[order[0]], False

    def _seeds(self) -> np.ndarray:
        """Return the user's section, then the most promising of each handful of random points."""
        shape = self._margins.population, _SAMPLES_PER_SEED, len(self._span)
        sample = np.random.default_rng(0).random(shape)
        values = self._evaluate(sample.reshape(-1, shape[2])).values
        promise = values[:, 0] + np.maximum(-values[:, 1:].min(axis=1), 0)
        seeds = sample[np.arange(shape[0]), promise.reshape(shape[:2]).argmin(axis=1)]
        seeds[0] = self._first
        return seeds

    def _descend(self, start: np.ndarray) -> np.ndarray:
        """Return the best point that SLSQP visits from a start."""
        from scipy.optimize import minimize  # slow to import, and `lightest` does without

        visited: list[tuple[float, tuple[float, ...]]] = []

        @functools.cache
        def at(*u: float) -> _Points:
            point = self._evaluate(np.array([u]))
            visited.append((point.merit[0], u))
            return point

        def part(field: str, which: Any, less: float = 0.0) -> Callable[[np.ndarray], Any]:
            return lambda u: getattr(at(*u), field)[0, which] - less

        def stop_in_time(_: np.ndarray) -> None:
            if len(visited) >= _EVALUATIONS_PER_START:
                raise StopIteration

        rest = slice(1, None)
        with contextlib.suppress(StopIteration):  # older SciPy passes it on
            minimize(
                part("values", 0),
                start,
                jac=part("slopes", 0),
                method="SLSQP",
                bounds=[(0, 1)] * len(start),
                constraints={
                    "type": "ineq",
                    "fun": part("values", rest, 2 * RESERVE),
                    "jac": part("slopes", rest),
                },
                options={"ftol": 1e-6},
                callback=stop_in_time,
            )
        return np.clip(min(visited)[1], 0, 1)

    def _evolve(self, seeds: np.ndarray) -> np.ndarray:
        """Return the best point of a population that differential evolution has drawn together."""
        from scipy.optimize import differential_evolution

        settings: dict[str, Any] = {"init": seeds, "seed": 0, "tol": 0, "atol": 2e-4}
        return differential_evolution(
            lambda u: self._evaluate(u.T).merit,
            [(0, 1)] * len(self._span),
            strategy="rand1bin",
            maxiter=self._margins.generations,
            mutation=(0.4, 0.9),
            recombination=0.9,
            updating="deferred",
            vectorized=True,
            polish=False,
            **settings,
        ).x

    def _under_cases(self, x: np.ndarray) -> list[np.ndarray]:
        count = len(self._cases)
        results = self._margins(x.repeat(count, axis=0), np.tile(self._cases, len(x)))
        return [each.reshape(len(x), count, *each.shape[1:]) for each in results]

    def _evaluate(self, u: np.ndarray) -> _Points:
        x = np.clip(np.round(self._lower * np.exp(u * self._span), 9), self._lower, self._upper)
        own_slopes, own = map_chunks(self._geometry, x, self._margins.chunk)
        margin, slope, flags = self._under_cases(x)
        values = np.concatenate([own, margin], axis=1, dtype=float)
        slopes = np.concatenate([own_slopes, slope], axis=1) * (x * self._span)[:, None]

        # The optimisers need numbers: no result counts as far from feasible, and shows no way.
        is_impossible = np.isnan(values).any(axis=1)
        values = np.clip(values, -_LARGEST_MARGIN, _LARGEST_MARGIN)
        values[is_impossible, 0] = _LARGEST_MARGIN
        values[is_impossible, 1:] = -_LARGEST_MARGIN
        slopes = np.where(np.isfinite(slopes), slopes, 0.0)
        slopes[is_impossible] = 0.0

        missed = np.maximum(RESERVE - values[:, own.shape[1] :].min(axis=1), 0)
        missed += _PER_LIMIT * np.maximum(-values[:, 1 : own.shape[1]].min(axis=1), 0)
        missed += _REFUSED * (flags & self._refused).any(axis=1)
        missed += _IMPOSSIBLE * np.isnan(own[:, 0])
        merit = np.where(missed > 0, _INFEASIBLE + missed, values[:, 0])
        self._seen.append((x, merit))
        return _Points(merit, values, slopes)

    def _is_steady(self, x: np.ndarray) -> bool:
        """Return whether the point is clear of a jump, over which rounding could push it."""
        steps = _NUDGE * np.concatenate([np.eye(len(x)), -np.eye(len(x))])
        margin, _, flags = self._under_cases(np.clip(x * (1 + steps), self._lower, self._upper))
        return bool((margin >= 0).all() and not (flags & self._refused).any())
