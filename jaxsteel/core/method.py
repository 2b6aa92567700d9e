"""The one signature that every method has, and the work that all methods share."""

import abc
import functools
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import ArrayLike

from jaxsteel.core.batches import map_batch
from jaxsteel.core.blocks import in_blocks
from jaxsteel.core.display import as_html, as_text, flag_names, is_concrete, step_line
from jaxsteel.core.errors import InputError, NotCoveredError
from jaxsteel.core.flags import Flag, flag_where
from jaxsteel.core.leaves import (
    Batch,
    Checked,
    broadcast_shape,
    concrete_as_numpy,
    enforce,
    walk_coefficients,
    within,
)
from jaxsteel.core.numerics import nan_unless
from jaxsteel.core.slopes import with_row_slopes

Given = Mapping[str, Any]
"""The values of a method's ingredients, by name."""


class Step(eqx.Module):
    """One line of a calculation.

    ``unit`` is "", "N", "Nmm", "mm", "mm2", "mm3", "MPa" and so on, and ``source`` the equation.
    ``axes`` counts trailing axes that are not rows, such as the points of a path.
    """

    name: str = eqx.field(static=True)
    value: ArrayLike
    unit: str = eqx.field(static=True, default="")
    source: str = eqx.field(static=True, default="")
    axes: int = eqx.field(static=True, default=0)


class Explanation(eqx.Module):
    """R with its flags and the steps that led to it. Each step is also an attribute.

    A zero load has no direction and an invalid row no meaning, so their steps are NaN, or 0 for
    a step that is a whole number.

    >>> details = CSM().explain(section, steel, load)
    >>> details.R, details.slenderness, [step.name for step in details.steps]
    """

    R: Batch
    flags: Batch
    steps: tuple[Step, ...]

    def __init__(self, R: ArrayLike, flags: ArrayLike = 0, steps: Iterable[Step] = ()) -> None:
        self.R = jnp.asarray(R)
        self.flags = jnp.asarray(flags, jnp.int32)
        self.steps = tuple(steps)

    @property
    def utilisation(self) -> Batch:
        """1/R."""
        return 1 / self.R

    def has(self, flag: Flag) -> Batch:
        """Return whether each row carries the flag, or any of several joined by ``|``."""
        return (self.flags & int(flag)) != 0

    def __getattr__(self, name: str) -> Batch:
        steps = vars(self).get("steps", ())
        for step in steps:
            if step.name == name:
                return step.value
        known = ", ".join(step.name for step in steps)
        raise AttributeError(f"this explanation has no step {name!r}; it has {known}")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *(step.name for step in self.steps)]

    def _lines(self) -> list[list[str]]:
        """The calculation. A zero load or an invalid row has no steps to show."""
        has_steps = np.any(np.isfinite(self.R) | self.has(Flag.NOT_CONVERGED))
        steps = [step for step in self.steps if has_steps and not step.axes]
        return [
            *(step_line(step.name, step.value, step.unit, step.source) for step in steps),
            step_line("R", self.R, "", "the factor on the load at failure"),
            step_line("utilisation", self.utilisation, "", "1/R"),
        ]

    def _flags_line(self) -> list[str]:
        names = flag_names(np.bitwise_or.reduce(np.asarray(self.flags), None))
        return ["flags", "", "", names + " in some rows" * bool(self.R.ndim) if names else "none"]

    def __repr__(self) -> str:
        if not is_concrete(self):
            return super().__repr__()
        return as_text([*self._lines(), self._flags_line()])

    def _repr_html_(self) -> str | None:
        return as_html([*self._lines(), self._flags_line()]) if is_concrete(self) else None


class Ingredient(eqx.Module):
    """A costly input of a method that none of its coefficients changes.

    A fit computes it once, and a surface replaces it with what `prepare` returns.
    """

    @abc.abstractmethod
    def __call__(self, section: Any, material: Any, load: Any) -> Any:
        """Return an array, or a pytree of arrays, that broadcasts with the rows."""

    def prepare(self, section: Any, material: Any) -> Callable[[Any], Any]:
        """Return a pytree that is a fast function of the load, for one section and material."""
        return jax.tree_util.Partial(type(self).__call__, self, section, material)


class Method(eqx.Module):
    """A rule for the factor R by which a load can grow before failure."""

    _tabulated: ClassVar[bool] = False
    """Whether a surface also tabulates R where it is smooth. The moments' signs must not matter."""
    _chunk: ClassVar[int | None] = None
    """The rows to take at a time, for a method that runs a nonlinear analysis of each."""

    def __call__(self, section: Any, material: Any, load: Any) -> Batch:
        """Return R, with the shape to which the section, the material and the load broadcast."""
        check_arguments(self, section, material, load)
        self._warn(section, load)
        return _on_rows(_analyses if self._chunk else _multipliers, self, section, material, load)

    def explain(self, section: Any, material: Any, load: Any) -> Explanation:
        """Return R with its flags and every step of the calculation."""
        check_arguments(self, section, material, load)
        return _on_rows(_explanations, self, section, material, load)

    @abc.abstractmethod
    def check_covers(self, section: Any, material: Any) -> None:
        """Raise `NotCoveredError` for a shape, process or family that the method lacks."""

    def _warn(self, section: Any, load: Any) -> None:
        """Warn of a danger that `explain` would flag, in a call that returns R alone."""

    def ingredients(self, section: Any, material: Any) -> Mapping[str, Ingredient]:
        """Name the ingredients whose values `evaluate` is given."""
        return {}

    @abc.abstractmethod
    def evaluate(self, section: Any, material: Any, load: Any, given: Given) -> Explanation:
        """Apply the formulas. No load is zero. Invalid rows may be present, but are discarded."""

    def __check_init__(self) -> None:
        for c in walk_coefficients(self):
            enforce(type(self).__name__, within(c.name, concrete_as_numpy(c.value), *c[2:4]))


def not_covered(method: Method, what: str, instead: str) -> NotCoveredError:
    """Return the error for a case that the method lacks, naming the methods that have it."""
    return NotCoveredError(f"{type(method).__name__} does not cover {what}; use {instead}")


def check_arguments(method: Method, section: Any, material: Any, load: Any) -> None:
    """Raise an error if the arguments have the wrong kind or the method does not cover them."""
    expected = (
        (section, ("properties", "section"), 'a section or a Member, such as section("IPE 300")'),
        (material, ("fy",), 'a Material, such as material("S355")'),
        (load, ("My",), "a Load"),
    )
    for value, marks, wanted in expected:
        kind = type(value)
        fields = getattr(kind, "__dataclass_fields__", {})
        if not isinstance(value, Checked) or not any(
            m in fields or hasattr(kind, m) for m in marks
        ):
            name = type(method).__name__
            raise InputError(f"{name}(section, material, load) needs {wanted}, not {value!r:.60}")
    method.check_covers(section, material)


def directed(load: Any) -> Any:
    """Replace each zero load by a unit compression, so that every row has a direction."""
    return eqx.tree_at(lambda x: x.N, load, jnp.where(_is_zero(load), 1.0, load.N))


def _is_zero(load: Any) -> Batch:
    return (load.N == 0) & (load.My == 0) & (load.Mz == 0)


def ingredient_values(
    method: Method, section: Any, material: Any, load: Any, known: Given | None = None
) -> Given:
    """Compute the work that does not depend on the method's coefficients, unless it is known."""
    found = dict(known or {})
    for name, each in method.ingredients(section, material).items():
        if name not in found:
            found[name] = each(section, material, directed(load))
    return found


def evaluate(method: Method, section: Any, material: Any, load: Any, given: Given) -> Explanation:
    """Apply the formulas to the ingredients' values, and settle zero loads and invalid rows."""
    raw = method.evaluate(section, material, directed(load), given)
    zero, valid = _is_zero(load), section.is_valid & material.is_valid & load.is_valid
    R = nan_unless(valid, jnp.where(zero, 1.0, raw.R))
    flags = raw.flags | flag_where(jnp.isnan(R) & ~raw.has(Flag.INVALID_INPUT), Flag.NOT_CONVERGED)
    flags = jnp.where(valid & ~zero, flags, flag_where(~valid, Flag.INVALID_INPUT))
    meaningful = jnp.broadcast_to(valid & ~zero, R.shape)
    steps = map(functools.partial(_blank_unless, meaningful), raw.steps)
    return Explanation(jnp.where(zero & valid, jnp.inf, R), flags, steps)


def _blank_unless(meaningful: Batch, step: Step) -> Step:
    value = jnp.asarray(step.value)
    blank = jnp.nan if jnp.issubdtype(value.dtype, np.floating) else jnp.zeros((), value.dtype)
    value = jnp.where(meaningful.reshape(meaningful.shape + (1,) * step.axes), value, blank)
    return Step(step.name, value, step.unit, step.source, step.axes)


def _explain(method: Method, section: Any, material: Any, load: Any) -> Explanation:
    given = ingredient_values(method, section, material, load)
    return evaluate(method, section, material, load, given)


def _multiplier(method: Method, *inputs: Any) -> Batch:
    return _explain(method, *inputs).R


_explanations = in_blocks(_explain)
_multipliers = with_row_slopes(_multiplier)
_analyses = in_blocks(_multiplier)
"""A solver of single rows takes its own derivatives."""


def _on_rows(function: Callable[..., Any], method: Method, *inputs: Any) -> Any:
    section, material, load = inputs
    shapes = {"section": section.shape, "material": material.shape, "load": load.shape}
    shape = broadcast_shape(type(method).__name__, shapes)
    return map_batch(function, shape, method, inputs, method._chunk)
