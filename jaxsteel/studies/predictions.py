"""A method applied to every row of a database."""

from typing import Any, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax.core import Tracer

from jaxsteel.core.chunks import by_chunks, chunks
from jaxsteel.core.errors import InputError, NotCoveredError
from jaxsteel.core.method import (
    Given,
    Method,
    check_arguments,
    directed,
    evaluate,
    ingredient_values,
)
from jaxsteel.studies.coefficients import AnyMethod, Packed, name_of
from jaxsteel.studies.database import Database, Group, numeric_fields


class Part(NamedTuple):
    """A group that a method covers, with the values of the method's ingredients for each row."""

    rows: np.ndarray
    inputs: tuple[Any, Any, Any, Any]
    """The section, the material, the load and the ingredients."""


class Prepared(NamedTuple):
    """A database split by what a method covers. It serves any values of the coefficients."""

    database: Database
    parts: list[Part]
    uncovered: np.ndarray
    """For each row, why the method has no rule for it, or ""."""


class Predictions(NamedTuple):
    """One entry for each row of a database. ``left_out`` gives the reason where R is NaN."""

    R: np.ndarray
    flags: np.ndarray
    slenderness: np.ndarray
    left_out: np.ndarray


def prepare(method: AnyMethod, database: Database) -> Prepared:
    """Find the rows that the method covers, and compute what no coefficient changes."""
    if not isinstance(database, Database):
        raise InputError(
            f"a Database is needed, such as database(name) or read_database(path), "
            f"not {database!r:.60}"
        )
    if not len(database):
        raise InputError("the database is empty")
    packed, parts = Packed(method), []
    uncovered = np.full(len(database), "", object)
    for rows, *inputs in database.groups:
        try:
            given = _ingredients(method, packed, tuple(inputs), len(rows))
        except NotCoveredError as error:
            uncovered[rows] = str(error)
        else:
            parts.append(Part(rows, (inputs[0], inputs[1], inputs[2], given)))
    if not parts:
        reasons = "; ".join(dict.fromkeys(uncovered))
        raise NotCoveredError(f"no row of the database can be used: {reasons}")
    return Prepared(database, parts, uncovered)


def _ingredients(method: AnyMethod, packed: Packed, inputs: tuple[Any, ...], count: int) -> Any:
    if not isinstance(method, Method):
        # A user's method can only say by raising that it has no rule for these rows.
        method(*next(chunks(inputs, count))[1])
        return {}
    check_arguments(method, *inputs)
    return by_chunks(lambda chunk: _given(packed, chunk), inputs, count)


@eqx.filter_jit
def _given(packed: Packed, inputs: tuple[Any, ...]) -> Any:
    def compute(section: Any, material: Any, load: Any) -> Given:
        ingredients = packed.unpack().ingredients(section, material).items()
        # An ingredient that holds a traced number may hold a coefficient, so it is not stored.
        fixed = {k: v for k, v in ingredients if not any(map(_is_traced, jax.tree.leaves(v)))}
        return {name: each(section, material, directed(load)) for name, each in fixed.items()}

    given, rows = compute(*inputs), inputs[2].shape
    if all(jnp.shape(x) in ((), rows) for x in jax.tree.leaves(given)):
        return jax.tree.map(lambda x: jnp.broadcast_to(x, rows), given)
    # This finds the axis of the rows wherever it is, but solvers are slower under it.
    return jax.vmap(compute)(*inputs)


def _is_traced(x: Any) -> bool:
    return isinstance(x, Tracer)


def _explanation(method: Method, section: Any, material: Any, load: Any, given: Given) -> Any:
    given = ingredient_values(method, section, material, load, given)
    return evaluate(method, section, material, load, given)


def multiplier(method: Any, section: Any, material: Any, load: Any, given: Any) -> Any:
    """Return R from the ingredients' values, for a built-in method or a user's own."""
    if isinstance(method, Method):
        return _explanation(method, section, material, load, given).R
    return method(section, material, load)


def predict(method: AnyMethod, prepared: Prepared) -> Predictions:
    """Apply the method to the prepared rows."""
    count, packed = len(prepared.database), Packed(method)
    R, flags, slenderness = np.full(count, np.nan), np.zeros(count, int), np.full(count, np.nan)
    for rows, inputs in prepared.parts:
        if isinstance(method, Method):
            found = by_chunks(lambda chunk: _explained(packed, chunk), inputs, len(rows))
            R[rows], flags[rows], slenderness[rows] = found
        else:
            R[rows] = by_chunks(lambda chunk: _called(method, chunk), inputs, len(rows))
    return checked(Predictions(R, flags, slenderness, prepared.uncovered))


def checked(predictions: Predictions) -> Predictions:
    """Leave out, with a reason, each row whose R gives no ratio."""
    R, left_out = predictions.R, predictions.left_out.copy()
    covered = left_out == ""
    left_out[covered & np.isnan(R)] = "R is NaN: a solver did not converge, or a formula failed"
    left_out[covered & np.isposinf(R)] = "R is infinite: the load is zero, or cannot cause failure"
    left_out[covered & (R <= 0)] = "R is not positive"
    return predictions._replace(R=np.where(left_out == "", R, np.nan), left_out=left_out)


@eqx.filter_jit
def _explained(packed: Packed, inputs: tuple[Any, ...]) -> tuple[Any, Any, Any]:
    def row(inputs: tuple[Any, ...]) -> tuple[Any, Any, Any]:
        details = _explanation(packed.unpack(), *inputs)
        return details.R, details.flags, getattr(details, "slenderness", jnp.nan)

    return jax.vmap(row)(inputs)


def _called(method: AnyMethod, inputs: tuple[Any, ...]) -> np.ndarray:
    """Call a user's method outside ``jit``, so that one written in NumPy can be assessed too."""
    R, shape = np.asarray(method(*inputs[:3]), float), inputs[2].N.shape
    if R.shape not in ((), shape):
        raise InputError(f"{name_of(method)} must return one R for each row, not shape {R.shape}")
    return np.broadcast_to(R, shape)


def elasticities(method: AnyMethod, prepared: Prepared, names: list[str]) -> dict[str, np.ndarray]:
    """Return ∂ln R/∂ln x for each named input x and each row, and 0 where a row has no x.

    fu moves in proportion to fy unless it is named itself.
    """
    packed = Packed(method)
    found = {name: np.zeros(len(prepared.database)) for name in names}
    for rows, (*inputs, _) in prepared.parts:
        slopes = by_chunks(lambda chunk: _elasticities(packed, chunk), tuple(inputs), len(rows))
        fields = numeric_fields(Group(rows, *slopes))
        if "fu" not in names:
            fields["fy"] = fields["fy"] + fields.get("fu", 0)
        for name in found.keys() & fields.keys():
            found[name][rows] = fields[name]
    return found


@eqx.filter_jit
def _elasticities(packed: Packed, inputs: tuple[Any, ...]) -> Any:
    slopes = jax.grad(lambda x: jnp.sum(jnp.log(packed.unpack()(*x))))(inputs)
    return jax.tree.map(jnp.multiply, slopes, inputs)
