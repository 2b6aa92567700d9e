"""``jaxsteel size``: the lightest catalogue section for each member of a table."""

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
@describes_rows(without=("section", "process"))
def command(
    loads: Annotated[Path, typer.Argument(help="A CSV, TSV, xlsx or Parquet file: member, N, My.")],
    candidates: Annotated[
        list[str],
        typer.Option(
            "--from",
            metavar="NAMES",
            help='Families or sections to choose from, as in HEA,HEB or "IPE 300". Repeatable.',
        ),
    ],
    method: MethodNames = None,
    coefficients: CoefficientFiles = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="Write the members to a .csv, .tsv, .xlsx or .parquet."
        ),
    ] = None,
    member: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADER", help="The column that names the members. Repeatable."),
    ] = None,
    case: Annotated[
        str | None, typer.Option(metavar="HEADER", help="The column that names the combinations.")
    ] = None,
    max_depth: Annotated[
        str | None, typer.Option(metavar="LENGTH", help="The greatest depth: mm, or 16in.")
    ] = None,
    refuse: Annotated[
        list[str] | None,
        typer.Option(metavar="FLAG", help="Pass over results with this flag, or all. Repeatable."),
    ] = None,
    *,
    reading: ReadOptions,
) -> None:
    """Choose for each member the lightest section that carries all of its rows.

    Shear and deflection are not checked.

    The default method is ec3. Partial factors are 1 unless you give them.
    """
    from jaxsteel.cli.size import results
    from jaxsteel.io.cases.schedules import read_schedule

    methods = choose_methods(method or (None if coefficients else ["ec3"]), coefficients)
    inputs = [loads, *(coefficients or ())]
    check_outputs(inputs, (output, TABLE_SUFFIXES))
    options = results.choices(candidates, max_depth, reading)
    refused = results.named_flags(refuse or ())
    schedule = read_schedule(loads, reading, member or (), case)
    results.size_schedule(schedule, methods, options, refused, output, inputs)
