"""``jaxsteel surface``: slices and views of a failure surface, and its points."""

from pathlib import Path
from typing import Annotated

import typer

from jaxsteel.cli.options.methods import CoefficientFiles, MethodNames, choose_methods, reads_tables
from jaxsteel.cli.options.parts import describes_rows
from jaxsteel.io.options import ReadOptions

_OUTPUT = (
    "Slices as .png, .svg or .pdf; a page that rotates as .html; a mesh as .obj; or points as"
    " .csv, .tsv, .xlsx or .parquet. Repeatable."
)
_LEVEL = "The axial force of the My–Mz slice: kN, or 100kip. The default is the governing load's."


@reads_tables
@describes_rows()
def command(
    loads: Annotated[Path | None, typer.Argument(help="A table of loads to mark.")] = None,
    method: MethodNames = None,
    coefficients: CoefficientFiles = None,
    output: Annotated[list[Path] | None, typer.Option("--output", "-o", help=_OUTPUT)] = None,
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
    from jaxsteel.cli.drawing import write_surfaces

    methods = choose_methods(method or (None if coefficients else ["ec3"]), coefficients)
    write_surfaces(loads, reading, methods, output or [], view, N, [loads, *(coefficients or ())])
