"""The work of ``jaxsteel surface`` and ``jaxsteel section``."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jax
import numpy as np
import polars as pl
from matplotlib.figure import Figure

from jaxsteel.cli.check.results import levels
from jaxsteel.cli.console import report_reading, say, table
from jaxsteel.cli.evaluation import one_row
from jaxsteel.cli.options.methods import check_outputs
from jaxsteel.core.display import HEADER, step_line
from jaxsteel.core.errors import InputError
from jaxsteel.core.method import Method
from jaxsteel.io.cases.groups import Cases
from jaxsteel.io.columns.bare_numbers import option_value
from jaxsteel.io.fields import FIELDS, LABELS, LOADS
from jaxsteel.io.options import ReadOptions
from jaxsteel.io.output.descriptions import describe_load, describe_method, describe_part
from jaxsteel.io.output.files import PICTURE_SUFFIXES, atomic
from jaxsteel.io.reader import Reader
from jaxsteel.model.members import Member
from jaxsteel.plots.boundary import AXES
from jaxsteel.plots.cross_section import Response, draw_section, respond, rings
from jaxsteel.plots.export import SURFACE_SUFFIXES, write_scene
from jaxsteel.plots.planes import draw_slices
from jaxsteel.plots.scene import Scene
from jaxsteel.plots.solid import draw_surfaces


def _save(figure: Figure, path: Path) -> None:
    with atomic(path) as temporary:
        figure.savefig(temporary, dpi=150)


def _options_row(reading: ReadOptions) -> Reader:
    """Return a reader of one row that options fill, so that they mean what they do in a table."""
    defaults = dict.fromkeys(LOADS, "0") | dict(reading.defaults)
    empty = pl.Series([None], dtype=pl.String)
    frame = pl.DataFrame({"case": ["options"], **dict.fromkeys(AXES, empty)})
    return Reader(frame, ReadOptions(defaults=defaults, units=reading.units, command_line=True))


def _case_in_options(reading: ReadOptions) -> tuple[Any, Any, Any]:
    """Return the section or member, the material and the load that the options give."""
    if not reading.defaults.keys() & {"section", "h", "d"}:
        raise InputError('give the section, as in --section "IPE 300"')
    if not reading.defaults.keys() & {"material", "fy"}:
        raise InputError("give the material, as in --material S355 or --fy 355")
    reader = _options_row(reading)
    try:
        (group,) = Cases(reader.layout).groups(next(iter(reader)))
    except InputError as error:
        place, _, cause = str(error).partition(": ")
        raise InputError(cause if place.startswith(reader.layout.name) else str(error)) from None
    return one_row(group, 0)


def _read_loads(source: Path, reading: ReadOptions) -> tuple[Any, ...]:
    """Return the part and the material that all rows share, the loads and their row numbers."""
    reader = Reader(source, reading, [field for field in FIELDS if field not in LABELS])
    cases, first, loads, numbers = Cases(reader.layout), None, [], []
    for rows in reader:
        groups = cases.groups(rows)
        first = first or one_row(groups[0], 0)[:2]
        values, structure = jax.tree.flatten(first)
        for group in groups:
            own, kind = jax.tree.flatten((group.section, group.material))
            message = "a surface has one section, material and member, but this row has another"
            if kind != structure:
                raise rows.error(group.rows[0], None, message)
            differs = np.broadcast_arrays(*map(np.not_equal, own, values))
            for at in np.flatnonzero(np.any(differs, 0)):
                raise rows.error(group.rows[at], None, message)
            loads.append(group.load)
            numbers.append(rows.row_numbers[group.rows])
    assert first is not None  # the reader refuses a table without rows
    level = levels(reader.count * isinstance(first[0], Member), reader.count)
    report_reading([*reader.notes(), *cases.notes, level], reader.cautions())
    return *first, jax.tree.map(lambda *x: np.concatenate(x), *loads), np.concatenate(numbers)


def write_surfaces(
    source: Path | None,
    reading: ReadOptions,
    methods: Mapping[str, Method],
    outputs: Sequence[Path],
    view: Path | None,
    N: str | None,
    inputs: Sequence[Any],
) -> None:
    """Write each file, and print the verdict on the loads."""
    if not outputs and not view:
        raise InputError("name a file to write, as in -o slices.png or -o surface.html")
    any_kind = PICTURE_SUFFIXES + SURFACE_SUFFIXES
    check_outputs(inputs, *((path, any_kind) for path in outputs), (view, PICTURE_SUFFIXES))
    level = None if N is None else option_value("--N", N, "force", reading)
    case = _read_loads(source, reading) if source else _case_in_options(reading)[:2]
    scene = Scene(methods, *case)
    for line in (*scene.title, *(f"{k}: {describe_method(x)}" for k, x in methods.items())):
        say(line)
    for path in outputs:
        if path.suffix.lower() in PICTURE_SUFFIXES:
            _save(draw_slices(scene, level), path)
        else:
            write_scene(scene, path)
        say(f"Wrote {path}.")
    if view:
        _save(draw_surfaces(scene), view)
        say(f"Wrote {view}.")
    for line in scene.notes():
        say(line)


def show_section(reading: ReadOptions, forces: Mapping[str, str], output: Path | None) -> None:
    """Print the properties and the response to a load, if there is one, and write the drawing."""
    check_outputs((), (output, PICTURE_SUFFIXES))
    only_shape = not forces and reading.defaults.keys() <= {"section", "process"}
    unused = {"fy": "235"} if only_shape else {}
    defaults = {**reading.defaults, **forces, **unused}
    section, material, load = _case_in_options(dataclasses.replace(reading, defaults=defaults))
    response = respond(section, material, load) if forces else None
    for line in describe_part(section, material)[: 1 if only_shape else 2]:
        say(line)
    p = section.properties
    lines = p._lines()
    if not only_shape:
        lines.append(step_line("Npl", p.A * material.fy, "N", "A·fy"))
        for name in ("el_y", "el_z", "pl_y", "pl_z"):
            moment = getattr(p, f"W{name}") * material.fy
            lines.append(step_line(f"M{name}", moment, "Nmm", f"W{name}·fy"))
    if response:
        say(describe_load(load))
        lines += _response_lines(response, section)
    table(["property", *HEADER[1:3], "meaning"], lines)
    if output:
        _save(draw_section(section, response), output)
        say(f"Wrote {output}.")


def _response_lines(response: Response, section: Any) -> list[list[str]]:
    meaning = "the factor on the load at full yield, with no buckling"
    lines = [step_line("R_plastic", response.plastic_R, "", meaning)]
    u0, u1, u2 = response.strain
    outline = rings(section)[0] @ [u2, u1] + u0
    if outline.min() < 0 < outline.max():
        angle = (math.degrees(math.atan2(-u2, u1)) + 90) % 180 - 90
        meaning = "of the plastic neutral axis from the centroid, towards the tension side"
        lines.append(step_line("offset", round(u0 / math.hypot(u1, u2), 6) + 0.0, "mm", meaning))
        lines.append(step_line("angle", round(angle, 6), "deg", "of that axis, from y towards z"))
    if curve := response.buckling:
        meaning = "the factor on the load at elastic local buckling"
        lines.append(step_line("R_buckling", curve.factor, "", meaning))
        lines.append(step_line("half_wavelength", curve.half_wavelength, "mm", "of that mode"))
    return lines
