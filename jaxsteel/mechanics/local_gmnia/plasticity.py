"""Von Mises plasticity in plane stress, with isotropic hardening. Tension is positive.

A law is turned into true stress against logarithmic plastic strain, as for a shell program, and the
axial strain is logarithmic too. So a bar in tension follows the law itself, and a compressed plate
gains from growing thicker.

The work is done in the mean normal stress, half their difference, and the shear stress. Elasticity
and the yield function are both diagonal in those (Simo and Taylor, 1986).
"""

import itertools
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from jaxsteel.core.numerics import safe_divide
from jaxsteel.execution.fusion import stored
from jaxsteel.model.laws import ElasticPlastic, Law, LinearHardening, QuadLinear
from jaxsteel.model.materials import POISSON

_CHORDS = {True: 6, False: 15}
"""The pieces of the hardening curve, by whether the law itself is made of straight lines."""
_RETURNS = 2
_TINY = 1e-12

Triple = tuple[Array, ...]
"""Components along the member, across the plate, and in shear."""


class Hardening(NamedTuple):
    """The yield stress as straight pieces, each of which starts at a plastic strain."""

    E: Array
    strain: Float[Array, "piece ..."]
    stress: Float[Array, "piece ..."]
    slope: Float[Array, "piece ..."]


class History(NamedTuple):
    """Plastic strains: the sum and the difference of the normal ones, shear, and the equivalent."""

    total: Array
    difference: Array
    shear: Array
    equivalent: Array


def true_curves(laws: tuple[Law, ...]) -> list[tuple[Array, Array]]:
    """Return the plastic strains and true stresses of each law, with equal numbers of points."""
    chords = _CHORDS[
        all(isinstance(x, ElasticPlastic | LinearHardening | QuadLinear) for x in laws)
    ]
    return [_true_curve(law, chords) for law in laws]


def _true_curve(law: Law, chords: int) -> tuple[Array, Array]:
    """Divide the stretches between the law's corners in equal ratios.

    Unlike those of `Law.true_curve`, these points move smoothly with the law's parameters.
    """
    corners = list(itertools.accumulate(law._corners(), jnp.maximum))
    stretches = len(corners) - 1
    counts = [(chords - 1 + k) // stretches for k in range(stretches)]
    parts = [
        start * (end / start) ** (jnp.arange(count) / count)
        for (start, end), count in zip(itertools.pairwise(corners), counts, strict=True)
    ]
    strain = jnp.concatenate([*parts, corners[-1][None]])
    stress = law.stress(strain) * (1 + strain)
    plastic = jnp.log1p(strain) - stress / law.E
    return jnp.maximum(plastic - plastic[0], 0), stress


def hardening(E: Array, strain: Array, stress: Array) -> Hardening:
    """Return the pieces between points that run along the first axis. The last piece is level."""
    rise, run = jnp.diff(stress, axis=0), jnp.diff(strain, axis=0)
    slope = safe_divide(rise, jnp.where(run > 1e-7, run, 0.0))
    return Hardening(E, strain, stress, jnp.concatenate([slope, 0 * slope[:1]]))


def prestressed(curve: Hardening, stress: Array) -> History:
    """Return the history of points that carry an axial stress without any strain."""
    equivalent = jnp.zeros_like(stress)
    for strain, start, slope in zip(*curve[1:], strict=True):
        reached = strain + safe_divide(abs(stress) - start, slope)
        equivalent = jnp.where(abs(stress) > start, reached, equivalent)
    strain = stress / curve.E
    return History(-(1 - POISSON) * strain, -(1 + POISSON) * strain, 0 * strain, equivalent)


def respond(
    curve: Hardening, strain: Triple, history: History
) -> tuple[Triple, tuple[Triple, ...], History]:
    """Return the nominal stress, its consistent tangent and the history after a backward step."""
    bulk, G = curve.E / (2 * (1 - POISSON)), curve.E / (2 * (1 + POISSON))
    stretch = 1 / (1 + strain[0])
    ratio = strain[0] / (2 + strain[0])
    axial = 2 * ratio * (1 + ratio**2 * (1 / 3 + ratio**2 / 5))
    mean = bulk * (axial + strain[1] - history.total)
    half = G * (axial - strain[1] - history.difference)
    shear = G * (strain[2] - history.shear)
    mean, half, shear = map(stored, (mean, half, shear))
    squares = mean**2 + _TINY, 3 * (half**2 + shear**2)

    flow, slope = _flow(curve, squares, (bulk, 3 * G), history.equivalent)
    soft, softer = 1 / (1 + bulk * flow), 1 / (1 + 3 * G * flow)
    mean, half, shear = mean * soft, half * softer, shear * softer
    square = squares[0] * soft**2 + squares[1] * softer**2
    history = History(
        history.total + flow * mean,
        history.difference + 3 * flow * half,
        history.shear + 3 * flow * shear,
        history.equivalent + flow * jnp.sqrt(square),
    )

    bulk, G = bulk * soft, G * softer
    normal = (bulk * mean + 3 * G * half) * stretch, bulk * mean - 3 * G * half, 3 * G * shear
    stiffness = bulk * mean**2 + 3 * G * squares[1] * softer**2
    loss = jnp.where(flow > 0, 1.0, 0.0) / (stiffness + square * slope / (1 - slope * flow))
    along, coupled = (bulk + G - (mean + half)) * stretch**2, (bulk - G) * stretch
    elastic = (along, coupled, 0.0), (coupled, bulk + G, 0.0), (0.0, 0.0, G)
    tangent = tuple(
        tuple(elastic[i][j] - loss * (normal[min(i, j)] * normal[max(i, j)]) for j in range(3))
        for i in range(3)
    )
    return ((mean + half) * stretch, mean - half, shear), tangent, history


def _flow(
    curve: Hardening, squares: tuple[Array, Array], moduli: tuple[Array, Array], before: Array
) -> tuple[Array, Array]:
    """Return the step's plastic strain over the yield stress at its end, and the slope there."""
    # A point passes the start of a piece if it would still lie outside the yield surface there.
    piece = jnp.zeros_like(before)
    for strain, stress in zip(curve.strain[1:], curve.stress[1:], strict=True):
        first, second = ((stress + modulus * (strain - before)) ** 2 for modulus in moduli)
        outside = squares[0] * second + squares[1] * first > first * second
        piece += jnp.where((strain <= before) | outside, 1.0, 0.0)
    piece = stored(jax.lax.stop_gradient(piece))
    intercepts = curve.stress - curve.slope * curve.strain
    intercept, slope = intercepts[0], curve.slope[0]
    for index in range(1, len(intercepts)):
        intercept = jnp.where(piece >= index, intercepts[index], intercept)
        slope = jnp.where(piece >= index, curve.slope[index], slope)
    start, slope = stored(intercept + slope * before), stored(slope)

    # The reciprocal of the von Mises stress is nearly linear in the flow.
    flow = jnp.zeros_like(before)
    for _ in range(_RETURNS + 1):
        flow = jax.lax.stop_gradient(flow)
        first, second = (1 + modulus * flow for modulus in moduli)
        parts = squares[0] * second**2, squares[1] * first**2
        square = parts[0] + parts[1]
        size = jnp.sqrt(square)
        excess = (1 - slope * flow) * size - start * first * second
        rate = start * (parts[0] * moduli[0] * second + parts[1] * moduli[1] * first)
        flow = flow + excess * square / jax.lax.stop_gradient(rate + slope * size * square)
        flow = jnp.where(flow > 0, flow, 0.0)
    return stored(flow), slope
