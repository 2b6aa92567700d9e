"""The half-wavelength and the stress of a section's elastic local buckling."""

import functools
import itertools

import jax
import jax.numpy as jnp
import numpy as np

from jaxsteel.core.leaves import Scalar
from jaxsteel.mechanics.buckling.plates import Case, Layout
from jaxsteel.mechanics.buckling.solver import critical_level, search, search_range
from jaxsteel.mechanics.buckling.stresses import (
    Plated,
    case_of,
    layout_of,
    unit_stresses,
    walls_of,
)
from jaxsteel.model.loads import Load
from jaxsteel.model.materials import Material

LARGEST_DROP = 4.0
"""Tension counts until the stress falls by this many times its peak across the section.

Beyond that the elastic buckle shrinks to nothing, though yielding widens the compressed zone again.
"""


def elastic_buckle(section: Plated, material: Material, load: Load) -> tuple[Scalar, Scalar]:
    """Return the half-wavelength in mm, and the critical stress, which has no gradient."""
    axial, major, minor = unit_stresses(section).under(load)
    peak = jnp.maximum(axial + major + minor, 2 / LARGEST_DROP * (major + minor))
    scale, walls = 2 / jnp.where(peak > 0, peak, 1.0), walls_of(section)
    case = case_of(walls, major * scale, minor * scale)
    wave, level = _lowest(layout_of(section), jnp.stack(case))
    return wave * walls.depth, jax.lax.stop_gradient(level * walls.plate_stress(material))


@functools.partial(jax.custom_jvp, nondiff_argnums=(0,))
def _lowest(layout: Layout, ratios: jax.Array) -> tuple[Scalar, Scalar]:
    levels, waves, _ = search(layout, Case(*ratios))
    return waves[jnp.argmin(levels)], levels.min()


@_lowest.defjvp
def _lowest_jvp(layout: Layout, primals: tuple[jax.Array], tangents: tuple[jax.Array]) -> tuple:
    """The slope of the buckling curve stays zero. Its derivatives are central differences."""
    ratios = jax.lax.stop_gradient(primals[0])
    wave, level = _lowest(layout, ratios)
    double = ratios.dtype == jnp.float64
    spacing, steps = (1e-3, 50) if double else (3e-2, 25)
    nudge = spacing * (ratios + jnp.array([0, 0, 0.1, 0.1]))
    moves = np.array([np.zeros(4), *np.eye(4), *-np.eye(4)])
    shifts, moves = zip(*itertools.product((-1.0, 0.0, 1.0), moves), strict=True)
    lanes = Case(*(ratios + nudge * jnp.asarray(np.array(moves))).T)
    bound, waves = search_range(layout, Case(*ratios))[0], jnp.exp(spacing * jnp.array(shifts))
    left, middle, right = critical_level(layout, lanes, wave * waves, bound, steps).reshape(3, -1)
    slope, bend = (right - left) / 2, left[0] + right[0] - 2 * middle[0]
    rates = -spacing * (slope[1:5] - slope[5:]) / (2 * nudge * jnp.where(bend > 0, bend, jnp.inf))
    return (wave, level), (wave * jnp.sum(rates * tangents[0]), jnp.zeros_like(level))
