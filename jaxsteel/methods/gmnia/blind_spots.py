"""Tell when a result leans on what a beam model cannot see."""

import jax.numpy as jnp

from jaxsteel.core.leaves import Batch
from jaxsteel.core.numerics import safe_sqrt
from jaxsteel.mechanics.gmnia.braces import Bays
from jaxsteel.mechanics.gmnia.peaks import Summary
from jaxsteel.mechanics.member_buckling import can_tip, is_not_pinned
from jaxsteel.methods.csm.slenderness import InverseBucklingStress
from jaxsteel.model.loads import Load
from jaxsteel.model.materials import Material
from jaxsteel.model.members import Member
from jaxsteel.model.sections import CHS, RHS, ISection

PLATED_LIMIT, PLATED_POWER = 0.68, 3.6
CIRCULAR_LIMIT, CIRCULAR_POWER = 0.3, 4.5
"""Walls reach (limit/slenderness)^power yield strains, by the base curves of the CSM."""
UNSUPPORTED_SHARE = 0.05
"""The share of R that may come from strains beyond those the walls can reach."""


def wall_slenderness(section: ISection | RHS | CHS, material: Material, load: Load) -> Batch:
    """Return √(fy/σcr) for local buckling under the load, with any tension left out."""
    return safe_sqrt(material.fy * InverseBucklingStress()(section, material, load))


def buckles_locally(
    section: ISection | RHS | CHS, slenderness: Batch, R: Batch, path: Summary
) -> Batch:
    """Return whether the walls are slender, or would buckle well before the path reaches R."""
    circular = isinstance(section, CHS)
    limit, power = (CIRCULAR_LIMIT, CIRCULAR_POWER) if circular else (PLATED_LIMIT, PLATED_POWER)
    capacity = ((limit / slenderness) ** power)[..., None]
    before, after = path.compression[..., :-1], path.compression[..., 1:]
    share = jnp.where(after <= capacity, 1.0, (capacity - before) / (after - before))
    loads = path.multiplier[..., :-1] + share * jnp.diff(path.multiplier)
    reached = jnp.nanmax(jnp.where(before <= capacity, loads, 0.0), axis=-1)
    return (slenderness > limit) | (reached < (1 - UNSUPPORTED_SHARE) * R)


def is_provisional(member: Member, load: Load, bays: Bays | None) -> Batch:
    """Return whether R rests on our reading of the supports. ``bays`` is None without twist.

    That is a substitute member, or a beam with a lateral brace that leaves the twist free: the
    model holds the axis there, and a brace on the tension flange would do much less.
    """
    if bays is None:
        return jnp.logical_or(*is_not_pinned(member)) | member.cantilever
    leans = (bays.twist < bays.lateral) & (load.My != 0) & can_tip(member, "y")
    return ~bays.are_real | leans
