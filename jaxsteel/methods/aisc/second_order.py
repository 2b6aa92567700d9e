"""AISC 360, Appendix 8 and C2.3: the amplifier B1, and the stiffness that it rests on."""

from typing import NamedTuple

import equinox as eqx
import jax.numpy as jnp

from jaxsteel.core.leaves import Batch, Scalar, coefficient

# Keeps B1 finite and large at Pe1 and beyond, and τb above zero at Pns and beyond.
_TRACE = 1e-6


class ReducedStiffness(eqx.Module):
    """The flexural stiffness of the direct analysis method (C2.3)."""

    factor: Scalar = coefficient(0.8, lower=0.1, upper=1.0)

    def tau_b(self, squash: Batch) -> Batch:
        """Return τb for α·Pr/Pns (Eqs. C2-2a and C2-2b)."""
        return jnp.where(squash <= 0.5, 1.0, jnp.maximum(4 * squash * (1 - squash), _TRACE))


class Amplifier(NamedTuple):
    """One axis at the applied load. ``euler`` is α·Pr over Euler's load, ``squash`` over Pns."""

    Cm: Batch
    euler: Batch
    squash: Batch
    stiffness: ReducedStiffness | None

    def instability(self, level: Batch | float) -> Batch:
        """Return α·Pr/Pe1 at a multiple of the applied load (Eq. A-8-5)."""
        if self.stiffness is None:
            return level * self.euler
        tau_b = self.stiffness.tau_b(level * self.squash)
        return level * self.euler / (self.stiffness.factor * tau_b)

    def B1(self, level: Batch | float) -> Batch:
        """Return B1 at a multiple of the applied load (Eq. A-8-3)."""
        return jnp.maximum(self.Cm / jnp.maximum(1 - self.instability(level), _TRACE), 1.0)
