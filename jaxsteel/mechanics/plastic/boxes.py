"""The standard shapes as rounded boxes, cut exactly by a neutral axis.

A tube is a box less its bore, and an I-section is a box less the two bays between its flanges. A
box is convex, so a line crosses its boundary twice. Green's theorem then gives the area and first
moments on one side, from closed forms of ∫y dz, ∫yz dz and ∫y²/2 dz along the boundary.
"""

import math
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from jaxsteel.core.leaves import Batch
from jaxsteel.core.numerics import safe_sqrt
from jaxsteel.execution.fusion import stored
from jaxsteel.mechanics.plastic.guesses import typical_solution
from jaxsteel.mechanics.plastic.regions import Cut, NeutralAxis, Vector
from jaxsteel.model.sections import CHS, RHS, ISection


class Boxes(NamedTuple):
    """An outline and then its holes, on the leading axis. Each box is symmetric about z = 0.

    The corners on the left have their centres at y = ``left`` and those on the right at ``right``.
    """

    half_height: Array
    left: Array
    left_radius: Array
    right: Array
    right_radius: Array
    area: Batch

    def cut(self, axis: NeutralAxis) -> Cut:
        """Integrate over the tensile side of the axis."""
        ends = _crossings(self, axis)
        (t1, t2), meets = ends, ends[0] > ends[1]
        y, z = axis._replace(offset=jnp.where(meets, axis.offset, 0.0)).point(ends)
        middle = (self.left + self.right) / 2
        on_right = y > middle
        # The tensile part is bounded by the boundary from point 1 to point 2, and then by the axis.
        paths = map(stored, _from_bottom(self, y, z, on_right))
        (y1, y2), (z1, z2), (right1, right2) = y, z, on_right
        rise = (z1 - z2) / 6
        closing = (
            3 * rise * (y1 + y2),
            rise * (y1 * (2 * z1 + z2) + y2 * (z1 + 2 * z2)),
            rise * (y1 * y1 + y1 * y2 + y2 * y2),
        )
        over_top = jnp.where(right1 == right2, right1 == (axis.normal_y > 0), right1)
        all_of_it = jnp.where(meets, over_top, axis.normal_y * middle + axis.offset < 0)
        left = _whole_side(self.half_height, -self.left, self.left_radius)
        right = _whole_side(self.half_height, self.right, self.right_radius)
        whole = (2 * (right[0] + left[0]), 0.0, 2 * (right[2] - left[2]))

        def net(parts: Array) -> Batch:
            return stored((parts[0] - sum(parts[1:])) * (1 / self.area))

        area, about_y, about_z = (
            net(stored(jnp.where(meets, path[1] - path[0] + c, 0.0) + jnp.where(all_of_it, w, 0.0)))
            for path, c, w in zip(paths, closing, whole, strict=True)
        )
        length, first, second = (net(t1**k - t2**k) / k for k in (1, 2, 3))
        return Cut((area, about_y, about_z), (length, first, second))

    def reach(self, axis: NeutralAxis) -> Batch:
        """Return the offset beyond which a parallel axis no longer meets the section."""
        return _support(self, axis.normal_y, axis.normal_z)[0]

    def guess(self, ray: Vector) -> tuple[Batch, Batch] | None:
        """Only an I-section, with its three boxes, has one."""
        return typical_solution(ray) if len(self.left) == 3 else None


def _support(boxes: Boxes, ny: Batch, nz: Batch) -> Array:
    """Return the largest ny·y + nz·z in each box, for a unit normal."""
    y = jnp.where(ny > 0, boxes.right, boxes.left)
    radius = jnp.where(ny > 0, boxes.right_radius, boxes.left_radius)
    return ny * y + abs(nz) * (boxes.half_height - radius) + radius


def _crossings(boxes: Boxes, axis: NeutralAxis) -> Array:
    """Return t where the axis leaves each box and where it enters, or 0 twice if it misses."""
    ny, nz, offset, _ = axis
    sense = np.array([1, -1], ny.dtype).reshape((2,) + (1,) * boxes.left.ndim)
    y0, z0 = axis.point(0.0)
    per_y, per_z = (sense * (1 / jnp.where(abs(x) > 1e-12, x, 1e-12)) for x in (-nz, ny))
    side = jnp.where(per_y > 0, boxes.right + boxes.right_radius, boxes.left - boxes.left_radius)
    end = jnp.where(per_z > 0, boxes.half_height, -boxes.half_height)
    t = sense * jnp.minimum((side - y0) * per_y, (end - z0) * per_z)

    y, z = axis.point(t)
    on_right = y > boxes.right
    radius = jnp.where(on_right, boxes.right_radius, boxes.left_radius)
    centre_y = jnp.where(on_right, boxes.right, boxes.left)
    centre_z = jnp.where(z < 0, radius - boxes.half_height, boxes.half_height - radius)
    in_corner = (on_right | (y < boxes.left)) & (abs(z) > boxes.half_height - radius)
    distance = ny * centre_y + nz * centre_z + offset
    half_chord = safe_sqrt((radius - distance) * (radius + distance))
    on_arc = ny * centre_z - nz * centre_y + sense * half_chord
    meets = (offset < _support(boxes, -ny, -nz)) & (-offset < _support(boxes, ny, nz))
    return stored(jnp.where(meets, jnp.where(in_corner, on_arc, t), 0.0))


def _arc_angle(dy: Array, dz: Array, radius: Array) -> Array:
    """Return the angle of a point on a quarter circle, by a series that XLA vectorises."""
    q = (dz - dy) / (math.sqrt(2) * radius + dz + dy + 1e-12)
    square, series = q * q, 0.0
    for k in range(25 if q.dtype == jnp.float64 else 15, 0, -2):
        series = 1 / k - square * series
    return stored(math.pi / 4 + 2 * q * series)


def _side_integrals(
    half_height: Array, core: Array, r: Array, z: Array, dy: ArrayLike, dz: Array, angle: ArrayLike
) -> Vector:
    """Return ∫w dz, ∫wz dz and ∫w²/2 dz from 0 to z ≥ 0, for a side that lies w(z) outwards.

    Its corner's centre lies ``core`` outwards. From there the end point is at (dy, dz), or at the
    polar ``angle``.
    """
    flat = z - dz
    arc = (dy * dz + r * r * angle) / 2
    bulge = r * flat + arc
    moment = r * flat * flat / 2 + (half_height - r) * arc + (r**3 - dy**3) / 3
    square = (core * core + r * r) * z - dz**3 / 3
    return core * z + bulge, core * z * z / 2 + moment, square / 2 + core * bulge


def _whole_side(half_height: Array, core: Array, radius: Array) -> Vector:
    return _side_integrals(half_height, core, radius, half_height, 0.0, radius, math.pi / 2)


def _from_bottom(boxes: Boxes, y: Array, z: Array, on_right: Array) -> Vector:
    """Return ∫y dz, ∫yz dz and ∫y²/2 dz up the boundary, from the bottom to the point (y, z)."""
    height = boxes.half_height
    outward, upward = jnp.where(on_right, 1.0, -1.0), jnp.where(z < 0, -1.0, 1.0)
    core = jnp.where(on_right, boxes.right, -boxes.left)
    radius = jnp.where(on_right, boxes.right_radius, boxes.left_radius)
    dy = jnp.maximum(outward * y - core, 0.0)
    dz = jnp.maximum(upward * z - (height - radius), 0.0)
    part = _side_integrals(height, core, radius, upward * z, dy, dz, _arc_angle(dy, dz, radius))
    half = _whole_side(height, core, radius)
    return (
        outward * (upward * part[0] + half[0]),
        outward * (part[1] - half[1]),
        upward * part[2] + half[2],
    )


def boxes_of(section: ISection | RHS | CHS, rank: int) -> Boxes:
    """Return the section in mm, with ``rank`` axes for the rows after the axis of boxes."""

    def centred(width: Batch, height: Batch, radius: ArrayLike) -> tuple[ArrayLike, ...]:
        return height / 2, radius - width / 2, radius, width / 2 - radius, radius

    s = section
    if isinstance(s, ISection):
        half_web, fillet, tip = s.h / 2 - s.tf, s.tw / 2 + s.r, s.b / 2
        bays = [(half_web, -tip, 0.0, -fillet, s.r), (half_web, fillet, s.r, tip, 0.0)]
        boxes = [centred(s.b, s.h, 0.0), *bays]
    elif isinstance(s, RHS):
        boxes = [centred(s.b, s.h, s.r_out), centred(s.b - 2 * s.t, s.h - 2 * s.t, s.r_in)]
    else:
        boxes = [centred(d, d, d / 2) for d in (s.d, s.d - 2 * s.t)]
    shape = (1,) * (rank - len(s.shape)) + s.shape
    fields = (
        jnp.stack([jnp.broadcast_to(x, shape) for x in xs]) for xs in zip(*boxes, strict=True)
    )
    return Boxes(*fields, area=s.properties.A)
