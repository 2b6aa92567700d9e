"""From one section, its laws and its load to the segment that is analysed."""

import math
from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from jaxsteel.core.leaves import Scalar
from jaxsteel.core.numerics import magnitude, nan_unless
from jaxsteel.mechanics.buckling.stresses import Plated
from jaxsteel.mechanics.local_gmnia import plasticity
from jaxsteel.mechanics.local_gmnia.basis import Terms, bending_terms, stretching_terms
from jaxsteel.mechanics.local_gmnia.resolution import Resolution
from jaxsteel.mechanics.local_gmnia.segment import Segment, through_wall
from jaxsteel.mechanics.local_gmnia.walls import Plate, Points, Wall, plates_of, walls_of
from jaxsteel.mechanics.strain_limited.problem import Hull
from jaxsteel.model.laws import Law
from jaxsteel.model.loads import Load
from jaxsteel.model.mesh import Mesh, Region
from jaxsteel.model.residual_stresses import ResidualStresses
from jaxsteel.model.sections import RHS

_SAMPLES = 8
"""Samples of the residual stress in each point's share of a plate."""


class Specimen(NamedTuple):
    """What is analysed in one row. Strains are plain numbers, and lengths in mm."""

    section: Plated
    laws: tuple[Law, ...]
    residual_stresses: ResidualStresses | None
    corner_extent: Scalar
    load: Load
    imperfection: Scalar
    half_wavelength: Scalar
    strain_limit: Scalar
    first_strain: Scalar
    fall: Scalar
    is_valid: Array


def _load_vector(specimen: Specimen) -> Array:
    """Return the forces that work on the plane, over A·fy. The moments' signs do not matter."""
    section, load = specimen.section, specimen.load
    forces = load.N, 2 * magnitude(load.My) / section.h, 2 * magnitude(load.Mz) / section.b
    return jnp.stack(forces) / (section.properties.A * specimen.laws[0].fy)


def load_size(specimen: Specimen) -> Scalar:
    """Return the row's load over its segment's. It carries no gradient."""
    return jax.lax.stop_gradient(abs(_load_vector(specimen)).max())


def across_plates(plates: tuple[Plate, ...], walls: tuple[Wall, Wall]) -> Points:
    """Return the points of the whole section, with an axis for the plates."""
    whole = jax.tree.map(lambda *x: jnp.stack(x), *(wall.points for wall in walls))
    whole = jax.tree.map(lambda x: jnp.concatenate([x[:, ::-1], x], 1), whole)
    points = jax.tree.map(lambda x: x[np.array([int(plate.region) for plate in plates])], whole)
    side = np.repeat([-1.0, 1.0], points.s.shape[1] // 2)
    level = np.array([[plate.side] for plate in plates], float)
    # The bows turn each junction one way, so an outstand's is odd in s and a wall's even.
    bow = np.where([[plate.has_tips] for plate in plates], side, -1) * level
    return points._replace(
        s=points.s * side,
        lengthwise=points.lengthwise * side,
        outward=points.outward * level,
        tilt=points.tilt * side * level,
        depth=points.depth * level,
        bow=points.bow * bow,
        bow_slope=points.bow_slope * bow * side,
    )


def coordinates(
    plates: tuple[Plate, ...], lengthwise: Array, outward: Array
) -> tuple[Array, Array]:
    """Return y and z, from components along each plate and at right angles to it."""
    is_flange = np.array([[plate.region == Region.FLANGE] for plate in plates])
    return jnp.where(is_flange, lengthwise, outward), jnp.where(is_flange, outward, lengthwise)


def terms_of(
    plates: tuple[Plate, ...], walls: tuple[Wall, Wall], s: Array, resolution: Resolution
) -> tuple[Terms, Terms]:
    """Return the bending and the stretching terms at each plate's points, plates second."""
    counts = max(resolution.deflection), max(*resolution.axial, *resolution.transverse)
    which = np.array([int(plate.region) for plate in plates])
    examples = [list(which).index(region) for region in (0, 1)]

    def for_plates(function: Callable[..., Terms], count: int) -> Terms:
        kinds = [function(walls[which[k]], plates[k].has_tips, count, s[k]) for k in examples]
        return jnp.stack(kinds, 1)[:, which]

    return for_plates(bending_terms, counts[0]), for_plates(stretching_terms, counts[1])


def phases(resolution: Resolution) -> np.ndarray:
    """Return πx/L at the points along the segment. The rest follows by symmetry."""
    return (np.arange(resolution.along) + 0.5) / resolution.along * math.pi / 2


def deflection_terms(resolution: Resolution) -> np.ndarray:
    """Return the term across and the half-waves along for each unknown of w, junctions first."""
    terms = _terms(resolution.deflection, 1)
    return terms[np.argsort(terms[:, 0] >= 2, kind="stable")].T


def _terms(counts: tuple[int, ...], first: int) -> np.ndarray:
    return np.array([(term, first + 2 * k) for k, n in enumerate(counts) for term in range(n)])


def _operators(
    specimen: Specimen, plates: tuple[Plate, ...], walls: tuple[Wall, Wall], resolution: Resolution
) -> tuple[Array, Array, Array]:
    section, points = specimen.section, across_plates(plates, walls)
    bending, stretching = terms_of(plates, walls, points.s, resolution)
    k = math.pi / specimen.half_wavelength
    thickness = jnp.stack([walls[plate.region].thickness for plate in plates])[:, None]

    def product(terms: Array, waves: np.ndarray, *measures: tuple[Array, int]) -> Array:
        """Multiply each measure's values across by a derivative of cos(waves·phase)."""
        angles, orders = waves[:, None] * phases(resolution), [order for _, order in measures]
        along = [waves[:, None] ** n * np.cos(angles + n * math.pi / 2) for n in orders]
        across = jnp.stack([values for values, _ in measures], 2)[:, terms]
        return across[:, :, :, None] * jnp.asarray(np.stack(along, 1))[..., None]

    # A uniform v strains nothing. u follows the slope of the cosine, so that it is odd at a crest.
    v = product(*_terms(resolution.transverse, 0)[1:].T, (k * stretching[0], 1), (stretching[1], 0))
    terms = _terms(resolution.axial, 2)
    terms = terms[np.argsort(terms[:, 0] < 2, kind="stable")]
    u = product(*terms.T, (0 * stretching[0], 0), (k * stretching[0], 2), (stretching[1], 1))
    w = product(
        *deflection_terms(resolution),
        (k**2 * thickness[:, None] * bending[0], 2),
        (points.hinge[:, None] * bending[2], 0),
        (2 * k * points.twist[:, None] * bending[1], 1),
        (k * bending[0], 1),
        (bending[1], 0),
    )

    def planes(first: float, lengthwise: Array, outward: Array) -> Array:
        y, z = coordinates(plates, lengthwise, outward)
        return -jnp.stack([first + 0 * y, 2 * z / section.h, 2 * y / section.b], 1)[:, :, None]

    middle = planes(1.0, points.lengthwise, points.outward)
    through = planes(0.0, points.depth * jnp.sin(points.tilt), points.depth * jnp.cos(points.tilt))
    through, middle = jnp.broadcast_arrays(through * _turns(resolution), middle)
    u = jnp.concatenate([u, jnp.stack([through, middle, 0 * middle], 2)], 1)
    v, u, w = (x.reshape(*x.shape[:3], -1) for x in (v, u, w))
    return v, u, w


def _turns(resolution: Resolution) -> Array:
    """Reverse the section's places in the wall from point to point, so that neither is favoured."""
    return jnp.asarray((-1.0) ** np.arange(resolution.along))[:, None]


def _residual_stress(
    specimen: Specimen, plates: tuple[Plate, ...], points: Points, resolution: Resolution
) -> Array:
    """Return the compressive stress at each layer and point, as the mean over the point's share."""
    section, laws, pattern = specimen.section, specimen.laws, specimen.residual_stresses
    places = through_wall(resolution.layers)[1]
    shape = (len(places), len(plates), resolution.across, _SAMPLES)
    stress = jnp.zeros(shape[:-1])
    if pattern is not None:
        region = np.tile([[int(plate.region)] for plate in plates], resolution.across)
        if isinstance(section, RHS):
            region[:, [0, -1]] = Region.CORNER
        shares = (jnp.arange(_SAMPLES) + 0.5) / _SAMPLES
        along = points.start[..., None] + (points.end - points.start)[..., None] * shares
        columns = (points.area * points.stressed)[..., None], along, 2 * places[:, None, None, None]
        area, along, through = (jnp.broadcast_to(x, shape).ravel() for x in columns)
        regions = tuple(np.broadcast_to(region[..., None], shape).ravel().tolist())
        mesh = Mesh(0 * area, 0 * area, area, along, through, regions, 0)
        stress = pattern._balanced(section, jnp.minimum(laws[0].fy, laws[-1].fy), mesh)
        stress = stress.reshape(shape).mean(-1) * points.stressed
    stress = jnp.where(_turns(resolution) > 0, stress[:, :, None], stress[::-1, :, None])
    return stress.reshape(*shape[:2], -1)


def build(specimen: Specimen, resolution: Resolution) -> Segment:
    """Return the segment, with a load of unit size. That is NaN if the laws cannot be analysed."""
    section, laws, wave = specimen.section, specimen.laws, specimen.half_wavelength
    plates = plates_of(section)
    walls = walls_of(section, resolution.across, specimen.corner_extent)
    points, fy = across_plates(plates, walls), laws[0].fy

    def at_points(across: Array, along: np.ndarray | float = 1.0) -> Array:
        factors = jnp.asarray(np.broadcast_to(along, resolution.along))
        return (across[:, None] * factors[:, None]).reshape(len(plates), -1)

    def mixed(*values: Array) -> Array:
        first, *second = (jnp.asarray(x)[..., None, None] for x in values)
        return first + (second[0] - first) * at_points(points.second) if second else first

    strain, stress = map(mixed, *plasticity.true_curves(laws))
    curve = plasticity.hardening(mixed(*(law.E for law in laws)) / fy, strain, stress / fy)
    residual = _residual_stress(specimen, plates, points, resolution)
    angles, hull = phases(resolution), Hull.of(section)
    bow = at_points(points.bow, -np.sin(angles)) * math.pi / wave
    bow = jnp.stack([bow, at_points(points.bow_slope, np.cos(angles))])

    valid = specimen.is_valid & laws[0].is_valid & laws[-1].is_valid
    valid &= jnp.all(abs(residual) <= stress[-1])
    load = nan_unless(valid, _load_vector(specimen) / load_size(specimen))
    reach = jnp.stack([1, section.h / 2, section.b / 2])
    # The segment's mean deflection from its chord is the curvature times L²/12.
    sag = load[0] * jnp.array([0.0, 1.0, 1.0]) * (wave / reach) ** 2 / 12
    operators = _operators(specimen, plates, walls, resolution)
    return Segment(
        operators=operators,
        transposed=jax.lax.stop_gradient(tuple(x.reshape(*x.shape[:2], -1).mT for x in operators)),
        bow=specimen.imperfection * bow,
        weight=at_points(points.area) / (section.properties.A * residual.shape[0] * len(angles)),
        curve=curve,
        initial=plasticity.prestressed(curve, -residual / fy),
        load=load,
        sag=sag,
        hull=hull,
        reach=reach,
        strain_limit=specimen.strain_limit,
        first_strain=specimen.first_strain,
        fall=specimen.fall,
        plates=plates,
        resolution=resolution,
    )
