"""Solve a segment's linear equations plate by plate."""

from collections.abc import Callable

import jax.numpy as jnp
import numpy as np
from jax.scipy.linalg import cho_solve
from jaxtyping import Array, Float

from jaxsteel.core.leaves import Scalar
from jaxsteel.mechanics.local_gmnia.segment import Segment, Unknowns

_JOINTS = 4


def solve_stable(matrix: Array, right: Array) -> Array:
    """Solve by Cholesky's method, which gives NaN unless the matrix is positive definite."""
    return cho_solve((jnp.linalg.cholesky(matrix, symmetrize_input=False), True), right)


def _connections(segment: Segment) -> Float[np.ndarray, "plate own all"]:
    """Return which of the section's shared unknowns each plate's are. The plane comes last."""
    axial, bending = len(segment.resolution.axial), len(segment.resolution.deflection)
    size, rows = _JOINTS * (axial + bending) + 3, []
    for plate in segment.plates:
        own = [_JOINTS * wave + joint for wave in range(axial + bending) for joint in plate.joints]
        rows.append([*own[: 2 * axial], *range(size - 3, size), *own[2 * axial :]])
    return np.eye(size)[np.array(rows)]


def solve_bordered(
    segment: Segment,
    stiffness: Array,
    right: Unknowns,
    column: Array,
    row: Array,
    gap: Scalar,
    solve: Callable[[Array, Array], Array] = solve_stable,
) -> tuple[Float[Array, "2 plate unknown"], Float[Array, "2"]]:
    """Solve K·x − column·μ = right with row·x = gap, and again with right = 0 and gap = 1.

    The column and the row act on the plane. A spring along the column, which μ takes up again,
    keeps K positive definite past a peak, as long as the segment is stable under its control.
    """
    shared, link = segment.shared, jnp.asarray(_connections(segment))

    def inner(x: Array, axis: int) -> Array:
        before, _, after = jnp.split(x, [shared.start, shared.stop], axis)
        return jnp.concatenate([before, after], axis)

    rows = inner(stiffness, 1)
    coupling = rows[:, :, shared]
    sides = jnp.concatenate([coupling, inner(right, 1)[..., None]], 2)
    solved = solve(inner(rows, 2), sides)
    condensed = jnp.concatenate([stiffness[:, shared, shared], right[:, shared, None]], 2)
    condensed -= jnp.einsum("pis,pit->pst", coupling, solved, precision="highest")
    gathered = jnp.einsum("psa,pst->pat", link, condensed, precision="highest")
    matrix = jnp.einsum("pat,ptb->ab", gathered[..., :-1], link, precision="highest")

    spring = jnp.max(segment.curve.E) / jnp.sum(column**2)
    border = jnp.pad(column, (len(matrix) - 3, 0))
    sides = jnp.stack([gathered[..., -1].sum(0), border], 1)
    free, loaded = solve(matrix + spring * jnp.outer(border, border), sides).T
    share = jnp.stack([gap - jnp.sum(row * free[-3:]), 1]) / jnp.sum(row * loaded[-3:])
    first = jnp.array([1.0, 0.0])[:, None]
    joints = first * free + share[:, None] * loaded

    own = jnp.einsum("psa,ka->kps", link, joints, precision="highest")
    inside = first[..., None] * solved[..., -1]
    inside -= jnp.einsum("pis,kps->kpi", solved[..., :-1], own, precision="highest")
    before, after = jnp.split(inside, [shared.start], 2)
    return jnp.concatenate([before, own, after], 2), share - spring * jnp.sum(joints * border, 1)
