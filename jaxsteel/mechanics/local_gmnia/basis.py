"""The shapes that a plate can take: polynomials across it, times harmonics along it.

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

_X = Polynomial([0.0, 1.0])


def _integrals(count: int, first: int, times: int, start: int) -> list[Polynomial]:
    """Return integrals of the Legendre polynomials on (start, 1), which keep the terms apart."""
    basis = (Legendre.basis(first + n, domain=[start, 1]) for n in range(count))
    return [p.convert(kind=Polynomial).integ(times, lbnd=start) for p in basis]


@functools.cache
def _coefficients(kind: str, count: int) -> np.ndarray:
    if kind == "bending":
        lifts = [(_X + 1) ** 2 * (_X - 2) / 4, (_X - 1) ** 2 * (_X + 2) / 4]
        turns = [(_X + 1) ** 2 * (_X - 1) / 4, (_X - 1) ** 2 * (_X + 1) / 4]
        terms = [*lifts, *turns, *_integrals(count - 2, 2, 2, -1)]
    elif kind == "stretching":
        terms = [(1 + _X) / 2, (1 - _X) / 2, *_integrals(count - 2, 1, 1, -1)]
    else:
        terms = _integrals(count // 2, 0, 2 if kind == "outstand bending" else 1, 0)
    table = np.zeros((3, len(terms), max(len(term.coef) for term in terms)))
    for order, index in np.ndindex(table.shape[:2]):
        values = terms[index].deriv(order).coef
        table[order, index, : len(values)] = values
    return table


def _evaluate(kind: str, count: int, s: Array, length: Array) -> Terms:
    """Return length·p(s/length) for each polynomial p of the kind."""
    table, x = jnp.asarray(_coefficients(kind, count)), s / length
    values = jnp.zeros_like(x)
    for power in reversed(range(table.shape[-1])):
        values = values * x + table[..., power, None]
    return values * jnp.stack([length, jnp.ones_like(length), 1 / length])[:, None, None]


def _on_each_side(first: Terms, terms: Terms, s: Array) -> Terms:
    """Give each outstand of a flange its own copy of terms that are functions of |s|."""
    terms = terms * jnp.stack([s**0, jnp.sign(s), s**0])[:, None]
    sides = terms[:, :, None] * jnp.stack([s > 0, s < 0])
    return jnp.concatenate([first[:, None], sides.reshape(3, -1, len(s))], 1)


def bending_terms(wall: Wall, has_tips: bool, count: int, s: Array) -> Terms:
    """Return the deflections at the points s. A junction's term turns it by one radian."""
    free = wall.half_width - wall.arm
    if has_tips:
        terms = _evaluate("outstand bending", count, abs(s) - wall.arm, free)
        return _on_each_side(jnp.stack([s, s**0, 0 * s]), terms, s)
    terms = _evaluate("bending", count, s, free)
    return jnp.concatenate([terms[:, 2:4] + wall.arm / free * terms[:, :2], terms[:, 4:]], 1)


def stretching_terms(wall: Wall, has_tips: bool, count: int, s: Array) -> Terms:
    """Return the displacements in the plate's plane. A junction's term moves it by 1 mm."""
    if has_tips:
        terms = _evaluate("outstand stretching", count, abs(s), wall.half_width) / wall.half_width
        return _on_each_side(jnp.stack([s**0, 0 * s, 0 * s]), terms, s)
    return _evaluate("stretching", count, s, wall.half_width) / wall.half_width
