"""The CalculiX input for a whole member between forks, in twenty-node solids.

The ends stay plane apart from their warping. Forks and braces hold the mean motion of each wall,
so they cause no peak of stress. One spring drives the displacement that does work with the load,
which keeps the forces in proportion past the peak.
"""

from collections.abc import Iterator

import numpy as np

import jaxsteel as js
from fits.section_fe import recipe
from fits.section_fe.deck import Deck
from fits.section_fe.mesh import Cells, Density, cross_section
from jaxsteel.model.materials import POISSON
from jaxsteel.model.mesh import Region

BOW = 1e-3
_DRIVEN, _WORKING, _ENDS, _FIRST = 1, 2, (3, 7), 11
"""The spring's two nodes, the first of four that move each end, and the first of the solids."""
_FACE_SHARES = np.repeat([-1 / 12, 1 / 3], 4)

Terms = list[tuple[int, int, float]]
"""The node, the direction and the factor of each term of a sum of displacements."""


def _line(*values: float) -> str:
    return ",".join(f"{value:.10g}" for value in values)


def _bays(member: js.Member) -> tuple[int, int]:
    return round(float(member.length / member.Lcr_z)), round(float(member.length / member.Lcr_lt))


def _imperfect(member: js.Member, load: js.Load, points: np.ndarray, x: float) -> np.ndarray:
    """Return (y, z) at the fraction x of the length, with the imperfections of the manual."""
    bays_z, bays_lt = _bays(member)
    along = (np.arange(600) + 0.5) / 600
    bow = np.sin(bays_z * np.pi * along)
    mode = np.asarray(member.diagram_y(along)) * np.sin(bays_lt * np.pi * along)
    likeness = bow @ mode / np.linalg.norm(bow) / np.linalg.norm(mode)
    flange = BOW * member.Lcr_lt * (1 - abs(likeness)) * (-1 if likeness < -1e-6 else 1)
    twist = float(flange / points[:, 1].max()) * np.sin(bays_lt * np.pi * x)
    turn = np.array([[np.cos(twist), np.sin(twist)], [-np.sin(twist), np.cos(twist)]])
    bows = member.Lcr_z * np.sin(bays_z * np.pi * x), member.length * np.sin(np.pi * x)
    return points @ turn - BOW * np.array([bows[0], bows[1] * (load.N > 0)])


def _shares(mesh: Cells, chosen: np.ndarray) -> np.ndarray:
    """Return each point's share of a uniform traction on the chosen cells."""
    corners = mesh.points[mesh.cells[chosen, :4]]
    (a, b), (c, d) = (corners[:, 2] - corners[:, 0]).T, (corners[:, 3] - corners[:, 1]).T
    weights = np.outer(a * d - b * c, _FACE_SHARES).ravel()
    return np.bincount(mesh.cells[chosen].ravel(), weights, len(mesh.points)) / weights.sum()


def _terms(nodes: np.ndarray, direction: int, factors: np.ndarray) -> Terms:
    return [(n, direction, f) for n, f in zip(nodes, factors, strict=True) if abs(f) > 1e-12]


def _holds(section: js.ISection | js.RHS, mesh: Cells, nodes: np.ndarray, kind: str) -> list[Terms]:
    """Return the sums that vanish at a "fork", a "twist" and lateral brace, or a "lateral" one."""
    y, z = mesh.points[mesh.cells].mean(1).T
    webs, flanges = (mesh.regions == region for region in (Region.WEB, Region.FLANGE))
    if kind == "lateral":
        return [_terms(nodes, 2, _shares(mesh, flanges))]
    sides = [_shares(mesh, flanges & (sign * z > 0)) for sign in (1, -1)]
    sums = [_terms(nodes, 2, side) for side in sides]
    if isinstance(section, js.RHS):
        return sums + [_terms(nodes, 3, _shares(mesh, webs & (sign * y > 0))) for sign in (1, -1)]
    sums += [_terms(nodes, 3, side * mesh.points[:, 0]) for side in sides]
    directions = (2, 3) if kind == "fork" else (2,)
    return sums + [_terms(nodes, direction, _shares(mesh, webs)) for direction in directions]


def _end_fields(section: js.ISection | js.RHS, mesh: Cells) -> np.ndarray:
    """Return the axial motions of an end: a shift, two rotations and Saint-Venant's warping."""
    y, z = mesh.points.T
    lever = z
    if isinstance(section, js.ISection):
        in_flange = abs(z) > section.h / 2 - section.tf - 1e-6
        lever = np.where(in_flange, np.sign(z) * (section.h - section.tf) - z, z)
    return np.c_[y**0, z / section.h, y / section.b, y * lever / (section.h * section.b)]


def _span_loads(
    member: js.Member, load: js.Load, mesh: Cells, nodes: np.ndarray, x: np.ndarray
) -> Terms:
    """Return the forces of the transverse loads, on the planes between the elements."""
    if member.transverse_y is None:
        return []
    if member.transverse_y == "point":
        forces = np.isclose(x, 0.5) * (4 if x[-1] == 1 else 2)
    else:
        forces = 8 * np.convolve(np.diff(x), [0.5, 0.5]) * (x > 0) * (x < 1)
    # The driving equation ties all loaded nodes together, so a spread load takes as few as it can.
    on_web = np.isclose(mesh.points, [0, float(member.load_height)]).all(1)
    if member.transverse_y == "point":
        on_web = _shares(mesh, mesh.regions == Region.WEB)
    on_flanges = np.isclose(abs(mesh.points), [0, mesh.points[:, 1].max()]).all(1) / 2
    terms = []
    for plane, force in zip(nodes, forces / float(member.length), strict=True):
        terms += _terms(plane, 3, -force * load.My * on_web)
        terms += _terms(plane, 2, -force * load.Mz * on_flanges)
    return terms


def _equations(sums: list[Terms]) -> Iterator[str]:
    """CalculiX eliminates the first term of each sum, so that must be large and not yet taken."""
    taken = set()
    for terms in sums:
        first = max((t for t in terms if t[:2] not in taken), key=lambda t: abs(t[2]))
        taken.add(first[:2])
        ordered = [first, *(term for term in terms if term is not first)]
        yield from ("*EQUATION", str(len(ordered)))
        yield from (_line(*np.ravel(ordered[k : k + 4])) for k in range(0, len(ordered), 4))


def _solids(case: recipe.Case, mesh: Cells, nodes: np.ndarray) -> Iterator[str]:
    slices = len(nodes) // 2
    yield "*ELEMENT,TYPE=C3D20R,ELSET=STEEL"
    for index, k in np.ndindex(len(mesh.cells), slices):
        near, middle, far = nodes[2 * k : 2 * k + 3, mesh.cells[index]]
        yield _line(index * slices + k + 2, *near[:4], *far[:4], *near[4:]) + ","
        yield _line(*far[4:], *middle[:4])
    yield from ("*MATERIAL,NAME=STEEL", "*ELASTIC", _line(float(case.material.E), POISSON))
    yield "*PLASTIC"
    yield from (_line(*row) for row in np.array(recipe.laws(case)[0].true_curve(12)).T)
    yield "*SOLID SECTION,ELSET=STEEL,MATERIAL=STEEL"
    yield "*INITIAL CONDITIONS,TYPE=PLASTIC STRAIN"
    strains = np.tile(recipe.residual_stresses(case, mesh) / case.material.E, 2)
    for (element, point), strain in np.ndenumerate(np.repeat(strains, slices, 0)):
        yield _line(element + 2, point + 1, strain, *[-POISSON * strain] * 2, 0, 0, 0)


def _scales(member: js.Member, material: js.Material, load: js.Load) -> tuple[float, float]:
    """Return the elastic work of the load, and a rough resistance. They set only the steps."""
    p, x = member.section.properties, np.linspace(0, 1, 101)
    My, Mz = load.My * member.diagram_y(x), load.Mz * member.diagram_z(x)
    work = np.mean(load.N**2 / p.A + My**2 / p.Iy + Mz**2 / p.Iz) * member.length / material.E
    squash = (load.N / p.A + load.My / p.Wpl_y + load.Mz / p.Wpl_z) / material.fy
    critical = js.critical_loads(member, material)
    buckling = np.hypot(load.N / min(critical.Ncr_z, critical.Ncr_T), load.My / critical.Mcr)
    return float(work), float(1 / np.hypot(squash, buckling))


def member_deck(
    member: js.Member, material: js.Material, load: js.Load, layers: int, slices: int
) -> Deck:
    """Return the analysis with so many elements through a wall and along the member.

    Only the first half of a symmetric member is modelled.
    """
    section, length = member.section, float(member.length)
    assert isinstance(section, js.ISection | js.RHS)
    bays_z, bays_lt = _bays(member)
    is_half = bool(member.psi_y == member.psi_z == 1) and bays_z % 2 == 1
    mesh = cross_section(section, Density(through=layers), (False, False))
    x = np.linspace(0, 1, 2 * slices + 1)[: slices + 1 if is_half else None]
    present = np.ones((len(x), len(mesh.points)), bool)
    present[1::2] = np.isin(np.arange(len(mesh.points)), mesh.cells[:, :4])
    nodes = present * (_FIRST - 1 + np.cumsum(present).reshape(present.shape))

    lines = ["*NODE", *(_line(node, 0, 0, 0) for node in range(1, _FIRST))]
    for place, plane in zip(x, nodes, strict=True):
        points = _imperfect(member, load, mesh.points, place)
        lines += [_line(n, place * length, *p) for n, p in zip(plane, points, strict=True) if n]
    lines += _solids(recipe.Case("", section, material, (1, 0, 0)), mesh, nodes)

    sums, forces = [], _span_loads(member, load, mesh, nodes[::2], x[::2])
    for end, first in enumerate(_ENDS[: 1 if is_half else 2]):
        moving = np.arange(first, first + 4)
        for node, field in zip(nodes[-end], _end_fields(section, mesh), strict=True):
            sums.append([(node, 1, -1.0), *_terms(moving, 1, field)])
        sums += _holds(section, mesh, nodes[-end], "fork")
        My, Mz = load.My * member.diagram_y(end), load.Mz * member.diagram_z(end)
        actions = np.array([load.N * (end == 0), My / section.h, Mz / section.b, 0])
        forces += _terms(moving, 1, (1 - 2 * end) * actions)
    for k in range(2 * slices // bays_z, min(len(x), 2 * slices), 2 * slices // bays_z):
        sums += _holds(section, mesh, nodes[k], "twist" if bays_lt > 1 else "lateral")
    unit = max(abs(force) for *_, force in forces)
    sums.append([*((n, d, force / unit) for n, d, force in forces), (_WORKING, 1, -1.0)])

    work, resistance = _scales(member, material, load)
    travel = resistance * work / unit / (2 if is_half else 1)
    times = np.r_[0.4, 0.6, 0.72 * np.cumprod(np.r_[1, np.geomspace(1.05, 1.15, 24)])]
    lines += [
        *("*ELEMENT,TYPE=SPRING2,ELSET=DRIVE", _line(1, _DRIVEN, _WORKING)),
        *("*SPRING,ELSET=DRIVE", "1,1", f"{100 * resistance * unit / travel:.6e}"),
        *_equations(sums),
        "*BOUNDARY",
        *(_line(node, 1, 1) for node in (nodes[-1] if is_half else [_ENDS[1]])),
        *(_line(node, 2, 3) for node in (_DRIVEN, _WORKING)),
        *("*NSET,NSET=DRIVEN", str(_DRIVEN), "*TIME POINTS,NAME=STEPS", *map(_line, times)),
        "*STEP,NLGEOM,INC=80",
        *("*CONTROLS,PARAMETERS=TIME INCREMENTATION", "6,10,12,16,14,10,,6,,"),
        *("0.35,0.5,0.75,0.85,,,2.0,", "*CONTROLS,PARAMETERS=FIELD", "0.02,0.05,,,0.05,,,"),
        *("*STATIC", _line(times[0], times[-1], 1e-3, times[-1])),
        *("*BOUNDARY", _line(_DRIVEN, 1, 1, travel * times[-1])),
        *("*NODE PRINT,NSET=DRIVEN,TIME POINTS=STEPS", "RF", "*END STEP\n"),
    ]
    return Deck("\n".join(lines), {_DRIVEN: 1 / unit}, length, 0.003)
