"""The `AISC` method."""

from typing import Any

import jax.numpy as jnp

from jaxsteel.core.flags import Flag, flag_where
from jaxsteel.core.leaves import Batch, Numbers, Scalar, coefficient
from jaxsteel.core.method import Explanation, Given, Method, Step
from jaxsteel.core.numerics import magnitude
from jaxsteel.core.roots import solve_ray
from jaxsteel.mechanics import member_buckling as elastic
from jaxsteel.methods.aisc.combined import Bending, Demand, Interaction, MomentGradient
from jaxsteel.methods.aisc.compression import ColumnCurve, EffectiveArea
from jaxsteel.methods.aisc.elements import (
    COMPACT,
    FlangeRestraint,
    Strength,
    stiffness_root,
    web_ratio,
)
from jaxsteel.methods.aisc.flexure_i import ISectionFlexure, SlenderWeb, Unbraced
from jaxsteel.methods.aisc.flexure_tubes import CHSFlexure, RHSFlexure
from jaxsteel.methods.codes import check_standard_carbon_steel, flat_widths
from jaxsteel.model.loads import Load
from jaxsteel.model.materials import Material
from jaxsteel.model.members import Member, section_of
from jaxsteel.model.sections import CHS, RHS, ISection

_STRONGEST_GRADE = 690.0
_ROUND_RANGE = 0.45
"""The largest D/t over E/Fy (E7.2 and F8)."""
_WEB_RANGE, _WEB_CEILING = 0.40, 260.0
"""The largest h/tw without stiffeners, over E/Fy and outright (F13.2)."""
_CLASSIFIED_SHARE = 0.01
"""The least share of the utilisation at which a load component counts in ``section_class``."""


def _gauge(level: Batch, args: tuple[Interaction, Demand]) -> Batch:
    interaction, demand = args
    return interaction.gauge(level * demand.axial, demand.bending(level))


class AISC(Method):
    """ANSI/AISC 360-16 for carbon steel sections and members: chapters D to F, H1 and B1.

    ``explain`` gives the nominal strengths ``Pn``, ``Mn_y`` and ``Mn_z``, and ``left_side`` of H1
    at the applied load. ``section_class`` is the worst class under the components present: 2 for
    compact, 3 for noncompact (or nonslender in compression) and 4 for slender.

    Args:
        phi_c, phi_b, phi_t: the resistance factors for compression, flexure and tensile yielding.
            The default of 1 gives nominal strengths, and 0.9 gives LRFD.

    >>> AISC()(section, steel, load)
    >>> AISC(phi_c=0.9, phi_b=0.9, phi_t=0.9)(Member(section, 4000), steel, load)
    """

    column_curve: ColumnCurve
    effective_area: EffectiveArea
    kc: FlangeRestraint
    girder: SlenderWeb
    i_flexure: ISectionFlexure
    rhs_flexure: RHSFlexure
    chs_flexure: CHSFlexure
    gradient: MomentGradient
    interaction: Interaction
    phi_c: Scalar = coefficient(1.0, lower=0.01, upper=2.0, fitted=False)
    phi_b: Scalar = coefficient(1.0, lower=0.01, upper=2.0, fitted=False)
    phi_t: Scalar = coefficient(1.0, lower=0.01, upper=2.0, fitted=False)

    def __init__(self, *, phi_c: Numbers = 1.0, phi_b: Numbers = 1.0, phi_t: Numbers = 1.0) -> None:
        self.phi_c, self.phi_b, self.phi_t = phi_c, phi_b, phi_t
        self.column_curve = ColumnCurve()
        self.effective_area = EffectiveArea()
        self.kc = FlangeRestraint()
        self.girder = SlenderWeb()
        self.i_flexure = ISectionFlexure()
        self.rhs_flexure = RHSFlexure()
        self.chs_flexure = CHSFlexure()
        self.gradient = MomentGradient()
        self.interaction = Interaction()

    def check_covers(self, section: Any, material: Material) -> None:
        check_standard_carbon_steel(self, section, material)

    def evaluate(
        self, section: ISection | RHS | CHS | Member, material: Material, load: Load, given: Given
    ) -> Explanation:
        shape, member = section_of(section), section if isinstance(section, Member) else None
        A, Fy, steps = shape.properties.A, material.fy, []
        Fcr, unbraced = Fy, (None, None)
        if member is not None:
            Fe = _elastic_load(member, material) / A
            Fcr = self.column_curve.critical_stress(Fy, Fe)
            unbraced = (
                self._unbraced(member, material, "y"),
                self._unbraced(member, material, "z"),
            )
            steps += [
                Step("Fe", Fe, "MPa", "Eqs. E3-4 and E4-2"),
                Step("slenderness", jnp.sqrt(Fy / Fe), "", "√(Fy/Fe)"),
                Step("Fcr", Fcr, "MPa", "Eqs. E3-2 and E3-3"),
            ]
            if unbraced[0] is not None:
                steps.append(Step("Cb", unbraced[0].Cb, "", "Eq. F1-1, for My"))

        compression = self.effective_area.strength(shape, material, Fcr, self.kc)
        about_y, about_z = self._flexure(shape, material, *unbraced)
        compressed = load.N > 0
        Pn = jnp.where(load.N >= 0, compression.value, Fy * A)
        axial = magnitude(load.N) / (jnp.where(compressed, self.phi_c, self.phi_t) * Pn)
        my = magnitude(load.My) / (self.phi_b * about_y.value)
        mz = magnitude(load.Mz) / (self.phi_b * about_z.value)

        least = _CLASSIFIED_SHARE * (axial + my + mz)
        section_class = jnp.where(compressed & (axial > least), compression.section_class, COMPACT)
        for ratio, strength in ((my, about_y), (mz, about_z)):
            section_class = jnp.maximum(section_class, (ratio > least) * strength.section_class)

        one, zero = jnp.ones(()), jnp.zeros(())
        demand = Demand(
            axial, Bending(my, one, zero), Bending(mz, one, zero), isinstance(shape, CHS)
        )
        R = 1 / self.interaction.gauge(axial, demand.bending(1.0))
        steps += [
            Step("section_class", section_class, "", "Table B4.1"),
            Step("Pn", Pn, "N", "Eq. E7-1, or Eq. D2-1 in tension"),
            Step("Mn_y", about_y.value, "Nmm", "chapter F"),
            Step("Mn_z", about_z.value, "Nmm", "chapter F"),
        ]
        if member is not None:
            demand = self._amplified(demand, member, material, load)
            R = solve_ray(_gauge, R, (self.interaction, demand))
            for name, axis in (("y", demand.y), ("z", demand.z)):
                steps.append(Step(f"Cm{name}", axis.Cm, "", "Eq. A-8-4"))
                steps.append(Step(f"B1_{name}", axis.B1(1.0), "", "Eq. A-8-3, at the applied load"))
        left_side = self.interaction.left_side(axial, demand.bending(1.0))
        steps.append(Step("left_side", left_side, "", "Eq. H1-1, at the applied load"))
        return Explanation(R, self._flags(shape, material), steps)

    def _flexure(
        self,
        shape: ISection | RHS | CHS,
        material: Material,
        unbraced_y: Unbraced | None,
        unbraced_z: Unbraced | None,
    ) -> tuple[Strength, Strength]:
        if isinstance(shape, ISection):
            major = self.i_flexure.major(shape, material, self.kc, self.girder, unbraced_y)
            return major, self.i_flexure.minor(shape, material)
        if isinstance(shape, RHS):
            about_y = self.rhs_flexure.strength(shape, material, "y", self.girder, unbraced_y)
            return about_y, self.rhs_flexure.strength(shape, material, "z", self.girder, unbraced_z)
        either = self.chs_flexure.strength(shape, material)
        return either, either

    def _unbraced(self, member: Member, material: Material, axis: elastic.Axis) -> Unbraced | None:
        """Lb and Cb, or None if no member of this kind can tip under the moment about the axis."""
        if elastic.can_tip(member, axis) is False:
            return None
        Cb = self.gradient.Cb(elastic.between_braces(member, axis, member.Lcr_lt))
        if axis == "y" and member.transverse_y is not None:
            # Eq. F1-1 holds for a load at the shear centre, and is unsafe for one above it.
            Mcr = elastic.critical_moment(member, material, axis)
            exact = Mcr / elastic.uniform_critical_moment(member, material, axis)
            Cb = jnp.where(member.load_height > 0, jnp.minimum(Cb, exact), Cb)
        return Unbraced(member.Lcr_lt, Cb)

    def _amplified(self, demand: Demand, member: Member, material: Material, load: Load) -> Demand:
        Pr, (Pe_y, Pe_z) = jnp.maximum(load.N, 0.0), elastic.flexural_loads(member, material)
        y = Bending(
            demand.y.ratio, self.gradient.Cm(*elastic.flexural_diagram(member, "y")), Pr / Pe_y
        )
        z = Bending(
            demand.z.ratio, self.gradient.Cm(*elastic.flexural_diagram(member, "z")), Pr / Pe_z
        )
        return Demand(demand.axial, y, z, demand.circular)

    def _flags(self, shape: ISection | RHS | CHS, material: Material) -> Batch:
        root = stiffness_root(material)
        if isinstance(shape, CHS):
            too_thin = shape.d / shape.t >= _ROUND_RANGE * root**2
        elif isinstance(shape, ISection):
            too_thin = web_ratio(shape) > jnp.minimum(_WEB_RANGE * root**2, _WEB_CEILING)
        else:
            # F7 does not address a slender web together with a slender flange.
            ratios = [c / (shape.t * root) for c in flat_widths(shape)]
            slender_web = jnp.maximum(*ratios) > self.rhs_flexure.web_limits[1]
            too_thin = slender_web & (jnp.minimum(*ratios) > self.rhs_flexure.flange_limits[1])
        too_strong = flag_where(material.fy > _STRONGEST_GRADE, Flag.MATERIAL_OUT_OF_RANGE)
        return flag_where(too_thin, Flag.SLENDERNESS_OUT_OF_RANGE) | too_strong


def _elastic_load(member: Member, material: Material) -> Batch:
    """The least critical load. E4 applies where twist is braced less closely than sideways sway."""
    flexural = jnp.minimum(*elastic.flexural_loads(member, material))
    if member.torsion_restrained or not isinstance(member.section, ISection):
        return flexural
    torsional = jnp.minimum(flexural, elastic.torsional_load(member, material))
    return jnp.where(member.Lcr_lt > elastic.NOMINAL_MARGIN * member.Lcr_z, torsional, flexural)
