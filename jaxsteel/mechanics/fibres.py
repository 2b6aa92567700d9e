"""A section as point fibres with their materials and residual stresses."""

from typing import Any

import equinox as eqx
import jax.numpy as jnp

from jaxsteel.core.errors import InputError
from jaxsteel.core.leaves import Batch, Scalar, leaf
from jaxsteel.core.method import Method, not_covered
from jaxsteel.core.numerics import nan_unless
from jaxsteel.model.laws import Law, default_law
from jaxsteel.model.laws.corners import CornerModel
from jaxsteel.model.materials import Material
from jaxsteel.model.mesh import Mesh, chs_mesh, i_section_mesh, rhs_mesh, with_fibre_axis
from jaxsteel.model.polygon_mesh import polygon_mesh
from jaxsteel.model.residual_stresses import ResidualStresses
from jaxsteel.model.sections import CHS, RHS, ISection, Section

_DENSITIES = (0.1, 20)


class Fibres(eqx.Module):
    """Fibres along the last axis, about the centroid. Compression is positive.

    Every leaf ends in the fibre axis or in an axis of length 1, and broadcasts with the rows before
    it. A fibre's stress is ``stress(initial_strain + applied strain)``. In a row whose law or
    residual stress is impossible, ``area`` is NaN and ``is_valid`` is false.
    """

    y: Batch
    z: Batch
    area: Batch
    initial_strain: Batch
    laws: tuple[Law, ...]
    split: int = eqx.field(static=True)

    @property
    def is_valid(self) -> Batch:
        """Whether each row can be analysed."""
        return jnp.isfinite(self.area).all(-1)

    @property
    def fy(self) -> Batch:
        """The yield strength of each fibre."""
        return self._by_law(lambda law, ones: law.fy * ones, jnp.ones_like(self.y))

    @property
    def E(self) -> Batch:
        """The modulus of each fibre."""
        return self._by_law(lambda law, ones: law.E * ones, jnp.ones_like(self.y))

    def stress(self, strain: Batch) -> Batch:
        """Return each fibre's stress on first loading to its total strain."""
        return self._by_law(lambda law, x: law.stress(x), strain)

    def _by_law(self, function: Any, values: Batch) -> Batch:
        if len(self.laws) == 1:
            return function(self.laws[0], values)
        parts = list(map(function, self.laws, jnp.split(values, [self.split], -1)))
        rows = jnp.broadcast_shapes(*(part.shape[:-1] for part in parts))
        return jnp.concatenate([jnp.broadcast_to(x, (*rows, x.shape[-1])) for x in parts], -1)


class FibreMethod(Method):
    """The keyword arguments that `StrainLimited` and `GMNIA` share.

    ``law`` is a law from `jaxsteel.laws`, by default `default_law`. Built without a material, it
    takes that of each row. ``corner`` (RHS) and ``web`` (I-section) are a second `Material`, which
    follows the same law, or a law of their own. ``corner`` may also be a model such as `Rossi`, and
    reaches ``corner_extent`` wall thicknesses into the flats. ``density`` scales the number of
    fibres in each direction.
    """

    law: Law | None = eqx.field(default=None, kw_only=True)
    corner: Material | Law | CornerModel | None = eqx.field(default=None, kw_only=True)
    web: Material | Law | None = eqx.field(default=None, kw_only=True)
    residual_stresses: ResidualStresses | None = eqx.field(default=None, kw_only=True)
    corner_extent: Scalar = eqx.field(
        default=0.0, kw_only=True, converter=leaf, metadata={"lower": 0, "fitted": False}
    )
    density: float = eqx.field(default=1.0, kw_only=True, static=True)

    def __check_init__(self) -> None:
        kinds = {
            "law": (Law, "a law, such as laws.QuadLinear()"),
            "corner": (Material | Law | CornerModel, "a Material, a law or, say, laws.Rossi()"),
            "web": (Material | Law, "a Material or a law"),
            "residual_stresses": (ResidualStresses, "a pattern, such as laws.LinearResidual()"),
        }
        owner = type(self).__name__
        for name, (kind, wanted) in kinds.items():
            value = getattr(self, name)
            if value is not None and not isinstance(value, kind):
                raise InputError(f"{owner}: {name} must be {wanted}, not {value!r:.60}")
        lowest, highest = _DENSITIES
        if not isinstance(self.density, int | float) or not lowest <= self.density <= highest:
            limits = f"between {lowest} and {highest}"
            raise InputError(f"{owner}: density = {self.density!r}, but it must lie {limits}")
        if self.law is not None and not self.law._is_recipe:
            for name in ("corner", "web"):
                if not isinstance(getattr(self, name), Law | None):
                    raise InputError(f"{owner}: law has its own material, so {name} must be a law")

    def check_covers(self, section: Any, material: Any) -> None:
        """Check a section. A method for members passes the member's section."""
        if not isinstance(section, Section):
            raise not_covered(self, "members", "GMNIA, EC3, AISC or OIC")
        shape = type(section).__name__
        if self.corner is not None and not isinstance(section, RHS):
            raise not_covered(self, f"a corner material in a {shape}", "it without corner=")
        if self.web is not None and not isinstance(section, ISection):
            raise not_covered(self, f"a web material in a {shape}", "it without web=")
        if self.residual_stresses is not None:
            self.residual_stresses._check_fits(section)

    def _fibres(self, section: Any, material: Material) -> Fibres:
        """Return the fibres of a section that has passed `check_covers`, or of one polygon."""
        mesh, laws = self._mesh(section), with_fibre_axis(self._laws(section, material))
        fibres = Fibres(mesh.y, mesh.z, mesh.area, jnp.zeros(1, mesh.y.dtype), laws, mesh.second)
        valid = jnp.all(laws[0].is_valid & laws[-1].is_valid, -1, keepdims=True)
        if self.residual_stresses is not None:
            pattern, wide = with_fibre_axis((self.residual_stresses, section))
            residual = pattern._balanced(wide, jnp.minimum(laws[0].fy, laws[-1].fy), mesh)
            initial = fibres._by_law(lambda law, x: law.strain(x), residual)
            fibres = eqx.tree_at(lambda x: x.initial_strain, fibres, initial)
            valid &= jnp.isfinite(initial).all(-1, keepdims=True)
        return eqx.tree_at(lambda x: x.area, fibres, nan_unless(valid, mesh.area))

    def _mesh(self, section: Any) -> Mesh:
        if isinstance(section, ISection):
            return i_section_mesh(section, self.density)
        if isinstance(section, RHS):
            extent = None if self.corner is None else self.corner_extent
            return rhs_mesh(section, self.density, extent)
        if isinstance(section, CHS):
            return chs_mesh(section, self.density)
        return polygon_mesh(section, self.density)

    def _laws(self, section: Any, material: Material) -> tuple[Law, ...]:
        def law_of(own: Material) -> Law:
            if self.law is None:
                return default_law(own, section.process)
            return self.law._applied_to(own)

        second = self.web if self.corner is None else self.corner
        if second is None:
            return (law_of(material),)
        if isinstance(second, CornerModel):
            second = second(section, material)
        is_law = isinstance(second, Law)
        return law_of(material), second._applied_to(material) if is_law else law_of(second)
