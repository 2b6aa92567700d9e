"""AISC 360: the sections and steels that lie outside the specification."""

import jax.numpy as jnp

from jaxsteel.core.flags import Flag, flag_where
from jaxsteel.core.leaves import Batch
from jaxsteel.methods.aisc.elements import stiffness_root, web_ratio
from jaxsteel.methods.aisc.flexure_i import aw_of
from jaxsteel.methods.aisc.flexure_tubes import RHSFlexure
from jaxsteel.methods.codes import flat_widths
from jaxsteel.model.materials import Material
from jaxsteel.model.sections import CHS, RHS, ISection

_STRONGEST_GRADE = 690.0
_ROUND_RANGE = 0.45
"""The largest D/t over E/Fy (E7.2 and F8)."""
_WEB_RANGE, _WEB_CEILING = 0.40, 260.0
"""The largest h/tw without stiffeners, over E/Fy and outright (F13.2)."""
_LARGEST_AW = 10.0
"""Of the web's area over one flange's (F13.2)."""


def range_flags(shape: ISection | RHS | CHS, material: Material, tubes: RHSFlexure) -> Batch:
    """Return the flags of a section or a steel that the specification does not address."""
    root = stiffness_root(material)
    flags = flag_where(material.fy > _STRONGEST_GRADE, Flag.MATERIAL_OUT_OF_RANGE)
    if isinstance(shape, CHS):
        too_thin = shape.d / shape.t >= _ROUND_RANGE * root**2
    elif isinstance(shape, ISection):
        too_thin = web_ratio(shape) > jnp.minimum(_WEB_RANGE * root**2, _WEB_CEILING)
        flags |= flag_where(aw_of(shape) > _LARGEST_AW, Flag.SHAPE_OUT_OF_RANGE)
    else:
        # F7 does not address a slender web together with a slender flange.
        ratios = [c / (shape.t * root) for c in flat_widths(shape)]
        slender_web = jnp.maximum(*ratios) > tubes.web_limits[1]
        too_thin = slender_web & (jnp.minimum(*ratios) > tubes.flange_limits[1])
    return flags | flag_where(too_thin, Flag.SLENDERNESS_OUT_OF_RANGE)
