"""The lowest buckling coefficient of a plate assembly over all half-wavelengths."""

import functools
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jax.custom_batching import custom_vmap
from jaxtyping import Array, Bool, Float

from jaxsteel.execution.open_rows import fill_rows
from jaxsteel.mechanics.buckling.plates import Case, Layout
from jaxsteel.mechanics.buckling.strips import pivots

ROW_BYTES = 2**13
"""The working memory of one search."""
WINDOWS = 8
"""Parts of the range of half-waves, each with a search of its own. Rival minima never share one."""
SPAN = 64.0
"""The lowest k is less than this multiple of the bound that `search_range` gives."""


def search_range(layout: Layout, case: Case) -> tuple[Array, Array, Array]:
    """Return a bound below k, and the shortest and longest half-waves that can govern.

    Both come from the most compressed web and flange, each hinged and cut to its compressed zone.
    """
    found = []
    for plate in layout[:2]:
        strip = plate.strip(case)
        stress = jnp.maximum(strip.stress, 1e-9)
        compressed = strip.width * stress / jnp.maximum(strip.drop, stress)
        hinged, short, long = 3.9, 0.6, 1.8
        if plate.free[0]:
            # A thin web lets an outstand turn in long waves.
            reach = 4 * jnp.sqrt(jnp.sqrt(strip.thickness**3 / strip.width))
            hinged, short, long = 0.15, 1.4, jnp.maximum(reach, 8)
        bound = hinged * (strip.thickness / compressed) ** 2 / stress
        found.append((bound, short * compressed, long * compressed))
    (web, *web_waves), (flange, *flange_waves) = found

    def widest(pick: Callable[[Array, Array], Array], a: Array, b: Array) -> Array:
        return jnp.where(flange > 15 * web, a, jnp.where(web > 15 * flange, b, pick(a, b)))

    shortest, longest = map(widest, (jnp.minimum, jnp.maximum), web_waves, flange_waves)
    return jnp.minimum(web, flange), shortest, longest


def critical_level(
    layout: Layout, case: Case, half_wave: Array, bound: Array, steps: Any, span: float = SPAN
) -> Array:
    """Return k at each half-wave, by bisection between `bound` and `span` times it."""
    ratios = jnp.asarray(span ** (0.5 ** np.arange(1, 53)), half_wave.dtype)
    lanes = jnp.stack(jnp.broadcast_arrays(half_wave, *case))

    def bisect(step: Array, stable: Array) -> Array:
        # The barrier keeps XLA from hoisting dozens of small kernels, each slow to compile.
        stable, (waves, *fixed) = lax.optimization_barrier((stable, lanes))
        trial = stable * ratios[step]
        least = functools.reduce(lax.min, pivots(layout, Case(*fixed), waves, trial))
        return jnp.where(least > 0, trial, stable)

    return lax.fori_loop(0, steps, bisect, jnp.broadcast_to(bound, half_wave.shape))


def search(
    layout: Layout, case: Case, slopes: bool = False
) -> tuple[Float[Array, " window"], Float[Array, " window"], Float[Array, "4"]]:
    """Return k and the half-wave that Newton's method reaches from each window, for one case.

    With `slopes`, a last turn moves each of the case's ratios up and down at the best half-wave,
    which is stationary. These central differences of ln k reuse the compiled elimination, whose
    own derivative takes ten times as long to compile.
    """
    bound, shortest, longest = search_range(layout, case)
    dtype = bound.dtype
    window = jnp.log(longest / shortest) / WINDOWS
    spacings = jnp.array([0.5, 0.15, 0.02, 0.0], dtype)
    bisections = jnp.array([11, 17, 38, 50] if dtype == jnp.float64 else [11, 17, 25, 25])
    ratios = jnp.stack(case)
    nudge = float(jnp.finfo(dtype).eps) ** (1 / 3) * (ratios + jnp.array([0, 0, 0.1, 0.1], dtype))
    signs = np.zeros((4, 3 * WINDOWS), dtype)
    signs[:, :8] = np.hstack([np.eye(4), -np.eye(4)])

    def newton(turn: Array, state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        level, centre, _ = state
        spacing, lanes, last = window * spacings[turn], case, turn == 3
        waves = jnp.concatenate([centre - spacing, centre, centre + spacing])
        if slopes:
            waves = jnp.where(last, centre[jnp.argmin(level)], waves)
            lanes = Case(*(ratios[:, None] + jnp.where(last, nudge, 0)[:, None] * signs))
        levels = critical_level(layout, lanes, shortest * jnp.exp(waves), bound, bisections[turn])
        left, middle, right = jnp.split(levels, 3)
        slope, bend = (right - left) / 2, jnp.maximum(left + right - 2 * middle, 1e-12 * middle)
        shift = jnp.clip(-slope / bend, -2, 2)
        level = jnp.where(last, level, middle + shift * (slope + bend * shift / 2))
        return level, centre + shift * spacing, left

    centre = window * (jnp.arange(WINDOWS, dtype=dtype) + 0.5)
    level, centre, moved = lax.fori_loop(0, 3 + slopes, newton, (centre, centre, centre))
    return level, shortest * jnp.exp(centre), (moved[:4] - moved[4:8]) / (2 * nudge * level.min())


@functools.cache
def _where_needed(layout: Layout, slopes: bool) -> Any:
    """Return a function that solves the marked rows alone, even under ``vmap``."""
    outputs = 5 if slopes else 1

    def one(case: Case) -> Float[Array, " output"]:
        levels, _, rates = search(layout, case, slopes)
        return jnp.append(jnp.log(levels.min()), rates)[:outputs]

    @custom_vmap
    @jax.jit
    def rows(case: Case, needed: Bool[Array, " row"]) -> Float[Array, "output row"]:
        results = jnp.zeros((outputs, len(needed)), case.width.dtype)
        return fill_rows(results, needed, jax.vmap(one, out_axes=1), case, ROW_BYTES)

    @rows.def_vmap
    def more_rows(size: int, batched: Any, *arguments: Any) -> tuple[Array, bool]:
        count = arguments[1].shape[-1]
        flat = jax.tree.map(lambda x: jnp.broadcast_to(x, (size, count)).ravel(), arguments)
        return rows(*flat).reshape(outputs, size, count).swapaxes(0, 1), True

    return rows


@functools.partial(jax.custom_jvp, nondiff_argnums=(0,))
def _solve_rows(layout: Layout, case: Case, needed: Array) -> Array:
    return _where_needed(layout, False)(case, needed)[0]


@_solve_rows.defjvp
def _solve_rows_jvp(layout: Layout, primals: Any, tangents: Any) -> tuple[Array, Array]:
    case, needed = primals
    fixed = lax.stop_gradient(case)
    value, *slopes = _where_needed(layout, True)(fixed, needed)
    # This adds zero, and keeps the first derivative right inside a second one.
    value += sum(slope * (x - x0) for slope, x, x0 in zip(slopes, case, fixed, strict=True))
    return value, functools.reduce(jnp.add, map(jnp.multiply, slopes, tangents[0]))


def solve(layout: Layout, case: Case, needed: Array | bool = True) -> Array:
    """Return ln k where it is needed and 0 elsewhere. Rows that are not needed cost nothing."""
    *ratios, needed = jnp.broadcast_arrays(*case, needed)
    if needed.size == 0:
        return jnp.zeros_like(ratios[0])
    flat = Case(*(ratio.ravel().astype(jnp.result_type(*ratios)) for ratio in ratios))
    return _solve_rows(layout, flat, needed.ravel()).reshape(needed.shape)
