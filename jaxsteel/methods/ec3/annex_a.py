"""Method 1 (Boissonnade et al., Eqs. 14 to 31), with the twist terms of EN 1993-1-1, Annex A.

The paper's plasticity coefficients k_ij are the standard's C_ij, and have that name here.
"""

import math
from typing import NamedTuple

import equinox as eqx
import jax.numpy as jnp
import numpy as np

from jaxsteel.core.leaves import Batch, Scalar, coefficient
from jaxsteel.core.numerics import largest, reciprocal, safe_divide, safe_sqrt
from jaxsteel.core.roots import solve_ray
from jaxsteel.mechanics import member_buckling as elastic
from jaxsteel.methods.ec3.beam_column import BeamColumn, Case, Factors, is_susceptible
from jaxsteel.model.members import MomentDiagram

CM_RULES = ("villette", "exact", "austin", "massonnet")

# Keeps a divisor above zero: the exact Cm vanishes in double curvature, and 1 − N/Ncr at buckling.
_TRACE = 1e-6


def _at_least(value: Batch, floor: Batch | float) -> Batch:
    """The larger of the two, with a cheaper derivative than ``jnp.maximum`` has."""
    return jnp.where(value < floor, floor, value)


def deflection_ratio(diagram: MomentDiagram) -> Batch:
    """π²·E·I·|v0|/(|M0|·L²) for the largest first-order deflection v0 and moment M0."""
    x = np.linspace(0.0, 1.0, 101)
    near = np.minimum(x, 1 - x)
    point, uniform = near * (3 - 4 * near**2) / 12, x * (1 - x) * (1 + x - x**2) / 3
    psi, end, span = (jnp.asarray(v)[..., None] for v in (diagram.psi, diagram.end, diagram.span))
    from_ends = end * x * (1 - x) * (2 - x + psi * (1 + x)) / 6
    from_span = span * (point if diagram.transverse == "point" else uniform)
    return math.pi**2 * largest(abs(from_ends + from_span))


class _Bending(NamedTuple):
    """What does not change along the ray, for one axis.

    ``euler`` is N/Ncr at the applied load and ``floor`` is Wel over the modulus in use.
    ``in_plane`` and ``out_of_plane`` multiply Cm² in Eqs. 29 and 30.
    """

    psi: Batch
    deflection: Batch | None
    loaded_span: Batch
    sways: Batch
    euler: Batch
    w: Batch
    floor: Batch
    in_plane: Batch
    out_of_plane: Batch


class _Twist(NamedTuple):
    """The terms of Table A.1 that only a member free to twist has.

    ``b`` to ``e`` are bLT to eLT at the applied load, before their division by Cmy and Cmz.
    ``active`` is whether λ0 is above its limit, and ``share`` how far Cmy then moves towards 1.
    """

    a_LT: Batch
    slenderness_0: Batch
    euler_T: Batch
    share: Batch
    b: Batch
    c: Batch
    d: Batch
    e: Batch
    active: Batch


class _State(NamedTuple):
    """The inputs of the factors. ``coupling`` holds α* and β*."""

    column: BeamColumn
    y: _Bending
    z: _Bending
    coupling: tuple[Batch, Batch]
    n_pl: Batch
    twist: _Twist | None


class EquivalentMoments(eqx.Module):
    """Cm,0 for end moments by one of four rules, and for transverse loads by Eq. 19."""

    rule: str = eqx.field(static=True, default="villette")
    villette_slope: Scalar = coefficient(0.21, lower=0.0, upper=0.4)
    villette_axial: Scalar = coefficient(0.36, lower=0.0, upper=1.0)
    villette_offset: Scalar = coefficient(0.33, lower=-1.0, upper=1.0)
    austin_slope: Scalar = coefficient(0.4, lower=0.0, upper=1.0)
    austin_least: Scalar = coefficient(0.4, lower=0.0, upper=1.0)
    massonnet_product: Scalar = coefficient(0.4, lower=0.0, upper=0.49)
    sway: Scalar = coefficient(0.18, lower=0.0, upper=0.9)
    floor: bool = eqx.field(static=True, default=False)

    def __call__(self, axis: _Bending, level: Batch | float) -> Batch:
        """Return Cm,0 at a multiple of the applied load."""
        euler = level * axis.euler
        Cm = self.for_end_moments(axis.psi, euler)
        if axis.deflection is not None:
            Cm = jnp.where(axis.loaded_span, 1 + (axis.deflection - 1) * euler, Cm)
        if self.floor:
            Cm = _at_least(Cm, 1 - euler)
        # A swaying member is half of a pinned one under a point load, whose Cm is the floor.
        return _at_least(Cm, jnp.where(axis.sways, 1 - self.sway * euler, _TRACE))

    def for_end_moments(self, psi: Batch, euler: Batch) -> Batch:
        """Return Cm for N/Ncr = ``euler``. Each rule is written so that ψ = 1 and N = 0 give 1."""
        if self.rule == "villette":  # Eq. 16
            axial = self.villette_axial * (psi - self.villette_offset) * euler
            return 1 - self.villette_slope * (1 - psi) + axial
        if self.rule == "austin":  # Eq. 17
            return jnp.maximum(1 - self.austin_slope * (1 - psi), self.austin_least)
        if self.rule == "massonnet":  # Eq. 18
            product = self.massonnet_product
            return jnp.sqrt((1 - product) / 2 * (1 + psi**2) + product * psi)
        # Eqs. 14 and 15, with 1 − 2ψ·cos x + ψ² = (1 − ψ)² + 4ψ·sin²(x/2) to hold as N → 0.
        limit = (jnp.arccos(jnp.clip(psi, -1 + 1e-7, 1 - 1e-7)) / math.pi) ** 2
        euler_14 = jnp.clip(euler, limit, 1 - _TRACE)
        x = math.pi * jnp.sqrt(euler_14)
        growth = safe_sqrt(((1 - psi) / jnp.sin(x)) ** 2 + psi / jnp.cos(x / 2) ** 2)
        return jnp.where(euler < limit, 1 - limit, (1 - euler_14) * growth)


class TwistTerms(eqx.Module):
    """The constants in bLT, cLT, dLT and eLT, and in the limit on λ0 (Table A.1)."""

    b: Scalar = coefficient(0.5, lower=0.0, upper=5.0)
    c: Scalar = coefficient(10.0, lower=0.0, upper=50.0)
    d: Scalar = coefficient(2.0, lower=0.0, upper=10.0)
    e: Scalar = coefficient(1.7, lower=0.0, upper=10.0)
    c_offset: Scalar = coefficient(5.0, lower=0.01, upper=50.0)
    de_offset: Scalar = coefficient(0.1, lower=0.01, upper=5.0)
    plateau: Scalar = coefficient(0.2, lower=0.01, upper=1.0, fitted=False)

    def __call__(self, case: Case, column: BeamColumn) -> _Twist:
        """Return the terms at the applied load."""
        member, material, p = case.member, case.material, case.member.section.properties
        a_LT = jnp.maximum(1 - p.It / p.Iy, 0.0)
        Mcr_0 = elastic.uniform_critical_moment(member, material, "y")
        if member.Mcr is not None:
            # A low Mcr of the user's may come from supports that are weaker than forks.
            Mcr_0 = jnp.minimum(Mcr_0, member.Mcr)
        lambda_0 = jnp.sqrt(column.moduli.W_y * material.fy / Mcr_0)
        euler_T = case.N / elastic.torsional_load(member, material)
        # √εy·aLT/(1 + √εy·aLT), with εy = (My/N)·(A/Wel,y) cleared of its division by N.
        bending = safe_sqrt(case.My / jnp.minimum(column.moduli.W_y, p.Wel_y)) * a_LT
        share = safe_divide(bending, safe_sqrt(case.N / column.moduli.A) + bending)

        my, mz = (m * (case.gamma_M0 / column.gamma) for m in (column.m_y, column.m_z))
        lambda_z4 = column.slenderness_z**4
        b = self.b * a_LT * lambda_0**2 * my * mz
        c = self.c * a_LT * lambda_0**2 / (self.c_offset + lambda_z4) * my
        d = self.d * a_LT * lambda_0 / (self.de_offset + lambda_z4) * my * mz
        e = self.e * a_LT * lambda_0 / (self.de_offset + lambda_z4) * my
        return _Twist(a_LT, lambda_0, euler_T, share, b, c, d, e, jnp.array(True))


def _left_side(level: Batch, args: tuple["AnnexA", _State]) -> Batch:
    rule, state = args
    return _at_least(*state.column.left_sides(level, rule.factors_at(state, level)))


def _with_twist(state: _State, twist: _Twist, active: Batch) -> _State:
    return state._replace(twist=twist._replace(active=active))


class AnnexA(eqx.Module):
    """Eqs. 25 and 26. With ``plasticity`` at 0 they become the elastic Eq. 20."""

    Cm: EquivalentMoments
    twist: TwistTerms = eqx.field(default_factory=TwistTerms)
    w_cap: Scalar = coefficient(1.5, lower=1.0, upper=2.0)
    plastic_gain: Scalar = coefficient(2.0, lower=0.0, upper=3.0)
    in_plane: Scalar = coefficient(1.6, lower=0.0, upper=10.0)
    out_of_plane: Scalar = coefficient(14.0, lower=0.0, upper=100.0)
    coupling: Scalar = coefficient(0.6, lower=0.1, upper=1.0)

    def multiplier(self, case: Case, column: BeamColumn, upper: Batch) -> Batch:
        """Return the first level, up to ``upper``, at which Eq. 6.61 or 6.62 reaches 1."""
        state = self._state(case, column)
        if state.twist is None:
            return solve_ray(_left_side, upper, (self, state))
        # The factors jump where λ0 passes its limit, so settle first which side of it fails.
        switch = self._switch_level(case, state, state.twist)
        before = _with_twist(state, state.twist, jnp.array(False))
        probe = jnp.where(switch < upper, switch, 0.0)
        active = (switch < upper) & (_left_side(probe, (self, before)) < 1)
        upper = jnp.where(active | (switch >= upper), upper, switch)
        R = solve_ray(_left_side, upper, (self, _with_twist(state, state.twist, active)))
        return jnp.where(active & (switch > R), switch, R)

    def factors(self, case: Case, column: BeamColumn) -> Factors:
        """Return the factors at the applied load."""
        state = self._state(case, column)
        if state.twist is not None:
            active = self._switch_level(case, state, state.twist) < 1
            state = _with_twist(state, state.twist, active)
        return self.factors_at(state, 1.0)

    def factors_at(self, s: _State, level: Batch | float) -> Factors:
        """Return the factors of Table A.1 at a multiple of the applied load."""
        column, n_pl = s.column, level * s.n_pl
        spare_y, spare_z = (_at_least(1 - level * axis.euler, _TRACE) for axis in (s.y, s.z))
        mu_y = spare_y / (1 - column.chi_y * (1 - spare_y))  # Eq. 11
        mu_z = spare_z / (1 - column.chi_z * (1 - spare_z))
        Cmy, Cmz, CmLT = self.Cm(s.y, level), self.Cm(s.z, level), jnp.ones(())

        b_LT = c_LT = d_LT = e_LT = jnp.zeros(())
        if (twist := s.twist) is not None:
            Cmy = jnp.where(twist.active, Cmy + (1 - Cmy) * twist.share, Cmy)
            spare_T = _at_least(1 - level * twist.euler_T, _TRACE)
            amplified = Cmy**2 * twist.a_LT / jnp.sqrt(spare_z * spare_T)
            CmLT = jnp.where(twist.active, _at_least(amplified, 1.0), 1.0)
            over_Cmy, over_Cmz = level / Cmy, level / Cmz
            b_LT, c_LT = twist.b * level**2, twist.c * over_Cmy
            d_LT, e_LT = twist.d * over_Cmy * over_Cmz, twist.e * over_Cmy

        w_y, w_z, (alpha, beta), gain = s.y.w, s.z.w, s.coupling, self.plastic_gain
        C_yy = 1 + (w_y - 1) * ((gain - s.y.in_plane * Cmy**2) * n_pl - b_LT)  # Eq. 29
        C_zz = 1 + (w_z - 1) * (gain - s.z.in_plane * Cmz**2 - e_LT) * n_pl
        C_yz = 1 + (w_z - 1) * ((gain - s.z.out_of_plane * Cmz**2) * n_pl - c_LT)  # Eq. 30
        C_zy = 1 + (w_y - 1) * ((gain - s.y.out_of_plane * Cmy**2) * n_pl - d_LT)
        C_yy, C_zz = _at_least(C_yy, s.y.floor), _at_least(C_zz, s.z.floor)  # Eq. 21
        C_yz = _at_least(C_yz, alpha * s.z.floor)  # Eq. 31
        C_zy = _at_least(C_zy, beta * s.y.floor)

        working = {"Cmy": Cmy, "Cmz": Cmz, "CmLT": CmLT, "mu_y": mu_y, "mu_z": mu_z}
        working |= {"w_y": w_y, "w_z": w_z, "n_pl": n_pl}
        if twist is not None:
            working |= {"slenderness_0": twist.slenderness_0, "a_LT": twist.a_LT}
            working |= {"b_LT": b_LT, "c_LT": c_LT, "d_LT": d_LT, "e_LT": e_LT}
        working |= {"C_yy": C_yy, "C_yz": C_yz, "C_zy": C_zy, "C_zz": C_zz}
        return Factors(
            k_yy=mu_y * Cmy * CmLT / (spare_y * C_yy),
            k_yz=alpha * mu_y * Cmz / (spare_z * C_yz),
            k_zy=beta * mu_z * Cmy * CmLT / (spare_y * C_zy),
            k_zz=mu_z * Cmz / (spare_z * C_zz),
            working=working,
        )

    def _state(self, case: Case, column: BeamColumn) -> _State:
        member, p, moduli = case.member, case.member.section.properties, column.moduli
        Ncr_y, Ncr_z = elastic.flexural_loads(member, case.material)

        lambda_max = jnp.maximum(column.slenderness_y, column.slenderness_z)

        def bending(axis: elastic.Axis, Ncr: Batch, W: Batch, Wel: Batch) -> _Bending:
            diagram, sways = elastic.flexural_diagram(member, axis)
            shape_factor = jnp.maximum(W / Wel, 1.0)
            w = jnp.minimum(shape_factor, self.w_cap)  # Eq. 22
            return _Bending(
                psi=diagram.psi,
                deflection=None if diagram.transverse is None else deflection_ratio(diagram),
                loaded_span=diagram.span != 0,
                sways=sways,
                euler=case.N / Ncr,
                w=w,
                floor=1 / shape_factor,
                in_plane=self.in_plane / w * (lambda_max + lambda_max**2),
                out_of_plane=self.out_of_plane * lambda_max**2 / w**5,
            )

        y = bending("y", Ncr_y, moduli.W_y, p.Wel_y)
        z = bending("z", Ncr_z, moduli.W_z, p.Wel_z)

        def coupling(ratio: Batch) -> Batch:  # α* and β*, which rise to 1 across Class 3
            return 1 + column.plasticity * (self.coupling * jnp.sqrt(ratio) - 1)

        n_pl = case.N / (moduli.A * case.material.fy / case.gamma_M0)
        twist = self.twist(case, column) if is_susceptible(member) else None
        return _State(column, y, z, (coupling(z.w / y.w), coupling(y.w / z.w)), n_pl, twist)

    def _switch_level(self, case: Case, state: _State, twist: _Twist) -> Batch:
        """The level above which λ0 > 0.2·√C1·((1 − N/Ncr,z)(1 − N/Ncr,T))^¼."""
        C1 = elastic.gradient_factor(case.member, case.material, "y")
        margin = 1 - (twist.slenderness_0 / self.twist.plateau) ** 4 / C1**2
        total, product = state.z.euler + twist.euler_T, state.z.euler * twist.euler_T
        closing = (total + safe_sqrt(total**2 - 4 * product * margin)) / 2
        return jnp.where(margin > 0, reciprocal(safe_divide(closing, margin)), 0.0)
