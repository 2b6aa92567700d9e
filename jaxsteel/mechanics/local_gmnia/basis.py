"""The shapes that a plate can take across its width.

They are polynomials on the flat. Between the flat and a junction, where one point stands for the
plate, the strain keeps the value that it has at the flat's end. A polynomial could form a hinge
there that the point would miss.

The first two terms of each set belong to the plate's junctions, and the rest vanish there.
"""

import functools

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float
from numpy.polynomial import Legendre, Polynomial

from jaxsteel.mechanics.local_gmnia.walls import Wall

Terms = Float[Array, "derivative term point"]
"""Each term's value, and its first and second derivatives along s."""


@functools.cache
def _coefficients(order: int, count: int) -> Float[np.ndarray, "power derivative term"]:
    """Return powers below the order, and then integrals of that order of Legendre polynomials."""
    terms = [Polynomial.basis(n) for n in range(order)]
    terms += [Legendre.basis(n).convert(kind=Polynomial).integ(order) for n in range(count - order)]
    table = np.zeros((count, 3, count))
    for derivative, index in np.ndindex(order + 1, count):
        values = terms[index].deriv(derivative).coef
        table[: len(values), derivative, index] = values
    return table


def _extended(order: int, count: int, x: Array) -> Terms:
    """Return the polynomials of x, with the derivative of that order held beyond ±1."""
    inside = jnp.where(abs(x) > 1, jnp.sign(x), x)
    table, beyond, values = jnp.asarray(_coefficients(order, count)), x - inside, 0.0
    for coefficients in table[::-1]:
        values = values * inside + coefficients[..., None]
    value, slope, bend = jnp.asarray(values)
    return jnp.stack([value + beyond * (slope + beyond * bend / 2), slope + beyond * bend, bend])


def _held(order: int, count: int, s: Array, ends: Array, flat: tuple[Array, Array]) -> Terms:
    """Return terms that vanish at the ends with their derivatives below the order.

    Before them comes one term for each of those conditions, for which it is 1.
    """
    middle, half = (flat[1] + flat[0]) / 2, (flat[1] - flat[0]) / 2
    terms = _extended(order, count, (jnp.concatenate([s, ends]) - middle) / half)
    terms *= jnp.stack([half, jnp.ones_like(half), 1 / half])[:, None, None]
    terms, at_ends = terms[..., : len(s)], terms[:order, :, len(s) :].mT.reshape(-1, count)
    held = len(at_ends)
    inverse = jnp.linalg.inv(at_ends[:, :held])
    units = jnp.einsum("dtp,tc->dcp", terms[:, :held], inverse, precision="highest")
    offsets = jnp.einsum("dcp,ct->dtp", units, at_ends[:, held:], precision="highest")
    return jnp.concatenate([units, terms[:, held:] - offsets], 1)


def _outstands(wall: Wall, order: int, count: int, s: Array, root: Array, first: Array) -> Terms:
    """Return the junction's term, and then each further term on one outstand and on the other."""
    terms = _held(order, order + count // 2, abs(s), root[None], (wall.edge, wall.half_width))
    terms = terms[:, order:] * jnp.stack([s**0, jnp.sign(s), s**0])[:, None]
    sides = terms[:, :, None] * jnp.stack([s > 0, s < 0])
    return jnp.concatenate([first[:, None], sides.reshape(3, -1, len(s))], 1)


def bending_terms(wall: Wall, has_tips: bool, count: int, s: Array) -> Terms:
    """Return the deflections at the points s. A junction's term turns it by one radian."""
    if has_tips:
        return _outstands(wall, 2, count, s, wall.arm, jnp.stack([s, s**0, 0 * s]))
    sides = jnp.array([1.0, -1.0])
    terms = _held(2, count + 2, s, (wall.half_width - wall.arm) * sides, (-wall.edge, wall.edge))
    turns = terms[:, 2:4] - wall.arm * sides[:, None] * terms[:, :2]
    return jnp.concatenate([turns, terms[:, 4:]], 1)


def stretching_terms(wall: Wall, has_tips: bool, count: int, s: Array) -> Terms:
    """Return the displacements in the plate's plane. A junction's term moves it by 1 mm."""
    if has_tips:
        return _outstands(wall, 1, count, s, 0 * wall.arm, jnp.stack([s**0, 0 * s, 0 * s]))
    ends = wall.half_width * jnp.array([1.0, -1.0])
    return _held(1, count, s, ends, (-wall.edge, wall.edge))
