"""Tell when a result leans on what a twist-free beam model cannot see."""

import jax.numpy as jnp

from jaxsteel.core.leaves import Batch
from jaxsteel.core.numerics import safe_divide, safe_sqrt
from jaxsteel.mechanics.buckling import BucklingGauge, peak_stress
from jaxsteel.mechanics.gmnia.peaks import Summary
from jaxsteel.mechanics.member_buckling import can_tip, critical_loads, uniform_critical_moment
from jaxsteel.model.loads import Load
from jaxsteel.model.materials import Material
from jaxsteel.model.members import Member
from jaxsteel.model.sections import CHS, RHS, ISection

PLATED_LIMIT, PLATED_POWER = 0.68, 3.6
CIRCULAR_LIMIT, CIRCULAR_POWER = 0.3, 4.5
"""Walls reach (limit/slenderness)^power yield strains, by the base curves of the CSM."""
UNSUPPORTED_SHARE = 0.05
"""The share of R that may come from strains beyond those the walls can reach."""
HARMLESS_MOMENT = 0.16
HARMLESS_FORCE = 0.04
"""M/Mcr and N/Ncr up to which EN 1993-1-1 ignores buckling (6.3.2.2(4) and 6.3.1.2(4))."""


def wall_slenderness(section: ISection | RHS | CHS, material: Material, load: Load) -> Batch:
    """Return √(fy/σcr) for local buckling under the load, with any tension left out."""
    load = Load(jnp.maximum(load.N, 0.0), load.My, load.Mz)
    gauge = BucklingGauge()(section, material, load)
    return safe_sqrt(material.fy * safe_divide(gauge, peak_stress(section, load)))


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


def twists(member: Member, material: Material, load: Load, R: Batch) -> Batch:
    """Return whether lateral-torsional or torsional buckling could lower R."""
    if member.torsion_restrained:
        return jnp.zeros((), bool)
    critical, N = critical_loads(member, material), R * jnp.maximum(load.N, 0.0)
    flexural = jnp.minimum(critical.Ncr_y, critical.Ncr_z)
    softening = safe_sqrt(1 - N / flexural) * safe_sqrt(1 - N / critical.Ncr_T)
    about_z = jnp.where(
        can_tip(member, "z"), uniform_critical_moment(member, material, "z"), jnp.inf
    )
    moment = R * jnp.maximum(abs(load.My) / critical.Mcr, abs(load.Mz) / about_z)
    torsional = (critical.Ncr_T < flexural) & (N / critical.Ncr_T > HARMLESS_FORCE)
    return (moment > HARMLESS_MOMENT * softening) | torsional
