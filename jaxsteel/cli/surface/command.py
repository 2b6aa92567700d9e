"""``jaxsteel surface``: slices and views of a failure surface, and its points."""

from pathlib import Path
from typing import Annotated

import typer

from jaxsteel.cli.options.methods import CoefficientFiles, MethodNames, choose_methods
from jaxsteel.cli.options.outputs import output_option
from jaxsteel.cli.options.reading import PARTS, TABLE, reads
from jaxsteel.io.options import ReadOptions

_OUTPUT = (
    "Slices as .png, .svg or .pdf; a page that rotates as .html; a mesh as .obj; or points as"
    " .csv, .tsv, .xlsx or .parquet. Repeatable."
)
_LEVEL = "The axial force of the My–Mz slice: kN, or 100kip. The default is the governing load's."


@reads(PARTS | TABLE)
def command(
    loads: Annotated[Path | None, typer.Argument(help="A table of loads to mark.")] = None,
    method: MethodNames = None,
    coefficients: CoefficientFiles = None,
    output: Annotated[list[Path] | None, output_option(_OUTPUT)] = None,
    view: Annotated[
        Path | None, typer.Option("--3d", help="Draw the whole surface to a .png, .svg or .pdf.")
    ] = None,
    N: Annotated[str | None, typer.Option("--N", metavar="FORCE", help=_LEVEL)] = None,
    *,
    reading: ReadOptions,
) -> None:
    """Draw or export the N–My–Mz failure surface of one section or member.

    The default method is ec3. Partial factors are 1 unless you give them.
    """
    from jaxsteel.cli.surface.results import write_surfaces

    methods = choose_methods(method, coefficients, "ec3")
    write_surfaces(loads, reading, methods, output or [], view, N, [loads, *(coefficients or ())])
