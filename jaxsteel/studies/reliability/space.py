"""The map from independent standard normal values to the variables: the Nataf model.

Correlated variables get a Gaussian copula whose own correlations are solved for, so that the
variables have the linear correlations that were asked for.
"""

import difflib
import functools
import math
from collections.abc import Iterable, Mapping
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax.core import Tracer
from jaxtyping import Array, Float

from jaxsteel.core.errors import InputError
from jaxsteel.core.leaves import Batch, Numbers, leaf
from jaxsteel.core.numerics import nan_unless
from jaxsteel.studies.reliability.variables import NODES, WEIGHTS, Variable

Variables = Mapping[str, Variable | Numbers]
"""Random variables by name. A plain number stands for a value that does not vary."""
Correlation = Mapping[tuple[str, str], Numbers]
"""Linear correlation coefficients by pair of names. Pairs that are left out have none."""
Pairs = tuple[tuple[str, str], ...]

_TERMS = 24


def suggestion(name: Any, known: Iterable[str]) -> str:
    """Return the end of an error about an unknown name: the nearest ones, or else all."""
    known = list(known)
    near = [each for each in known if each.lower() == str(name).lower()]
    near = near or difflib.get_close_matches(str(name), known, 2)
    return f"did you mean {' or '.join(near)}?" if near else f"choose from {', '.join(known)}"


class Space(eqx.Module):
    """Variables and their correlations. Axes follow the random variables' names, sorted."""

    variables: dict[str, Any]
    correlations: tuple[Any, ...]
    factor: Float[Array, "linked linked"] | None
    pairs: Pairs = eqx.field(static=True)

    def __init__(self, variables: Variables, correlation: Correlation | None = None) -> None:
        if not isinstance(variables, Mapping) or not all(isinstance(k, str) for k in variables):
            example = '{"fy": Lognormal(412, 21)}'
            raise InputError(f"variables must be a dict such as {example}, not {variables!r:.60}")
        self.variables = {name: _checked(name, value) for name, value in variables.items()}
        if not _random_names(self.variables):
            raise InputError("variables holds no random variable, such as Normal(mean, std)")
        given = _checked_pairs(correlation, _random_names(self.variables))
        self.pairs, self.correlations = tuple(given), tuple(given.values())
        self.factor = _cholesky(self.variables, self.pairs, self.correlations) if given else None

    @property
    def names(self) -> list[str]:
        """The random variables, in the order of the axes."""
        return _random_names(self.variables)

    def correlated(self, u: Batch) -> dict[str, Batch]:
        """Return each variable's standard normal value. The first axis of u holds the variables."""
        z = dict(zip(self.names, u, strict=True))
        if self.factor is not None:
            linked = _linked(self.pairs)
            own = jnp.stack([z[name] for name in linked])
            z.update(zip(linked, jnp.matmul(self.factor, own, precision="highest"), strict=True))
        return z

    def values(self, z: Mapping[str, Batch]) -> dict[str, Batch]:
        """Return every variable's value, the fixed ones included."""
        return {
            name: nan_unless(each.is_valid, each.from_normal(z[name])) if name in z else each
            for name, each in self.variables.items()
        }


def _random_names(variables: Mapping[str, Any]) -> list[str]:
    return sorted(name for name, each in variables.items() if isinstance(each, Variable))


def _linked(pairs: Pairs) -> list[str]:
    return sorted({name for pair in pairs for name in pair})


def _checked(name: str, value: Any) -> Any:
    if not isinstance(value, Variable):
        return leaf(value, f"{name}, unless it is a random variable such as Normal(mean, std),")
    if value.shape:
        raise InputError(
            f"{name} has parameters of shape {value.shape}, but a variable is one number; "
            "for several problems, use a loop or jax.vmap"
        )
    return value


def _checked_pairs(correlation: Any, names: list[str]) -> dict[tuple[str, str], Any]:
    if correlation is None:
        return {}
    if not isinstance(correlation, Mapping) or not all(
        isinstance(pair, tuple) and len(pair) == 2 for pair in correlation
    ):
        example = '{("fy", "fu"): 0.75}'
        raise InputError(f"correlation must be a dict such as {example}, not {correlation!r:.60}")
    found: dict[tuple[str, str], Any] = {}
    for (first, second), value in correlation.items():
        what = f"the correlation of {first} and {second}"
        for name in {first, second} - set(names):
            raise InputError(f"{what}: {name} is not a random variable; {suggestion(name, names)}")
        pair, rho = (min(first, second), max(first, second)), leaf(value, what)
        if first == second:
            raise InputError(f"{what} needs two different variables")
        if pair in found:
            raise InputError(f"{what} is given twice")
        if rho.shape or not (isinstance(rho, Tracer) or abs(float(rho)) < 1):
            raise InputError(f"{what} must be one number above −1 and below 1, not {value!r:.60}")
        found[pair] = rho
    return dict(sorted(found.items()))


def _cholesky(variables: dict[str, Any], pairs: Pairs, correlations: tuple[Any, ...]) -> Array:
    linked = {name: variables[name] for name in _linked(pairs)}
    factor, lowest, highest = _copula(linked, pairs, correlations)
    if isinstance(factor, Tracer):
        return factor
    for pair, rho, *ends in zip(
        pairs, correlations, lowest.tolist(), highest.tolist(), strict=True
    ):
        if not ends[0] < float(rho) < ends[1]:
            raise InputError(
                f"the correlation of {pair[0]} and {pair[1]} is {float(rho):g}, but their "
                f"distributions allow only {ends[0]:.3f} to {ends[1]:.3f}"
            )
    if np.isnan(factor).any():
        raise InputError(
            f"the correlations among {', '.join(linked)} contradict each other: their matrix "
            "is not positive definite. A pair that is left out has a correlation of 0"
        )
    return factor


def _hermite_terms(variable: Variable) -> Array:
    """Return the standardised variable's coefficients in the orthonormal Hermite polynomials."""
    norms = [math.sqrt(math.factorial(k)) for k in range(_TERMS + 1)]
    basis = np.polynomial.hermite_e.hermevander(NODES, _TERMS) / norms * np.c_[list(WEIGHTS)]
    x = variable.from_normal(jnp.array(NODES))
    terms = jnp.matmul(x - x[len(NODES) // 2], jnp.array(basis[:, 1:]), precision="highest")
    return terms / jnp.linalg.norm(terms)


@functools.partial(jax.jit, static_argnums=1)
def _copula(variables: dict[str, Variable], pairs: Pairs, correlations: Any) -> tuple[Array, ...]:
    """Return the copula's Cholesky factor, and each pair's least and greatest correlation.

    By Mehler's formula, a copula correlation r gives the variables the correlation Σ aₖbₖrᵏ.
    """
    terms = {name: _hermite_terms(each) for name, each in variables.items()}
    products = jnp.stack([terms[first] * terms[second] for first, second in pairs], axis=1)
    wanted = jnp.stack(correlations)
    powers = jnp.arange(1, _TERMS + 1)[:, None]

    def reached(r: Array) -> Array:
        return jnp.sum(products * r[None] ** powers, axis=0)

    def step(_: Any, r: Array) -> Array:
        slope = jnp.sum(powers * products * r[None] ** (powers - 1), axis=0)
        return jnp.clip(r - (reached(r) - wanted) / slope, -1, 1)

    r = jax.lax.custom_root(
        lambda r: reached(r) - wanted,
        wanted.astype(products.dtype),
        lambda _, start: jax.lax.fori_loop(0, 12, step, start),
        lambda linear, y: y / linear(jnp.ones_like(y)),
    )
    names = _linked(pairs)
    rows, columns = ([names.index(pair[side]) for pair in pairs] for side in (0, 1))
    upper = jnp.zeros((len(names),) * 2, r.dtype).at[np.array(rows), np.array(columns)].set(r)
    lowest, highest = reached(-jnp.ones_like(r)), reached(jnp.ones_like(r))
    factor = jnp.linalg.cholesky(jnp.eye(len(names), dtype=r.dtype) + upper + upper.T)
    return nan_unless(jnp.all((lowest < wanted) & (wanted < highest)), factor), lowest, highest
