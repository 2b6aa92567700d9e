"""Pictures of sections and of failure surfaces. Each is a matplotlib figure, in kN and kNm.

>>> plots.slices([CSM(), EC3()], section, steel, loads).savefig("slices.png")
"""

from jaxsteel.plots.cross_section import section
from jaxsteel.plots.export import write_surface
from jaxsteel.plots.planes import slices
from jaxsteel.plots.report.figures import coefficient_changes, design_curves, histograms, ratios
from jaxsteel.plots.solid import surface

__all__ = [
    "coefficient_changes",
    "design_curves",
    "histograms",
    "ratios",
    "section",
    "slices",
    "surface",
    "write_surface",
]
