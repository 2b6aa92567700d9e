"""The stations along a pin-ended member, and the link from their curvatures to their deflections.

Lengths are fractions of the span. Between a station and its two neighbours the curvature is taken
as a parabola, which gives Numerov's rule on an uneven grid: ``-difference @ w = weights @ κ``.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

CLUSTERING = 0.6
"""How much closer than average the stations lie at the ends and at mid-span, where hinges form."""


class Stations(NamedTuple):
    """A grid. ``difference`` and ``weights`` hold three diagonals, for the inner stations."""

    position: np.ndarray
    difference: np.ndarray
    weights: np.ndarray
    integration: np.ndarray
    """The matrix that takes the curvatures to the deflections."""


def clustered(even: Any, strength: Any = CLUSTERING) -> Any:
    """Draw evenly spaced points of (0, 1) towards the ends and the middle."""
    sine = np.sin if isinstance(even, np.ndarray) else jnp.sin
    return even - strength * sine(4 * np.pi * even) / (4 * np.pi)


def numerov(a: Any, b: Any) -> tuple[list[Any], list[Any]]:
    """Return the diagonals of ``difference`` and ``weights``, from the spacings on each side."""
    before, after = (a * a + a * b - b * b) / (12 * a), (b * b + a * b - a * a) / (12 * b)
    return [1 / a, -1 / a - 1 / b, 1 / b], [before, (a + b) / 2 - before - after, after]


def stations(count: int) -> Stations:
    """Return a grid of an odd number of stations, with one at each end and one at mid-span."""
    position = clustered(np.linspace(0, 1, count))
    difference, weights = map(np.stack, numerov(np.diff(position)[:-1], np.diff(position)[1:]))

    def matrix(diagonals: np.ndarray) -> np.ndarray:
        bands = [d[:, None] * np.eye(count - 2, count, k) for k, d in enumerate(diagonals)]
        return np.sum(bands, axis=0)

    inner = np.linalg.solve(-matrix(difference)[:, 1:-1], matrix(weights))
    return Stations(position, difference, weights, np.pad(inner, ((1, 1), (0, 0))))


def integrate(curvature: Float[Array, "2 station"]) -> Float[Array, "2 station"]:
    """Return the deflections in the two planes."""
    matrix = jnp.asarray(stations(curvature.shape[-1]).integration.T, curvature.dtype)
    return jnp.matmul(curvature, matrix, precision="highest")


def amplify(
    curvature: Float[Array, "2 case station"], feedback: Float[Array, "2 2 station"]
) -> tuple[Float[Array, "2 case station"], Bool[Array, ""]]:
    """Return the deflections w under the curvatures ``curvature + feedback @ w``.

    The system is block tridiagonal and is solved by elimination. Its pivots also tell whether the
    member is stable, which is the second result.
    """
    count = curvature.shape[-1]
    grid = stations(count)
    difference = jnp.asarray(grid.difference, curvature.dtype)
    weights = jnp.asarray(grid.weights, curvature.dtype)
    identity = jnp.eye(2, dtype=curvature.dtype)[:, :, None]
    near = [slice(k, count - 2 + k) for k in range(3)]
    blocks = [-difference[k] * identity - weights[k] * feedback[..., near[k]] for k in range(3)]
    right = sum(weights[k] * curvature[..., near[k]] for k in range(3))
    # Each row of blocks reads [lower, diagonal, upper, right].
    rows = jnp.moveaxis(jnp.concatenate([*blocks, right], axis=1), -1, 0)

    def eliminate(above: Array, row: Array) -> tuple[Array, tuple[Array, Array]]:
        carried = _product(row[:, :2], above)
        (a, b), (c, d) = row[:, 2:4] - carried[:, :2]
        rest = jnp.concatenate([row[:, 4:6], row[:, 6:] - carried[:, 2:]], axis=1)
        determinant = a * d - b * c
        solved = jnp.stack([d * rest[0] - b * rest[1], a * rest[1] - c * rest[0]]) / determinant
        return solved, (solved, (determinant > 0) & (a + d > 0))

    def substitute(below: Array, solved: Array) -> tuple[Array, Array]:
        deflection = solved[:, 2:] - _product(solved[:, :2], below)
        return deflection, deflection

    _, (solved, positive) = jax.lax.scan(eliminate, jnp.zeros_like(rows[0, :, 4:]), rows)
    _, inner = jax.lax.scan(substitute, jnp.zeros_like(rows[0, :, 6:]), solved, reverse=True)
    return jnp.pad(jnp.moveaxis(inner, 0, -1), ((0, 0), (0, 0), (1, 1))), positive.all()


def _product(left: Float[Array, "2 2"], right: Float[Array, "2 n"]) -> Float[Array, "2 n"]:
    return left[:, :1] * right[:1] + left[:, 1:] * right[1:]
