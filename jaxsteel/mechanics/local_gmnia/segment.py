"""One half-wave of a buckling section: its strains, its forces and its stiffness.

Each plate has an axial displacement u, a transverse one v and a deflection w, on top of the plane
of strain of the whole section. The strains are von Kármán's, from the imperfect shape. Stresses are
in units of fy, and areas are shares of the section's.

A plate's unknowns stand in the order: v, u inside it, u at its junctions, the plane, w at its
junctions, w inside it. Every plate holds a copy of those that it shares.
"""

import functools
import operator
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from jaxsteel.core.leaves import Scalar
from jaxsteel.execution.fusion import stored
from jaxsteel.mechanics.local_gmnia import plasticity
from jaxsteel.mechanics.local_gmnia.plasticity import Hardening, History, Triple
from jaxsteel.mechanics.local_gmnia.resolution import Resolution
from jaxsteel.mechanics.local_gmnia.walls import Plate
from jaxsteel.mechanics.strain_limited.problem import Hull

Unknowns = Float[Array, "plate unknown"]

MEASURES = 9
"""What the unknowns give at a point: the strain through the wall from the section's curvature; the
axial, shear and transverse strains; three curvatures times the thickness; and two slopes."""
TRANSVERSE, AXIAL, DEFLECTION = slice(2, 4), slice(0, 3), slice(4, 9)
FIELDS = (TRANSVERSE, AXIAL, DEFLECTION)
"""The measures that v, u with the plane, and w contribute to."""


def through_wall(layers: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each point's place in the wall, from −1/2 to 1/2, for the buckle and for the section.

    The section's curvature adds to the buckle's bending in one half-wave and relieves it in the
    next. Its places are therefore the same numbers, in an order that is orthogonal to the first.
    """
    gauss = np.array([-0.5, 0.5]) / np.sqrt(3)
    places = ((np.arange(layers)[:, None] + 0.5 + gauss) / layers - 0.5).ravel()
    inner, outer = np.arange(layers // 2) + layers, np.arange(layers // 2) + 3 * layers // 2
    order = np.empty(2 * layers, int)
    order[inner], order[outer] = outer, 2 * layers - 1 - inner
    order[2 * layers - 1 - inner], order[2 * layers - 1 - outer] = 2 * layers - 1 - outer, inner
    return places, places[order]


def total(terms: Iterable[Array]) -> Array:
    """Add a few arrays. XLA fuses this with its neighbours, which it does not do for a sum."""
    return functools.reduce(operator.add, terms)


class Response(NamedTuple):
    """The forces out of balance, their derivative by the unknowns, and the history."""

    unbalanced: Unknowns
    stiffness: Float[Array, "plate unknown unknown"]
    history: History


class Segment(eqx.Module):
    """The model of one row."""

    operators: tuple[Float[Array, "plate unknown measure point"], ...]
    """The measures for a unit of each unknown, in each of the `FIELDS`."""
    transposed: tuple[Float[Array, "plate measure*point unknown"], ...]
    """The same, laid out as a matrix product wants its second factor."""
    bow: Float[Array, "2 plate point"]
    """The imperfection's slopes along and across."""
    weight: Float[Array, "plate point"]
    curve: Hardening
    initial: History
    load: Float[Array, "3"]
    sag: Float[Array, "3"]
    """What a unit of each part of the plane adds to the load, as N acts on the bent segment."""
    hull: Hull
    reach: Float[Array, "3"]
    """1, h/2 and b/2, by which the plane's unknowns exceed the strain and the curvatures."""
    strain_limit: Scalar
    first_strain: Scalar
    """A strain up to which the response is close to linear."""
    fall: Scalar
    """The path ends at this share of its peak."""
    plates: tuple[Plate, ...] = eqx.field(static=True)
    resolution: Resolution = eqx.field(static=True)

    @property
    def shared(self) -> slice:
        """Where a plate's shared unknowns stand."""
        return slice(
            self.plane.start - 2 * len(self.resolution.axial),
            self.plane.stop + 2 * len(self.resolution.deflection),
        )

    @property
    def plane(self) -> slice:
        """Where the axial strain and the bending strains at h/2 and b/2 stand."""
        end = self.operators[0].shape[1] + self.operators[1].shape[1]
        return slice(end - 3, end)

    def norms(self) -> Unknowns:
        """Return the mean square of the strain that a unit of each unknown causes."""
        shares = np.array([1 / 12, 1, 1, 1, 1 / 12, 1 / 12, 1 / 12, 0, 0])
        parts = (
            jnp.sum(x**2 * jnp.asarray(shares[field, None]) * self.weight[:, None, None], (2, 3))
            for x, field in zip(self.operators, FIELDS, strict=True)
        )
        return jnp.concatenate(list(parts), 1) * 2 * self.resolution.layers

    def extreme_strain(self, plane: Array) -> Scalar:
        """Return the largest strain of either sign in the section's plane of strain."""
        return self.hull.peak(plane / self.reach)

    def pattern(self, unknowns: Unknowns) -> Array:
        """Return the forces on the plane for a unit multiplier."""
        return self.load + self.sag * unknowns[0, self.plane]

    def steepest(self, unknowns: Unknowns) -> Scalar:
        """Return the largest slope of a wall, along or across, with its imperfection."""
        slopes = self.operators[-1][:, :, -2:]
        own = unknowns[:, -slopes.shape[1] :]
        return abs(self.bow + jnp.einsum("pu,pumq->mpq", own, slopes, precision="highest")).max()

    def respond(self, unknowns: Unknowns, multiplier: Scalar, history: History) -> Response:
        """Return the response to a step from the history."""
        splits = np.cumsum([x.shape[1] for x in self.operators[:-1]])
        parts = jnp.split(unknowns, splits, 1)
        (v_x, v_s), (curved, u_x, u_s), (*bent, w_x, w_s) = (
            jnp.einsum("pu,pumq->pmq", part, x, precision="highest").swapaxes(0, 1)
            for part, x in zip(parts, self.operators, strict=True)
        )
        slopes = stored(w_x + self.bow[0]), stored(w_s + self.bow[1])
        membrane = (
            u_x + w_x * (self.bow[0] + w_x / 2),
            v_s + w_s * (self.bow[1] + w_s / 2),
            u_s + v_x + w_x * slopes[1] + w_s * self.bow[0],
        )
        own, across = (jnp.asarray(x)[:, None, None] for x in through_wall(self.resolution.layers))
        # The wall contracts freely under the section's curvature, which is the same all along it.
        strain = tuple(
            stored(middle + own * bending + across * share * curved)
            for middle, bending, share in zip(membrane, bent, (1, -0.5, 0), strict=True)
        )
        stress, tangent, history = plasticity.respond(self.curve, strain, history)

        stress = tuple(stored(x * self.weight) for x in stress)
        forces = stored(jnp.stack(self._resultants(stress, slopes), 1))
        unbalanced = jnp.concatenate(
            [
                jnp.einsum("pumq,pmq->pu", x, forces[:, field], precision="highest")
                for x, field in zip(self.operators, FIELDS, strict=True)
            ],
            1,
        )
        unbalanced = unbalanced.at[0, self.plane].add(-multiplier * self.pattern(unknowns))
        return Response(unbalanced, self._stiffness(slopes, forces, tangent), history)

    def _resultants(self, stress: Sequence[Array], slopes: Sequence[Array]) -> list[Array]:
        """Return what does work on each measure, from the stresses in each layer."""
        own, section = (x.tolist() for x in through_wall(self.resolution.layers))

        def moment(places: list[float], values: Array) -> Array:
            return total(place * layer for place, layer in zip(places, values, strict=True))

        along, across, shear = map(total, stress)
        return [
            moment(section, stress[0] - stress[1] / 2),
            *(along, shear, across),
            *(moment(own, part) for part in stress),
            along * slopes[0] + shear * slopes[1],
            across * slopes[1] + shear * slopes[0],
        ]

    def _stiffness(
        self, slopes: Sequence[Array], forces: Array, tangent: Sequence[Triple]
    ) -> Array:
        own, section = through_wall(self.resolution.layers)
        fixed = np.zeros((3, len(own), 1, MEASURES, 1))
        fixed[(0, 1, 2), ..., (1, 3, 2), 0] = 1
        fixed[(0, 1, 2), ..., (4, 5, 6), 0] = own[:, None]
        fixed[0, :, 0, 0, 0], fixed[1, :, 0, 0, 0] = section, -section / 2
        x, s = (jnp.asarray(unit)[:, None] for unit in np.eye(MEASURES)[-2:])
        slopes = [slope[:, None] for slope in slopes]
        varying = x * slopes[0], s * slopes[1], x * slopes[1] + s * slopes[0]
        # The derivatives by the measures: of the strains, the stresses and the resultants.
        strains = [jnp.asarray(a) + b for a, b in zip(fixed, varying, strict=True)]
        tangent = jax.tree.map(lambda x: stored(x * self.weight)[:, :, None], tangent)
        stresses = [stored(total(map(jnp.multiply, row, strains))) for row in tangent]
        moduli = self._resultants(stresses, slopes)
        along, shear, across = (forces[:, measure, None] for measure in (1, 2, 3))
        moduli[-2:] = moduli[-2] + along * x + shear * s, moduli[-1] + across * s + shear * x
        moduli = [stored(row) for row in moduli]

        def block(row: int, column: int) -> Array:
            left = total(
                part[:, None, FIELDS[column]] * self.operators[row][:, :, index, None]
                for index, part in enumerate(moduli[FIELDS[row]])
            )
            left = left.reshape(*left.shape[:2], -1)
            return jnp.matmul(left, self.transposed[column], precision="highest")

        blocks = {(i, j): block(i, j) for i in range(3) for j in range(i + 1)}
        return jnp.block(
            [[blocks[i, j] if i >= j else blocks[j, i].mT for j in range(3)] for i in range(3)]
        )
