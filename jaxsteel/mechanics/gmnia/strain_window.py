"""The average of a strain over one half-wave of local buckling."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from jaxsteel.core.leaves import Scalar
from jaxsteel.mechanics.buckling.solver import search
from jaxsteel.mechanics.buckling.stresses import (
    case_of,
    layout_of,
    stress_pattern,
    unit_stresses,
    walls_of,
)
from jaxsteel.model.loads import Load
from jaxsteel.model.sections import CHS, RHS, ISection

RING_WAVE = 1.728
"""The half-wavelength of a cylinder's ring buckles over √(r·t): π/(12(1 − ν²))^¼."""


class Window(NamedTuple):
    """How the strains of the stations meet the limit, where they do not do so one by one."""

    weights: Float[Array, "station station"]
    tension: Scalar
    """The limit in compression over that in tension."""


def half_wavelength(section: ISection | RHS | CHS, load: Load) -> Scalar:
    """Return that of elastic local buckling for one row, with any tension left out.

    For flat walls, its ratio to the depth carries no gradient.
    """
    if isinstance(section, CHS):
        return RING_WAVE * jnp.sqrt((section.d - section.t) / 2 * section.t)
    N = jnp.where((load.My == 0) & (load.Mz == 0), 1.0, jnp.maximum(load.N, 0.0))
    _, *drops = stress_pattern(unit_stresses(section), Load(N, load.My, load.Mz))
    walls = walls_of(section)
    levels, waves, _ = search(layout_of(section), jax.lax.stop_gradient(case_of(walls, *drops)))
    return waves[jnp.argmin(levels)] * walls.depth


def averaging(position: Float[Array, " station"], width: Scalar) -> Float[Array, "station station"]:
    """Return the weights for the mean over a width around each station, shifted to fit the span.

    The strain is linear between stations.
    """
    width, spacing = jnp.minimum(width, 1.0), jnp.diff(position)
    start = jnp.clip(position - width / 2, 0, 1 - width)

    def integral(up_to: Array) -> Array:
        share = jnp.clip((up_to[:, None] - position[:-1]) / spacing, 0, 1)
        far = spacing * share**2 / 2
        return jnp.pad(spacing * share - far, ((0, 0), (0, 1))) + jnp.pad(far, ((0, 0), (1, 0)))

    return (integral(start + width) - integral(start)) / width
