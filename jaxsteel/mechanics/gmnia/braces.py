"""Read a member's buckling lengths as equally spaced braces, and put a station at each."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Float

from jaxsteel.core.leaves import Batch
from jaxsteel.mechanics.gmnia.stations import CLUSTERING, clustered
from jaxsteel.mechanics.member_buckling import is_not_pinned
from jaxsteel.mechanics.segments import EVEN_ROUNDING
from jaxsteel.model.loads import Load
from jaxsteel.model.members import LENGTH_ROUNDING, Member

FEWEST_INTERVALS = 5
"""Between two braces."""
MOST_BAYS = 12
NEGLIGIBLE = 1e-3
"""The share of the stress below which Mz counts as absent."""


class Bays(NamedTuple):
    """The number of bays between lateral braces, and between braces against twist.

    Where ``are_real`` is false both are 1, and each buckling length is that of a substitute member.
    """

    lateral: Batch
    twist: Batch
    are_real: Batch


def may_have_braces(member: Member) -> bool:
    """Return whether any row of the batch can be braced."""
    given = member.buckling_length_z is not None or member.buckling_length_lt is not None
    return given and not member.cantilever


def bays_of(member: Member, load: Load, count: int) -> Bays:
    """Return the bays that a grid of this many stations can hold."""

    def whole(spacing: Batch) -> tuple[Batch, Batch]:
        bays = jnp.maximum(jnp.round(member.length / spacing), 1.0)
        rounding = jnp.where(bays > 1, EVEN_ROUNDING, LENGTH_ROUNDING)
        return bays, abs(bays * spacing / member.length - 1) <= rounding

    (lateral, fills_z), (twist, fills_lt) = whole(member.Lcr_z), whole(member.Lcr_lt)
    more, fewer = jnp.maximum(lateral, twist), jnp.minimum(lateral, twist)
    fit = (more % fewer == 0) & (more <= min((count - 1) // FEWEST_INTERVALS, MOST_BAYS))
    # A lateral brace would take over part of Mz, and leave less than the diagram that was given.
    p = member.section.properties
    in_plane = abs(load.Mz) / p.Wpl_z <= NEGLIGIBLE * (abs(load.N) / p.A + abs(load.My) / p.Wpl_y)
    real = fills_z & fills_lt & fit & (in_plane | (lateral == 1))
    real &= ~jnp.asarray(is_not_pinned(member)[0]) & (not member.cantilever)
    return Bays(jnp.where(real, lateral, 1.0), jnp.where(real, twist, 1.0), real)


def braced_grid(bays: Bays, count: int) -> tuple[Float[Array, " station"], Array, Array]:
    """Return the stations' positions, and where the member is held sideways and against twist.

    The grid is symmetric, so one station lies at mid-span.
    """
    pieces = jnp.maximum(bays.lateral, bays.twist)
    index, per_piece = jnp.arange(count, dtype=pieces.dtype), (count - 1) / pieces
    piece = jnp.floor((index + 0.5) / per_piece)
    start, end = jnp.round(piece * per_piece), jnp.round((piece + 1) * per_piece)
    within = clustered((index - start) / (end - start), CLUSTERING * jnp.minimum(2 / pieces, 1))
    lateral, twist = ((index == start) & (piece * each % pieces == 0) for each in bays[:2])
    return (piece + within) / pieces, lateral, twist
