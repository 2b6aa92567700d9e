"""Hot-rolled and welded I-sections, after Li, Gérard and Boissonnade."""

from typing import ClassVar, NamedTuple

import equinox as eqx
import jax.numpy as jnp

from jaxsteel.core.explanation import Explanation, Step
from jaxsteel.core.flags import Flag, flag_where
from jaxsteel.core.leaves import Batch, Numbers, Scalar, coefficient
from jaxsteel.core.numerics import hypot, magnitude, power, safe_sqrt
from jaxsteel.methods.oic.common import RelativeLoad, angle, ayrton_perry, outside
from jaxsteel.model.materials import Material
from jaxsteel.model.sections import ISection

STUDIED_FY = (315.0, 690.0)
"""S355, with its thick plates, to S690 (§4)."""


class StudiedShapes(NamedTuple):
    """The proportions of §4, widened by their rounding, and the range in which γ is held."""

    depth_over_width: tuple[float, float]
    web: tuple[float, float]
    flange: tuple[float, float]
    gamma: tuple[float, float]

    def exclude(self, section: ISection, gamma: Batch) -> Batch:
        """Return whether the section lies outside any of the ranges."""
        return (
            outside(section.h / section.b, self.depth_over_width)
            | outside(section.h / section.tw, self.web)
            | outside(section.b / (2 * section.tf), self.flange)
            | outside(gamma, self.gamma)
        )


class Curve(NamedTuple):
    """λ0, α_L and δ for one simple load."""

    plateau: Batch
    alpha: Batch
    delta: Batch

    def chi(self, slenderness: Batch) -> Batch:
        """Return χ_L with β = 1 (Eqs. 8 and 9)."""
        # The floors act only on refitted coefficients, and keep χ = 1 on the plateau.
        alpha, delta = jnp.maximum(self.alpha, 0.0), jnp.maximum(self.delta, 0.01)
        return ayrton_perry(alpha * (slenderness - self.plateau), power(slenderness, delta))


class RolledCompression(eqx.Module):
    """Table 4, hot-rolled sections under N."""

    plateau: Scalar = coefficient(0.45, lower=0, upper=1)
    alpha_linear: Scalar = coefficient(0.1)
    alpha_constant: Scalar = coefficient(0.005)
    delta_inverse: Scalar = coefficient(0.01)
    delta_constant: Scalar = coefficient(0.31, lower=0)

    def __call__(self, gamma: Batch) -> Curve:
        alpha = self.alpha_linear * gamma + self.alpha_constant
        return Curve(self.plateau, alpha, self.delta_inverse / gamma + self.delta_constant)


class RolledMajor(eqx.Module):
    """Table 4, hot-rolled sections under My."""

    plateau: Scalar = coefficient(0.4, lower=0, upper=1)
    alpha_quadratic: Scalar = coefficient(-0.3)
    alpha_linear: Scalar = coefficient(0.26)
    alpha_constant: Scalar = coefficient(0.02)
    delta_quadratic: Scalar = coefficient(-3.64)
    delta_constant: Scalar = coefficient(2.11, lower=0)

    def __call__(self, gamma: Batch) -> Curve:
        alpha = self.alpha_quadratic * gamma**2 + self.alpha_linear * gamma + self.alpha_constant
        return Curve(self.plateau, alpha, self.delta_quadratic * gamma**2 + self.delta_constant)


class WeldedCompression(eqx.Module):
    """Table 4, welded sections under N."""

    plateau: Scalar = coefficient(0.5, lower=0, upper=1)
    alpha_linear: Scalar = coefficient(0.43)
    alpha_constant: Scalar = coefficient(-0.034)
    delta_linear: Scalar = coefficient(0.32)
    delta_constant: Scalar = coefficient(0.23, lower=0)

    def __call__(self, gamma: Batch) -> Curve:
        alpha = self.alpha_linear * gamma + self.alpha_constant
        return Curve(self.plateau, alpha, self.delta_linear * gamma + self.delta_constant)


class WeldedMajor(eqx.Module):
    """Table 4, welded sections under My."""

    plateau: Scalar = coefficient(0.5, lower=0, upper=1)
    alpha_root: Scalar = coefficient(1.15)
    alpha_linear: Scalar = coefficient(-0.84)
    alpha_constant: Scalar = coefficient(-0.26)
    delta: Scalar = coefficient(0.4, lower=0)

    def __call__(self, gamma: Batch) -> Curve:
        alpha = self.alpha_root * jnp.sqrt(gamma) + self.alpha_linear * gamma + self.alpha_constant
        return Curve(self.plateau, alpha, self.delta)


class Minor(eqx.Module):
    """Table 4, either process under Mz."""

    plateau: Scalar = coefficient(0.35, lower=0, upper=1)
    alpha: Scalar = coefficient(0.08, lower=0)
    delta: Scalar = coefficient(1.54, lower=0)

    def __call__(self, gamma: Batch) -> Curve:
        return Curve(self.plateau, self.alpha, self.delta)


class Interaction(eqx.Module):
    """The exponents of Table 5. The defaults are those for hot-rolled sections."""

    q1: Numbers = coefficient(8.0, lower=1, upper=30)
    q2: Numbers = coefficient(0.2, lower=0.01)
    q3: Numbers = coefficient(2.0, lower=0.01)
    q4: Numbers = coefficient(0.3, lower=0.01)
    q5: Numbers = coefficient(1.0, lower=0.01)
    q6: Numbers = coefficient(0.4, lower=0.01)

    def chi(self, chi_N: Batch, chi_My: Batch, chi_Mz: Batch, direction: RelativeLoad) -> Batch:
        """Return χ_L,combined (Eq. 10), with χ_N = 1 in tension."""
        # The squared sines and cosines follow from Eqs. 6 and 7.
        n2, my2, mz2 = (component**2 for component in direction)
        m2 = my2 + mz2
        cos2_theta, sin2_theta = n2 / (n2 + m2), m2 / (n2 + m2)
        m2 = jnp.maximum(m2, 1e-15)  # φ has no meaning, and no effect, without a moment.
        cos2_phi, sin2_phi = my2 / m2, mz2 / m2

        # q1 is taken inside each bracket. Every sine and cosine then has a power above 1, so the
        # slope on an axis is 0.
        q1, q2, q3, q4, q5, q6 = self.q1, self.q2, self.q3, self.q4, self.q5, self.q6
        half = q1 / 2
        axial = jnp.where(direction.n < 0, 1.0, power(chi_N, q1)) * power(cos2_theta, half * q2)
        major = power(chi_My, q1) * power(sin2_theta, half * q3) * power(cos2_phi, half * q4)
        minor = power(chi_Mz, q1) * power(sin2_theta, half * q5) * power(sin2_phi, half * q6)
        return power(axial + major + minor, 1 / q1)


class RolledI(eqx.Module):
    """The coefficients for hot-rolled I-sections."""

    compression: RolledCompression = eqx.field(default_factory=RolledCompression)
    major: RolledMajor = eqx.field(default_factory=RolledMajor)
    minor: Minor = eqx.field(default_factory=Minor)
    interaction: Interaction = eqx.field(default_factory=Interaction)

    studied: ClassVar[StudiedShapes] = StudiedShapes(
        depth_over_width=(0.945, 3.45), web=(19.85, 63.05), flange=(2.45, 10.85), gamma=(0.01, 0.56)
    )

    def gamma(self, s: ISection) -> Batch:
        """Return γ_HR (Table 4)."""
        return s.b / s.tf * (s.h / s.tw) ** 2 * s.tw / s.tf * 1e-5


class WeldedI(eqx.Module):
    """The coefficients for welded I-sections."""

    compression: WeldedCompression = eqx.field(default_factory=WeldedCompression)
    major: WeldedMajor = eqx.field(default_factory=WeldedMajor)
    minor: Minor = eqx.field(default_factory=Minor)
    interaction: Interaction = eqx.field(
        default_factory=lambda: Interaction(q1=8.0, q2=0.3, q3=1.0, q4=0.6, q5=2.0, q6=0.6)
    )

    studied: ClassVar[StudiedShapes] = StudiedShapes(
        depth_over_width=(0.65, 3.35), web=(12.25, 128.45), flange=(3.25, 26.35), gamma=(0.1, 1.0)
    )

    def gamma(self, s: ISection) -> Batch:
        """Return γ_W (Table 4)."""
        return s.b / s.h * s.tw / s.tf


def explain_i_section(
    rules: RolledI | WeldedI,
    section: ISection,
    material: Material,
    direction: RelativeLoad,
    R_pl: Batch,
    slendernesses: tuple[Batch, Batch, Batch],
) -> Explanation:
    """Return R = χ_L,combined·R_pl, given the slendernesses under N, My and Mz alone."""
    true_gamma = rules.gamma(section)
    gamma = jnp.clip(true_gamma, *rules.studied.gamma)
    curves = (rules.compression(gamma), rules.major(gamma), rules.minor(gamma))
    chi_N, chi_My, chi_Mz = map(Curve.chi, curves, slendernesses)
    chi = rules.interaction.chi(chi_N, chi_My, chi_Mz, direction)
    tension = direction.n < 0
    chi_N = jnp.where(tension, 1.0, chi_N)

    n, my, mz = direction
    shares = zip((jnp.maximum(n, 0.0), my, mz), slendernesses, strict=True)
    dunkerley = sum(share * slenderness**2 for share, slenderness in shares)
    steps = [
        Step("R_pl", R_pl, "", "the exact plastic surface"),
        Step("gamma", gamma, "", "Li Table 4"),
    ]
    buckles = jnp.asarray(False)
    simple = zip(("N", "My", "Mz"), curves, slendernesses, (chi_N, chi_My, chi_Mz), strict=True)
    for name, curve, slenderness, chi_simple in simple:
        buckles |= slenderness > curve.plateau
        steps += [
            Step(f"slenderness_{name}", slenderness, "", f"√(R_pl/R_cr) under {name} alone"),
            Step(f"plateau_{name}", curve.plateau, "", "Li Table 4"),
            Step(f"alpha_{name}", curve.alpha, "", "Li Table 4"),
            Step(f"delta_{name}", curve.delta, "", "Li Table 4"),
            Step(f"chi_{name}", chi_simple, "", "Li Eqs. 8 and 9"),
        ]
    steps += [
        Step("theta", angle(hypot(my, mz), magnitude(n)), "deg", "Li Eq. 6"),
        Step("phi", angle(mz, my), "deg", "Li Eq. 7"),
        Step("chi_CS", chi, "", "Li Eq. 10"),
        Step("slenderness", safe_sqrt(dunkerley), "", "Dunkerley's bound, which R does not use"),
    ]
    flags = (
        flag_where(buckles & rules.studied.exclude(section, true_gamma), Flag.SHAPE_OUT_OF_RANGE)
        | flag_where(outside(material.fy, STUDIED_FY), Flag.MATERIAL_OUT_OF_RANGE)
        | flag_where(tension, Flag.NET_TENSION)
    )
    return Explanation(chi * R_pl, flags, steps)
