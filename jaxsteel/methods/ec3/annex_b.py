"""Method 2 (EN 1993-1-1:2005, Annex B; Hayeck 2016, §2.3.4)."""

from typing import NamedTuple

import equinox as eqx
import jax.numpy as jnp

from jaxsteel.core.leaves import Batch, Scalar, coefficient
from jaxsteel.core.numerics import safe_divide, safe_sqrt
from jaxsteel.mechanics.member_buckling import NOMINAL_MARGIN, flexural_diagram
from jaxsteel.mechanics.segments import Axis, over_segments
from jaxsteel.methods.ec3.beam_column import BeamColumn, Case, Factors, is_susceptible
from jaxsteel.model.members import Member, MomentDiagram
from jaxsteel.model.sections import RHS, ISection


class EquivalentMoments(eqx.Module):
    """Table B.3 (Hayeck, Table 11). Pairs are for a uniform and for a concentrated load."""

    end_slope: Scalar = coefficient(0.4, lower=0.0, upper=1.0)
    span_slope: Scalar = coefficient(0.8, lower=0.0, upper=1.0)
    least: Scalar = coefficient(0.4, lower=0.3, upper=1.0)
    opposed: Scalar = coefficient((0.1, 0.0), lower=0.0, upper=1.0)
    opposed_slope: Scalar = coefficient((0.1, 0.2), lower=0.0, upper=1.0)
    span_alone: Scalar = coefficient((0.95, 0.9), lower=0.7, upper=1.0)
    sway: Scalar = coefficient(0.9, lower=0.0, upper=1.0)

    def __call__(self, diagram: MomentDiagram) -> Batch:
        """Return Cm. Mh is the larger end moment and Ms the moment at mid-span."""
        linear = jnp.maximum(1 - self.end_slope * (1 - diagram.psi), self.least)
        if diagram.transverse is None:
            return linear
        i, reversal = int(diagram.transverse == "point"), jnp.minimum(diagram.psi, 0.0)
        Mh, Ms = diagram.end, diagram(0.5)
        alpha_s, alpha_h = safe_divide(Ms, Mh), safe_divide(Mh, Ms)

        opposed = self.opposed[i] - self.opposed_slope[i] * reversal - self.span_slope * alpha_s
        ends_govern = jnp.where(alpha_s >= 0, 1 - self.span_slope * (1 - alpha_s), opposed)
        weight = jnp.where(alpha_h >= 0, alpha_h, alpha_h * (1 + 2 * reversal))
        span_governs = self.span_alone[i] + (1 - self.span_alone[i]) * weight
        return jnp.where(abs(Ms) > abs(Mh), span_governs, jnp.maximum(ends_govern, self.least))


class _Line(NamedTuple):
    """An interaction factor along the ray, k = start + slope·level."""

    start: Batch
    slope: Batch

    def times(self, factor: Batch) -> "_Line":
        return _Line(factor * self.start, factor * self.slope)


class _Lines(NamedTuple):
    """The four factors. Where ``zy_cap`` is given, k_zy does not exceed it."""

    yy: _Line
    yz: _Line
    zy: _Line
    zz: _Line
    zy_cap: Batch | None
    working: dict[str, Batch]


def _utilisation(column: BeamColumn, n: Batch, k_y: _Line, k_z: _Line) -> Batch:
    """1/level where level·(n + k_y·m_y + k_z·m_z), a quadratic, first reaches 1. Else 0."""
    linear = n + k_y.start * column.m_y + k_z.start * column.m_z
    discriminant = linear**2 + 4 * (k_y.slope * column.m_y + k_z.slope * column.m_z)
    return jnp.where(discriminant > 0, (linear + safe_sqrt(discriminant)) / 2, 0.0)


class AnnexB(eqx.Module):
    """Tables B.1 and B.2. The slendernesses count up to ``slenderness_cap``."""

    Cm: EquivalentMoments = eqx.field(default_factory=EquivalentMoments)
    slenderness_cap: Scalar = coefficient(1.0, lower=0.0, upper=3.0)
    plastic_offset: Scalar = coefficient(0.2, lower=0.0, upper=0.9)
    minor_slope: Scalar = coefficient(2.0, lower=0.0, upper=5.0)
    minor_offset: Scalar = coefficient(0.6, lower=0.0, upper=0.9)
    elastic_slope: Scalar = coefficient(0.6, lower=0.0, upper=3.0)
    plastic_coupling: Scalar = coefficient(0.6, lower=0.0, upper=1.0)
    elastic_coupling: Scalar = coefficient(0.8, lower=0.0, upper=1.0)
    plastic_twist: Scalar = coefficient(0.1, lower=0.0, upper=0.15)
    elastic_twist: Scalar = coefficient(0.05, lower=0.0, upper=0.15)
    stocky_twist: Scalar = coefficient(0.6, lower=0.0, upper=1.0)
    twist_offset: Scalar = coefficient(0.25, lower=0.0, upper=0.29)

    def multiplier(self, case: Case, column: BeamColumn, upper: Batch) -> Batch:
        """Return the level, up to ``upper``, at which Eq. 6.61 or 6.62 reaches 1."""
        k = self._lines(case, column)
        about_y = _utilisation(column, column.n_y, k.yy, k.yz)
        about_z = _utilisation(column, column.n_z, k.zy, k.zz)
        if k.zy_cap is not None:
            capped = _utilisation(column, column.n_z, _Line(k.zy_cap, jnp.zeros(())), k.zz)
            about_z = jnp.minimum(about_z, capped)
        return 1 / jnp.maximum(jnp.maximum(about_y, about_z), 1 / upper)

    def factors(self, case: Case, column: BeamColumn) -> Factors:
        """Return the factors at the applied load."""
        k = self._lines(case, column)
        k_yy, k_yz, k_zy, k_zz = (line.start + line.slope for line in (k.yy, k.yz, k.zy, k.zz))
        k_zy = k_zy if k.zy_cap is None else jnp.minimum(k_zy, k.zy_cap)
        return Factors(k_yy, k_yz, k_zy, k_zz, k.working)

    def _lines(self, case: Case, column: BeamColumn) -> _Lines:
        member, section, plastic = case.member, case.member.section, column.plasticity == 1
        lambda_y = jnp.minimum(column.slenderness_y, self.slenderness_cap)
        lambda_z = jnp.minimum(column.slenderness_z, self.slenderness_cap)
        Cmy, Cmz = self._flexural_Cm(member, "y"), self._flexural_Cm(member, "z")
        working = {"Cmy": Cmy, "Cmz": Cmz}

        minor = lambda_z - self.plastic_offset
        if isinstance(section, ISection):
            minor = self.minor_slope * lambda_z - self.minor_offset
        major = jnp.where(plastic, lambda_y - self.plastic_offset, self.elastic_slope * lambda_y)
        minor = jnp.where(plastic, minor, self.elastic_slope * lambda_z)
        yy, zz = _Line(Cmy, Cmy * major * column.n_y), _Line(Cmz, Cmz * minor * column.n_z)

        # The 0.8 belongs to the major-axis moment, which is Mz in a tube that lies on its side.
        lying = section.b > NOMINAL_MARGIN * section.h if isinstance(section, RHS) else False
        from_z = jnp.where(lying, self.elastic_coupling, 1.0)
        from_y = jnp.where(lying, 1.0, self.elastic_coupling)
        yz = zz.times(jnp.where(plastic, self.plastic_coupling, from_z))
        zy = yy.times(jnp.where(plastic, self.plastic_coupling, from_y))
        if not is_susceptible(member):
            return _Lines(yy, yz, zy, zz, None, working)

        CmLT = over_segments(lambda each: self.Cm(each.diagram) * each.peak, member, "y").max(0)
        twist = jnp.where(plastic, self.plastic_twist, self.elastic_twist)
        zy = _Line(jnp.ones(()), -twist * lambda_z * column.n_z / (CmLT - self.twist_offset))
        # k_zy never exceeds 1, so 0.6 + λz bites only for λz < 0.4, which is the table's condition.
        cap = jnp.where(plastic, self.stocky_twist + column.slenderness_z, 1.0)
        return _Lines(yy, yz, zy, zz, cap, working | {"CmLT": CmLT})

    def _flexural_Cm(self, member: Member, axis: Axis) -> Batch:
        diagram, sways = flexural_diagram(member, axis)
        return jnp.maximum(self.Cm(diagram), jnp.where(sways, self.Cm.sway, 0.0))
