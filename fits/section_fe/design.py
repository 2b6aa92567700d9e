"""The cases of the study: a Halton sequence over each of four families of sections.

Case k takes the families in turn, and each family takes the thirteen loadings in turn. As 13 is
prime to the sequence's bases, any first part of the design fills the space, for each loading too.
"""

import math
from collections.abc import Iterator

import jaxsteel as js
from fits.section_fe.mesh import Plated
from fits.section_fe.recipe import Case

CASES = 728
FAMILIES = ("rolled-I", "welded-I", "hot-RHS", "cold-RHS")
GRADES = ("S355", "S460", "S235", "S690")
LOADINGS = {
    "N": (0, 0),
    "N+My 60": (60, 0),
    "N+My+Mz 30/60": (30, 60),
    "Mz": (90, 90),
    "My+Mz 30": (90, 30),
    "N+Mz 30": (30, 90),
    "N+My+Mz 60/30": (60, 30),
    "My": (90, 0),
    "N+My+Mz 30/30": (30, 30),
    "N+Mz 60": (60, 90),
    "My+Mz 60": (90, 60),
    "N+My 30": (30, 0),
    "N+My+Mz 60/60": (60, 60),
}
"""The angles θ and φ in degrees: the three simple loads, and Table 2 of Li et al."""


def halton(index: int, base: int) -> float:
    """Return the digits of the index mirrored about the point."""
    return (index % base + halton(index // base, base)) / base if index else 0.0


def _between(low: float, high: float, share: float) -> float:
    return low * (high / low) ** share


def _i_section(process: str, shares: list[float]) -> js.ISection:
    """Return a section whose h/tw, tf/tw, h/b and b/2tf span those of Li et al. and Yun et al."""
    web, aspect, thickness, root = shares
    rolled = process == "hot-rolled"
    h = 300 if rolled else 500
    tw = round(h / _between(*((16, 70) if rolled else (20, 130)), web), 1)
    tf = round(tw * _between(*((1.3, 1.9) if rolled else (1.0, 2.5)), thickness), 1)
    stockiest, slenderest = (2.8, 12) if rolled else (3.3, 26)
    narrowest = max(h / 3.3, 2 * tf * stockiest)
    widest = min(h / (1.0 if rolled else 0.7), 2 * tf * slenderest)
    b = round(_between(narrowest, widest, aspect))
    r = round(min(tw * _between(1.0, 2.4, root), (b - tw) / 5), 1) if rolled else 0
    return js.ISection(h, b, tw, tf, r, process)


def _tube(process: str, shares: list[float]) -> js.RHS:
    """Return a tube with h/b from 1 to 2.5, and the corner radii of its product standard."""
    wall, aspect, *_ = shares
    t = round(200 / _between(*((13, 80) if process == "hot-rolled" else (16, 100)), wall), 1)
    b = round(_between(max(80, 9 * t), 200, aspect))
    return js.RHS(200, b, t, process=process)


def section_of(family: int, shares: list[float]) -> Plated:
    """Return the section of a family that lies at four shares, from 0 to 1, of its ranges."""
    process = ("hot-rolled", "welded", "hot-rolled", "cold-formed")[family]
    return (_i_section if family < 2 else _tube)(process, shares)


def load_along(section: Plated, material: js.Material, loading: str) -> tuple[float, float, float]:
    """Return the load on the unit sphere of the plastic resistances (Li et al., Eqs. 6 and 7)."""
    (theta, phi), p = map(math.radians, LOADINGS[loading]), section.properties
    n, m = math.cos(theta), math.sin(theta)
    shares = (n, p.A), (m * math.cos(phi), p.Wpl_y), (m * math.sin(phi), p.Wpl_z)
    N, My, Mz = (float(f"{round(x, 9) * float(size * material.fy):.6g}") for x, size in shares)
    return N, My, Mz


def design_case(number: int) -> Case:
    """Return the case of this number, from 0."""
    turn, family = divmod(number, len(FAMILIES))
    # Each family starts elsewhere in the sequence, so that the four do not move in step.
    wall, aspect, grade, *rest = (halton(turn + 1 + 211 * family, x) for x in (2, 3, 5, 7, 11))
    section = section_of(family, [wall, aspect, *rest])
    material = js.material(GRADES[int(grade * len(GRADES))])
    loading = list(LOADINGS)[(turn + 3 * family) % len(LOADINGS)]
    name = f"{FAMILIES[family]}-{turn + 1}"
    return Case(name, section, material, load_along(section, material, loading), loading)


def own_cases(name: str, grade: str) -> Iterator[Case]:
    """Yield the thirteen loadings of a section that `jaxsteel.section` knows."""
    section = js.section(name)
    if not isinstance(section, Plated):
        raise js.InputError(f'the shell model covers I-sections and RHS, not "{name}"')
    thickness = section.t if isinstance(section, js.RHS) else max(section.tf, section.tw)
    material = js.material(grade, thickness=thickness)
    for loading in LOADINGS:
        load = load_along(section, material, loading)
        yield Case(f"{name} {loading}", section, material, load, loading)
