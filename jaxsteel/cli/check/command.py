"""``jaxsteel check``: the utilisation of every row of a table of loads."""

from pathlib import Path
from typing import Annotated

import typer

from jaxsteel.cli.options.methods import (
    CoefficientFiles,
    MethodNames,
    check_outputs,
    choose_methods,
    reads_tables,
)
from jaxsteel.cli.options.parts import describes_rows
from jaxsteel.io.options import ReadOptions
from jaxsteel.io.output.files import TABLE_SUFFIXES


@reads_tables
@describes_rows()
def command(
    loads: Annotated[Path, typer.Argument(help="A CSV, TSV, xlsx or Parquet file: N, My, Mz.")],
    method: MethodNames = None,
    coefficients: CoefficientFiles = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write every row to a .csv, .tsv, .xlsx or .parquet."),
    ] = None,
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

    methods = choose_methods(method or (None if coefficients else ["ec3"]), coefficients)
    inputs = [loads, *(coefficients or ())]
    check_outputs(inputs, (output, TABLE_SUFFIXES))
    check_table(loads, reading, methods, output, inputs, explain, row or [])
