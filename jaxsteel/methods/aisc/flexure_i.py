"""AISC 360, sections F2 to F6: doubly symmetric I-shapes in flexure.

The specification's x axis is y here, and its y axis is z. Its S and Z are Wel and Wpl.
"""

import math

import equinox as eqx
import jax.numpy as jnp

from jaxsteel.core.leaves import Batch, Scalar, coefficient, leaf
from jaxsteel.methods.aisc.elements import (
    COMPACT,
    Element,
    FlangeRestraint,
    Flexure,
    flange_ratio,
    stiffness_root,
    web_ratio,
)
from jaxsteel.model.materials import Material
from jaxsteel.model.sections import ISection

# Eq. F5-6 turns negative far beyond the proportions that F13.2 allows, where results are flagged.
_LEAST_RPG = 0.01


class SlenderWeb(eqx.Module):
    """The bending strength reduction factor of a girder."""

    constant: Scalar = coefficient(1200.0, lower=1.0, fitted=False)
    slope: Scalar = coefficient(300.0, lower=0.0, fitted=False)
    aw_cap: Scalar = coefficient(10.0, lower=0.0, fitted=False)

    def Rpg(self, web: Element, aw: Batch) -> Batch:
        """Return Rpg (Eq. F5-6)."""
        aw = jnp.minimum(aw, self.aw_cap)
        loss = aw / (self.constant + self.slope * aw) * (web.ratio - web.noncompact)
        return jnp.clip(1 - loss, _LEAST_RPG, 1.0)


class ISectionTipping(eqx.Module):
    """Lateral-torsional buckling by F2.2, F4.2 or F5.2, as the web's class requires."""

    Lp_compact: Scalar = coefficient(1.76, lower=0.0, upper=2.0)
    Lp_noncompact: Scalar = coefficient(1.1, lower=0.0, upper=2.0)
    Lr_factor: Scalar = coefficient(1.95, lower=1.0, fitted=False)
    Lr_term: Scalar = coefficient(6.76, lower=0.1, fitted=False)
    torsion_term: Scalar = coefficient(0.078, lower=0.0, fitted=False)

    def moment(
        self,
        section: ISection,
        material: Material,
        web: Element,
        plateau: Batch,
        FL: Batch,
        Lb: Batch,
    ) -> tuple[Batch, Batch]:
        """Return Mn before Cb and Rpg, from ``plateau`` at Lp through FL·Sx at Lr, and Lp."""
        p, E = section.properties, material.E
        compact, root = web.section_class == COMPACT, stiffness_root(material)
        rts = jnp.sqrt(jnp.sqrt(p.Iz) * jnp.sqrt(p.Iw) / p.Wel_y)  # Eq. F2-7
        rt = section.b / jnp.sqrt(12 * (1 + aw_of(section) / 6))  # Eq. F4-11
        radius = jnp.where(compact, rts, rt)
        # Eqs. F2-5 and F4-7
        Lp = root * jnp.where(
            compact, self.Lp_compact * jnp.sqrt(p.Iz / p.A), self.Lp_noncompact * rt
        )

        torsion = jnp.where(web.is_slender, 0.0, p.It / (p.Wel_y * (section.h - section.tf)))
        inner = torsion + jnp.sqrt(torsion**2 + self.Lr_term * (FL / E) ** 2)
        Lr = self.Lr_factor * radius * E / FL * jnp.sqrt(inner)  # Eqs. F2-6 and F4-8
        Lr = jnp.where(web.is_slender, math.pi * rt * jnp.sqrt(E / FL), Lr)  # Eq. F5-5

        inelastic = Element(Lb, Lp, Lr).between(plateau, FL * p.Wel_y)  # Eqs. F2-2, F4-2 and F5-3
        squared = (Lb / radius) ** 2  # Eqs. F2-4, F4-5 and F5-4
        Fcr = math.pi**2 * E / squared * jnp.sqrt(1 + self.torsion_term * torsion * squared)
        return jnp.where(Lb > Lr, Fcr * p.Wel_y, inelastic), Lp


def aw_of(section: ISection) -> Batch:
    """Return the web's area over one flange's (Eq. F4-12)."""
    return web_ratio(section) * section.tw**2 / (section.b * section.tf)


class ISectionFlexure(eqx.Module):
    """Yielding and local buckling. Pairs are λp and λr of Table B4.1b, over √(E/Fy)."""

    flange_limits: Scalar = coefficient((0.38, 1.0), lower=0.01, fitted=False)
    welded_flange_limit: Scalar = coefficient(0.95, lower=0.01, fitted=False)
    web_limits: Scalar = coefficient((3.76, 5.70), lower=0.01, fitted=False)
    first_yield: Scalar = coefficient(0.7, lower=0.3, upper=1.0)
    shape_factor_cap: Scalar = coefficient(1.6, lower=1.0, upper=2.0)
    slender_flange: Scalar = coefficient(0.9, lower=0.0, upper=2.0)
    slender_flange_minor: Scalar = coefficient(0.69, lower=0.0, upper=2.0)
    tipping: ISectionTipping = eqx.field(default_factory=ISectionTipping)

    @classmethod
    def of(cls, edition: int) -> "ISectionFlexure":
        """Return an edition's rules. They differ in Eq. F6-4."""
        return cls(slender_flange_minor=leaf(0.70)) if edition == 2022 else cls()

    def major(
        self,
        section: ISection,
        material: Material,
        kc: FlangeRestraint,
        girder: SlenderWeb,
        Lb: Batch | None,
    ) -> Flexure:
        """Return Mn by F2 or F3 for a compact web, F4 for a noncompact and F5 for a slender one."""
        p, Fy, E, root = section.properties, material.fy, material.E, stiffness_root(material)
        web = Element(web_ratio(section), *(self.web_limits[i] * root for i in (0, 1)))
        flange, FL = self._flange(section, material), self.first_yield * Fy
        if section.process == "welded":
            limit = self.welded_flange_limit * jnp.sqrt(kc(section) * E / FL)
            flange = flange._replace(noncompact=limit)

        # Mp (Eq. F2-1), Rpc·Myc (Eqs. F4-1 and F4-9) or Fy·Sx (Eq. F5-1).
        capped = Fy * jnp.minimum(p.Wpl_y, self.shape_factor_cap * p.Wel_y)
        plateau = jnp.where(
            web.ratio > web.compact, web.between(capped, Fy * p.Wel_y), Fy * p.Wpl_y
        )
        noncompact = flange.between(plateau, FL * p.Wel_y)  # Eqs. F3-1, F4-13 and F5-8
        # Eqs. F3-2, F4-14 and F5-9
        slender = self.slender_flange * E * kc(section) * p.Wel_y / flange.ratio**2
        Mn = jnp.where(flange.is_slender, slender, noncompact)
        Rpg = girder.Rpg(web, aw_of(section))
        section_class = jnp.maximum(flange.section_class, web.section_class)
        if Lb is None:
            return Flexure(Rpg * Mn, section_class)
        tipping, Lp = self.tipping.moment(section, material, web, plateau, FL, Lb)
        return Flexure(Rpg * Mn, section_class, Rpg * tipping, Lb > Lp)

    def minor(self, section: ISection, material: Material) -> Flexure:
        """Return Mn by F6."""
        p, Fy, flange = section.properties, material.fy, self._flange(section, material)
        Mp = Fy * jnp.minimum(p.Wpl_z, self.shape_factor_cap * p.Wel_z)  # Eq. F6-1
        noncompact = flange.between(Mp, self.first_yield * Fy * p.Wel_z)  # Eq. F6-2
        slender = self.slender_flange_minor * material.E / flange.ratio**2 * p.Wel_z  # Eq. F6-4
        return Flexure(jnp.where(flange.is_slender, slender, noncompact), flange.section_class)

    def _flange(self, section: ISection, material: Material) -> Element:
        root = stiffness_root(material)
        return Element(flange_ratio(section), *(self.flange_limits[i] * root for i in (0, 1)))
