"""The CalculiX input for one case.

The model is one half-wave long, from a crest of the buckles to the next trough. Both ends are
planes of symmetry of a long buckled member: they stay plane, and are free to distort in that plane.

Three unknowns move the ends. The first is the displacement that does work with the load, and is
prescribed. The other two do no work with it, and are free. So N, My and Mz stay in proportion, also
past the peak.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

import jaxsteel as js
from fits.section_fe import recipe
from fits.section_fe.mesh import Cells, cross_section, imperfection, wall_middles
from fits.section_fe.recipe import Case, Settings
from jaxsteel.model.materials import POISSON
from jaxsteel.model.mesh import Region

LAST_STRAIN = 0.2
"""The nominal strain of the extreme fibre at which a run with no peak ends."""
LAW_POINTS = 30
_CONTROL = 1
"""The node whose three displacements are the unknowns of the ends."""


class Deck(NamedTuple):
    """An input file, and what turns its output into load factors."""

    text: str
    weights: dict[int, float]
    """The load factor is the sum over these nodes of the weight times the axial force."""
    half_wavelength: float
    stop_drop: float
    """The share of its highest load that the run loses before it is stopped."""
    fibres: np.ndarray | None = None
    """The strain at each point, in yield strains, for a unit of each unknown of the ends."""
    strain_limit: float = math.inf
    """The run is also stopped once one of those strains, of either sign, has passed this."""


class Model(NamedTuple):
    """The nodes and the motion of the ends, which both kinds of analysis share."""

    mesh: Cells
    nodes: np.ndarray
    """The number of each point's node on each plane along x, or 0 where it has none."""
    x: np.ndarray
    mirrors: tuple[bool, bool]
    fields: np.ndarray
    """The shortening at each point for each unknown. The first is 1 at the extreme fibre."""
    work: float
    """What the modelled share of the load does on a unit of the first field."""
    half_wavelength: float
    end_plates: bool

    @property
    def ends(self) -> list[tuple[int, float]]:
        """The planes that move, each with its displacement along x for a unit shortening."""
        return [(-1, -1.0)] if self.end_plates else [(0, 0.5), (-1, -0.5)]


def _extreme_stresses(case: Case) -> np.ndarray:
    """Return the elastic stresses that N, My and Mz cause in the extreme fibre."""
    p = case.section.properties
    return np.array(case.load) / np.array([p.A, p.Wel_y, p.Wel_z])


def _model(case: Case, settings: Settings) -> Model:
    section, load = case.section, np.array(case.load)
    mirrors = (bool(isinstance(section, js.RHS) and load[2] == 0), bool(load[1] == 0))
    mesh = cross_section(section, settings.density, mirrors)
    wave, waves = recipe.half_wavelength(case, settings), settings.stub_waves / 2 or 1
    thinnest = section.t if isinstance(section, js.RHS) else min(section.tw, section.tf)
    slices = math.ceil(waves * settings.density.along_wave(wave, float(thinnest)))
    x = np.linspace(0, waves * wave, 2 * slices + 1)
    present = np.ones((len(x), len(mesh.points)), bool)
    present[1::2] = np.isin(np.arange(len(mesh.points)), mesh.cells[:, :4])
    nodes = present * (_CONTROL + np.cumsum(present).reshape(present.shape))

    reach = np.array([1, section.h / 2, section.b / 2])
    stresses = _extreme_stresses(case)
    peak = np.abs(stresses).sum()
    free = np.array([True, not mirrors[1], not mirrors[0]])
    basis = np.c_[stresses[free] / peak, null_space((load / reach)[None, free])]
    planes = np.c_[np.ones(len(mesh.points)), mesh.points[:, ::-1]] / reach
    work = (load / reach) @ stresses / peak / 2 ** sum(mirrors)
    fields = planes[:, free] @ basis
    return Model(mesh, nodes, x, mirrors, fields, work, wave, settings.stub_waves > 0)


def _line(*values: float) -> str:
    return ",".join(f"{value:.10g}" for value in values)


def _equation(terms: Sequence[tuple[int, int, float]]) -> Iterator[str]:
    yield from ("*EQUATION", str(len(terms)))
    yield from (_line(*np.ravel(terms[k : k + 4])) for k in range(0, len(terms), 4))


def _geometry(model: Model, offsets: np.ndarray) -> Iterator[str]:
    yield from ("*NODE", _line(_CONTROL, 0, 0, 0))
    for x, numbers in zip(model.x, model.nodes, strict=True):
        points = model.mesh.points + offsets * np.cos(np.pi * x / model.half_wavelength)
        yield from (_line(n, x, *point) for n, point in zip(numbers, points, strict=True) if n)
    slices = len(model.x) // 2
    for index, (cell, region) in enumerate(zip(model.mesh.cells, model.mesh.regions, strict=True)):
        yield f"*ELEMENT,TYPE=C3D20R,ELSET={'CORNER' if region == Region.CORNER else 'FLAT'}"
        for k in range(slices):
            near, middle, far = model.nodes[2 * k : 2 * k + 3, cell]
            yield _line(index * slices + k + 1, *near[:4], *far[:4], *near[4:]) + ","
            yield _line(*far[4:], *middle[:4])


def _materials(case: Case, plastic: bool) -> Iterator[str]:
    names = ("FLAT", "CORNER") if isinstance(case.section, js.RHS) else ("FLAT",)
    for name, law in zip(names, recipe.laws(case), strict=False):
        yield from (f"*MATERIAL,NAME={name}", "*ELASTIC", _line(float(case.material.E), POISSON))
        if plastic:
            yield "*PLASTIC"
            yield from (_line(*row) for row in np.array(law.true_curve(LAW_POINTS)).T)
        yield f"*SOLID SECTION,ELSET={name},MATERIAL={name}"


def _supports(case: Case, model: Model) -> Iterator[str]:
    mesh, nodes = model.mesh, model.nodes
    held = {(_CONTROL, dof) for dof in range(model.fields.shape[1] + 1, 4)}
    for plane, motion in model.ends:
        for node, field in zip(nodes[plane], model.fields, strict=True):
            driven = [(_CONTROL, k + 1, -motion * x) for k, x in enumerate(field) if abs(x) > 1e-9]
            if driven:
                yield from _equation([(node, 1, 1), *driven])
            else:
                held.add((node, 1))
    if model.end_plates:
        held |= {(node, 1) for node in nodes[0]} | {(n, d) for n in nodes[-1] for d in (2, 3)}
    for axis, dof in enumerate((2, 3)):
        if model.mirrors[axis]:
            held |= {(node, dof) for node in nodes[:, mesh.points[:, axis] == 0].flat if node}
        elif not model.end_plates:
            # No wall moves in its own plane, so the member can neither sway nor twist.
            for middle in wall_middles(case.section, mesh, axis):
                for plane in (0, -1):
                    yield from _equation([(node, dof, 1) for node in nodes[plane, middle]])
    yield "*BOUNDARY"
    yield from (_line(node, dof, dof) for node, dof in sorted(held))


def _residual_strains(case: Case, model: Model) -> Iterator[str]:
    """Yield the free strains that give the residual stresses.

    With their lateral contraction, the undeformed model starts in equilibrium.
    """
    strains = recipe.residual_stresses(case, model.mesh) / case.material.E
    if strains.any():
        yield "*INITIAL CONDITIONS,TYPE=PLASTIC STRAIN"
        by_element = np.repeat(np.tile(strains, 2), len(model.x) // 2, 0)
        for (element, point), strain in np.ndenumerate(by_element):
            yield _line(
                element + 1, point + 1, *strain * np.array([1, -POISSON, -POISSON, 0, 0, 0])
            )


def strain_steps(slenderness: float, last: float, steps: int) -> np.ndarray:
    """Return the nominal strain after each increment, in yield strains.

    The increments grow in equal ratios, and faster for a stocky section, whose peak is flat.
    """
    growth = np.interp(slenderness, (0.35, 0.7), (1.45, 1.2))
    count = int(np.ceil(np.log(last / 0.85) / np.log(growth)))
    usual = np.r_[0, 0.35, 0.65, np.geomspace(0.85, last, count + 1)]
    return np.interp(np.arange(1, steps * (len(usual) - 1) + 1) / steps, range(len(usual)), usual)


def collapse_deck(case: Case, settings: Settings) -> Deck:
    """Return the nonlinear analysis with imperfections. Its time is the strain in yield strains."""
    material, density = case.material, settings.density
    peak_stress = np.abs(_extreme_stresses(case)).sum()
    slenderness = np.sqrt(material.fy / (recipe.buckling(case)[0] * peak_stress))
    if slenderness > 1:
        # Deep buckles yield the faces long before the core, which one layer's two points miss.
        density = density._replace(through=density.through + 1)
    model = _model(case, settings._replace(density=density))
    times = strain_steps(slenderness, float(LAST_STRAIN / material.yield_strain), settings.steps)
    weights = {
        int(node): motion * field / model.work
        for plane, motion in model.ends
        for node, field in zip(model.nodes[plane], model.fields[:, 0], strict=True)
    }
    lines = [
        *_geometry(model, recipe.IMPERFECTION * imperfection(case.section, model.mesh.points)),
        *_materials(case, plastic=True),
        *_supports(case, model),
        *_residual_strains(case, model),
        *("*NSET,NSET=CONTROL", str(_CONTROL)),
        "*NSET,NSET=ENDS",
        *map(str, weights),
        "*TIME POINTS,NAME=STEPS",
        *map(_line, times),
        f"*STEP,NLGEOM,INC={len(times) + 40}",
        "*CONTROLS,PARAMETERS=TIME INCREMENTATION",
        "5,10,12,16,14,10,,6,,",
        "0.35,0.5,0.75,0.85,,,2.0,",
        "*CONTROLS,PARAMETERS=FIELD",
        "0.03,0.1,,,0.05,,,",
        "*STATIC",
        _line(times[0], times[-1], 1e-3, times[-1]),
        "*BOUNDARY",
        _line(_CONTROL, 1, 1, LAST_STRAIN * model.x[-1]),
        "*NODE PRINT,NSET=ENDS,TIME POINTS=STEPS",
        "RF",
        "*NODE PRINT,NSET=CONTROL,TIME POINTS=STEPS",
        "U",
        "*END STEP\n",
    ]
    # A stocky section may dip on the yield plateau, and recover as it hardens.
    stop_drop = 0.02 if slenderness < 0.6 and case.section.process != "cold-formed" else 0.004
    fibres = model.fields / (model.x[-1] * float(material.yield_strain))
    return Deck("\n".join(lines), weights, model.half_wavelength, stop_drop, fibres)


def buckling_deck(case: Case, settings: Settings, scale: float) -> str:
    """Return the linear buckling analysis of the perfect section under the load times a scale."""
    model = _model(case, settings)
    lines = [
        *_geometry(model, np.zeros(2)),
        *_materials(case, plastic=False),
        *_supports(case, model),
        *("*STEP", "*BUCKLE", "2,1e-4", "*CLOAD", _line(_CONTROL, 1, scale * model.work)),
        "*END STEP\n",
    ]
    return "\n".join(lines)
