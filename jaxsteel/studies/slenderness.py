"""The slenderness against which the rows of a database are drawn and listed."""

import numpy as np

from jaxsteel.core.adapter import AnyMethod
from jaxsteel.core.errors import NotCoveredError
from jaxsteel.mechanics.buckling import LocalBuckling
from jaxsteel.mechanics.plastic import Plastic
from jaxsteel.model.members import Member, section_of
from jaxsteel.studies.assessment import Assessment, assess
from jaxsteel.studies.database import Database, Group


def slenderness(assessment: Assessment, own: bool = True) -> np.ndarray:
    """Return the method's own, or else √(Rpl/Rcr) for a section and √(Npl/Ncr) for a member."""
    found = np.where(own, assessment.slenderness, np.nan)
    for group in assessment.database.groups:
        rows, section, material, _ = group
        if not np.isnan(found[rows]).all():
            continue
        if isinstance(section, Member):
            p = section.section.properties
            stiffness = np.minimum(p.Iy / section.Lcr_y**2, p.Iz / section.Lcr_z**2)
            found[rows] = np.sqrt(p.A * material.fy / (np.pi**2 * material.E * stiffness))
        else:
            buckling, plastic = (section_ratios(x, group) for x in (LocalBuckling(), Plastic()))
            found[rows] = np.sqrt(buckling / plastic)
    return found


def section_ratios(method: AnyMethod, group: Group) -> np.ndarray:
    """Return 1/R of each row's section alone."""
    try:
        return assess(method, Database(section_of(group.section), *group[2:])).ratios
    except NotCoveredError:
        return np.full(len(group.rows), np.nan)
