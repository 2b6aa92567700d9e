"""GMNIA as a method."""

import itertools
import warnings
from typing import Any, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax.core import Tracer

from jaxsteel.core.errors import InputError
from jaxsteel.core.explanation import Explanation, Step
from jaxsteel.core.flags import Flag, flag_where
from jaxsteel.core.leaves import Batch, Scalar, broadcast_shape, coefficient
from jaxsteel.core.method import Given, not_covered
from jaxsteel.core.numerics import nan_unless
from jaxsteel.mechanics.fibres import FibreMethod
from jaxsteel.mechanics.gmnia.beam_column import BeamColumn
from jaxsteel.mechanics.gmnia.blind_spots import buckles_locally, twists, wall_slenderness
from jaxsteel.mechanics.gmnia.model import LEAST_BOW, beam_column
from jaxsteel.mechanics.gmnia.peaks import Summary, analyse
from jaxsteel.mechanics.member_buckling import flexural_loads, is_not_pinned
from jaxsteel.model.loads import Load
from jaxsteel.model.materials import Material
from jaxsteel.model.members import Member
from jaxsteel.model.mesh import Mesh, i_section_mesh
from jaxsteel.model.residual_stresses import ResidualStresses, StandardResidual
from jaxsteel.model.sections import ISection

_STATION_COUNTS = range(9, 130, 4)
_ROW_BYTES = 2**18
"""The working memory of a welded member, with the usual stations and density."""
_WELDED_DENSITY = 5 / 3
"""The zones of tension beside welds are narrow. With fewer fibres a column is 4% too strong."""


class GMNIA(FibreMethod):
    """The peak load of an imperfect pin-ended member, by second-order inelastic fibre analysis.

    The member bends about both axes and cannot twist (Boissonnade et al., §5.1), and its walls
    cannot buckle. Use `explain`: it flags the rows where either matters, and holds the path.
    A row whose analysis fails is NaN. R has first derivatives.

    Args:
        bow: the amplitude of the sine bow in each plane, over the length. It lies on the
            unfavourable side.
        strain_ratio: the largest strain, in yield strains. It sets R where there is no peak.
        stations: the number of sections along the member: 9, 13, 17 and so on up to 129.
        law, corner, web, corner_extent, residual_stresses, density: as for `StrainLimited`, but
            by default the section has its usual residual stresses and half the density of fibres.

    >>> GMNIA()(Member(section, 5000, torsion_restrained=True), steel, Load(N=300e3, My=50e6))
    """

    bow: Scalar = coefficient(1e-3, lower=0, upper=0.1)
    strain_ratio: Scalar = coefficient(15.0, lower=0.1, upper=200, fitted=False)
    stations: int = eqx.field(default=17, kw_only=True, static=True)
    residual_stresses: ResidualStresses | None = eqx.field(
        default_factory=StandardResidual, kw_only=True
    )
    density: float = eqx.field(default=0.5, kw_only=True, static=True)

    @property
    def _row_bytes(self) -> int:
        return int(_ROW_BYTES * max(self.stations / 17 * (2 * self.density) ** 2, 1))

    def __check_init__(self) -> None:
        if not isinstance(self.stations, int) or self.stations not in _STATION_COUNTS:
            raise InputError(
                f"GMNIA: stations = {self.stations!r}, but it must be one of 9, 13, 17, ..., 129"
            )

    def _warn(self, section: Member, load: Load) -> None:
        free = isinstance(section.section, ISection) and not section.torsion_restrained
        if free and (isinstance(load.My, Tracer) or np.any(np.asarray(load.My) != 0)):
            warnings.warn(
                "GMNIA holds the twist, so R ignores lateral-torsional buckling of this I-section. "
                "Use EC3 or AISC, or Member(..., torsion_restrained=True) if it is restrained.",
                stacklevel=3,
            )

    def check_covers(self, section: Any, material: Material) -> None:
        if not isinstance(section, Member):
            raise not_covered(self, "a bare section", "StrainLimited, or Member(section, length)")
        super().check_covers(section.section, material)

    def _mesh(self, section: Any) -> Mesh:
        if section.process == "welded":
            return i_section_mesh(section, _WELDED_DENSITY * self.density)
        return super()._mesh(section)

    def evaluate(
        self, section: Member, material: Material, load: Load, given: Given
    ) -> Explanation:
        R, path, valid = self._worst_bow(section, material, load)
        member, material, load, peak = jax.lax.stop_gradient((section, material, load, R))
        walls = wall_slenderness(member.section, material, load)
        flags = (
            flag_where(~valid, Flag.INVALID_INPUT)
            | flag_where(path.at_limit, Flag.STRAIN_LIMIT)
            | flag_where(jnp.logical_or(*is_not_pinned(member)), Flag.PROVISIONAL)
            | flag_where(twists(member, material, load, peak), Flag.LATERAL_TORSIONAL_IGNORED)
            | flag_where(
                buckles_locally(member.section, walls, peak, path), Flag.LOCAL_BUCKLING_IGNORED
            )
        )
        squash = member.section.properties.A * material.fy
        slenderness = jnp.sqrt(squash / jnp.minimum(*flexural_loads(member, material)))
        along_z, along_y = jnp.moveaxis(path.deflection, -2, 0)
        steps = [
            Step("slenderness", slenderness, "", "√(A·fy/Ncr) for the weaker plane"),
            Step("section_slenderness", walls, "", "√(fy/σcr) for local buckling"),
            Step("strain_ratio", path.peak_strain, "", "largest strain at R, over fy/E"),
            Step("path_multiplier", path.multiplier, "", "the load factor after each step", 1),
            Step("path_deflection_y", along_y, "mm", "largest added deflection along y", 1),
            Step("path_deflection_z", along_z, "mm", "largest added deflection along z", 1),
            Step("path_strain_ratio", path.strain, "", "largest strain, over fy/E", 1),
        ]
        return Explanation(R, flags, steps)

    def _worst_bow(
        self, member: Member, material: Material, load: Load
    ) -> tuple[Batch, Summary, Batch]:
        """Analyse each row, and again with the bow reversed where a span load opposes the ends."""
        inputs = (self, member, material, load)
        shapes = {f"input {k}": jnp.shape(x) for k, x in enumerate(jax.tree.leaves(inputs))}
        shape = broadcast_shape("GMNIA", shapes)
        choices = [(1, -1) if kind else (1,) for kind in (member.transverse_y, member.transverse_z)]
        sides = np.array(list(itertools.product(*choices)), float).T
        row = _Row(*inputs, *sides.reshape(2, -1, *[1] * len(shape)))
        dtype, shape = jnp.result_type(float), (sides.shape[1], *shape)
        rows = jax.tree.map(lambda x: jnp.broadcast_to(jnp.asarray(x, dtype), shape), row)

        peaks, paths = analyse(_build, self._row_bytes, rows)
        peaks = jnp.where(rows.is_needed, peaks, jnp.inf)
        worst = jnp.argmin(peaks, axis=0)

        def pick(x: Batch) -> Batch:
            index = worst.reshape(1, *worst.shape, *[1] * (x.ndim - len(shape)))
            return jnp.take_along_axis(x, index, axis=0)[0]

        R = pick(peaks)
        valid = self._fibres(member.section, material).is_valid
        return nan_unless(jnp.isfinite(R), R), jax.tree.map(pick, paths), valid


class _Row(NamedTuple):
    method: GMNIA
    member: Member
    material: Material
    load: Load
    side_y: Batch
    side_z: Batch
    """1 for a bow that adds to the largest moment about the axis, and −1 for the reverse."""

    @property
    def is_needed(self) -> Batch:
        """The reverse can be the worse only if the span's moment opposes the larger end moment."""
        about_y = (self.side_y > 0) | (self.member.span_share_y < 0)
        return about_y & ((self.side_z > 0) | (self.member.span_share_z < 0))


def _build(row: _Row) -> BeamColumn:
    method, member, material, load = row[:4]
    bows = jnp.maximum(method.bow, LEAST_BOW) * jnp.stack([row.side_y, row.side_z])
    fibres = method._fibres(member.section, material)
    model = beam_column(member, material, load, fibres, bows, method.strain_ratio, method.stations)
    wanted = row.is_needed & member.is_valid & material.is_valid & fibres.is_valid
    return eqx.tree_at(lambda x: x.load, model, nan_unless(wanted, model.load))
