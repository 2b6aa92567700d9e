"""The buckled shape of one section at its peak, for drawing."""

import math
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from jaxsteel.core.errors import InputError
from jaxsteel.core.method import check_arguments
from jaxsteel.mechanics.local_gmnia import model
from jaxsteel.mechanics.local_gmnia.method import LocalGMNIA
from jaxsteel.mechanics.local_gmnia.plasticity import History
from jaxsteel.mechanics.local_gmnia.tracing import follow, strain_at
from jaxsteel.mechanics.local_gmnia.walls import plates_of, walls_of
from jaxsteel.model.loads import Load
from jaxsteel.model.materials import Material

Grid = Float[np.ndarray, "plate along across"]
_YIELDED = 0.25
"""The plastic strain, in yield strains, from which a point counts as yielded."""


class BuckledShape(NamedTuple):
    """One half-wave, from crest to trough, at the highest point of the path. Lengths are in mm.

    The grids hold the integration points, and the edges of each plate, which repeat their
    neighbours' plastic strain. The plates are the top flange, the bottom one, and the web or webs.
    """

    x: Grid
    points: Float[np.ndarray, "plate along across 2"]
    """(y, z) on the perfect centre lines."""
    displacements: Float[np.ndarray, "plate along across 2"]
    """The (y, z) components of the deflection, with the imperfection."""
    plastic_strain: Grid
    """The largest equivalent plastic strain through the wall, over fy/E."""
    yielded: Grid
    """The share of the wall's thickness that has yielded."""
    multiplier: float
    strain_ratio: float


def buckled_shape(method: LocalGMNIA, section: Any, material: Material, load: Load) -> BuckledShape:
    """Return the shape. It takes values, not tracers."""
    check_arguments(method, section, material, load)
    if any(np.ndim(x) for x in jax.tree.leaves((method, section, material, load))):
        raise InputError("a buckled shape needs one section, one material and one load")
    found = map(np.asarray, _shape(method, section, material, load))
    x, points, displacements, plastic, yielded, multiplier, ratio = found
    if not np.isfinite(multiplier):
        raise InputError("the load is zero or the analysis did not converge, so there is no shape")
    return BuckledShape(x, points, displacements, plastic, yielded, float(multiplier), float(ratio))


@jax.jit
def _shape(method: LocalGMNIA, section: Any, material: Material, load: Load) -> tuple[Array, ...]:
    specimen, resolution = method._specimen(section, material, load), method._resolution(section)
    segment = model.build(specimen, resolution)
    trace = follow(segment)
    path, best = trace.path, jnp.argmax(trace.weights)

    def replay(step: Array, history: History) -> History:
        return segment.respond(path.unknowns[step], path.multiplier[step], history).history

    plastic = jax.lax.fori_loop(0, best + 1, replay, segment.initial).equivalent
    plastic = plastic.reshape(*plastic.shape[:2], resolution.along, -1) / material.yield_strain
    plastic = jnp.concatenate([plastic, plastic[:, :, ::-1]], 2)
    plastic = jnp.pad(plastic, ((0, 0), (0, 0), (1, 1), (1, 1)), "edge")

    plates = plates_of(section)
    walls = walls_of(section, resolution.across, specimen.corner_extent)
    points = model.across_plates(plates, walls)
    edge = jnp.stack([walls[plate.region].half_width for plate in plates])[:, None]
    s = jnp.concatenate([-edge, points.s, edge], 1)
    phases = model.phases(resolution)
    phases = np.r_[0, phases, math.pi - phases[::-1], math.pi]
    terms, waves = model.deflection_terms(resolution)
    across = model.terms_of(plates, walls, s, resolution)[0][0][:, terms]
    along = jnp.asarray(np.cos(waves[:, None] * phases))
    w = jnp.einsum("pu,pua,ul->pla", path.unknowns[best, :, -len(terms) :], across, along)

    def with_edges(values: Array, slopes: Array) -> Array:
        """Extend to a tip in a straight line. A junction does not move."""
        ends = jnp.array([0, -1])
        beyond = values[:, ends] + slopes[:, ends] * (s[:, ends] - points.s[:, ends])
        return jnp.concatenate([beyond[:, :1], values, beyond[:, 1:]], 1)

    bow = specimen.imperfection * with_edges(points.bow, points.bow_slope)
    w += bow[:, None] * jnp.asarray(np.cos(phases))[:, None]
    has_tips = np.array([plate.has_tips for plate in plates])[:, None, None]
    w = jnp.where(has_tips | (abs(s) < edge)[:, None], w, 0.0)

    signs = jnp.where(jnp.stack([load.Mz, load.My]) < 0, -1, 1)
    level = points.outward[:, resolution.across // 2, None] + 0 * s
    y, z = model.coordinates(plates, s, level)
    flange, _ = model.coordinates(plates, jnp.ones_like(s), jnp.zeros_like(s))
    normal = jnp.stack([flange - 1, flange], -1)[:, None] * signs
    return (
        jnp.broadcast_to(
            jnp.asarray(phases)[:, None] / math.pi * specimen.half_wavelength, w.shape
        ),
        jnp.broadcast_to(jnp.stack([y, z], -1)[:, None] * signs, (*w.shape, 2)),
        w[..., None] * normal,
        plastic.max(0),
        jnp.mean(plastic > _YIELDED, 0),
        (path.multiplier[best] + 0 * trace.peak) / model.load_size(specimen),
        strain_at(segment, path.ticks[best]) / material.yield_strain,
    )
