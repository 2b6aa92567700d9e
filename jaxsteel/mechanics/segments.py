"""The moment diagrams of the pieces into which braces cut a member."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import jax
import jax.numpy as jnp

from jaxsteel.core.leaves import Batch
from jaxsteel.core.numerics import choose, magnitude, safe_divide
from jaxsteel.model.members import LENGTH_ROUNDING, Member, MomentDiagram

Axis = Literal["y", "z"]

EVEN_ROUNDING = 0.005
"""How closely a whole number of segments must fill the length, as a fraction of it."""
# A segment with less of the largest moment than this is taken to carry that much, uniformly.
_TRACE = 1e-4


class Segment(NamedTuple):
    """A piece between restraints against twist.

    ``diagram`` has a peak of 1, and ``peak`` is that moment over the member's largest. ``load`` is
    the simply supported moment of the transverse load on the piece, over its peak.
    """

    diagram: MomentDiagram
    peak: Batch
    load: Batch


def between_braces(member: Member, axis: Axis, buckling_length: Batch) -> MomentDiagram:
    """Return the diagram about the axis, over the worst piece of this length, wherever it lies.

    A buckling length below the system length may come from braces. With end moments, the worst
    piece lies at the larger one. With a transverse load, it is taken to be under uniform moment.
    """
    whole = _whole(member, axis)
    fraction = buckling_length / member.length
    braced = fraction < 1 - LENGTH_ROUNDING
    psi = jnp.where(braced, 1 - (1 - whole.psi) * fraction, whole.psi)
    if whole.transverse is None:
        return MomentDiagram(psi, whole.end, whole.span, None)
    level = braced & (whole.span != 0)
    pairs = ((1.0, psi), (1.0, whole.end), (0.0, whole.span))
    psi, end, span = (jnp.where(level, uniform, actual) for uniform, actual in pairs)
    return MomentDiagram(psi, end, span, whole.transverse)


def is_evenly_braced(member: Member, axis: Axis) -> Batch | bool:
    """Return whether a span under a transverse load is read as equal segments of ``Lcr_lt``."""
    whole = _whole(member, axis)
    if whole.transverse is None or member.buckling_length_lt is None:
        return False
    count = _count(member)
    fills = abs(count * member.Lcr_lt / member.length - 1) <= EVEN_ROUNDING
    return fills & (count > 1) & (whole.span != 0)


def over_segments(rule: Callable[[Segment], Batch], member: Member, axis: Axis) -> Batch:
    """Return the rule's value for each segment that can govern, along a new first axis.

    Equal segments each have their own diagram, and the worst lies at an end or beside the span's
    peak. Otherwise the places of the restraints are unknown, and `between_braces` stands for all.

    >>> jnp.min(over_segments(lambda each: Cb(each.diagram) / each.peak, member, "y"), axis=0)
    """
    whole, even = _whole(member, axis), is_evenly_braced(member, axis)
    fraction = jnp.minimum(member.Lcr_lt / member.length, 1.0)
    load = magnitude(whole.span) * fraction ** (2 if whole.transverse == "uniform" else 1)
    anywhere = Segment(between_braces(member, axis, member.Lcr_lt), jnp.ones(()), load)
    if even is False:
        return rule(anywhere)[None]
    count = _count(member)
    before = jnp.floor(whole.turning_point * count - 0.5)
    places = jnp.broadcast_arrays(jnp.zeros(()), before, before + 1, count - 1)
    indices = jnp.clip(jnp.stack(places), 0, count - 1)
    return jax.vmap(lambda i: rule(choose(even, _segment(whole, i, count), anywhere)))(indices)


def _whole(member: Member, axis: Axis) -> MomentDiagram:
    return member.diagram_y if axis == "y" else member.diagram_z


def _count(member: Member) -> Batch:
    return jnp.maximum(jnp.round(member.length / member.Lcr_lt), 1.0)


def _segment(whole: MomentDiagram, index: Batch, count: Batch) -> Segment:
    left, right = whole(index / count), whole((index + 1) / count)
    if whole.transverse == "uniform":
        span = whole.span / count**2
    else:
        span = jnp.where(2 * index + 1 == count, whole.span / count, 0.0)
    end, other = choose(abs(left) >= abs(right), (left, right), (right, left))
    piece = MomentDiagram(safe_divide(other, end), end, span, whole.transverse)
    trace = MomentDiagram(jnp.ones(()), jnp.full((), _TRACE), jnp.zeros(()), whole.transverse)
    piece = choose(abs(piece.peak) > _TRACE, piece, trace)
    diagram = piece.normalised()
    return Segment(diagram, abs(piece.peak), magnitude(diagram.span))
