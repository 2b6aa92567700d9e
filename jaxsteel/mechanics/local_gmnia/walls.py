"""A section as plates, each with a row of integration points across it.

Gauss points cover a plate's flat. One more point on either side stands for what lies between the
flat and the junction: half of a tube's corner, the root of a flange, or the end of a web with its
fillets. Those points make up the section's exact area and plastic moduli.

The plates are the top flange, the bottom flange, and the web or webs. Across a plate s runs along
+y or +z, and the deflection w is a quarter turn anticlockwise from s.
"""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from jaxsteel.core.leaves import Scalar
from jaxsteel.mechanics.buckling.stresses import Plated
from jaxsteel.model.mesh import Region
from jaxsteel.model.sections import RHS, ISection

ROOT_FLEXIBILITY = 16.67 / (12 * math.pi)
"""A plate built into a solid turns as if it were longer by this many thicknesses (O'Donnell)."""
TIP_LOSS = 0.315
"""A free edge takes this many thicknesses from the width that resists twisting (St Venant)."""
_LEAST_FLAT = 0.4
"""The share of a plate that the Gauss points cover, however large its corners or fillets."""


class Points(NamedTuple):
    """The points of the half of a plate with s > 0, in order. Lengths are in mm."""

    s: Array
    lengthwise: Array
    """The coordinate of the point's area in the direction of s."""
    outward: Array
    """Its other coordinate."""
    area: Array
    depth: Array
    """The thickness over which the section's own curvature acts."""
    tilt: Array
    """The angle from the plate's normal to that thickness."""
    hinge: Array
    """The thickness that resists bending across the plate."""
    twist: Array
    """The thickness that resists twisting."""
    bow: Array
    """The imperfection, for an amplitude of one flat width."""
    bow_slope: Array
    start: Array
    end: Array
    """The point's share of the plate reaches from ``start`` to ``end``, as `Mesh.along`."""
    stressed: Array
    """The share of the area that has residual stress, which fillets do not."""
    second: Array
    """The share of the area that is of the second material."""


class Wall(NamedTuple):
    """Half of a flange or of a web. It is rigid within ``arm`` of its junction."""

    points: Points
    half_width: Scalar
    edge: Scalar
    """Where the Gauss points end, towards the junction."""
    arm: Scalar
    thickness: Scalar


class Plate(NamedTuple):
    """Where one of the two kinds of wall stands in a section."""

    region: Region
    side: int
    """The sign of the coordinate that is constant on it."""
    joints: tuple[int, int]
    """The junctions at +s and −s. A flange of an I has one, and a second number of its own."""
    has_tips: bool = False


I_PLATES = (
    Plate(Region.FLANGE, 1, (0, 2), has_tips=True),
    Plate(Region.FLANGE, -1, (1, 3), has_tips=True),
    Plate(Region.WEB, 1, (0, 1)),
)
TUBE_PLATES = (
    Plate(Region.FLANGE, 1, (0, 1)),
    Plate(Region.FLANGE, -1, (2, 3)),
    Plate(Region.WEB, 1, (0, 2)),
    Plate(Region.WEB, -1, (1, 3)),
)


def plates_of(section: Plated) -> tuple[Plate, ...]:
    """Return the section's plates."""
    return I_PLATES if isinstance(section, ISection) else TUBE_PLATES


def flat_widths(section: Plated) -> tuple[Scalar, Scalar]:
    """Return the flat widths of a flange and of a web, which scale the imperfections."""
    if isinstance(section, ISection):
        return section.b - section.tw - 2 * section.r, section.h - 2 * (section.tf + section.r)
    inset = jnp.maximum(_corner_size(section), 1.5 * section.t)
    return section.b - 2 * inset, section.h - 2 * inset


def is_mostly_flat(section: Plated) -> Array:
    """Return whether the corners or fillets leave enough of each wall for it to be a plate."""
    flange, web = flat_widths(section)
    return (flange >= _LEAST_FLAT * section.b) & (web >= _LEAST_FLAT * section.h)


def walls_of(section: Plated, across: int, corner_extent: Scalar) -> tuple[Wall, Wall]:
    """Return the flange and the web, each with half of ``across`` points."""
    if isinstance(section, ISection):
        return _i_walls(section, across // 2 - 1)
    return _tube_walls(section, across // 2 - 1, corner_extent)


def _corner_size(section: RHS) -> Scalar:
    return jnp.maximum(section.r_out, section.r_in + section.t)


def _flat(
    start: Scalar, end: Scalar, count: int, t: Scalar, outward: Scalar, extent: Scalar, whole: bool
) -> Points:
    """Return Gauss points from start to end: a whole rule, or the outer half of one."""
    x, weights = np.polynomial.legendre.leggauss(count if whole else 2 * count)
    x, weights = ((x + 1) / 2, weights / 2) if whole else (x[count:], weights[count:])
    edges = (start + (end - start) * jnp.asarray(np.r_[0, np.cumsum(weights)])) / extent
    s, area = start + (end - start) * jnp.asarray(x), (end - start) * t * jnp.asarray(weights)
    zero, one = jnp.zeros_like(t), jnp.ones_like(t)
    return Points(s, s, outward, area, t, zero, t, t, zero, zero, edges[:-1], edges[1:], one, zero)


def _joined(*parts: Points) -> Points:
    def join(*values: Array) -> Array:
        shapes = (jnp.shape(part.s) or (1,) for part in parts)
        return jnp.concatenate(list(map(jnp.broadcast_to, values, shapes)))

    return jax.tree.map(join, *parts)


def _bowed(points: Points, width: Scalar) -> Points:
    """Give a wall between two junctions half a cosine wave over its flat width."""
    on_flat = points.s < width / 2
    angle = math.pi * points.s / jnp.where(width > 0, width, 1.0)
    bow, slope = width * jnp.cos(angle), -math.pi * jnp.sin(angle)
    return points._replace(bow=on_flat * bow, bow_slope=on_flat * slope)


def _fillet_length(r: Scalar, t: Scalar, faces: int) -> Scalar:
    """Return the length of plate that bends as much as the part between the fillets does.

    That is ∫(t/t(s))³ds: r for a small fillet, and (3π/16)·√(2rt/faces) for a large one.
    """
    return r / jnp.sqrt(1 + faces * r / (2 * (3 * math.pi / 16) ** 2 * t))


def _i_walls(section: ISection, count: int) -> tuple[Wall, Wall]:
    h, b, tw, tf, r, p = section.h, section.b, section.tw, section.tf, section.r, section.properties
    tip, level, clear = b / 2, (h - tf) / 2, h / 2 - tf
    root = jnp.minimum(tw / 2 + r, (1 - _LEAST_FLAT) * tip)
    toe = jnp.maximum(clear - r - tw / 2, _LEAST_FLAT * clear)

    outstand = _flat(root, tip, count, tf, level, tip, whole=True)
    twisted = jnp.maximum(1 - TIP_LOSS * tf / (tip - root), 0.25)
    from_root = outstand.s - (tw / 2 + r)
    outstand = outstand._replace(
        twist=tf * jnp.sqrt(twisted),
        bow=2 * jnp.maximum(from_root, 0),
        bow_slope=2.0 * (from_root > 0),
    )
    web = _bowed(_flat(0 * toe, toe, count, tw, 0 * h, clear, whole=False), 2 * (clear - r))

    # The junctions have the rest of the area, of both plastic moduli and of the torsion constant.
    area = (p.A - 2 * b * tf) / 2 - toe * tw
    z = (p.Wpl_y / 2 - b * tf * level - tw * toe**2 / 2) / area
    depth = (2 * p.Wpl_z - tf * b**2 - toe * tw**2) / area
    torsion = 3 * p.It - 4 * (tip - root) * twisted * tf**3 - 2 * toe * tw**3
    twist = jnp.sqrt(jnp.maximum(torsion / (4 * root * tf + 2 * area), jnp.minimum(tw, tf) ** 2))

    soft = jnp.minimum(_fillet_length(r, tf, 1) + ROOT_FLEXIBILITY * tf, root)
    middle = outstand._replace(s=root - soft / 2, lengthwise=root / 2, area=root * tf, twist=twist)
    middle = middle._replace(
        hinge=tf * jnp.sqrt(soft / root), bow=0.0, bow_slope=0.0, start=0.0, end=root / tip
    )
    flange = Wall(_joined(middle, outstand), tip, root, root - soft, tf)

    soft = jnp.maximum(clear - r - toe, 0) + _fillet_length(r, tw, 2) + ROOT_FLEXIBILITY * tw
    soft = jnp.minimum(soft, level - toe)
    end = web._replace(s=toe + soft / 2, lengthwise=z, area=area, depth=depth, twist=twist)
    end = end._replace(hinge=tw * jnp.sqrt(soft * tw / area), bow=0.0, bow_slope=0.0)
    end = end._replace(start=toe / clear, end=1.0, stressed=(clear - toe) * tw / area)
    points = _joined(web, end)
    return flange, Wall(
        points._replace(second=1 + points.second), level, toe, level - toe - soft, tw
    )


def _tube_walls(section: RHS, count: int, corner_extent: Scalar) -> tuple[Wall, Wall]:
    h, b, t, p = section.h, section.b, section.t, section.properties
    top, side = (h - t) / 2, (b - t) / 2
    reach = jnp.minimum(_corner_size(section) - t / 2, (1 - _LEAST_FLAT) * jnp.minimum(top, side))

    # Each corner has a quarter of what the flats leave of the area and of the plastic moduli.
    corner = p.A / 4 - t * (top + side - 2 * reach)
    z = (p.Wpl_y / 4 - t * ((side - reach) * top + (top - reach) ** 2 / 2)) / corner
    y = (p.Wpl_z / 4 - t * ((top - reach) * side + (side - reach) ** 2 / 2)) / corner
    # The centroids of the halves of a quarter circle lie this far from its own, in y and in z.
    apart = reach * (math.sqrt(8) - 2) / math.pi

    def wall(half: Scalar, level: Scalar, centre: tuple[Scalar, Scalar], width: Scalar) -> Wall:
        flat = half - reach
        points = _bowed(_flat(0 * flat, flat, count, t, level, flat, whole=False), width)
        hardened = points.end - (1 - corner_extent * t / flat)
        points = points._replace(second=jnp.clip(hardened / (points.end - points.start), 0, 1))
        end = points._replace(
            s=flat + reach / 2,
            lengthwise=centre[0] - apart,
            outward=centre[1] + apart,
            area=corner / 2,
            tilt=math.pi / 8,
            hinge=t * (reach * t) / (corner / 2),
        )
        end = end._replace(bow=0.0, bow_slope=0.0, start=1.0, end=1.0, second=1.0)
        return Wall(_joined(points, end), half, flat, 0 * t, t)

    flange, web = flat_widths(section)
    return wall(side, top, (y, z), flange), wall(top, side, (z, y), web)
