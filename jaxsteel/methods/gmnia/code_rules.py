"""The bows and the strain limits of EN 1993-1-14, all recalled."""

import jax.numpy as jnp

from jaxsteel.core.flags import Flag, flag_where
from jaxsteel.core.leaves import Batch
from jaxsteel.methods.csm import CSM
from jaxsteel.methods.csm.validity import validity_flags
from jaxsteel.methods.ec3.buckling import ImperfectionFactors
from jaxsteel.model.laws import Law
from jaxsteel.model.loads import Load
from jaxsteel.model.materials import Material
from jaxsteel.model.members import Member, MomentDiagram
from jaxsteel.model.sections import CHS, RHS, ISection

BOW_PER_ALPHA = 1 / 150
MOST_SLENDER = 1.0
"""The walls' slenderness up to which a strain limit may stand for local buckling."""
HARMLESS_SHEAR = 0.5
"""V/Vpl above which the standard lowers the strain limit."""
_OF_THE_BASE_CURVE = (
    Flag.SLENDERNESS_OUT_OF_RANGE
    | Flag.SHAPE_OUT_OF_RANGE
    | Flag.MATERIAL_OUT_OF_RANGE
    | Flag.FU_UNKNOWN
)


def equivalent_bows(section: ISection | RHS | CHS, material: Material) -> list[Batch]:
    """Return e0/L = α/150 about y and z, which stands for the residual stresses too."""
    return [BOW_PER_ALPHA * each for each in ImperfectionFactors().flexural(section, material.fy)]


def strain_limits(
    csm: CSM, section: ISection | RHS | CHS, material: Material, law: Law, slenderness: Batch
) -> tuple[Batch, Batch]:
    """Return the limits in compression and in tension, over fy/E.

    The base curve supposes a sharp yield point. A rounded law adds its plastic strain at the same
    stress, which is 0.002 at fy and 0.002·(σ/fy)ⁿ below.
    """
    curve = csm.chs_base_curve if isinstance(section, CHS) else csm.base_curve
    cap = csm.material(material, section.process).cap

    def limit(slenderness: Batch) -> Batch:
        ratio = curve.strain_ratio(slenderness, cap)
        stress = jnp.where(ratio < 1, ratio, 1.0) * law.fy
        rounding = (law.strain(stress) - stress / law.E) / material.yield_strain
        return jnp.minimum(ratio + rounding, curve.strain_cap)

    return limit(slenderness), limit(jnp.zeros_like(slenderness))


def strain_limit_flags(
    member: Member, material: Material, load: Load, slenderness: Batch, R: Batch
) -> Batch:
    """Flag the rows that the strain limits were not made for."""
    flags = validity_flags(member.section, material, load, slenderness) & _OF_THE_BASE_CURVE.value
    sheared = R * _shear_ratio(member, material, load) > HARMLESS_SHEAR
    return (
        flags
        | flag_where(slenderness > MOST_SLENDER, Flag.SLENDERNESS_OUT_OF_RANGE)
        | flag_where(sheared, Flag.LOAD_OUT_OF_RANGE)
    )


def _shear_ratio(member: Member, material: Material, load: Load) -> Batch:
    """Return the larger V/Vpl of the two planes, with the shear on the walls that lie along it."""
    section, area = member.section, member.section.properties.A
    if isinstance(section, CHS):
        along_z = along_y = 2 * area / jnp.pi
    elif isinstance(section, RHS):
        along_z, along_y = (area * x / (section.b + section.h) for x in (section.h, section.b))
    else:
        along_y = 2 * section.b * section.tf
        along_z = area - along_y

    def steepest(diagram: MomentDiagram) -> Batch:
        if member.cantilever:
            return jnp.full((), 2.0)
        bulge = 4 if diagram.transverse == "uniform" else 2
        return abs(diagram.end * (diagram.psi - 1)) + bulge * abs(diagram.span)

    about_y = abs(load.My) * steepest(member.diagram_y) / along_z
    about_z = abs(load.Mz) * steepest(member.diagram_z) / along_y
    return jnp.maximum(about_y, about_z) / member.length / (material.fy / jnp.sqrt(3))
