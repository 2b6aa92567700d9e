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
"""Newton iterations before a step is shortened."""
PEAK_TOLERANCE = 2e-3
"""The share of the load that may be left to the parabola through the highest points."""
_LEAST_DAMPING = 1e-3
_LEAST_REACH = 0.02
"""A correction is no longer than the step so far, or than this share of the deformation."""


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


class _Trial(NamedTuple):
    """The state of Newton's method within a step."""

    unknowns: Unknowns
    multiplier: Scalar
    correction: Unknowns
    damping: Scalar
    """The stiffness added to make the tangent positive definite, as a share of the elastic one."""
    iterations: Array


class _State(NamedTuple):
    last: _Point
    history: History
    trial: _Trial
    stride: Array
    highest: Scalar
    done: Array
    path: Path
    steps: Array
    passes: Array


def most_steps(segment: Segment) -> int:
    """Return the room for a path."""
    return round(14.4 / segment.resolution.step)


def strain_at(segment: Segment, ticks: Array) -> Array:
    """Return the control strain at a point of the grid."""
    return segment.strain_limit * jnp.exp(-segment.resolution.step / TICKS * ticks)


def follow(segment: Segment) -> Trace:
    """Trace one segment. The peak is NaN if none was found."""
    norms, room = segment.norms(), most_steps(segment)

    def unfinished(state: _State) -> Array:
        return ~state.done & (state.passes < 12 * room)

    end = jax.lax.while_loop(
        unfinished, lambda s: _advance(segment, norms, s), _start(segment, norms)
    )
    return _peak(segment, end)


def _start(segment: Segment, norms: Unknowns) -> _State:
    room, zero, count = most_steps(segment), jnp.zeros_like(segment.strain_limit), jnp.int32(0)
    steps = jnp.log(segment.strain_limit / segment.first_strain) / segment.resolution.step
    ticks = TICKS * (1 + jnp.clip(jnp.ceil(steps), 2, room // 2).astype(jnp.int32))
    rest, plane = jnp.zeros_like(norms), segment.load / norms[:, segment.plane].sum(0)
    size = segment.extreme_strain(plane)
    direction, slope = rest.at[:, segment.plane].set(plane / size), jnp.max(segment.curve.E) / size
    origin = _Point(rest, zero, direction, slope, zero, ticks, zero, count + TICKS)
    trial = _predicted(segment, origin, origin.stride)
    path = Path(jnp.zeros((room, *rest.shape)), jnp.zeros(room), jnp.zeros(room, jnp.int32))
    skipped = ~jnp.isfinite(trial.multiplier)
    return _State(origin, segment.initial, trial, origin.stride, zero, skipped, path, count, count)


def _predicted(segment: Segment, last: _Point, stride: Array) -> _Trial:
    ahead = strain_at(segment, last.ticks - stride) - last.strain
    unknowns, multiplier = (
        last.unknowns + ahead * last.direction,
        last.multiplier + ahead * last.slope,
    )
    return _Trial(unknowns, multiplier, jnp.zeros_like(unknowns), 0 * ahead, jnp.int32(0))


def _iterate(
    segment: Segment, norms: Unknowns, state: _State
) -> tuple[_Trial, _Point, History, Array]:
    """Do one Newton iteration. Return also what it would mean to stop there, and whether to."""
    trial, ticks = state.trial, state.last.ticks - state.stride
    strain = strain_at(segment, ticks)
    response = segment.respond(trial.unknowns, trial.multiplier, state.history)
    reached, normal = jax.value_and_grad(segment.extreme_strain)(trial.unknowns[0, segment.plane])
    springs = trial.damping * jnp.max(segment.curve.E) * norms
    stiffness = response.stiffness + springs[..., None] * jnp.eye(norms.shape[1])
    border = segment.pattern(trial.unknowns), normal
    (correction, direction), (change, slope) = solve_bordered(
        segment, stiffness, -response.unbalanced, trial.multiplier, border, strain - reached
    )

    travelled = trial.unknowns - state.last.unknowns
    vectors = jnp.stack([correction, trial.unknowns, travelled, trial.correction, correction])
    partners = vectors.at[-1].set(trial.correction)
    *squares, overlap = jnp.sum(norms * vectors * partners, (1, 2))
    error, scale, travel, before = map(jnp.sqrt, squares)
    # Near an unstable equilibrium the damped corrections are small too, but they grow.
    settled = jnp.where(trial.damping > 0, 0.25 * (error < before), 1.0)
    converged = error <= settled * segment.resolution.tolerance * scale
    share = jnp.minimum(1, jnp.maximum(travel, _LEAST_REACH * scale) / error)
    # A correction that undoes the last one has met a corner of the law, which lies between them.
    swings = ~converged & (trial.iterations > 1) & (overlap < -0.3 * before**2)
    share = jnp.where(swings, jnp.minimum(share, before / (before + error)), share)

    stable = jnp.isfinite(error)
    eased = jnp.where(trial.damping > _LEAST_DAMPING, trial.damping / 3, 0.0)
    moved = trial.unknowns + share * correction, trial.multiplier + share * change
    stiffened = trial._replace(damping=jnp.maximum(6 * trial.damping, 2 * _LEAST_DAMPING))
    trial = choose(stable, _Trial(*moved, share * correction, eased, trial.iterations), stiffened)
    chord = (trial.multiplier - state.last.multiplier) / state.stride
    point = _Point(
        trial.unknowns, trial.multiplier, direction, slope, strain, ticks, chord, state.stride
    )
    return trial._replace(iterations=trial.iterations + 1), point, response.history, converged


def _advance(segment: Segment, norms: Unknowns, state: _State) -> _State:
    """Do one Newton iteration. If the step has ended, well or badly, predict the next."""
    last, stride, is_first = state.last, state.stride, state.steps == 0
    trial, point, history, converged = _iterate(segment, norms, state)
    multiplier, chord = point.multiplier, point.chord

    # A step over the peak must be so short that a parabola tells what it has missed.
    rate = point.slope * point.strain * segment.resolution.step / TICKS
    bend = jnp.maximum((last.chord - chord) * stride / (last.stride + stride), chord - rate)
    near_top = jnp.maximum(last.multiplier, multiplier) >= state.highest
    crossed = near_top & ((chord < 0) | (rate < 0)) & ~is_first
    too_far = crossed & (bend * stride / 4 > PEAK_TOLERANCE * multiplier) & (stride > 1)
    # The control strain has no sign, so the first step can land on the path of the reversed load.
    is_reversed = converged & is_first & (multiplier < 0) & (point.slope < 0)
    accepted = converged & ~too_far & ~is_reversed
    # Walls may snap into a new shape, even under their residual stress alone. That takes longer.
    patience = jnp.where(is_first | (stride <= TICKS // 16), 6, 1) * MOST_ITERATIONS
    failed = is_reversed | (~converged & (trial.iterations >= patience))
    ended = converged | failed

    highest = jnp.where(accepted, jnp.maximum(state.highest, multiplier), state.highest)
    grows = (trial.iterations <= MOST_ITERATIONS // 2) & ~(crossed & (chord > 0))
    proposed = jnp.where(accepted, jnp.minimum(stride * (1 + grows), TICKS), stride // 2)
    proposed = jnp.where(failed, stride // 4, proposed)
    # Walls that buckle under residual stress can shorten by more than the first step allows.
    again = failed & is_first & (last.ticks >= 5 * TICKS)
    proposed = jnp.where(failed & is_first, TICKS * again, proposed)
    last = choose(accepted, point, last._replace(ticks=last.ticks - 2 * TICKS * again))
    proposed = jnp.minimum(proposed, last.ticks)

    steps = state.steps + accepted
    # Walls that have shortened under their residual stress start with a negative load.
    fallen = accepted & (multiplier < segment.fall * highest) & (highest > 0) & (steps > 2)
    # The next free slot is written at every pass, and kept by moving on when the step is accepted.
    record = Path(point.unknowns, multiplier, point.ticks)
    return _State(
        last=last,
        history=choose(accepted, history, state.history),
        trial=choose(ended, _predicted(segment, last, proposed), trial),
        stride=jnp.where(ended, proposed, stride),
        highest=highest,
        done=fallen | (ended & (proposed == 0)) | (steps == most_steps(segment)),
        path=jax.tree.map(lambda slots, x: slots.at[state.steps].set(x), state.path, record),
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
    found = (end.steps > 2) & (end.highest > 0)
    found &= ~is_last | (last.ticks == 0) | (last.slope < 0)
    weights = jnp.zeros_like(path.multiplier).at[three].set(shares)
    peak = jnp.where(found, jnp.sum(shares * y), jnp.nan)
    strain = jnp.where(found, strain_at(segment, path.ticks[best] + top), jnp.nan)
    return Trace(path, end.steps, weights, peak, strain, at_limit & found, end.passes)
