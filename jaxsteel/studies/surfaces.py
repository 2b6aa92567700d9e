"""A method prepared once for one section, and then evaluated on many loads."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp

from jaxsteel.core.batches import map_batch
from jaxsteel.core.blocks import fill_gaps, in_blocks
from jaxsteel.core.errors import InputError
from jaxsteel.core.leaves import Batch
from jaxsteel.core.method import Explanation, Method, check_arguments, directed, evaluate
from jaxsteel.mechanics.plastic.table import GaugeTable, grid_loads, plastic_ends
from jaxsteel.model.loads import Load
from jaxsteel.model.materials import Material
from jaxsteel.model.members import Member, section_of
from jaxsteel.model.sections import Section

_TOLERANCE = 5e-4
"""How far the table of R may lie from the method, midway between its nodes."""


class Surface(eqx.Module):
    """R as a function of the load alone. `surface` builds it."""

    _method: Any
    _section: Section | Member
    _material: Material
    _prepared: dict[str, Callable[[Load], Any]] = eqx.field(repr=False)
    _table: GaugeTable | None = eqx.field(repr=False, default=None)

    def __call__(self, load: Load) -> Batch:
        """Return R for each load."""
        if not isinstance(self._method, Method):
            return self._method(self._section, self._material, load)
        check_arguments(self._method, self._section, self._material, load)
        self._method._warn(self._section, load)
        return self._on_rows(_multipliers if self._table is None else _looked_up, load)

    def explain(self, load: Load) -> Explanation:
        """Return R with its flags and steps, as the method's own ``explain`` does."""
        if not isinstance(self._method, Method):
            return Explanation(self(load))
        check_arguments(self._method, self._section, self._material, load)
        return self._on_rows(_explanations, load)

    def _on_rows(self, function: Callable[["Surface", Load], Any], load: Load) -> Any:
        tabulated = any(isinstance(each, GaugeTable) for each in self._prepared.values())
        largest = None if tabulated and function is not _explanations else self._method._chunk
        return map_batch(function, load.shape, self, (load,), largest)


def _explain(prepared: Surface, load: Load) -> Explanation:
    given = {name: each(directed(load)) for name, each in prepared._prepared.items()}
    return evaluate(prepared._method, prepared._section, prepared._material, load, given)


_explanations = in_blocks(_explain)


@in_blocks
def _multipliers(prepared: Surface, load: Load) -> Batch:
    return _explain(prepared, load).R


@jax.custom_jvp
def _looked_up(prepared: Surface, load: Load) -> Batch:
    """Read R from the table, and apply the formulas to the loads for which it holds NaN."""
    assert prepared._table is not None
    rows = jax.tree.map(lambda x: jnp.broadcast_to(x, load.shape).ravel(), load)
    if not rows.N.size:
        return jnp.zeros(load.shape)
    R = fill_gaps(1 / prepared._table(rows), functools.partial(_multipliers, prepared), rows)
    return R.reshape(load.shape)


_looked_up.defjvp(functools.partial(jax.jvp, _multipliers))


@jax.jit
def _tabulate(prepared: Surface) -> GaugeTable:
    """Tabulate 1/R, with NaN on every node of a cell that holds a jump or a sharp bend.

    A NaN node spoils all four cells around it, which leaves a margin on each side of a jump.
    """
    ends = plastic_ends(section_of(prepared._section), prepared._material)
    loads = grid_loads(ends, sides=2, refinement=2)
    fine = 1 / _multipliers(prepared, jax.tree.map(jnp.ravel, loads)).reshape(loads.shape)
    nodes = fine[:, ::2, ::2]
    blended = jnp.repeat(jnp.repeat(nodes, 2, axis=1), 2, axis=2)
    blended = (blended[:, 1:] + blended[:, :-1]) / 2
    blended = (blended[:, :, 1:] + blended[:, :, :-1]) / 2
    rough = ~(abs(blended - fine) <= _TOLERANCE * fine)
    window = {"window_dimensions": (1, 3, 3), "window_strides": (1, 2, 2)}
    spoilt = jax.lax.reduce_window(
        rough, False, jax.lax.bitwise_or, padding=((0, 0), (1, 1), (1, 1)), **window
    )
    # Methods treat a tiny component apart, which can hide a jump right beside the grid's edges.
    spoilt = spoilt.at[:, [1, -2], 1:-1].set(True).at[:, 1:-1, [1, -2]].set(True)
    return GaugeTable(jnp.where(spoilt, jnp.nan, nodes), *(1 / end for end in ends))


def surface(method: Any, section: Section | Member, material: Material) -> Surface:
    """Prepare a method for one section or member and one material.

    What is smooth in the load's direction is tabulated. Near a jump the method's own formulas run
    for each load, so jumps stay sharp. A function of your own with the methods' signature is
    accepted, and called as it is.

    >>> fast = surface(CSM(), section("IPE 300"), material("S355"))
    >>> R = fast(Load(N=n, My=my, Mz=mz))
    """
    prepared = with_ingredients(method, section, material)
    if isinstance(method, Method) and method._tabulated:
        return dataclasses.replace(prepared, _table=_tabulate(prepared))
    return prepared


def with_ingredients(method: Any, section: Section | Member, material: Material) -> Surface:
    """Return a surface that tabulates only the method's ingredients, as ``explain`` needs."""
    if not callable(method) or isinstance(method, type):
        raise InputError(f"surface needs a method, such as CSM(), not {method!r:.60}")
    prepared = {}
    if isinstance(method, Method):
        check_arguments(method, section, material, Load())
        if section.shape or material.shape:
            raise InputError(
                f"surface needs one section and one material, but their shapes are {section.shape} "
                f"and {material.shape}; call the method itself on a batch"
            )
        ingredients = method.ingredients(section, material)
        prepared = {name: each.prepare(section, material) for name, each in ingredients.items()}
    return Surface(method, section, material, prepared)
