"""Pictures of sections, analyses and failure surfaces: matplotlib figures, in kN and kNm.

>>> plots.slices([CSM(), EC3()], section, steel, loads).savefig("slices.png")
"""

from jaxsteel.plots.analysis import buckled_shape, load_path
from jaxsteel.plots.cross_section import section
from jaxsteel.plots.export import write_surface
from jaxsteel.plots.planes import slices
from jaxsteel.plots.report.figures import coefficient_changes, design_curves, histograms, ratios
from jaxsteel.plots.solid import surface

__all__ = [
    "buckled_shape",
    "coefficient_changes",
    "design_curves",
    "histograms",
    "load_path",
    "ratios",
    "section",
    "slices",
    "surface",
    "write_surface",
]
