"""A prismatic member: its section, its lengths and the shape of its moment diagrams."""

from collections.abc import Iterator
from typing import TypeVar

import equinox as eqx
import jax.numpy as jnp

from jaxsteel.core.errors import InputError
from jaxsteel.core.leaves import (
    Batch,
    Checked,
    Numbers,
    Rule,
    check_choice,
    concrete_as_numpy,
    enforce,
    finite,
    leaf,
    positive,
    within,
)
from jaxsteel.core.numerics import safe_divide
from jaxsteel.model.sections import CHS, RHS, ISection, Section

TRANSVERSE_LOADS = (None, "uniform", "point")
LENGTH_ROUNDING = 1e-6
"""A buckling length within this fraction of the length counts as equal to it."""


class MomentDiagram(eqx.Module):
    """The first-order moment about one axis, as a fraction of its largest value.

    It is the sum of a straight line from ``end`` to ``psi·end``, and of a simply supported span's
    diagram, which reaches ``span`` at mid-length.
    """

    psi: Batch
    end: Batch
    span: Batch
    transverse: str | None = eqx.field(static=True)

    def __call__(self, x: Numbers) -> Batch:
        """Return the moment at the fraction x of the length."""
        bulge = 1 - jnp.abs(2 * x - 1) if self.transverse == "point" else 4 * x * (1 - x)
        return self.end * (1 + (self.psi - 1) * x) + self.span * bulge

    @classmethod
    def uniform(cls) -> "MomentDiagram":
        """Return the diagram of equal end moments."""
        return cls(jnp.ones(()), jnp.ones(()), jnp.zeros(()), None)

    @property
    def turning_point(self) -> Batch:
        """The fraction of the length at which the moment may peak between the ends."""
        if self.transverse != "uniform":
            return jnp.full((), 0.5)
        return jnp.clip(0.5 + safe_divide(self.end * (self.psi - 1), 8 * self.span), 0, 1)

    @property
    def peak(self) -> Batch:
        """The largest moment, with its sign."""
        inner = self(self.turning_point)
        return jnp.where(jnp.abs(inner) > jnp.abs(self.end), inner, self.end)

    def normalised(self) -> "MomentDiagram":
        """Return the same shape with a peak of 1."""
        peak = self.peak
        return MomentDiagram(self.psi, self.end / peak, self.span / peak, self.transverse)


class Member(Checked):
    """A member, passed in place of a section. By default it is pinned, with fork ends.

    The load holds the largest first-order moments, and these arguments give the diagrams' shapes.

    Args:
        section: an I-section or a tube.
        length: the system length in mm.
        psi_y, psi_z: the smaller end moment over the larger, from −1 (double curvature) to 1.
        buckling_length_y, buckling_length_z: for flexural buckling; ``length`` by default.
        buckling_length_lt: for torsional and lateral-torsional buckling; ``length`` by default.
        transverse_y, transverse_z: "uniform", or "point" at mid-span, for a load that adds to My
            or to Mz.
        span_share_y, span_share_z: M0/(|M0| + |Mh|), where M0 is the transverse load's simply
            supported mid-span moment and Mh the larger end moment. It is negative where their
            signs differ. The default of 1 is the transverse load alone.
        load_height: how far above the shear centre the ``transverse_y`` load acts, in mm. It is
            positive where the load points at the shear centre, which lowers Mcr.
        torsion_restrained: whether twist is prevented along the length.
        C1: your own factor on Mcr for the diagram of My, which is Cb in AISC. The load height
            still counts.
        Mcr: your own critical value of the largest My, in N·mm. It stands for the diagram, the
            load height and the restraints together.
        cantilever: whether one end is built in and the other free. The buckling lengths are then
            twice the length by default, and the moments count as uniform.

    >>> Member(section, length=5000, psi_y=0)
    >>> Member(section, length=6000, transverse_y="uniform", load_height=150)
    """

    section: ISection | RHS | CHS
    length: Batch
    psi_y: Batch
    psi_z: Batch
    buckling_length_y: Batch | None
    buckling_length_z: Batch | None
    buckling_length_lt: Batch | None
    span_share_y: Batch
    span_share_z: Batch
    load_height: Batch
    C1: Batch | None
    Mcr: Batch | None
    transverse_y: str | None = eqx.field(static=True)
    transverse_z: str | None = eqx.field(static=True)
    torsion_restrained: bool = eqx.field(static=True)
    cantilever: bool = eqx.field(static=True)

    def __init__(
        self,
        section: ISection | RHS | CHS,
        length: Numbers,
        psi_y: Numbers = 1.0,
        psi_z: Numbers = 1.0,
        *,
        buckling_length_y: Numbers | None = None,
        buckling_length_z: Numbers | None = None,
        buckling_length_lt: Numbers | None = None,
        transverse_y: str | None = None,
        transverse_z: str | None = None,
        span_share_y: Numbers | None = None,
        span_share_z: Numbers | None = None,
        load_height: Numbers = 0.0,
        torsion_restrained: bool = False,
        C1: Numbers | None = None,
        Mcr: Numbers | None = None,
        cantilever: bool = False,
    ) -> None:
        if not isinstance(section, ISection | RHS | CHS):
            kind = type(section).__name__
            raise InputError(f"Member: section must be an ISection, RHS or CHS, not a {kind}")
        check_choice("Member", "transverse_y", transverse_y, TRANSVERSE_LOADS)
        check_choice("Member", "transverse_z", transverse_z, TRANSVERSE_LOADS)
        check_choice("Member", "torsion_restrained", torsion_restrained, (False, True))
        check_choice("Member", "cantilever", cantilever, (False, True))
        if torsion_restrained and Mcr is not None:
            raise InputError("Member: a torsion_restrained member has no Mcr; give one of the two")

        def optional(value: Numbers | None, name: str) -> Batch | None:
            return None if value is None else leaf(value, f"Member: {name}")

        def share(value: Numbers | None, transverse: str | None, axis: str) -> Batch:
            if value is None and transverse is not None and not cantilever:
                psi = concrete_as_numpy(getattr(self, f"psi_{axis}"))
                needs = f"come with span_share_{axis}, or there are no end moments"
                enforce("Member", Rule(f"psi_{axis}", psi, psi == 1, needs))
            default = 0.0 if transverse is None else 1.0
            return leaf(default if value is None else value, f"Member: span_share_{axis}")

        self.section = section
        self.length = leaf(length, "Member: length")
        self.psi_y = leaf(psi_y, "Member: psi_y")
        self.psi_z = leaf(psi_z, "Member: psi_z")
        self.buckling_length_y = optional(buckling_length_y, "buckling_length_y")
        self.buckling_length_z = optional(buckling_length_z, "buckling_length_z")
        self.buckling_length_lt = optional(buckling_length_lt, "buckling_length_lt")
        self.span_share_y = share(span_share_y, transverse_y, "y")
        self.span_share_z = share(span_share_z, transverse_z, "z")
        self.load_height = leaf(load_height, "Member: load_height")
        self.C1 = optional(C1, "C1")
        self.Mcr = optional(Mcr, "Mcr")
        self.transverse_y = transverse_y
        self.transverse_z = transverse_z
        self.torsion_restrained = torsion_restrained
        self.cantilever = cantilever

    def _rules(self) -> Iterator[Rule]:
        yield from self.section._rules()
        lengths = ("length", "buckling_length_y", "buckling_length_z", "buckling_length_lt")
        for name in (*lengths, "C1", "Mcr"):
            if getattr(self, name) is not None:
                yield positive(name, getattr(self, name))
        for name in ("psi_y", "psi_z", "span_share_y", "span_share_z"):
            yield within(name, getattr(self, name), -1, 1)
        for axis, share in (("y", self.span_share_y), ("z", self.span_share_z)):
            if getattr(self, f"transverse_{axis}") is None:
                yield Rule(f"span_share_{axis}", share, share == 0, f"come with transverse_{axis}")
        height = self.load_height
        yield finite("load_height", height)
        if self.transverse_y is None:
            yield Rule("load_height", height, height == 0, "come with transverse_y")

    @property
    def Lcr_y(self) -> Batch:
        """The length for flexural buckling about y."""
        return self._buckling_length(self.buckling_length_y)

    @property
    def Lcr_z(self) -> Batch:
        """The length for flexural buckling about z."""
        return self._buckling_length(self.buckling_length_z)

    @property
    def Lcr_lt(self) -> Batch:
        """The length for torsional and lateral-torsional buckling."""
        return self._buckling_length(self.buckling_length_lt)

    @property
    def diagram_y(self) -> MomentDiagram:
        """My along the member over the load's My, as a function of x/length."""
        return self._diagram(self.psi_y, self.transverse_y, self.span_share_y)

    @property
    def diagram_z(self) -> MomentDiagram:
        """Mz along the member over the load's Mz, as a function of x/length."""
        return self._diagram(self.psi_z, self.transverse_z, self.span_share_z)

    def _buckling_length(self, given: Batch | None) -> Batch:
        if given is not None:
            return given
        return 2 * self.length if self.cantilever else self.length

    def _diagram(self, psi: Batch, transverse: str | None, share: Batch) -> MomentDiagram:
        if self.cantilever:
            # The factors for a moment gradient all suppose that both ends are held sideways.
            return MomentDiagram.uniform()
        if transverse is None:
            return MomentDiagram(psi, jnp.ones(()), jnp.zeros(()), None)
        return MomentDiagram(psi, 1 - jnp.abs(share), share, transverse).normalised()


Shape = TypeVar("Shape", bound=Section)


def section_of(part: Member | Shape) -> ISection | RHS | CHS | Shape:
    """Return the section itself, or a member's section."""
    return part.section if isinstance(part, Member) else part
