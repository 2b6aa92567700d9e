"""From a member, its fibres and its load to the dimensionless beam-column."""

from typing import NamedTuple

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from jaxsteel.core.leaves import Scalar
from jaxsteel.core.numerics import largest, magnitude
from jaxsteel.mechanics.fibres import Fibres
from jaxsteel.mechanics.gmnia.beam_column import BeamColumn, Fibrewise
from jaxsteel.mechanics.gmnia.stations import stations
from jaxsteel.mechanics.gmnia.strain_window import Window, averaging, half_wavelength
from jaxsteel.mechanics.member_buckling import is_not_pinned
from jaxsteel.model.loads import Load
from jaxsteel.model.materials import Material
from jaxsteel.model.members import Member
from jaxsteel.model.sections import hull_of

LEAST_BOW = 1e-6
"""A perfectly straight column has no path through its bifurcation."""
BRACED_SLENDERNESS = 0.2
"""The end of the column curves' plateau. From twice this on, a plane counts as free to buckle."""


class Settings(NamedTuple):
    """The imperfections and the limits of one row."""

    bows: Float[Array, "2"]
    """About y and z, over the buckling length. A positive bow adds to the largest moment."""
    twist: Scalar
    """How far the initial twist moves a flange, over the length, beyond what the bow asks for."""
    strain_ratio: Scalar
    tension_ratio: Scalar | None
    """If given, the strains are averaged, and ``strain_ratio`` limits compression alone."""


class _ScaledLaw(eqx.Module):
    fibres: Fibres
    fy: Scalar
    yield_strain: Scalar

    def __call__(self, strain: Fibrewise) -> Fibrewise:
        return self.fibres.stress(strain * self.yield_strain) * (1 / self.fy)


def can_buckle(slenderness: Array) -> Array:
    """Return 0 for a mode that is braced too closely to occur, rising to 1 for a free one."""
    return jnp.clip(slenderness / BRACED_SLENDERNESS - 1, 0, 1)


def uniformity(member: Member, material: Material) -> Float[Array, "2"]:
    """Return how far a substitute member's diagrams about y and z are taken as uniform.

    Where the buckling length differs from the length, the buckle may lie anywhere. A plane braced
    too closely to buckle leaves the other diagram as it is.
    """
    lengths = jnp.stack([member.Lcr_y, member.Lcr_z]) / _radii(member)
    free = can_buckle(jnp.sqrt(material.yield_strain) * lengths / np.pi)
    substituted = jnp.stack(is_not_pinned(member))
    return jnp.where(substituted, 1.0, jnp.where(substituted, free, 0.0)[::-1])


def diagrams_at(member: Member, x: Array, uniform: Float[Array, "2"]) -> Float[Array, "2 station"]:
    """Return both moment diagrams at the stations, each with a largest value of 1."""
    diagrams = jnp.stack([member.diagram_y(x), member.diagram_z(x)])
    # The largest moment of a parabola may lie between two stations, and must not be missed.
    diagrams /= largest(diagrams)[:, None]
    return diagrams + uniform[:, None] * (1 - diagrams)


def restrained(
    member: Member, material: Material, load: Load, fibres: Fibres, settings: Settings, count: int
) -> BeamColumn:
    """Return the model of one row that cannot twist."""
    x = jnp.asarray(stations(count).position)
    diagrams = diagrams_at(member, x, uniformity(member, material))
    return beam_column(member, material, load, fibres, settings, x, diagrams, jnp.ones(2))


def beam_column(
    member: Member,
    material: Material,
    load: Load,
    fibres: Fibres,
    settings: Settings,
    x: Float[Array, " station"],
    diagrams: Float[Array, "2 station"],
    waves: Float[Array, "2"],
) -> BeamColumn:
    """Return the model in bending, with this many buckling lengths in each plane."""
    p, radii = member.section.properties, _radii(member)
    lengths = jnp.stack([member.Lcr_y, member.Lcr_z]) / radii
    moments = magnitude(jnp.stack([load.My, load.Mz])) / radii
    on_bow = magnitude(load.N) * settings.bows * lengths
    bending = moments[:, None] * diagrams + on_bow[:, None] * jnp.sin(np.pi * waves[:, None] * x)
    forces = jnp.concatenate([jnp.full((1, len(x)), load.N), bending])

    window = None
    if settings.tension_ratio is not None:
        longest = jnp.maximum(jnp.max(lengths * radii), jnp.maximum(member.length, member.Lcr_lt))
        weights = averaging(x, half_wavelength(member.section, load) / longest)
        window = Window(weights, settings.strain_ratio / settings.tension_ratio)

    law = _ScaledLaw(fibres, material.fy, material.yield_strain)
    initial_strain = jnp.broadcast_to(fibres.initial_strain / law.yield_strain, fibres.area.shape)
    z, y, radius = hull_of(member.section)
    return BeamColumn(
        lever=jnp.stack([jnp.ones_like(fibres.z), fibres.z / radii[0], fibres.y / radii[1]]),
        area=fibres.area / p.A,
        modulus=fibres.E / material.E,
        initial_strain=initial_strain,
        law=law,
        load=forces / (p.A * material.fy),
        flexibility=material.yield_strain * (waves * lengths) ** 2,
        outline=jnp.stack([z, y, radius, radius]) / jnp.tile(radii, 2),
        strain_limit=settings.strain_ratio,
        window=window,
        radii=radii,
    )


def _radii(member: Member) -> Float[Array, "2"]:
    p = member.section.properties
    return jnp.sqrt(jnp.stack([p.Iy, p.Iz]) / p.A)
