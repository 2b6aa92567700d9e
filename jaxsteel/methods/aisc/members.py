"""AISC 360: a member's elastic buckling stress, and its unbraced length with Cb."""

import math
from typing import NamedTuple

import jax.numpy as jnp

from jaxsteel.core.leaves import Batch
from jaxsteel.mechanics import member_buckling as elastic
from jaxsteel.mechanics.segments import Axis, over_segments
from jaxsteel.methods.aisc.combined import MomentGradient
from jaxsteel.model.materials import Material
from jaxsteel.model.members import Member
from jaxsteel.model.sections import ISection


def elastic_stress(member: Member, material: Material) -> Batch:
    """Return Fe, the least of flexural buckling (Eq. E3-4) and of an I-shape's twist (Eq. E4-2)."""
    least = jnp.minimum(*elastic.flexural_loads(member, material))
    if isinstance(member.section, ISection) and not member.torsion_restrained:
        least = jnp.minimum(least, elastic.torsional_load(member, material))
    return least / member.section.properties.A


class Unbraced(NamedTuple):
    """The length between lateral braces, the factor for its moment diagram, and Pey of H1.2."""

    Lb: Batch
    Cb: Batch
    Pey: Batch | None


def unbraced(
    member: Member, material: Material, axis: Axis, gradient: MomentGradient
) -> Unbraced | None:
    """Return None if no member of this kind can tip under the moment about the axis.

    Cb refers to the member's largest moment, so a segment with less has its own Cb raised to suit.
    """
    if elastic.can_tip(member, axis) is False:
        return None
    # F1(c) gives a cantilever Cb = 1 over its own length. Its diagram is uniform here.
    Lb = member.length if member.buckling_length_lt is None else member.buckling_length_lt
    if axis == "y" and member.C1 is not None:
        Cb = member.C1
    else:
        Cb = jnp.min(over_segments(lambda s: gradient.Cb(s.diagram) / s.peak, member, axis), axis=0)
    if axis == "y" and member.Mcr is not None:
        # The user's Mcr may already count the tension.
        return Unbraced(*_matching(member.Mcr, Lb, Cb, member, material), None)

    p = member.section.properties
    Pey = math.pi**2 * material.E * (p.Iz if axis == "y" else p.Iy) / Lb**2  # Eq. H1-2
    if axis == "z" or member.transverse_y is None:
        return Unbraced(Lb, Cb, Pey)

    # F1 holds for a load at the shear centre, and is unsafe for one above it.
    raised, Mcr = member.load_height > 0, elastic.critical_moment(member, material, axis)
    length, exact = Lb, Mcr / elastic.uniform_critical_moment(member, material, axis)
    if member.cantilever:
        length, exact = _matching(Mcr, Lb, Cb, member, material)
    Cb = jnp.where(raised, jnp.minimum(Cb, exact), Cb)
    return Unbraced(jnp.where(raised, jnp.maximum(length, Lb), Lb), Cb, Pey)


def _matching(
    Mcr: Batch, Lb: Batch, Cb: Batch, member: Member, material: Material
) -> tuple[Batch, Batch]:
    """Return the length and the Cb, from 1 to the diagram's, at which the elastic moment is Mcr.

    The rest of Mcr changes the length. A Cb below 1 would have no effect up to Lp, and one that
    came from restraints would raise the inelastic line, as only a moment gradient does. With
    u = (π/L)², the moment about y under a uniform diagram is Mcr² = E·Iz·u·(G·It + E·Iw·u).
    """
    p = member.section.properties
    lateral, torsion, warping = material.E * p.Iz, material.G * p.It, material.E * p.Iw
    twist, u = Mcr / (jnp.sqrt(lateral) * jnp.sqrt(torsion)), (math.pi / Lb) ** 2
    Cb = jnp.maximum(jnp.minimum(twist / jnp.sqrt(u * (1 + u * warping / torsion)), Cb), 1.0)
    square = (twist / Cb) ** 2
    u = 2 * square / (1 + jnp.sqrt(1 + 4 * square * warping / torsion))
    return math.pi / jnp.sqrt(u), Cb
