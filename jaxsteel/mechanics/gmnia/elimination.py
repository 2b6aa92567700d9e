"""Solve the tangent equations of a twisting member, and read its stability from the pivots.

Each station has six unknowns, in three pairs, and is tied to its two neighbours. The first two
pairs are a displacement and the force that goes with it. They form saddles, each of which has one
negative eigenvalue in the unloaded member. By Sylvester's law, any more mean a loss of stability.
"""

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float

UNKNOWNS = 6


def solve_stations(
    rows: Float[Array, "station 6 column"], compressed: Bool[Array, ""]
) -> tuple[Float[Array, "station 6 case"], Bool[Array, ""]]:
    """Return the unknowns and whether the member is stable.

    A row reads [lower, diagonal, upper, right-hand sides].
    """
    n = UNKNOWNS

    def eliminate(above: Array, row: Array) -> tuple[Array, tuple[Array, Array]]:
        carried = _product(row[:, :n], above)
        parts = row[:, n : 2 * n] - carried[:, :n], row[:, 2 * n : 3 * n]
        rest = jnp.concatenate([*parts, row[:, 3 * n :] - carried[:, n:]], axis=1)
        pivots = []
        for first in range(0, n, 2):
            pivots.append(rest[first : first + 2, :2])
            rest = _pivot(rest, first)
        return rest, (rest, jnp.stack(pivots))

    def substitute(below: Array, solved: Array) -> tuple[Array, Array]:
        unknowns = solved[:, n:] - _product(solved[:, :n], below)
        return unknowns, unknowns

    _, (solved, pivots) = jax.lax.scan(eliminate, jnp.zeros_like(rows[0, :, 2 * n :]), rows)
    _, unknowns = jax.lax.scan(substitute, jnp.zeros_like(solved[0, :, n:]), solved, reverse=True)
    return unknowns, _is_stable(pivots, compressed)


def _pivot(matrix: Array, first: int) -> Array:
    """Clear the first two columns with the rows from ``first`` on, and drop them."""
    (a, b), (c, d) = matrix[first : first + 2, :2]
    upper, lower = matrix[first : first + 2, 2:]
    solved = jnp.stack([d * upper - b * lower, a * lower - c * upper]) / (a * d - b * c)
    own = jnp.eye(UNKNOWNS, 2, -first, matrix.dtype)
    is_own = own.any(axis=1, keepdims=True)
    factors = jnp.where(is_own, -own, matrix[:, :2])
    return jnp.where(is_own, 0.0, matrix[:, 2:]) - _product(factors, solved)


def _is_stable(pivots: Float[Array, "station 3 2 2"], compressed: Array) -> Array:
    """Count the eigenvalues that have changed sign.

    A piece of a braced member may be unstable alone, which a later pivot then cancels. The last
    unknown's equation has no symmetric partner, so its change of sign can only be such a one.
    """
    a, d = pivots[..., 0, 0], pivots[..., 1, 1]
    determinant = a * d - pivots[..., 0, 1] * pivots[..., 1, 0]
    saddles = jnp.where(determinant[:, :2] > 0, jnp.where(d[:, :2] < 0, 1, -1), 0)
    in_plane = jnp.where(a[:, 2] < 0, jnp.where(compressed, 1, -1), 0)
    last = jnp.where(a[:, 2] * determinant[:, 2] < 0, -1, 0)
    lost = jnp.sum(saddles) + jnp.sum(in_plane + last)
    return (lost <= 0) & (lost % 2 == 0)


def _product(left: Array, right: Array) -> Array:
    return sum((left[:, k, None] * right[k] for k in range(1, len(right))), left[:, :1] * right[0])
