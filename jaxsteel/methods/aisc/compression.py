"""AISC 360, chapter E: the column curve and the effective area of slender elements."""

import equinox as eqx
import jax.numpy as jnp

from jaxsteel.core.leaves import Batch, Scalar, coefficient
from jaxsteel.core.numerics import power
from jaxsteel.methods.aisc.elements import (
    NONCOMPACT,
    SLENDER,
    FlangeRestraint,
    Strength,
    flange_ratio,
    stiffness_root,
    web_ratio,
)
from jaxsteel.methods.codes import flat_widths
from jaxsteel.model.materials import Material
from jaxsteel.model.sections import CHS, RHS, ISection


class ColumnCurve(eqx.Module):
    """Section E3."""

    base: Scalar = coefficient(0.658, lower=0.1, upper=1.0)
    elastic: Scalar = coefficient(0.877, lower=0.1, upper=1.0)
    limit: Scalar = coefficient(2.25, lower=0.0, fitted=False)

    def critical_stress(self, Fy: Batch, Fe: Batch) -> Batch:
        """Return Fcr (Eqs. E3-2 and E3-3)."""
        return jnp.where(Fy / Fe <= self.limit, power(self.base, Fy / Fe) * Fy, self.elastic * Fe)


class EffectiveArea(eqx.Module):
    """Section E7, with λr from Table B4.1a. Each pair is c1 and c2 of Table E7.1."""

    rolled_flange_limit: Scalar = coefficient(0.56, lower=0.01, fitted=False)
    welded_flange_limit: Scalar = coefficient(0.64, lower=0.01, fitted=False)
    web_limit: Scalar = coefficient(1.49, lower=0.01, fitted=False)
    wall_limit: Scalar = coefficient(1.40, lower=0.01, fitted=False)
    round_limit: Scalar = coefficient(0.11, lower=0.01, fitted=False)
    flange: Scalar = coefficient((0.22, 1.49), lower=0.0, upper=3.0, fitted=False)
    web: Scalar = coefficient((0.18, 1.31), lower=0.0, upper=3.0, fitted=False)
    wall: Scalar = coefficient((0.20, 1.38), lower=0.0, upper=3.0, fitted=False)
    round_slope: Scalar = coefficient(0.038, lower=0.0, upper=1.0)
    round_least: Scalar = coefficient(2 / 3, lower=0.0, upper=1.0)

    def strength(
        self, section: ISection | RHS | CHS, material: Material, Fcr: Batch, kc: FlangeRestraint
    ) -> Strength:
        """Return Pn = Fcr·Ae (Eq. E7-1)."""
        A, root = section.properties.A, stiffness_root(material)
        if isinstance(section, CHS):
            ratio = section.d / section.t / root**2
            slender = ratio > self.round_limit
            share = jnp.minimum(self.round_slope / ratio + self.round_least, 1.0)  # Eq. E7-7
            area = jnp.where(slender, share, 1.0) * A
            return Strength(Fcr * area, jnp.where(slender, SLENDER, NONCOMPACT))

        if isinstance(section, RHS):
            t, limit = section.t, self.wall_limit * root
            elements = [(2, t, c / t, limit, self.wall) for c in flat_widths(section)]
        else:
            limit = self.rolled_flange_limit
            if section.process == "welded":
                limit = self.welded_flange_limit * jnp.sqrt(kc(section))
            elements = [
                (4, section.tf, flange_ratio(section), limit * root, self.flange),
                (1, section.tw, web_ratio(section), self.web_limit * root, self.web),
            ]

        area, slender, relief = A, False, jnp.sqrt(material.fy / Fcr)
        for count, t, ratio, limit, c in elements:
            reduced = ratio > limit * relief  # Eq. E7-2
            elastic = c[1] * limit * relief / jnp.where(reduced, ratio, limit)  # √(Fel/Fcr), E7-5
            share = jnp.minimum((1 - c[0] * elastic) * elastic, 1.0)  # Eq. E7-3
            area = area - jnp.where(reduced, count * (1 - share) * ratio * t**2, 0.0)
            slender = slender | (ratio > limit)
        return Strength(Fcr * area, jnp.where(slender, SLENDER, NONCOMPACT))
