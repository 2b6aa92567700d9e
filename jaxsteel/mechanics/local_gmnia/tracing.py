"""Follow a segment's path past its peak, or to the strain limit.

The control is the largest strain of the section's plane, which grows in equal ratios. Its values
lie on a grid that ends at the limit, so the steps stay the same when an input changes a little.
One pass of the loop is one Newton iteration, and under ``vmap`` no row waits for another's step.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from jaxsteel.core.leaves import Scalar
from jaxsteel.core.numerics import choose
from jaxsteel.mechanics.local_gmnia.condensation import solve_bordered
from jaxsteel.mechanics.local_gmnia.plasticity import History
from jaxsteel.mechanics.local_gmnia.segment import Segment, Unknowns

TICKS = 64
"""Points of the grid in a full step, which can therefore be halved six times."""
MOST_ITERATIONS = 10
"""Newton iterations before a step is halved."""
PEAK_TOLERANCE = 2e-3
"""The share of the load that may be left to the parabola through the highest points."""
FALL = 0.98
"""The path ends at this share of its peak. After a smaller dip, hardening may raise it again."""


class Path(NamedTuple):
    """The points in equilibrium. ``ticks`` counts the points of the grid left to the limit."""

    unknowns: Float[Array, "step plate unknown"]
    multiplier: Float[Array, " step"]
    ticks: Array


class Trace(NamedTuple):
    """A path of ``steps`` points, whose peak is the sum of the multipliers times ``weights``."""

    path: Path
    steps: Array
    weights: Float[Array, " step"]
    peak: Scalar
    peak_strain: Scalar
    at_limit: Array
    passes: Array


class _Point(NamedTuple):
    """A point in equilibrium, with its derivatives by the control strain."""

    unknowns: Unknowns
    multiplier: Scalar
    direction: Unknowns
    slope: Scalar
    strain: Scalar
    ticks: Array
    chord: Scalar
    """The gain in load per tick, in the step that led here."""
    stride: Array


class _State(NamedTuple):
    last: _Point
    history: History
    unknowns: Unknowns
    multiplier: Scalar
    stride: Array
    damping: Scalar
    iterations: Array
    highest: Scalar
    done: Array
    path: Path
    steps: Array
    passes: Array


def most_steps(segment: Segment) -> int:
    """Return the room for a path."""
    return round(12 / segment.resolution.step)


def strain_at(segment: Segment, ticks: Array) -> Array:
    """Return the control strain at a point of the grid."""
    return segment.strain_limit * jnp.exp(-segment.resolution.step / TICKS * ticks)


def follow(segment: Segment) -> Trace:
    """Trace one segment. The peak is NaN if none was found."""
    norms, room = segment.norms(), most_steps(segment)

    def unfinished(state: _State) -> Array:
        return ~state.done & (state.passes < 8 * room)

    end = jax.lax.while_loop(unfinished, lambda s: _advance(segment, norms, s), _start(segment))
    return _peak(segment, end)


def _start(segment: Segment) -> _State:
    room, zero, count = most_steps(segment), jnp.zeros_like(segment.strain_limit), jnp.int32(0)
    rest = jnp.zeros((len(segment.plates), sum(x.shape[1] for x in segment.operators)), zero.dtype)
    steps = jnp.log(segment.strain_limit / segment.first_strain) / segment.resolution.step
    ticks = TICKS * (1 + jnp.clip(jnp.ceil(steps), 2, room // 2).astype(jnp.int32))
    plane = segment.load / segment.norms()[:, segment.plane].sum(0)
    size = segment.extreme_strain(plane)
    direction, slope = rest.at[:, segment.plane].set(plane / size), jnp.max(segment.curve.E) / size
    origin = _Point(rest, zero, direction, slope, zero, ticks, zero, count + TICKS)
    strain = strain_at(segment, ticks - TICKS)
    path = Path(jnp.zeros((room, *rest.shape), zero.dtype), jnp.zeros(room), jnp.zeros(room, "i4"))
    trial, skipped = (strain * direction, strain * slope), ~jnp.isfinite(strain * slope)
    return _State(
        origin,
        segment.initial,
        *trial,
        origin.stride,
        zero,
        count,
        zero,
        skipped,
        path,
        count,
        count,
    )


def _advance(segment: Segment, norms: Unknowns, state: _State) -> _State:
    """Do one Newton iteration. If the step has ended, well or badly, predict the next."""
    last, stride = state.last, state.stride
    ticks = last.ticks - stride
    strain = strain_at(segment, ticks)
    response = segment.respond(state.unknowns, state.multiplier, state.history)
    reached, normal = jax.value_and_grad(segment.extreme_strain)(state.unknowns[0, segment.plane])
    springs = state.damping * jnp.max(segment.curve.E) * norms
    stiffness = response.stiffness + springs[..., None] * jnp.eye(norms.shape[1])
    pattern = segment.pattern(state.unknowns)
    (correction, direction), (change, slope) = solve_bordered(
        segment,
        stiffness,
        -response.unbalanced,
        state.multiplier,
        (pattern, normal),
        strain - reached,
    )

    def size(x: Unknowns) -> Scalar:
        return jnp.sqrt(jnp.sum(norms * x**2))

    error, scale = size(correction), size(state.unknowns)
    stable = jnp.isfinite(error)
    converged = error <= segment.resolution.tolerance * scale
    share = jnp.minimum(1, jnp.maximum(size(state.unknowns - last.unknowns), 0.02 * scale) / error)
    unknowns = jnp.where(stable, state.unknowns + share * correction, state.unknowns)
    multiplier = jnp.where(stable, state.multiplier + share * change, state.multiplier)
    damping = jnp.where(stable, state.damping / 4, jnp.maximum(8 * state.damping, 1e-3))
    chord = (multiplier - last.multiplier) / stride
    point = _Point(unknowns, multiplier, direction, slope, strain, ticks, chord, stride)

    # A step over the peak must be so short that a parabola tells what it has missed.
    rate = slope * strain * segment.resolution.step / TICKS
    bend = jnp.maximum((last.chord - chord) * stride / (last.stride + stride), chord - rate)
    near_top = jnp.maximum(last.multiplier, multiplier) >= state.highest
    crossed = near_top & ((chord < 0) | (slope < 0))
    too_far = crossed & (bend * stride / 4 > PEAK_TOLERANCE * multiplier) & (stride > 1)
    accepted = converged & ~too_far
    failed = ~converged & (state.iterations >= MOST_ITERATIONS)
    ended = converged | failed

    highest = jnp.where(accepted, jnp.maximum(state.highest, multiplier), state.highest)
    grown = jnp.where((state.iterations <= 3) & ~(crossed & (chord > 0)), 2 * stride, stride)
    proposed = jnp.where(accepted, jnp.minimum(grown, TICKS), stride // 2)
    # The first step starts from no strain at all, so it is shortened by moving its end.
    restart = ended & ~accepted & (state.steps == 0)
    proposed = jnp.where(restart, TICKS, proposed)
    last = choose(accepted, point, last._replace(ticks=last.ticks + 4 * TICKS * restart))
    proposed = jnp.minimum(proposed, last.ticks)
    ahead = strain_at(segment, last.ticks - proposed) - last.strain
    predicted = last.unknowns + ahead * last.direction, last.multiplier + ahead * last.slope

    steps = state.steps + accepted
    fallen = accepted & (multiplier < FALL * highest) & (steps > 2)
    # The next free slot is written at every pass, and kept by moving on when the step is accepted.
    record = Path(unknowns, multiplier, ticks)
    path = jax.tree.map(lambda slots, x: slots.at[state.steps].set(x), state.path, record)
    return _State(
        last,
        choose(accepted, response.history, state.history),
        *choose(ended, predicted, (unknowns, multiplier)),
        stride=jnp.where(ended, proposed, stride),
        damping=jnp.where(ended, 0.0, damping),
        iterations=jnp.where(ended, 0, state.iterations + 1),
        highest=highest,
        done=fallen | (ended & (proposed == 0)) | (steps == most_steps(segment)),
        path=path,
        steps=steps,
        passes=state.passes + 1,
    )


def _peak(segment: Segment, end: _State) -> Trace:
    """Return the top of the parabola through the highest point and its neighbours."""
    path, last, index = end.path, end.last, jnp.arange(most_steps(segment))
    best = jnp.argmax(jnp.where(index < end.steps, path.multiplier, -jnp.inf))
    is_last = best == end.steps - 1
    three = jnp.clip(best, 1, end.steps - 2) + jnp.arange(-1, 2)
    x, y = (path.ticks[three] - path.ticks[best]).astype(last.slope.dtype), path.multiplier[three]
    others = jnp.roll(x, 1), jnp.roll(x, 2)
    spans = (x - others[0]) * (x - others[1])
    bend = jnp.sum(y / spans)
    top = jnp.clip(jnp.sum(y * (others[0] + others[1]) / spans) / (2 * bend), x[2], x[0])
    top = jnp.where((bend < 0) & ~(is_last & (last.slope >= 0)), top, 0.0)
    shares = (top - others[0]) * (top - others[1]) / spans
    # Before a sudden drop the path is no parabola.
    smooth = jnp.sum(shares * y) <= (1 + 2 * PEAK_TOLERANCE) * end.highest
    shares, top = jnp.where(smooth, shares, x == 0), jnp.where(smooth, top, 0.0)

    at_limit = is_last & (last.ticks == 0) & (top == 0)
    found = (end.steps > 2) & (~is_last | (last.ticks == 0) | (last.slope < 0))
    weights = jnp.zeros_like(path.multiplier).at[three].set(shares)
    peak = jnp.where(found, jnp.sum(shares * y), jnp.nan)
    strain = jnp.where(found, strain_at(segment, path.ticks[best] + top), jnp.nan)
    return Trace(path, end.steps, weights, peak, strain, at_limit & found, end.passes)
