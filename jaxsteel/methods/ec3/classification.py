"""The class of a section along a ray of N + My + Mz (EN 1993-1-1, 5.5.2).

The elastic stress ratios are the same all along a ray, so Class 4 holds everywhere or nowhere.
The compressed share α of a web follows the axial force, so a section can pass between Classes 1, 2
and 3 as the load grows. ``level`` is the factor on the applied load.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import jax.numpy as jnp

from jaxsteel.core.explanation import Step
from jaxsteel.core.leaves import Batch
from jaxsteel.core.numerics import hypot, magnitude, safe_divide, safe_sqrt
from jaxsteel.methods.codes import flat_widths
from jaxsteel.methods.ec3.effective import EffectiveWidths
from jaxsteel.methods.ec3.limits import InternalLimits, Limits, epsilon
from jaxsteel.model.loads import Load
from jaxsteel.model.sections import CHS, RHS, ISection

# A wall exactly on a limit meets it, whatever the rounding.
_ROUNDING = 1e-6
# Stands in for a stress or a share of zero where one divides, and keeps the limits finite.
_TRACE = 1e-6


class FixedWall(NamedTuple):
    """An outstand or a circular wall, whose limits do not move along the ray."""

    slenderness: Batch
    plastic_limits: Batch
    elastic_limit: Batch

    def plastic_limit(self, section_class: int, level: Batch | float) -> Batch:
        """Return the limit of Class 1 or 2."""
        return self.plastic_limits[section_class - 1]

    def plastic_range(self) -> tuple[Batch, Batch]:
        """Return the levels between which the wall is in Class 1 or 2."""
        return jnp.zeros(()), jnp.where(self.slenderness <= self.plastic_limits[1], jnp.inf, 0.0)


class InternalWall(NamedTuple):
    """A wall with α = (1 + level·force)/2, but no less than ``least_alpha``."""

    slenderness: Batch
    limits: InternalLimits
    elastic_limit: Batch
    force: Batch
    least_alpha: Batch

    def plastic_limit(self, section_class: int, level: Batch | float) -> Batch:
        """Return the limit of Class 1 or 2."""
        alpha = jnp.maximum((1 + level * self.force) / 2, self.least_alpha)
        return self.limits.plastic_limit(section_class, jnp.clip(alpha, _TRACE, 1.0))

    def plastic_range(self) -> tuple[Batch, Batch]:
        """Return the levels between which the wall is in Class 1 or 2."""
        alpha = self.limits.largest_alpha(2, self.slenderness)
        crossing = safe_divide(2 * alpha - 1, self.force)
        always = self.slenderness <= self.limits.compression[1]
        never = (self.least_alpha > alpha) | ((alpha < 0.5) & (self.force >= 0))
        start = jnp.where((self.force < 0) & ~always, crossing, 0.0)
        end = jnp.where(never, 0.0, jnp.where(self.force > 0, crossing, jnp.inf))
        return start, jnp.where(always, jnp.inf, end)


class Classification(NamedTuple):
    """The most compressed wall of each kind, under one ray."""

    walls: tuple[FixedWall | InternalWall, ...]

    @property
    def is_class_4(self) -> Batch:
        """Whether a wall fails the limit of Class 3 (5.5.2(8))."""
        return functools.reduce(
            jnp.logical_or, (w.slenderness > w.elastic_limit for w in self.walls)
        )

    @property
    def slenderness(self) -> Batch:
        """The largest c/t of a wall over its limit for Class 3."""
        return functools.reduce(jnp.maximum, (w.slenderness / w.elastic_limit for w in self.walls))

    def class_at(self, level: Batch | float) -> Batch:
        """Return the class at a level of the load."""
        over_1, over_2 = (self._exceeds(section_class, level) for section_class in (1, 2))
        return jnp.where(self.is_class_4, 4, jnp.where(over_2, 3, jnp.where(over_1, 2, 1)))

    def transition(self, level: Batch) -> Batch:
        """Return (W3 − Wel)/(Wpl − Wel): 1 in Class 2 and 0 in Class 4 (Boissonnade, Eq. 37)."""

        def share(wall: FixedWall | InternalWall) -> Batch:
            width = jnp.maximum(wall.elastic_limit - wall.plastic_limit(2, level), _TRACE)
            return jnp.clip((wall.elastic_limit - wall.slenderness) / width, 0.0, 1.0)

        return functools.reduce(jnp.minimum, map(share, self.walls))

    def plastic_range(self) -> tuple[Batch, Batch]:
        """Return the levels between which every wall is in Class 1 or 2."""
        starts, ends = zip(*(wall.plastic_range() for wall in self.walls), strict=True)
        return functools.reduce(jnp.maximum, starts), functools.reduce(jnp.minimum, ends)

    def first_failure(self, plastic: Batch, otherwise: Batch) -> tuple[Batch, Batch]:
        """Return the lowest level that fails in the class it has there, and that class.

        ``plastic`` is the multiplier by the rules of Classes 1 and 2, and ``otherwise`` by those of
        Class 3 or 4. If the section leaves Class 2 between the two, it fails as it leaves.
        """
        start, end = self.plastic_range()
        never_plastic = self.is_class_4 | (otherwise < start)
        fails_plastic = ~never_plastic & (plastic <= end)
        R = jnp.where(never_plastic | (end < otherwise), otherwise, end)
        plastic_class = jnp.where(self._exceeds(1, plastic), 2, 1)
        section_class = jnp.where(fails_plastic, plastic_class, jnp.where(self.is_class_4, 4, 3))
        return jnp.where(fails_plastic, plastic, R), section_class

    def steps(self) -> Iterator[Step]:
        """Yield each wall's slenderness and its limits, at the applied load."""
        is_circular = len(self.walls) == 1
        names = ("wall",) if is_circular else ("web", "flange")
        for name, wall in zip(names, self.walls, strict=True):
            formula = "d/(t·ε²)" if is_circular else "c/(t·ε)"
            yield Step(f"{name}_ratio", wall.slenderness, "", f"{formula}; less if barely stressed")
            limits = (wall.plastic_limit(1, 1.0), wall.plastic_limit(2, 1.0), wall.elastic_limit)
            for number, limit in enumerate(limits, 1):
                source = f"Table 5.2, Class {number}, at the applied load"
                yield Step(f"{name}_limit_{number}", limit, "", source)

    def _exceeds(self, section_class: int, level: Batch | float) -> Batch:
        over = (w.slenderness > w.plastic_limit(section_class, level) for w in self.walls)
        return functools.reduce(jnp.logical_or, over)


class _Stresses(NamedTuple):
    """The elastic stress from each component at its extreme fibre, as a share of their sum."""

    axial: Batch
    about_y: Batch
    about_z: Batch
    total: Batch


def classify(
    limits: Limits, widths: EffectiveWidths, section: ISection | RHS | CHS, fy: Batch, load: Load
) -> Classification:
    """Return the walls that decide the class."""
    s, p = _stresses(limits, section, load), section.properties
    eps = epsilon(fy) * (1 + _ROUNDING)
    if isinstance(section, CHS):
        return Classification((_circular_wall(limits, section.d / (section.t * eps**2), s),))

    web, flange = flat_widths(section)
    N, My, Mz = (s.total * x for x in (s.axial * p.A, s.about_y * p.Wel_y, s.about_z * p.Wel_z))

    def wall(c: Batch, t: Batch, force: Batch, across: Batch, along: Batch) -> InternalWall:
        squash = jnp.maximum(c, _TRACE) * t * fy
        return _internal_wall(limits, c / (t * eps), force / squash, s.axial, across, along)

    if isinstance(section, ISection):
        root = 1 - 2 * flange / section.b
        outstand = _outstand(limits, widths, flange / (section.tf * eps), root, s)
        along = s.about_y * web / section.h
        return Classification((wall(web, section.tw, N, jnp.zeros(()), along), outstand))

    # While the neutral axis crosses two opposite walls, they alone carry N and the other moment.
    h, b, t = section.h, section.b, section.t
    side = wall(web, t, N / 2 + Mz / (b - t), s.about_z, s.about_y * web / h)
    top = wall(flange, t, N / 2 + My / (h - t), s.about_y, s.about_z * flange / b)
    return Classification((side, top))


def _stresses(limits: Limits, section: ISection | RHS | CHS, load: Load) -> _Stresses:
    p = section.properties
    axial, about_y, about_z = (
        load.N / p.A,
        magnitude(load.My) / p.Wel_y,
        magnitude(load.Mz) / p.Wel_z,
    )
    if isinstance(section, CHS):
        about_y, about_z = hypot(about_y, about_z), jnp.zeros(())
    total = magnitude(axial) + about_y + about_z

    def share(stress: Batch) -> Batch:
        return jnp.where(magnitude(stress) < limits.negligible_share * total, 0.0, stress / total)

    return _Stresses(share(axial), share(about_y), share(about_z), total)


def _exposure(limits: Limits, axial: Batch, bending: Batch) -> Batch:
    """1, or less for a lightly stressed wall. Tension earns no credit, since yielding undoes it."""
    return jnp.minimum((jnp.maximum(axial, 0.0) + bending) / limits.light_stress, 1.0)


def _stress_ratio(uniform: Batch, varying: Batch) -> Batch:
    """ψ between the edges. It is a large negative number for a wall that is all in tension."""
    return (uniform - varying) / jnp.maximum(uniform + varying, _TRACE)


def _internal_wall(
    limits: Limits, slenderness: Batch, force: Batch, axial: Batch, across: Batch, along: Batch
) -> InternalWall:
    """``across`` is the bending stress that is uniform over the wall; ``along`` varies over it."""
    slenderness = slenderness * safe_sqrt(_exposure(limits, axial, across + along))
    elastic_limit = limits.internal.elastic_limit(_stress_ratio(axial + across, along))
    # α from the force alone would call a wall half compressed even if nothing bends it.
    uniform = jnp.maximum(axial, 0.0) + across
    least_alpha = safe_divide(uniform, uniform + along)
    return InternalWall(slenderness, limits.internal, elastic_limit, force, least_alpha)


def _outstand(
    limits: Limits, widths: EffectiveWidths, slenderness: Batch, root: Batch, s: _Stresses
) -> FixedWall:
    """The outstand whose tip is most compressed. For Classes 1 and 2 it is wholly so, α = 1."""
    slenderness = slenderness * safe_sqrt(_exposure(limits, s.axial, s.about_y + s.about_z))
    tip, half_drop = s.axial + s.about_y + s.about_z, s.about_z * (1 - root) / 2
    psi = jnp.maximum(_stress_ratio(tip - half_drop, half_drop), -3.0)
    elastic_limit = limits.outstand.elastic_limit(widths.outstand_k(psi))
    elastic_limit = jnp.where(tip > 0, elastic_limit, 1 / _TRACE)
    return FixedWall(slenderness, limits.outstand.compression, elastic_limit)


def _circular_wall(limits: Limits, slenderness: Batch, s: _Stresses) -> FixedWall:
    slenderness = slenderness * _exposure(limits, s.axial, s.about_y)
    elastic_limit = limits.circular.elastic_limit(_stress_ratio(s.axial, s.about_y))
    elastic_limit = jnp.where(s.axial + s.about_y > 0, elastic_limit, 1 / _TRACE)
    return FixedWall(slenderness, limits.circular.compression, elastic_limit)
