"""``jaxsteel simulate``: a database from nonlinear analyses of a user's own rows."""

from pathlib import Path
from typing import Annotated

import typer

from jaxsteel.cli.console import levels, progress, report_reading, say
from jaxsteel.cli.options.methods import CoefficientFiles, choose_methods
from jaxsteel.cli.options.outputs import check_outputs, output_option
from jaxsteel.cli.options.reading import PARTS, TABLE, reads
from jaxsteel.io.options import ReadOptions
from jaxsteel.io.output.files import TABLE_SUFFIXES

_METHOD = "Options for a solver: local-gmnia:imperfection=0.004 or gmnia:bow=0.002. Repeatable."
_CHECKPOINT = (
    "Keep the results so far in this file, and go on from it. By default it lies beside the output"
    " until that is written."
)


@reads(PARTS | TABLE)
def command(
    cases: Annotated[Path, typer.Argument(help="A table of sections or members, with loads.")],
    output: Annotated[Path, output_option("The database: a .csv, .tsv, .xlsx or .parquet.")],
    method: Annotated[
        list[str] | None, typer.Option("--method", "-m", metavar="NAME", help=_METHOD)
    ] = None,
    coefficients: CoefficientFiles = None,
    checkpoint: Annotated[Path | None, typer.Option(help=_CHECKPOINT)] = None,
    failed: Annotated[
        Path | None, typer.Option(help="Write the rows that gave no result to this table.")
    ] = None,
    *,
    reading: ReadOptions,
) -> None:
    """Make a database of loads at failure: sections by LocalGMNIA, and members by GMNIA.

    Only the direction of each load matters. Run a stopped command again, and it goes on.

    The exit status is 1 if any row gives no result.
    """
    from jaxsteel.io import simulations

    methods = choose_methods(method, coefficients) if method or coefficients else {}
    inputs, kept = [cases, *(coefficients or ())], checkpoint or Path(f"{output}.checkpoint")
    check_outputs(inputs, (output, TABLE_SUFFIXES), (failed, TABLE_SUFFIXES), (kept, ()))
    rows, solvers, notes, doubts = simulations.read_cases(cases, reading, [*methods.values()])
    report_reading([*notes, levels(int((rows["level"] == "member").sum()), len(rows))], doubts)
    for level, solver in solvers.items():
        say(f"{level.capitalize()}s: {simulations.title_of(solver)}")
    journal = simulations.open_journal(kept, rows, solvers)
    if done := len(journal.stored.rows):
        say(f"Going on from {kept}, which holds {done:,} of the {len(rows):,} rows.")
    with progress("Simulating", len(rows)) as advance:
        result = simulations.finish(rows, solvers, journal, lambda done, _: advance(to=done))

    counts = [f"{name} in {count:,}" for name, count in result.flagged.items()]
    report_reading([f"Flags: {', '.join(counts) or 'none'}."], simulations.cautions(result))
    for path, database in ((output, result.database), (failed, result.failed)):
        if path is not None:
            simulations.write_database(path, database)
            say(f"Wrote {len(database):,} of the {len(rows):,} rows to {path}.")
    if checkpoint is None:
        kept.unlink(missing_ok=True)
    if len(result.failed):
        raise typer.Exit(1)
