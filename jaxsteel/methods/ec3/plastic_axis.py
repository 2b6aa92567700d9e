"""Where the plastic neutral axis cuts a wall, which gives α of EN 1993-1-1, Table 5.2.

The section is taken as fully plastic under the axial force and moments in their given ratio.
``level`` is the factor on that force. Forces are over t·fy, which makes them lengths of wall.
"""

from typing import NamedTuple

import jax.numpy as jnp

from jaxsteel.core.leaves import Batch
from jaxsteel.core.numerics import safe_divide, safe_sqrt

# Stands in for a length of zero where one divides, as a fraction of the thickness.
_TRACE = 1e-3


class WebAxis(NamedTuple):
    """The web of an I-section, of flat width ``c``, which carries the axial force alone."""

    c: Batch
    force: Batch

    def alpha(self, level: Batch | float) -> Batch:
        """Return the compressed share of the web, which may fall outside 0 to 1."""
        return (1 + level * self.force / self.c) / 2

    def force_at(self, alpha: Batch) -> Batch:
        """Return the compression at which the share is α."""
        return (2 * alpha - 1) * self.c


class TubeAxis(NamedTuple):
    """The more compressed of two opposite walls of an RHS, whose centres lie ``width`` apart.

    ``along`` is the share of the moment that bends these walls in their planes, and ``across`` the
    share that compresses one of them. ``modulus`` is Wpl/t for the former. If the axis cuts the two
    walls at s and u beyond their middles, then

        force = 2(s + u)      M_across = width·(s − u)      M_along = modulus − s² − u²

    α is read on the outer face, more of which is compressed when the axis is inclined.
    """

    c: Batch
    t: Batch
    force: Batch
    width: Batch
    modulus: Batch
    along: Batch
    across: Batch

    def alpha(self, level: Batch | float) -> Batch:
        """Return the compressed share of the wall, which may fall outside 0 to 1."""
        mean = level * self.force / 4
        spare = jnp.maximum(self.modulus / 2 - mean**2, 0.0)
        tilt = _root(-self.across, self.along * self.width, self.across * spare)
        # The depth of a box with sharp corners and the same modulus.
        depth = jnp.sqrt(self.width**2 + 2 * self.modulus) - self.width
        round_corner = (mean < 0) & (mean - tilt < -depth / 2)
        leg = self._leg(2 * mean, depth)
        return 0.5 + jnp.where(round_corner, leg - depth / 2, mean + self._outward * tilt) / self.c

    def force_at(self, alpha: Batch) -> Batch:
        """Return the compression at which the share is α, or a negative value if none does."""
        edge, k = (alpha - 0.5) * self.c, self._outward
        linear = self.along * self.width - 2 * self.across * k * edge
        tilt = _root(-self.across * (1 + k**2), linear, self.across * (self.modulus / 2 - edge**2))
        return 4 * (edge - k * tilt)

    @property
    def _outward(self) -> Batch:
        return 1 + self.t / self.width

    def _leg(self, half_force: Batch, depth: Batch) -> Batch:
        """The compressed length a of this wall, when tension has left only one corner compressed.

        With e of the next wall and L = a + e, M_along = L·depth − a², M_across = L·width − e².
        The axis has the slope a/e, which adds to a on the outer face. Where e vanishes, the axis
        runs within this wall's thickness, and the whole face counts as compressed.
        """
        L = jnp.maximum(half_force + depth + self.width, 0.0)
        constant = L * (self.across * depth + self.along * (L - self.width))
        a = _root(self.along - self.across, 2 * self.along * L, constant)
        return a * (1 + self.t / (2 * jnp.maximum(L - a, _TRACE * self.t)))


def _root(square: Batch, linear: Batch, constant: Batch) -> Batch:
    """The root of square·x² − linear·x + constant that stays finite as ``square`` vanishes."""
    return safe_divide(2 * constant, linear + safe_sqrt(linear**2 - 4 * square * constant))
