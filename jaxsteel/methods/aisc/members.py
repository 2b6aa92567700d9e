"""AISC 360: a member's elastic buckling stress, and its unbraced length with Cb."""

from typing import NamedTuple

import jax.numpy as jnp

from jaxsteel.core.leaves import Batch
from jaxsteel.mechanics import member_buckling as elastic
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
    Pey: Batch


def unbraced(
    member: Member, material: Material, axis: elastic.Axis, gradient: MomentGradient
) -> Unbraced | None:
    """Return None if no member of this kind can tip under the moment about the axis."""
    if elastic.can_tip(member, axis) is False:
        return None
    p, Lb = member.section.properties, member.Lcr_lt
    Cb = gradient.Cb(elastic.between_braces(member, axis, Lb))
    if axis == "y" and member.transverse_y is not None:
        # Eq. F1-1 holds for a load at the shear centre, and is unsafe for one above it.
        Mcr = elastic.critical_moment(member, material, axis)
        exact = Mcr / elastic.uniform_critical_moment(member, material, axis)
        Cb = jnp.where(member.load_height > 0, jnp.minimum(Cb, exact), Cb)
    lateral = p.Iz if axis == "y" else p.Iy
    return Unbraced(Lb, Cb, jnp.pi**2 * material.E * lateral / Lb**2)  # Eq. H1-2
