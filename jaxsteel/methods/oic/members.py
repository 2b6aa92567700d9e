"""Rectangular and square hollow members, after Hayeck (2016), §6.6 and §6.7."""

from typing import NamedTuple

import jax.numpy as jnp

from jaxsteel.core.explanation import Explanation, Step
from jaxsteel.core.flags import Flag, flag_where
from jaxsteel.core.leaves import Batch
from jaxsteel.core.numerics import hypot, reciprocal, safe_sqrt
from jaxsteel.mechanics.member_buckling import critical_moment, flexural_loads, is_not_pinned
from jaxsteel.methods.oic.common import NEGLIGIBLE, RelativeLoad, angle, ayrton_perry, fade_in
from jaxsteel.methods.oic.member_curves import MemberCurves, Ratios, blend
from jaxsteel.methods.oic.tubes import aspect_ratio
from jaxsteel.model.loads import Load
from jaxsteel.model.materials import Material
from jaxsteel.model.members import LENGTH_ROUNDING, Member
from jaxsteel.model.sections import RHS

SMALLEST_PSI = -0.335
"""The study stops at ψ = −0.33 (§6.4.4)."""
SMALLEST_AXIAL_SHARE = 0.15
"""The least N/Nb,Rd in the study (§6.4.2)."""
LARGEST_SECTION_SLENDERNESS = 0.8
"""Beyond this λ_CS, §6.4.1.3.2 raises α by curves that the tables leave out."""


class Diagram(NamedTuple):
    """The end-moment ratio that stands for a member's two moment diagrams."""

    psi: Batch
    untabulated: Batch


def member_gauge(member: Member, material: Material, load: Load) -> Batch:
    """Return 1/R_STAB,MB: flexural buckling, coupled with twist by both moments.

    R solves (R·My/Mcr,y)² + (R·Mz/Mcr,z)² = 1 − R·N/Ncr, with the lower Ncr. That is exact for a
    square tube and for major-axis bending, and otherwise low. Tension is given no credit.
    """
    flexural = jnp.maximum(load.N, 0.0) / jnp.minimum(*flexural_loads(member, material))
    if member.torsion_restrained:
        return flexural
    Mcr_y, Mcr_z = critical_moment(member, material, "y"), critical_moment(member, material, "z")
    return flexural / 2 + hypot(flexural / 2, hypot(load.My / Mcr_y, load.Mz / Mcr_z))


def equivalent_diagram(member: Member, my: Batch, mz: Batch) -> Diagram:
    """Weight ψy and ψz by the moments, and take the safe side of what the thesis leaves out."""
    spans_y, spans_z = member.span_share_y != 0, member.span_share_z != 0
    psi_y, psi_z = jnp.where(spans_y, 1.0, member.psi_y), jnp.where(spans_z, 1.0, member.psi_z)
    fall = (my * (1 - psi_y) + mz * (1 - psi_z)) / jnp.maximum(my + mz, NEGLIGIBLE**2)

    # Between braces the moment is more nearly uniform, and a member that sways gets no relief.
    segment = jnp.minimum(member.Lcr_y, member.Lcr_z) / member.length
    sways = jnp.maximum(member.Lcr_y, member.Lcr_z) > member.length * (1 + LENGTH_ROUNDING)
    sways |= member.cantilever
    psi = 1 - fall * jnp.where(sways, 0.0, segment)

    bent_y, bent_z = my > NEGLIGIBLE, mz > NEGLIGIBLE
    untabulated = (
        (bent_y & spans_y)
        | (bent_z & spans_z)
        | (bent_y & bent_z & (psi_y != psi_z))
        | ((bent_y | bent_z) & jnp.logical_or(*is_not_pinned(member)))
    )
    return Diagram(psi, untabulated)


def effective_aspect(member: Member, tube: RHS) -> Batch:
    """Return the h/b at which the tables are read.

    The rectangular rows are higher because such a member buckles out of the plane of its major
    moment. Bracing the minor axis takes that away, and so leads towards the square rows.
    """
    minor_over_major = jnp.where(
        tube.h >= tube.b, member.Lcr_z / member.Lcr_y, member.Lcr_y / member.Lcr_z
    )
    return aspect_ratio(tube) * jnp.minimum(minor_over_major, 1.0) ** 2


def load_ratios(tube: RHS, direction: RelativeLoad) -> Ratios:
    """Return Ω_y/z, η_y and η_z with y as the major axis (step 5a)."""
    n, my, mz = direction
    upright = tube.h >= tube.b
    major, minor = jnp.where(upright, my, mz), jnp.where(upright, mz, my)
    # Without compression η is infinite, and any large number reads the same from the tables.
    n = jnp.maximum(n, NEGLIGIBLE**2)
    return Ratios(angle(minor, major), major / n, minor / n)


def explain_member(
    curves: MemberCurves,
    member: Member,
    tube: RHS,
    material: Material,
    load: Load,
    direction: RelativeLoad,
    section: Explanation,
    *,
    simplified: bool,
) -> Explanation:
    """Return R = χ_CS+MB·χ_CS·R_pl (steps 4 to 6), given the section's result."""
    gauge = member_gauge(member, material, load)
    slenderness = safe_sqrt(section.R * gauge)

    ratios = load_ratios(tube, direction)
    aspect = jnp.ones(()) if simplified else effective_aspect(member, tube)
    table = curves(ratios, aspect, material.fy)
    psi, untabulated = equivalent_diagram(member, direction.my, direction.mz)
    alpha = jnp.maximum(blend(table.alpha_triangular, table.alpha_uniform, psi), 0.0)
    plateau = jnp.maximum(blend(table.plateau_triangular, table.plateau_uniform, psi), 0.0)
    bent = fade_in(ratios.eta_y + ratios.eta_z)
    alpha = blend(table.alpha_comp, alpha, bent)
    plateau = blend(curves.plateau.compression, plateau, bent)

    chi = ayrton_perry(alpha * (slenderness - plateau), slenderness**2)
    R = chi * section.R

    full, short = (49, 51) if tube.process == "hot-rolled" else (50, 52)
    tables = f"Hayeck Table {short if simplified else full}"
    steps = [
        *map(_as_section_step, section.steps),
        Step("R_cr_member", reciprocal(gauge), "", "elastic buckling of the member"),
        Step("slenderness", slenderness, "", "Hayeck §6.6, step 4"),
        Step("omega", ratios.omega, "deg", "Hayeck Eq. 209"),
        Step("eta_y", ratios.eta_y, "", "Hayeck §6.6, step 5a, about the major axis"),
        Step("eta_z", ratios.eta_z, "", "Hayeck §6.6, step 5a, about the minor axis"),
        Step("type_2", table.type_2, "", "Hayeck §6.6, step 5b: 0 is Type I and 1 Type II"),
        Step("psi", psi, "", "ψy and ψz, weighted by my and mz"),
        Step("alpha_comp", table.alpha_comp, "", "Hayeck Table 38"),
        Step("alpha", alpha, "", f"{tables}, Eqs. 370 and 372"),
        Step("plateau", plateau, "", f"{tables}, Eq. 371"),
        Step("chi_MB", chi, "", "Hayeck Eqs. 185 and 186"),
    ]
    column = _column_resistance(curves, table.alpha_comp, member, material, section.chi_CS)
    unstudied_load = (SMALLEST_AXIAL_SHARE * column > R * load.N) & (load.N >= 0)
    unstudied_load |= (psi < SMALLEST_PSI) & (bent > 0)
    coupled = section.slenderness > LARGEST_SECTION_SLENDERNESS
    flags = (
        section.flags
        | flag_where(untabulated, Flag.PROVISIONAL)
        | flag_where(unstudied_load, Flag.LOAD_OUT_OF_RANGE)
        | flag_where(coupled, Flag.SLENDERNESS_OUT_OF_RANGE)
    )
    return Explanation(R, flags, steps)


def _as_section_step(step: Step) -> Step:
    name = "section_slenderness" if step.name == "slenderness" else step.name
    return Step(name, step.value, step.unit, step.source)


def _column_resistance(
    curves: MemberCurves, alpha: Batch, member: Member, material: Material, chi_CS: Batch
) -> Batch:
    """Estimate Nb,Rd, which serves only to place a load within the study's range."""
    squash = chi_CS * member.section.properties.A * material.fy
    slenderness = jnp.sqrt(squash / jnp.minimum(*flexural_loads(member, material)))
    return squash * ayrton_perry(alpha * (slenderness - curves.plateau.compression), slenderness**2)
