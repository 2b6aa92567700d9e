"""The derivative of a long batch, as each row's slopes in its own inputs.

Reverse mode would keep every intermediate array of the whole batch. One reverse pass over each
short block gives the same derivative from values that are still in the cache.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.custom_derivatives import SymbolicZero
from jaxtyping import Array

from jaxsteel.execution.fusion import without_repeats
from jaxsteel.execution.plan import is_long
from jaxsteel.execution.rows import map_blocks, merged, widens


def with_row_slopes(function: Callable[..., Array]) -> Callable[..., Array]:
    """Like `in_blocks`, for a function that gives one number for each row."""
    return functools.partial(_evaluate, function)


def _evaluate(function: Callable[..., Array], rule: Any, *inputs: Any) -> Array:
    shape = np.broadcast_shapes(*(each.shape for each in inputs))
    leaves, structure = jax.tree.flatten((rule, *inputs))
    if not is_long(shape) or widens(leaves, *shape):
        return function(rule, *inputs)
    # Slopes in a rule, or in one section for all, would repeat the work on it in every row.
    shared = len(jax.tree.leaves(rule if inputs[0].shape == shape else (rule, inputs[0])))

    def on_block(leaves: list[Any]) -> Array:
        return function(*structure.unflatten(leaves))

    def whole(leaves: list[Any]) -> Array:
        return map_blocks(on_block, shape, leaves)

    def derivative(primals: Any, tangents: Any) -> tuple[Array, Array]:
        (values,), (moves,) = primals, tangents
        moves = {i: x for i, x in enumerate(moves) if not isinstance(x, SymbolicZero)}

        def with_slopes(values: list[Any]) -> tuple[Array, dict[int, Array]]:
            rows = np.broadcast_shapes(*(each.shape for each in structure.unflatten(values)[1:]))
            moving = {i: jnp.broadcast_to(values[i], rows) for i in moves}
            R, pull_back = jax.vjp(lambda moving: on_block(merged(values, moving)), moving)
            return R, pull_back(jnp.ones_like(R))[0]

        if min(moves) < shared or any(jnp.ndim(x) > 1 for x in moves.values()):
            moving = {i: values[i] for i in moves}
            return jax.jvp(lambda moving: whole(merged(values, moving)), [moving], [moves])
        work = without_repeats(with_slopes)
        R, slopes = map_blocks(work, shape, values, gradient=True)
        # An input may be of a lower precision than R.
        terms = (slopes[i].astype(R.dtype) * moves[i].astype(R.dtype) for i in moves)
        return R, functools.reduce(operator.add, terms)

    differentiable = jax.custom_jvp(whole)
    differentiable.defjvp(derivative, symbolic_zeros=True)
    return differentiable(leaves)
