"""A function of one row, applied to a batch in the groups that the plan gives."""

import math
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp

from jaxsteel.core.leaves import broadcast_shape
from jaxsteel.execution.plan import plan
from jaxsteel.execution.rows import map_rows, merged
from jaxsteel.model.polygon import Polygon


def map_each(owner: str, function: Callable[..., Any], *arguments: Any, row_bytes: int) -> Any:
    """Broadcast the arguments' leaves and apply the function, which returns a tree, to each row.

    A leaf that all rows share is not copied, so the fibres of a single section are built once.
    """

    def own_axes(node: Any) -> Any:
        return jax.tree.map(lambda _: node._own_axes, node) if isinstance(node, Polygon) else 0

    named, structure = jax.tree.flatten_with_path(arguments)
    axes = jax.tree.map(own_axes, arguments, is_leaf=lambda node: isinstance(node, Polygon))
    leaves = [jnp.asarray(x) for _, x in named]
    batches = [x.shape[: x.ndim - n] for x, n in zip(leaves, jax.tree.leaves(axes), strict=True)]
    names = [jax.tree_util.keystr(path[1:]).lstrip(".") or "input" for path, _ in named]
    rows = broadcast_shape(owner, {k: s for k, s in zip(names, batches, strict=True) if s})
    count = math.prod(rows)

    varying = {}
    for index, (x, batch) in enumerate(zip(leaves, batches, strict=True)):
        if batch:
            own = x.shape[len(batch) :]
            varying[index] = jnp.broadcast_to(x, rows + own).reshape(count, *own)

    def one(row: dict[int, Any]) -> Any:
        return function(*structure.unflatten(merged(leaves, row)))

    if not varying:
        return one({})

    def alone(row: dict[int, Any]) -> Any:
        """Under ``vmap``, a loop would copy its whole state at every pass."""
        return jax.tree.map(lambda x: x[None], one({i: x[0] for i, x in row.items()}))

    size = plan().group(count, row_bytes)
    results = map_rows(alone if size == 1 and count else jax.vmap(one), varying, size)
    return jax.tree.map(lambda x: x.reshape(rows + x.shape[1:]), results)
