"""``jaxsteel check``: the utilisation of every row of a table of loads."""

from pathlib import Path
from typing import Annotated

import typer

from jaxsteel.cli.options.methods import CoefficientFiles, MethodNames, choose_methods
from jaxsteel.cli.options.outputs import TableOutput, check_outputs
from jaxsteel.cli.options.reading import PARTS, TABLE, reads
from jaxsteel.io.options import ReadOptions
from jaxsteel.io.output.files import TABLE_SUFFIXES


@reads(PARTS | TABLE)
def command(
    loads: Annotated[Path, typer.Argument(help="A CSV, TSV, xlsx or Parquet file: N, My, Mz.")],
    method: MethodNames = None,
    coefficients: CoefficientFiles = None,
    output: TableOutput = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Print the calculation of each governing row.")
    ] = False,
    row: Annotated[
        list[int] | None,
        typer.Option(metavar="NUMBER", help="Explain this row of the file instead. Repeatable."),
    ] = None,
    *,
    reading: ReadOptions,
) -> None:
    """Find by what factor R each load can grow before failure. The utilisation is 1/R.

    Columns may give the section, the material and the member row by row.

    The default method is ec3. Partial factors are 1 unless you give them.
    """
    from jaxsteel.cli.check.results import check_table

    methods = choose_methods(method, coefficients, "ec3")
    check_outputs([loads, *(coefficients or ())], (output, TABLE_SUFFIXES))
    check_table(loads, reading, methods, output, explain, row or [])
