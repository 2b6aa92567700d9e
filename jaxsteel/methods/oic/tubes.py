"""Rectangular and square hollow sections, after Hayeck (2016), §6.8.1.5."""

import equinox as eqx
import jax
import jax.numpy as jnp

from jaxsteel.core.explanation import Explanation, Step
from jaxsteel.core.flags import Flag, flag_where
from jaxsteel.core.leaves import Batch, Numbers, coefficient
from jaxsteel.core.numerics import magnitude, power, reciprocal, safe_sqrt
from jaxsteel.methods.oic.common import NEGLIGIBLE, RelativeLoad, ayrton_perry, fade_in, outside
from jaxsteel.model.materials import Material
from jaxsteel.model.sections import RHS

STUDIED_FY = (215.0, 690.0)
"""S235, with its thick walls, to S690 (§4.3.1)."""
LARGEST_ASPECT = 3.0
"""The end of the catalogue that the thesis draws on (§6.4.5). δ would reach 0 at 3.6."""
LARGEST_SLENDERNESS = 2.0
SMALLEST_BETA = 0.5
"""β would reach 0 at a slenderness of 7.7."""


class TubeCurve(eqx.Module):
    """The section curve of the first worked example. The defaults are for cold-formed tubes."""

    gamma_linear: Numbers = coefficient(0.2)
    gamma_constant: Numbers = coefficient(-0.1)
    delta_linear: Numbers = coefficient(-0.4)
    delta_constant: Numbers = coefficient(1.45, lower=0)
    alpha_linear: Numbers = coefficient(0.1)
    alpha_constant: Numbers = coefficient(0.075)
    beta_linear: Numbers = coefficient(-0.15, lower=-1, upper=1)
    beta_constant: Numbers = coefficient(1.15, lower=SMALLEST_BETA, upper=2)
    plateau: Numbers = coefficient(0.0, lower=0, upper=1)


def aspect_ratio(section: RHS) -> Batch:
    """Return the longer side over the shorter."""
    total, difference = section.h + section.b, magnitude(section.h - section.b)
    return (total + difference) / (total - difference)


def explain_tube(
    curve: TubeCurve,
    section: RHS,
    material: Material,
    direction: RelativeLoad,
    R_pl: Batch,
    buckling_gauge: Batch,
) -> Explanation:
    """Return R = χ_CS·R_pl, given 1/R_cr for local buckling under the same load."""
    slenderness = safe_sqrt(R_pl * buckling_gauge)
    aspect = jnp.minimum(aspect_ratio(section), LARGEST_ASPECT)
    # The floors on γ, δ and α act only on refitted coefficients.
    gamma = jnp.maximum(curve.gamma_linear * aspect + curve.gamma_constant, 0.0)
    delta = jnp.maximum(curve.delta_linear * aspect + curve.delta_constant, 0.01)
    alpha = jnp.maximum(curve.alpha_linear * delta + curve.alpha_constant, 0.0)
    beta = jnp.maximum(curve.beta_linear * slenderness + curve.beta_constant, SMALLEST_BETA)
    instability = power(slenderness, delta)

    def chi_given(n_gamma: Batch) -> Batch:
        imperfection = alpha * (2 - n_gamma) * (slenderness - curve.plateau * n_gamma)
        return ayrton_perry(imperfection, instability, beta)

    def residual(chi: Batch) -> Batch:
        n = chi * direction.n
        return chi - chi_given(power(jnp.maximum(n, NEGLIGIBLE), gamma) * fade_in(n))

    # n is taken at failure, so χ stands on both sides. The residual is almost linear in χ, and one
    # Newton step from a typical n^γ settles it.
    start = chi_given(jnp.full_like(direction.n, 0.7))
    value, slope = jax.jvp(residual, (start,), (jnp.ones_like(start),))
    chi = jnp.minimum(start - value / slope, 1.0)

    source = "Hayeck §6.8.1.5"
    steps = [
        Step("R_pl", R_pl, "", "the exact plastic surface"),
        Step("R_cr", reciprocal(buckling_gauge), "", "local buckling of the whole section"),
        Step("slenderness", slenderness, "", "Hayeck §6.6, step 2"),
        Step("n", chi * direction.n, "", "N/Npl when the section fails"),
        Step("gamma", gamma, "", source),
        Step("delta", delta, "", source),
        Step("alpha_CS", alpha, "", source),
        Step("beta", beta, "", source),
        Step("chi_CS", chi, "", source),
    ]
    flags = (
        flag_where(section.process == "hot-rolled", Flag.PROVISIONAL)
        | flag_where(slenderness > LARGEST_SLENDERNESS, Flag.SLENDERNESS_OUT_OF_RANGE)
        | flag_where(aspect_ratio(section) > LARGEST_ASPECT, Flag.SHAPE_OUT_OF_RANGE)
        | flag_where(outside(material.fy, STUDIED_FY), Flag.MATERIAL_OUT_OF_RANGE)
        | flag_where(direction.n < 0, Flag.NET_TENSION)
    )
    return Explanation(chi * R_pl, flags, steps)
