"""From a member that is free to twist to its dimensionless model."""

from typing import Any

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from jaxsteel.core.leaves import Scalar
from jaxsteel.core.numerics import magnitude
from jaxsteel.mechanics.fibres import Fibres
from jaxsteel.mechanics.gmnia.braces import Bays, bays_of, braced_grid
from jaxsteel.mechanics.gmnia.model import (
    Settings,
    beam_column,
    can_buckle,
    diagrams_at,
    uniformity,
)
from jaxsteel.mechanics.gmnia.stations import numerov
from jaxsteel.mechanics.gmnia.twisting import (
    Links,
    Stationwise,
    Stencil,
    Torsion,
    TwistingMember,
)
from jaxsteel.mechanics.member_buckling import can_tip, uniform_critical_moment
from jaxsteel.model.loads import Load
from jaxsteel.model.materials import Material
from jaxsteel.model.members import LENGTH_ROUNDING, Member
from jaxsteel.model.sections import CHS, RHS, ISection, hull_of

LEAST_WARPING = 1e-4
"""E·Iw/(G·It·L²). A square or round tube has none, and this adds 0.1% to its stiffness."""


def twisting(
    member: Member, material: Material, load: Load, fibres: Fibres, settings: Settings, count: int
) -> TwistingMember:
    """Return the model of one row."""
    section, p, strain = member.section, member.section.properties, material.yield_strain
    bays = bays_of(member, load, count)
    x, held_sideways, held_in_twist = braced_grid(bays, count)
    links = _links(x, held_sideways, held_in_twist)
    diagrams = diagrams_at(member, x, _uniformity(member, material, bays))
    waves = jnp.stack([jnp.ones_like(bays.lateral), bays.lateral])
    bending = beam_column(member, material, load, fibres, settings, x, diagrams, waves)

    length, torsional = bays.twist * member.Lcr_lt, material.G * p.It / material.E
    Iw = jnp.maximum(p.Iw, LEAST_WARPING * torsional * member.Lcr_lt**2)
    iw, it = jnp.sqrt(Iw / p.A), jnp.sqrt(torsional / p.A)
    polar = (fibres.y**2 + fibres.z**2) * strain / it**2
    mean_polar = jnp.sum(bending.area * polar)

    def spread(lever: Array) -> Scalar:
        return jnp.sqrt(jnp.sum(bending.area * lever**2))

    # Thin walls of an I-section and of a box both warp in proportion to y·z.
    warping, shear = -fibres.y * fibres.z, _shear_lever(section, fibres)
    z, y, radius = hull_of(section)
    bow_shapes = jnp.sin(np.pi * waves[:, None] * x)
    twist = _twist_offset(settings, bays, x, links, diagrams[0]) * member.Lcr_lt / (z + radius)
    phase = np.pi * bays.twist * x
    # A bow in the stiffer plane would steady the beam, so it acts through N alone.
    is_weaker = jnp.stack([p.Iy < p.Iz, p.Iy >= p.Iz])
    curvatures = is_weaker * settings.bows * np.pi**2 * waves / length * bending.radii / strain
    torsion = Torsion(
        shear=shear / spread(shear),
        wagner=polar - mean_polar,
        polar=mean_polar,
        tip=-y * z / spread(warping),
        flexibility=strain * length**2 / iw,
        ratio=length * it / iw,
        height=_height(member, load, bays, links) * length / (p.A * material.fy * iw),
        initial_twist=twist * jnp.sin(phase),
        initial_rate=twist * np.pi / member.Lcr_lt * it / strain * jnp.cos(phase),
        initial_curvatures=curvatures[:, None] * bow_shapes,
    )
    lever = jnp.concatenate([bending.lever, warping[None] / spread(warping)])
    parts: dict[str, Any] = vars(bending) | {"lever": lever}
    return TwistingMember(**parts, torsion=torsion, links=links, bays=bays.lateral)


def _uniformity(member: Member, material: Material, bays: Bays) -> Float[Array, "2"]:
    """A substitute length against twist levels the diagrams too, if the beam can tip."""
    plastic = member.section.properties.Wpl_y * material.fy
    free = can_buckle(jnp.sqrt(plastic / uniform_critical_moment(member, material, "y")))
    differs = abs(member.Lcr_lt / member.length - 1) > LENGTH_ROUNDING
    tipping = jnp.where(differs & can_tip(member, "y"), free, 0.0)
    return jnp.where(bays.are_real, 0.0, jnp.maximum(uniformity(member, material), tipping))


def _links(x: Stationwise, held_sideways: Array, held_in_twist: Array) -> Links:
    spacing, index = jnp.diff(x), jnp.arange(len(x))
    a, b = jnp.pad(spacing, (1, 0), "edge"), jnp.pad(spacing, (0, 1), "edge")
    difference, weights = map(jnp.stack, numerov(a, b))
    # The slope is the mean of those from the two sides, each for a linear curvature.
    left = jnp.where(index == 0, 0.0, jnp.where(index == index[-1], 1.0, 0.5)).astype(x.dtype)
    right = 1 - left
    slope = jnp.stack([-left / a, left / a - right / b, right / b])
    of_curvature = jnp.stack([-left * a, 2 * (right * b - left * a), right * b]) / 6
    marks = (mark.astype(x.dtype) for mark in (left != right, held_sideways, held_in_twist))
    linear = jnp.stack([a, 2 * (a + b), b]) / 6
    lateral, warping = (jnp.where(held, linear, weights) for held in (held_sideways, held_in_twist))
    return Links(-difference, weights, lateral, warping, slope, of_curvature, *marks)


def _shear_lever(section: ISection | RHS | CHS, fibres: Fibres) -> Float[Array, " fibre"]:
    """Shear grows with the thickness of an open wall, and is uniform round a tube."""
    if not isinstance(section, ISection):
        return jnp.ones_like(fibres.z)
    return jnp.where(abs(fibres.z) > section.h / 2 - section.tf, section.tf, section.tw)


def _twist_offset(
    settings: Settings, bays: Bays, x: Stationwise, links: Links, diagram: Stationwise
) -> Scalar:
    """Return how far the initial twist moves the flange at +z along y, over the length.

    A lateral bow starts a buckle as far as its curvature is like the buckle's, which is My·φ. It is
    so under uniform moment, and not at all in double curvature. The twist makes up the rest.
    """
    weights, bow = links.weights.sum(axis=0), jnp.sin(np.pi * bays.lateral * x)
    mode = diagram * jnp.sin(np.pi * bays.twist * x)
    sizes = jnp.sum(weights * bow**2) * jnp.sum(weights * mode**2)
    likeness = jnp.sum(weights * bow * mode) / jnp.sqrt(sizes)
    side = jnp.where(likeness < -1e-4, -1.0, 1.0)
    lateral = settings.bows[1]
    return -side * (lateral * (1 - side * likeness) + jnp.sign(lateral) * settings.twist)


def _height(member: Member, load: Load, bays: Bays, links: Links) -> Stencil:
    """Return the transverse forces that each station gathers, times their height.

    A substitute member takes no help from a hanging load. That of a cantilever is the span which
    it makes with its mirror image, under the load at the tip, where its height does most harm.
    """
    height = jnp.where(bays.are_real, member.load_height, jnp.maximum(member.load_height, 0.0))
    moment = magnitude(load.My) * (1.0 if member.cantilever else magnitude(member.diagram_y.span))
    span = jnp.maximum(member.length, member.Lcr_lt)
    if member.cantilever:
        span = jnp.minimum(2 * member.length, member.Lcr_lt)
    elif member.transverse_y == "uniform":
        return 8 * moment / span**2 * bays.twist * member.Lcr_lt * height * links.weights
    middle = jnp.zeros_like(links.weights).at[1, len(links.ends) // 2].set(1.0)
    return 4 * moment / span * height * middle
