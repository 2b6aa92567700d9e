"""AISC 360, sections F7 and F8: hollow sections in flexure."""

import equinox as eqx
import jax.numpy as jnp

from jaxsteel.core.leaves import Batch, Scalar, coefficient, leaf
from jaxsteel.core.numerics import safe_divide
from jaxsteel.mechanics.member_buckling import NOMINAL_MARGIN
from jaxsteel.mechanics.segments import Axis
from jaxsteel.methods.aisc.elements import Element, Flexure, stiffness_root
from jaxsteel.methods.aisc.flexure_i import SlenderWeb
from jaxsteel.methods.codes import ReducedSection, flat_widths
from jaxsteel.model.materials import Material
from jaxsteel.model.sections import CHS, RHS


class RHSTipping(eqx.Module):
    """Section F7.4. The 2022 edition numbers these equations F7-8 to F7-11."""

    Lp_factor: Scalar = coefficient(0.13, lower=0.0, upper=1.0)
    elastic: Scalar = coefficient(2.0, lower=1.0, upper=3.0)
    first_yield: Scalar = coefficient(0.7, lower=0.3, upper=1.0)

    def moment(self, stiffness: Batch, Mp: Batch, My: Batch, Lb: Batch) -> tuple[Batch, Batch]:
        """Return Mn before Cb, and Lp, given ``stiffness`` = E·ry·√(J·Ag) and the yield moment."""
        Lp = self.Lp_factor * stiffness / Mp  # Eq. F7-12
        Lr = self.elastic * stiffness / (self.first_yield * My)  # Eq. F7-13
        inelastic = Element(Lb, Lp, Lr).between(Mp, self.first_yield * My)  # Eq. F7-10
        return jnp.where(Lb > Lr, self.elastic * stiffness / Lb, inelastic), Lp  # Eq. F7-11


class RHSFlexure(eqx.Module):
    """Section F7. The limits are λp and λr over √(E/Fy), and each line is a slope and an offset."""

    flange_limits: Scalar = coefficient((1.12, 1.40), lower=0.01, fitted=False)
    web_limits: Scalar = coefficient((2.42, 5.70), lower=0.01, fitted=False)
    flange_line: Scalar = coefficient((3.57, 4.0), lower=0.0, fitted=False)
    web_line: Scalar = coefficient((0.305, 0.738), lower=0.0, fitted=False)
    width_factor: Scalar = coefficient(1.92, lower=0.5, upper=3.0)
    width_loss: Scalar = coefficient(0.38, lower=0.0, upper=1.0)
    girder_flange: Scalar = coefficient(0.9, lower=0.0, upper=2.0)
    girder_kc: Scalar = coefficient(4.0, lower=0.0, fitted=False)
    tipping: RHSTipping = eqx.field(default_factory=RHSTipping)

    @classmethod
    def of(cls, edition: int) -> "RHSFlexure":
        """Return an edition's rules. In 2022 each line is (λ − λp)/(λr − λp), unrounded."""
        if edition == 2016:
            return cls()

        def line(compact: Scalar, noncompact: Scalar) -> Scalar:
            return leaf([1.0, compact]) / (noncompact - compact)

        return cls(flange_line=line(*cls().flange_limits), web_line=line(*cls().web_limits))

    def strength(
        self,
        section: RHS,
        material: Material,
        axis: Axis,
        girder: SlenderWeb,
        Lb: Batch | None,
    ) -> Flexure:
        """Return Mn about one axis."""
        p, t, Fy, root = section.properties, section.t, material.fy, stiffness_root(material)
        side, top = flat_widths(section)
        about_y = (section.h, section.b, side, top, p.Iy, p.Iz, p.Wel_y, p.Wpl_y)
        about_z = (section.b, section.h, top, side, p.Iz, p.Iy, p.Wel_z, p.Wpl_z)
        depth, width, h, b, inertia, lateral, S, Z = about_y if axis == "y" else about_z
        flange = Element(b / t, *(self.flange_limits[i] * root for i in (0, 1)))
        web = Element(h / t, *(self.web_limits[i] * root for i in (0, 1)))
        Mp, My = Fy * Z, Fy * S  # Eq. F7-1

        def noncompact(element: Element, line: Batch) -> Batch:  # Eqs. F7-2 and F7-6
            return Mp - (Mp - My) * jnp.maximum(line[0] * element.ratio / root - line[1], 0.0)

        wide = jnp.maximum(flange.ratio, flange.noncompact) / root
        be = jnp.minimum(self.width_factor * t * root * (1 - self.width_loss / wide), b)  # Eq. F7-4
        reduced = ReducedSection.gross(p.A, inertia).without(b - be, t, (depth - t) / 2)
        slender = Fy * reduced.modulus(depth / 2, depth / 2)  # Eq. F7-3
        by_flange = jnp.where(flange.is_slender, slender, noncompact(flange, self.flange_line))

        # Fcr is below Fy only in a slender flange. The 2022 edition leaves that case out, and its
        # Eq. F7-7 alone would be the higher, so both editions keep Fcr.
        Fcr = self.girder_flange * material.E * self.girder_kc / (wide * root) ** 2  # Eq. F7-9
        Rpg = girder.Rpg(web, safe_divide(2 * h, b, girder.aw_cap))
        slender = Rpg * jnp.minimum(Fy, Fcr) * S  # Eqs. F7-7 and F7-8
        by_web = jnp.where(web.is_slender, slender, noncompact(web, self.web_line))

        Mn = jnp.minimum(by_flange, by_web)
        section_class = jnp.maximum(flange.section_class, web.section_class)
        if Lb is None:
            return Flexure(Mn, section_class)
        stiffness = material.E * jnp.sqrt(lateral) * jnp.sqrt(p.It)
        tipping, Lp = self.tipping.moment(stiffness, Mp, My, Lb)
        return Flexure(Mn, section_class, tipping, (depth > NOMINAL_MARGIN * width) & (Lb > Lp))


class CHSFlexure(eqx.Module):
    """Section F8. The limits are λp and λr over E/Fy."""

    limits: Scalar = coefficient((0.07, 0.31), lower=0.001, fitted=False)
    noncompact: Scalar = coefficient(0.021, lower=0.0, upper=0.1)
    slender: Scalar = coefficient(0.33, lower=0.0, upper=1.0)

    def strength(self, section: CHS, material: Material) -> Flexure:
        """Return Mn."""
        p, Fy, E = section.properties, material.fy, material.E
        wall = Element(section.d / section.t, *(self.limits[i] * E / Fy for i in (0, 1)))
        Mp = Fy * p.Wpl_y  # Eq. F8-1
        noncompact = (self.noncompact * E / wall.ratio + Fy) * p.Wel_y  # Eq. F8-2
        slender = self.slender * E / wall.ratio * p.Wel_y  # Eqs. F8-3 and F8-4
        buckled = jnp.minimum(jnp.where(wall.is_slender, slender, noncompact), Mp)
        return Flexure(jnp.where(wall.ratio > wall.compact, buckled, Mp), wall.section_class)
