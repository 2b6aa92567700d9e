"""The width-to-thickness limits of AISC 360, Table B4.1, and what chapters E and F share."""

from typing import NamedTuple

import equinox as eqx
import jax.numpy as jnp

from jaxsteel.core.leaves import Batch, Scalar, coefficient
from jaxsteel.methods.codes import flat_widths
from jaxsteel.model.materials import Material
from jaxsteel.model.sections import ISection

COMPACT, NONCOMPACT, SLENDER = 2, 3, 4
"""The classes, numbered as their counterparts in EN 1993-1-1 (Yun thesis, §2.3.1)."""


class Strength(NamedTuple):
    """A nominal strength, and the class of the section under that load alone."""

    value: Batch
    section_class: Batch


class Flexure(NamedTuple):
    """The strength about one axis, for any Cb.

    ``braced`` is Mn by yielding and local buckling. ``tipping`` is Mn by lateral-torsional buckling
    at Cb = 1, which applies where ``tips``.
    """

    braced: Batch
    section_class: Batch
    tipping: Batch | None = None
    tips: Batch | bool = False

    def Mn(self, Cb: Batch | float) -> Batch:
        """Return the nominal strength."""
        if self.tipping is None:
            return self.braced
        return jnp.where(self.tips, jnp.minimum(self.braced, Cb * self.tipping), self.braced)


class Element(NamedTuple):
    """A width-to-thickness ratio λ with its limits λp and λr in flexure."""

    ratio: Batch
    compact: Batch
    noncompact: Batch

    @property
    def is_slender(self) -> Batch:
        """Whether λ > λr."""
        return self.ratio > self.noncompact

    @property
    def section_class(self) -> Batch:
        """Compact, noncompact or slender."""
        stocky = jnp.where(self.ratio > self.compact, NONCOMPACT, COMPACT)
        return jnp.where(self.is_slender, SLENDER, stocky)

    def between(self, at_compact: Batch, at_noncompact: Batch) -> Batch:
        """Return the straight line between the values at λp and λr, held level outside them."""
        share = jnp.clip((self.ratio - self.compact) / (self.noncompact - self.compact), 0.0, 1.0)
        return at_compact - share * (at_compact - at_noncompact)


def stiffness_root(material: Material) -> Batch:
    """Return √(E/Fy), of which the limits for flat elements are multiples."""
    return jnp.sqrt(material.E / material.fy)


def web_ratio(section: ISection) -> Batch:
    """Return h/tw. The fillets count for a rolled shape and the welds do not (B4.1b)."""
    clear = section.h - 2 * section.tf if section.process == "welded" else flat_widths(section)[0]
    return clear / section.tw


def flange_ratio(section: ISection) -> Batch:
    """Return bf/2tf."""
    return section.b / (2 * section.tf)


class FlangeRestraint(eqx.Module):
    """kc = 4/√(h/tw), between 0.35 and 0.76 (Table B4.1, note a)."""

    factor: Scalar = coefficient(4.0, lower=0.0, fitted=False)
    bounds: Scalar = coefficient((0.35, 0.76), lower=0.01, fitted=False)

    def __call__(self, section: ISection) -> Batch:
        """Return kc."""
        kc = self.factor / jnp.sqrt(jnp.maximum(web_ratio(section), 1.0))
        return jnp.clip(kc, self.bounds[0], self.bounds[1])
