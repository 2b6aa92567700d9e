"""Standard normal values that depend only on the seed and on the sample's number.

Each sample is its own counter of the Threefry-2x32 generator (Salmon et al. 2011), so any split
into chunks or over devices draws the same values. `jax.random.normal` does not serve: its values
depend on the array's layout, and in float32 it stops at 5.4 standard deviations. Here the radius
of the Box–Muller transform takes 64 bits in either precision, which reaches 9.5.
"""

import math
from typing import Any

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, UInt32

from jaxsteel.core.numerics import log
from jaxsteel.execution.fusion import stored

Words = UInt32[Array, "..."]

_ROTATIONS = ((13, 15, 26, 6), (17, 29, 16, 24))
_PARITY = 0x1BD11BDA


def keys_for(seed: int, count: int) -> UInt32[np.ndarray, "pair 4"]:
    """Return two keys for each pair of variables: one for the radius and one for the angle."""
    return np.random.SeedSequence(seed).generate_state(4 * math.ceil(count / 2)).reshape(-1, 4)


def threefry(key: tuple[Words, Words], counter: tuple[Words, Words]) -> tuple[Words, Words]:
    """Return Threefry-2x32 with 20 rounds, unrolled so that the CPU makes one pass over memory."""
    schedule = (*key, key[0] ^ key[1] ^ np.uint32(_PARITY))
    a, b = counter[0] + schedule[0], counter[1] + schedule[1]
    for group in range(1, 6):
        for bits in _ROTATIONS[(group - 1) % 2]:
            a = a + b
            b = ((b << bits) | (b >> (32 - bits))) ^ a
        a, b = a + schedule[group % 3], b + schedule[(group + 1) % 3] + np.uint32(group)
    return a, b


def normals(keys: Any, high: Words, low: Words, count: int) -> Float[Array, "variable sample"]:
    """Return ``count`` independent values for each sample, whose number is high·2³² + low."""
    key, counter = keys.T[:, :, None], (high[None], low[None])
    return box_muller(threefry((key[0], key[1]), counter), threefry((key[2], key[3]), counter))[
        :count
    ]


def box_muller(for_radius: tuple[Words, Words], for_angle: tuple[Words, Words]) -> Array:
    """Turn four random words into two normal values, which are joined along the first axis."""
    radius = stored(jnp.sqrt(-2 * log(jnp.minimum(_fraction(*for_radius), 1))))
    half = stored(math.pi * (_fraction(*for_angle) - 0.5))
    sine, cosine = _taylor(half, 1), _taylor(half, 0)
    return jnp.concatenate([radius * (2 * sine * cosine), radius * (1 - 2 * sine * sine)])


def _fraction(high: Words, low: Words) -> Array:
    """Return a uniform value above 0. Small ones keep their relative precision in float32."""
    return (high.astype(float) + (low.astype(float) + 0.5) * 2.0**-32) * 2.0**-32


def _taylor(x: Array, lowest: int) -> Array:
    """Return cos x or sin x for |x| ≤ π/2. XLA would call the C library for each element."""
    total = jnp.zeros_like(x)
    for k in range(10, -1, -1):
        total = total * (x * x) + (-1) ** k / math.factorial(2 * k + lowest)
    return total * x if lowest else total
