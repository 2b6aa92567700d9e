"""The map over rows: pad them, cut them, apply a function to each piece and join the results.

``rows`` is a pytree whose leaves have the rows on their leading axis, and so is each result. The
function treats each row alone. `map_rows` is the form for compiled code, and `map_chunks` that for
the host.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxsteel.execution.plan import plan
from jaxsteel.execution.settings import on_threads


def _count(rows: Any) -> int:
    return len(jax.tree.leaves(rows)[0])


def padded(rows: Any, size: int, start: int = 0) -> Any:
    """Return ``size`` rows from ``start`` on, with the last repeated to make up the number."""

    def pad(x: Any) -> Any:
        library = np if isinstance(x, np.ndarray) else jnp
        x = x[start : start + size]
        return library.concatenate([x, x[-1:].repeat(size - len(x), 0)]) if len(x) < size else x

    return jax.tree.map(pad, rows)


def map_rows(function: Callable[[Any], Any], rows: Any, size: int) -> Any:
    """Apply the function to ``size`` rows at a time, in a compiled loop."""
    count = _count(rows)
    if 0 < count <= size:
        return function(rows)
    pieces = -(-count // size)
    cut = jax.tree.map(lambda x: x.reshape(pieces, size, *x.shape[1:]), padded(rows, pieces * size))
    # A gradient evaluates each piece again, and so keeps nothing for the whole batch.
    results = jax.lax.map(jax.checkpoint(function, prevent_cse=False), cut)
    return jax.tree.map(lambda x: x.reshape(pieces * size, *x.shape[2:])[:count], results)


def map_blocks(
    function: Callable[..., Any], shape: tuple[int, ...], *arguments: Any, gradient: bool = False
) -> Any:
    """Return ``function(*arguments)`` by the plan's blocks, so that memory does not grow.

    Only a batch with one axis is cut. Leaves as long as that axis are its rows, and the rest go to
    every block whole.
    """
    leaves, structure = jax.tree.flatten(arguments)
    count = shape[0] if len(shape) == 1 else 0
    size = plan().block(count, gradient)
    # Each block would take a leaf of its own length for its rows.
    if size == count or widens(leaves, count) or any(jnp.shape(x)[-1:] == (size,) for x in leaves):
        return function(*arguments)

    def on_block(block: dict[int, Any]) -> Any:
        return function(*structure.unflatten(merged(leaves, block)))

    rows = {i: x for i, x in enumerate(leaves) if jnp.shape(x)[:1] == shape}
    return map_rows(on_block, rows, size)


def in_blocks(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return ``function(rule, *inputs)``, mapped over blocks of the inputs' rows."""

    def mapped(rule: Any, *inputs: Any) -> Any:
        shape = np.broadcast_shapes(*(each.shape for each in inputs))
        return map_blocks(function, shape, rule, *inputs)

    return mapped


def widens(leaves: list[Any], count: int) -> bool:
    """Return whether a method's coefficients broadcast this many rows into further axes."""
    return any(jnp.ndim(x) > 1 and jnp.shape(x)[-1] in (1, count) for x in leaves)


def merged(leaves: list[Any], replacements: dict[int, Any]) -> list[Any]:
    """Return the leaves, with those at some places replaced."""
    return [replacements.get(i, x) for i, x in enumerate(leaves)]


def slices(count: int, size: int) -> Iterator[slice]:
    """Yield the rows of each chunk. The last may be short."""
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def map_chunks(
    function: Callable[[Any], Any],
    rows: Any,
    size: int,
    threaded: bool = False,
    advance: Callable[[int], None] = lambda count: None,
) -> Any:
    """Call the function on ``size`` rows at a time, and join the results in NumPy.

    ``advance`` is called with each number of rows done.
    """
    count = _count(rows)
    first, *rest = slices(count, size)
    # The first chunk compiles, so it runs alone.
    started, structure = jax.tree.flatten(function(padded(rows, size)))
    results = [_aligned((count, *x.shape[1:]), x.dtype) for x in started]

    def finish(place: slice) -> int:
        found = started if place is first else function(padded(rows, size, place.start))
        for result, x in zip(results, jax.tree.leaves(found), strict=True):
            result[place] = np.asarray(x)[: place.stop - place.start]
        return place.stop - place.start

    for done in (on_threads if threaded and rest else map)(finish, [first, *rest]):
        advance(done)
    return structure.unflatten(results)


def _aligned(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """Return an empty array on a 64-byte boundary, which JAX can take over without a copy."""
    size = math.prod(shape) * dtype.itemsize
    memory = np.empty(size + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + size].view(dtype).reshape(shape)
