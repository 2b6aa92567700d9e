"""First yield of the gross section."""

from jaxsteel.core.explanation import Explanation, Step
from jaxsteel.core.leaves import Batch
from jaxsteel.core.method import Given, Method, not_covered
from jaxsteel.core.numerics import hypot, largest, magnitude
from jaxsteel.model.loads import Load
from jaxsteel.model.materials import Material
from jaxsteel.model.members import Member
from jaxsteel.model.polygon import Polygon
from jaxsteel.model.sections import CHS, RHS, ISection, hull_of

AnySection = ISection | RHS | CHS | Polygon

MEMBER_METHODS = 'EC3(annex="A"), EC3(annex="B"), AISC, OIC or GMNIA, or pass member.section'


def largest_stress(section: AnySection, load: Load) -> Batch:
    """Return the largest elastic stress, in tension or compression, anywhere in the section."""
    p = section.properties
    if isinstance(section, Polygon):
        return _largest_at_vertices(section, load)
    axial, per_z, per_y = magnitude(load.N) / p.A, load.My / p.Iy, load.Mz / p.Iz
    z, y, radius = hull_of(section)
    return axial + magnitude(per_z) * z + magnitude(per_y) * y + hypot(per_z, per_y) * radius


def _largest_at_vertices(polygon: Polygon, load: Load) -> Batch:
    p = polygon.properties
    determinant = p.Iy - p.Iyz**2 / p.Iz
    per_z = (load.My - load.Mz * p.Iyz / p.Iz) / determinant
    per_y = (load.Mz - per_z * p.Iyz) / p.Iz
    vertices, _ = polygon.edges()
    bending = per_y[..., None] * vertices[..., 0] + per_z[..., None] * vertices[..., 1]
    return largest(magnitude((load.N / p.A)[..., None] + bending))


class Elastic(Method):
    """The load at which the most stressed point of the gross section reaches fy.

    That point lies on the rounded corner of a tube, so under biaxial bending R is a little higher
    than the sum N/Npl + My/Mel,y + Mz/Mel,z gives. Local buckling is not considered.

    >>> Elastic()(section, steel, Load(N=500e3, My=100e6))
    """

    def check_covers(self, section: AnySection | Member, material: Material) -> None:
        if isinstance(section, Member):
            raise not_covered(self, "members", MEMBER_METHODS)

    def evaluate(
        self, section: AnySection, material: Material, load: Load, given: Given
    ) -> Explanation:
        stress = largest_stress(section, load)
        step = Step("stress", stress, "MPa", "largest |N/A + My·z/Iy + Mz·y/Iz|")
        return Explanation(material.fy / stress, steps=[step])
