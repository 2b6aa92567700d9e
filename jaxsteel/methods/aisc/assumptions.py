"""What `AISC` assumes of a member that could turn a failure into a pass: flags and warnings."""

from collections.abc import Iterator

import jax
import numpy as np
from jax.core import Tracer

from jaxsteel.core.flags import Flag, flag_where
from jaxsteel.core.leaves import Batch, Scalar, concrete_as_numpy
from jaxsteel.mechanics.member_buckling import may_be_cantilever
from jaxsteel.mechanics.segments import is_evenly_braced
from jaxsteel.methods.aisc.combined import Demand
from jaxsteel.model.loads import Load
from jaxsteel.model.members import Member

OMEGA = 1.67
"""The safety factor of ASD (D2, E1 and F1)."""


def looks_like_asd(phi_c: Scalar) -> Batch:
    """Return whether a factor is 1/Ω, as written by someone who means ASD."""
    return abs(phi_c * OMEGA - 1) < 0.005


def assumption_flags(member: Member, demand: Demand, load: Load, lacks_alpha: Batch) -> Batch:
    """Return the flags of the rows whose result gains from an assumption."""
    y, z = demand.y, demand.z
    gains_y, gains_z = (
        (each.Mr > 0) & (each.flexure.Mn(each.gradient) > each.flexure.Mn(1.0)) for each in (y, z)
    )
    about_y = may_be_cantilever(member)
    if member.C1 is None and member.Mcr is None:
        about_y |= is_evenly_braced(member, "y")
    assumed = (gains_y & about_y) | (gains_z & is_evenly_braced(member, "z"))
    unamplified = lacks_alpha & (load.N > 0) & (y.Mr + z.Mr > 0)
    provisional = flag_where(assumed, Flag.PROVISIONAL)
    return provisional | flag_where(unamplified, Flag.BEYOND_STANDARD)


def cautions(member: Member, load: Load, lacks_alpha: Batch) -> Iterator[str]:
    """Yield the warnings for a call that returns no flags. A traced load may be any load."""
    member, load = concrete_as_numpy((member, load))
    N, My, Mz = (1.0 if isinstance(x, Tracer) else x for x in (load.N, load.My, load.Mz))
    if _holds(may_be_cantilever(member) & (My != 0)):
        yield (
            "AISC takes Cb from the moment diagram, but this member's sway length suggests a "
            "cantilever, which has Cb = 1. Give cantilever if one end is free, or else Cb as C1."
        )
    if _holds(lacks_alpha & (N > 0) & ((My != 0) | (Mz != 0))):
        yield (
            f"phi_c is 1/{OMEGA}, but that alone is not ASD, which also amplifies the moments at "
            '1.6 times the load. Give design="ASD".'
        )


def _holds(condition: jax.Array | np.ndarray | bool) -> bool:
    return not isinstance(condition, Tracer) and bool(np.any(condition))
