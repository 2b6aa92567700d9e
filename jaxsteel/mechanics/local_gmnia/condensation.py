"""Solve a segment's linear equations plate by plate."""

from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.linalg import cho_solve
from jaxtyping import Array, Float, Int

from jaxsteel.core.leaves import Scalar
from jaxsteel.execution.fusion import stored
from jaxsteel.mechanics.local_gmnia.segment import Segment, Unknowns, total

_JOINTS = 4
_LARGEST_BATCH = 300_000
"""The plates times the cube of their unknowns. jaxlib 0.10 deals a larger LAPACK batch out to XLA's
threads and waits for them, so it never ends if each of those threads is waiting for its own."""


def solve_stable(matrix: Array, right: Array) -> Array:
    """Solve by Cholesky's method, which gives NaN unless the matrix is positive definite."""
    return cho_solve((jnp.linalg.cholesky(matrix.mT, symmetrize_input=False), True), right)


def _solve_each(solve: Callable[[Array, Array], Array], matrices: Array, sides: Array) -> Array:
    if len(matrices) * matrices.shape[-1] ** 3 <= _LARGEST_BATCH:
        return solve(matrices, sides)
    return jax.lax.map(lambda plate: solve(*plate), (matrices, sides))


def _connections(segment: Segment) -> Int[np.ndarray, "plate shared"]:
    """Return which of the section's shared unknowns each plate's are. The plane comes last."""
    axial, bending = len(segment.resolution.axial), len(segment.resolution.deflection)
    size, rows = _JOINTS * (axial + bending) + 3, []
    for plate in segment.plates:
        own = [_JOINTS * wave + joint for wave in range(axial + bending) for joint in plate.joints]
        rows.append([*own[: 2 * axial], *range(size - 3, size), *own[2 * axial :]])
    return np.array(rows)


def _assembled(links: np.ndarray, parts: Float[Array, "plate column row"]) -> Array:
    """Add the plates' matrices, each with a right-hand side after its columns."""
    size, count = links.max() + 1, links.shape[1]
    places = np.full((len(links), size + 1, size), parts.size)
    for plate, link in enumerate(links):
        own = np.arange((count + 1) * count).reshape(-1, count)
        places[plate][np.ix_([*link, size], link)] = plate * own.size + own
    return total(jnp.append(parts.ravel(), 0.0)[places])


def solve_bordered(
    segment: Segment,
    stiffness: Array,
    right: Unknowns,
    multiplier: Scalar,
    border: tuple[Array, Array],
    gap: Scalar,
    solve: Callable[[Array, Array], Array] = solve_stable,
) -> tuple[Float[Array, "2 plate unknown"], Float[Array, "2"]]:
    """Solve K·x − column·μ = right with row·x = gap, and again with right = 0 and gap = 1.

    The border's column and row act on the plane. A spring along the column, which μ takes up again,
    keeps K positive definite past a peak, as long as the segment is stable under its control.
    """
    shared, links, (column, row) = segment.shared, _connections(segment), border

    def inner(x: Array, axis: int) -> Array:
        before, _, after = jnp.split(x, [shared.start, shared.stop], axis)
        return jnp.concatenate([before, after], axis)

    sides = jnp.concatenate([stiffness[:, shared], right[:, None]], 1)
    rows = inner(stiffness, 1)
    solved = _solve_each(solve, inner(rows, 2), inner(sides, 2).mT).mT
    solved, coupling = stored(solved), stored(rows[:, :, shared])
    condensed = sides[:, :, shared]
    condensed -= total(solved[:, :, k, None] * coupling[:, None, k] for k in range(len(rows[0])))
    whole = _assembled(links, stored(condensed))

    spring = jnp.max(segment.curve.E) / jnp.sum(column**2)
    column, sag = (jnp.pad(x, (whole.shape[1] - 3, 0)) for x in (column, segment.sag))
    matrix = whole[:-1] + spring * jnp.outer(column, column) - multiplier * jnp.diag(sag)
    free, loaded = solve(matrix, jnp.stack([whole[-1], column], 1)).T
    share = jnp.stack([gap - jnp.sum(row * free[-3:]), 1]) / jnp.sum(row * loaded[-3:])
    first = jnp.array([1.0, 0.0])[:, None]
    joints = first * free + share[:, None] * loaded

    own = joints[:, links]
    inside = first[..., None] * solved[:, -1]
    inside -= total(own[..., k, None] * solved[:, k] for k in range(links.shape[1]))
    before, after = jnp.split(inside, [shared.start], 2)
    return jnp.concatenate([before, own, after], 2), share - spring * jnp.sum(joints * column, 1)
