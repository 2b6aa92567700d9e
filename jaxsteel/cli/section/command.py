"""``jaxsteel section``: a section's properties and its drawing."""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer

from jaxsteel.cli.options.methods import choose_methods
from jaxsteel.cli.options.outputs import output_option
from jaxsteel.cli.options.reading import PARTS, reads
from jaxsteel.io.options import ReadOptions

_MOMENT = "kNm, or 80kip-ft."
_METHOD = "local-gmnia, with any options: draw its load-strain path and buckled shape instead."


@reads(PARTS, without=("section", *PARTS["Member"]))
def command(
    name: Annotated[str, typer.Argument(help='As in "IPE 300", W14x99 or "CFRHS 200x100x5".')],
    N: Annotated[
        str | None,
        typer.Option("--N", metavar="FORCE", help="kN, or 100kip. Compression is positive."),
    ] = None,
    My: Annotated[str | None, typer.Option("--My", metavar="MOMENT", help=_MOMENT)] = None,
    Mz: Annotated[str | None, typer.Option("--Mz", metavar="MOMENT", help=_MOMENT)] = None,
    output: Annotated[Path | None, output_option("Draw to a .png, .svg or .pdf.")] = None,
    method: Annotated[
        str | None, typer.Option("--method", "-m", metavar="NAME", help=_METHOD)
    ] = None,
    *,
    reading: ReadOptions,
) -> None:
    """Print a section's properties, and draw it.

    With a material and a load, add the plastic neutral axis and the local buckling curve and mode.
    """
    from jaxsteel.cli.section.results import show_section

    forces = {k: x for k, x in {"N": N, "My": My, "Mz": Mz}.items() if x is not None}
    defaults = {**reading.defaults, "section": name}
    (solver,) = choose_methods([method], None).values() if method else (None,)
    show_section(dataclasses.replace(reading, defaults=defaults), forces, output, solver)
