"""The formulas of `Hybrid`, numbered as on its page of the manual.

The defaults of the coefficients are only where the fit starts. `Hybrid` holds the fitted values.
"""

import abc
import math
from typing import Any, ClassVar, NamedTuple

import equinox as eqx
import jax.numpy as jnp

from jaxsteel.core.leaves import Batch, Scalar, coefficient
from jaxsteel.core.numerics import magnitude, power, safe_divide
from jaxsteel.methods.codes import flat_widths
from jaxsteel.model.loads import Load
from jaxsteel.model.materials import Material
from jaxsteel.model.sections import RHS, ISection

STRAIN_CAP, STRAIN_EXPONENT = 15.0, 3.6
"""Those of the CSM base curve (Yun et al. 2018, Eq. 7)."""
REFERENCE_STRAIN = 0.03
INTERNAL, OUTSTAND = 4.0, 0.43
"""kσ in uniform compression (EN 1993-1-5, Tables 4.1 and 4.2)."""


class State(NamedTuple):
    """The load where its ray meets the plastic surface, the slenderness, EC3's ε and Eq. 1."""

    n: Batch
    my: Batch
    mz: Batch
    slenderness: Batch
    epsilon: Batch
    relief: Batch

    @property
    def compression(self) -> Batch:
        """n where it is positive."""
        return jnp.maximum(self.n, 0.0)

    @property
    def total(self) -> Batch:
        """|n| + my + mz, which is 1 under a simple load and more under a combined one."""
        return magnitude(self.n) + self.my + self.mz


class Wall(NamedTuple):
    """A pair of walls: their slenderness, what buckling leaves of them, and their weight in R."""

    slenderness: Batch
    rho: Batch
    weight: Batch


class Rules(eqx.Module):
    """What I-sections and tubes share."""

    tension_relief: Scalar = coefficient(1.0, lower=0.3, upper=5)
    strain_slenderness: Scalar = coefficient(0.35, lower=0.05, upper=1)
    hardening: Scalar = coefficient(0.1, lower=0, upper=5)
    hardening_exponent: Scalar = coefficient(1.5, lower=0.1, upper=6)
    hardening_spread: Scalar = coefficient(1.0, lower=0, upper=10)
    # With more, a higher fy at the same fu could lose more hardening than it adds strength.
    reserve: Scalar = coefficient(0.7, lower=0, upper=0.8)
    independence: Scalar = coefficient(0.9, lower=0, upper=1)
    grade_exponent: Scalar = coefficient(0.2, lower=-1, upper=1)
    decay: Scalar = coefficient(1.2, lower=0.1, upper=2)

    knee: ClassVar[int]
    """How sharply ρ turns from 1 to its tail."""

    def relief(self, section: Any, load: Load, n: Batch) -> Batch:
        """Return the factor by which an axial tension lowers each slenderness (Eq. 1)."""
        return power(1 - self.tension_share(section, load, n), self.tension_relief)

    def strain_ratio(self, s: State) -> Batch:
        """Return the strain that the section reaches, over fy/E (Eq. 2)."""
        excess = jnp.maximum(s.relief * s.slenderness / self.strain_slenderness, 1.0)
        return STRAIN_CAP * power(excess, -STRAIN_EXPONENT)

    def gain(self, section: Any, material: Material, s: State) -> Batch:
        """Return the share of R that strain hardening adds (Eq. 3). It needs fu."""
        strain = self.strain_ratio(s) * material.yield_strain
        by_strain = self.hardening * power(strain / REFERENCE_STRAIN, self.hardening_exponent)
        by_strain *= jnp.exp(self.hardening_shift(section, s))
        by_strain *= power(s.total, -self.hardening_spread)
        fu = material.fy if material.fu is None else material.fu
        by_strength = self.reserve * (fu / material.fy - 1)
        return safe_divide(by_strain * by_strength, by_strain + by_strength)

    def wall_slenderness(self, c_over_t: Batch, k_sigma: float, s: State) -> Batch:
        """Return a blend of the wall's own slenderness with the section's (Eq. 4)."""
        own = c_over_t / (28.4 * s.epsilon * math.sqrt(k_sigma))  # EN 1993-1-5, 4.4(2)
        blend = power(own, self.independence) * power(s.slenderness, 1 - self.independence)
        return s.relief * power(s.epsilon, self.grade_exponent) * blend

    def wall(self, slenderness: Batch, decay: Batch, weight: Batch) -> Wall:
        """Return a wall with its ρ (Eq. 5)."""
        rho = power(1 + slenderness**self.knee, -decay / self.knee)
        return Wall(slenderness, rho, jnp.maximum(weight, 0.0))

    @abc.abstractmethod
    def tension_share(self, section: Any, load: Load, n: Batch) -> Batch:
        """Return τ, from 0 with no tension to 1 with nothing else."""

    @abc.abstractmethod
    def hardening_shift(self, section: Any, s: State) -> Batch:
        """Return the shape's own term in Eq. 3."""

    @abc.abstractmethod
    def walls(self, section: Any, s: State) -> tuple[Wall, Wall]:
        """Return the flanges and the webs."""


class ISectionRules(Rules):
    """Eqs. 6."""

    hardening_n: Scalar = coefficient(1.0)
    hardening_mz: Scalar = coefficient(-1.0)
    flange_factor: Scalar = coefficient(1.4, lower=0.1)
    web_factor: Scalar = coefficient(1.5, lower=0.1)
    flange_constant: Scalar = coefficient(0.4)
    flange_area: Scalar = coefficient(0.2, lower=0)
    flange_my: Scalar = coefficient(0.0)
    flange_n_mz: Scalar = coefficient(0.5)
    web_n: Scalar = coefficient(0.7)
    web_my: Scalar = coefficient(0.2)
    web_n_my: Scalar = coefficient(0.7)

    knee: ClassVar[int] = 6

    def tension_share(self, section: ISection, load: Load, n: Batch) -> Batch:
        """With n in its place, a thicker web would lose relief, and so could lower R under Mz."""
        tension = jnp.maximum(-load.N, 0.0)
        couples = 2 * magnitude(load.My) / section.h + 4 * magnitude(load.Mz) / section.b
        return safe_divide(tension, tension + couples)

    def hardening_shift(self, section: ISection, s: State) -> Batch:
        return self.hardening_n * s.compression + self.hardening_mz * s.mz

    def walls(self, section: ISection, s: State) -> tuple[Wall, Wall]:
        c_web, c_flange = flat_widths(section)
        a = 2 * section.b * section.tf / section.properties.A
        flange = self.flange_factor * self.wall_slenderness(c_flange / section.tf, OUTSTAND, s)
        web = self.web_factor * self.wall_slenderness(c_web / section.tw, INTERNAL, s)
        pushed = s.compression
        in_flange = self.flange_area + self.flange_my * s.my + self.flange_n_mz * pushed * s.mz
        in_web = self.web_n * pushed + self.web_my * s.my + self.web_n_my * s.n * s.my
        return (
            self.wall(flange, self.decay, self.flange_constant + a * in_flange),
            self.wall(web, self.decay, (1 - a) * in_web),
        )


class TubeRules(Rules):
    """Eqs. 7."""

    hardening_corners: Scalar = coefficient(4.0)
    wall_factor: Scalar = coefficient(1.6, lower=0.1)
    wall_gradient: Scalar = coefficient(-0.8)
    wall_combined: Scalar = coefficient(0.0)
    wall_combined_area: Scalar = coefficient(1.5)
    decay_grade: Scalar = coefficient(-0.5, lower=-1, upper=1)
    weight_area: Scalar = coefficient(0.5)
    weight_n: Scalar = coefficient(0.3)
    weight_n2: Scalar = coefficient(-0.2)
    weight_m: Scalar = coefficient(-0.2)
    weight_m2: Scalar = coefficient(0.3)

    knee: ClassVar[int] = 4

    def tension_share(self, section: RHS, load: Load, n: Batch) -> Batch:
        return jnp.maximum(-n, 0.0)

    def hardening_shift(self, section: RHS, s: State) -> Batch:
        corners = math.pi * (section.r_out**2 - section.r_in**2) / section.properties.A
        return self.hardening_corners * corners

    def walls(self, section: RHS, s: State) -> tuple[Wall, Wall]:
        c_web, c_flange = flat_widths(section)
        a = section.b / (section.h + section.b)
        return (
            self._pair(c_flange / section.t, a, s.my, s.mz, s),
            self._pair(c_web / section.t, 1 - a, s.mz, s.my, s),
        )

    def _pair(self, c_over_t: Batch, a: Batch, u: Batch, v: Batch, s: State) -> Wall:
        """The moment u compresses one of the two walls uniformly, and v bends both in plane."""
        combined = (self.wall_combined + self.wall_combined_area * a) * (s.total - 1)
        factor = self.wall_factor * jnp.exp(self.wall_gradient * a * v + combined)
        by_force = self.weight_n * s.n + self.weight_n2 * s.compression**2
        return self.wall(
            factor * self.wall_slenderness(c_over_t, INTERNAL, s),
            self.decay * power(s.epsilon, self.decay_grade),
            self.weight_area * a + by_force + self.weight_m * u + self.weight_m2 * u**2,
        )
