"""The work of ``jaxsteel section``."""

import dataclasses
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jaxsteel.cli.console import say, table
from jaxsteel.cli.options.case import case_in_options
from jaxsteel.cli.options.outputs import check_outputs
from jaxsteel.core.display import HEADER, flag_names, step_line
from jaxsteel.core.errors import InputError
from jaxsteel.core.method import Method
from jaxsteel.io.options import ReadOptions
from jaxsteel.io.output.descriptions import describe_load, describe_method, describe_part
from jaxsteel.io.output.files import PICTURE_SUFFIXES, write_picture
from jaxsteel.plots.analysis import check_analysis, draw_analysis
from jaxsteel.plots.cross_section import Response, draw_section, respond, rings


def show_section(
    reading: ReadOptions, forces: Mapping[str, str], output: Path | None, solver: Method | None
) -> None:
    """Print the properties and the response to a load, if there is one, and write the drawing."""
    check_outputs((), (output, PICTURE_SUFFIXES))
    if solver and not forces:
        raise InputError("--method needs a load, as in --N 500 --My 20")
    only_shape = not forces and reading.defaults.keys() <= {"section", "process"}
    unused = {"fy": "235"} if only_shape else {}
    defaults = {**reading.defaults, **forces, **unused}
    section, material, load = case_in_options(dataclasses.replace(reading, defaults=defaults))
    if solver:
        check_analysis(solver, section, material, load)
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
    if solver:
        details = solver.explain(section, material, load)
        say(f"\n{describe_method(solver)}")
        table(HEADER, details._lines())
        say(f"Flags: {flag_names(details.flags) or 'none'}.")
    if output:
        case = section, material, load
        figure = draw_analysis(solver, *case) if solver else draw_section(section, response)
        write_picture(output, figure)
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
