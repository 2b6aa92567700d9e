"""One section's strain-limited surface as a table over the load's direction, for `surface`."""

from collections.abc import Callable
from typing import Any

import jax

from jaxsteel.core.adapter import as_method
from jaxsteel.core.leaves import Batch
from jaxsteel.core.method import Ingredient, Method
from jaxsteel.mechanics.plastic.table import GaugeTable
from jaxsteel.model.loads import Load
from jaxsteel.model.materials import Material
from jaxsteel.model.polygon import Polygon
from jaxsteel.model.sections import Section


class Tabulated(Ingredient):
    """1/R from a table on a prepared surface, and otherwise None, which leaves R to the solver.

    A fit therefore stores nothing that depends on the method's coefficients.
    """

    method: Method

    def __call__(self, section: Section, material: Material, load: Load) -> None:
        return None

    def prepare(self, section: Section, material: Material) -> Callable[[Any], Any]:
        """Tabulate a shape with two axes of symmetry, unless the method differs from row to row."""
        method = as_method(self.method)
        per_row = jax.eval_shape(_unit, method, section, material).shape
        if isinstance(section, Polygon) or per_row:
            return super().prepare(section, material)
        return _tabulate(method, section, material)


def _unit(method: Method, section: Section, material: Material) -> Batch:
    return method(section, material, Load(N=1.0))


@jax.jit
def _tabulate(method: Method, section: Section, material: Material) -> GaugeTable:
    """Residual stresses and the CSM strain both make compression differ from tension."""
    return GaugeTable.of(lambda load: 1 / method(section, material, load), section, material, 2)
