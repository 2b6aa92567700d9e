"""The gradient of a peak, from one sweep back along its path.

Each converged step is differentiated implicitly, and passes its derivative to the one before it
through the plastic history. Newton's iterations and the rejected steps are left out.
"""

from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
from jaxtyping import Array

from jaxsteel.mechanics.local_gmnia.condensation import solve_bordered
from jaxsteel.mechanics.local_gmnia.plasticity import History
from jaxsteel.mechanics.local_gmnia.segment import Segment, Unknowns
from jaxsteel.mechanics.local_gmnia.tracing import Trace, strain_at


def peak_gradient(segment: Segment, trace: Trace) -> Segment:
    """Return the derivative of the peak by each leaf of the segment."""
    path, room = trace.path, len(trace.weights)
    needed = jnp.max(jnp.where(trace.weights != 0, jnp.arange(room) + 1, 0))
    needed = jnp.where(jnp.isnan(trace.peak), 0, needed)

    def replay(step: Array, state: tuple[History, History]) -> tuple[History, History]:
        history, kept = state
        kept = jax.tree.map(lambda slots, x: slots.at[step].set(x), kept, history)
        return segment.respond(path.unknowns[step], path.multiplier[step], history).history, kept

    slots = jax.tree.map(lambda x: jnp.zeros((room, *x.shape), x.dtype), segment.initial)
    _, histories = jax.lax.fori_loop(0, needed, replay, (segment.initial, slots))

    def back(count: Array, state: tuple[History, Segment]) -> tuple[History, Segment]:
        step, (later, total) = needed - 1 - count, state
        unknowns, multiplier, ticks = (x[step] for x in path)

        def equations(model: Segment, unknowns: Unknowns, before: History) -> tuple[Any, Array]:
            response = model.respond(unknowns, multiplier, before)
            miss = model.extreme_strain(unknowns[0, model.plane]) - strain_at(model, ticks)
            return (response.unbalanced, miss, response.history), response.stiffness

        before = jax.tree.map(lambda x: x[step], histories)
        _, pull_back, stiffness = jax.vjp(equations, segment, unknowns, before, has_aux=True)
        _, pushed, _ = pull_back((jnp.zeros_like(unknowns), jnp.zeros_like(multiplier), later))
        normal = jax.grad(segment.extreme_strain)(unknowns[0, segment.plane])
        pattern, weight = segment.pattern(unknowns), trace.weights[step]
        (forces, _), (miss, _) = solve_bordered(
            segment, stiffness, -pushed, multiplier, (normal, pattern), weight, jnp.linalg.solve
        )
        gradient, _, earlier = pull_back((forces, -miss, later))
        return earlier, jax.tree.map(jnp.add, total, gradient)

    zeros = jax.tree.map(jnp.zeros_like, (segment.initial, segment))
    initial, total = jax.lax.fori_loop(0, needed, back, zeros)
    return eqx.tree_at(lambda x: x.initial, total, initial)
