"""`simulate`: from a table of cases, by way of a checkpoint, to a database of loads at failure."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from jaxsteel.core.errors import InputError
from jaxsteel.core.flags import Flag
from jaxsteel.execution.settings import in_float64
from jaxsteel.io.cases.databases import database_in
from jaxsteel.io.cases.loads import announce
from jaxsteel.io.formats.checkpoints import settings_of
from jaxsteel.io.formats.journals import Journal
from jaxsteel.io.options import ReadOptions
from jaxsteel.io.output.databases import database_frame
from jaxsteel.io.output.descriptions import describe_method
from jaxsteel.io.output.files import TABLE_SUFFIXES, PathLike, check_output, table_writer
from jaxsteel.io.reader import Reader
from jaxsteel.studies import simulation
from jaxsteel.studies.database import Database
from jaxsteel.studies.simulation import Results, Simulation, Solver, choose_solvers

Progress = Callable[[int, int], Any]
_LISTED = 20
_BLIND = (
    *(Flag.LOCAL_BUCKLING_IGNORED, Flag.LATERAL_TORSIONAL_IGNORED),
    *(Flag.SHAPE_OUT_OF_RANGE, Flag.SLENDERNESS_OUT_OF_RANGE),
)


def simulate(
    cases: Any,
    methods: Any = None,
    *,
    output: PathLike | None = None,
    checkpoint: PathLike | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Simulation:
    """Analyse each row to failure in float64: a section by `LocalGMNIA`, a member by `GMNIA`.

    The result has ``database``, the rows at failure; ``failed``, the rows that gave no result, of
    which it warns; ``flagged``, a count of each flag; and ``R`` and ``flags`` for every given row.

    Args:
        cases: a `Database`, or a file or a frame as for `read_database`, whose options follow.
            Only the direction of each load matters.
        methods: a `LocalGMNIA`, a `GMNIA` or a list of both, in place of the defaults. Any of their
            numbers may be an array with an entry for each row, or come from a column of its name.
        output: a .csv, .tsv, .xlsx or .parquet file for the database.
        checkpoint: a file that keeps the results so far, and from which the same call goes on.
        progress: it is called with the rows done and the rows in all.

    >>> result = simulate("sections.csv", LocalGMNIA(1 / 300), checkpoint="sections.checkpoint")
    >>> assess(CSM(), result.database)
    """
    reading = ReadOptions.from_keywords(options)
    inputs = [cases] if isinstance(cases, str | os.PathLike) else []
    check_files(inputs, output, checkpoint)
    if isinstance(cases, Database):
        if reading != ReadOptions():
            raise InputError("simulate: a Database takes no reading options")
        solvers = choose_solvers(cases, methods)
    else:
        cases, solvers, notes, doubts = read_cases(cases, reading, methods)
        announce(notes, doubts)
    result = finish(cases, solvers, open_journal(checkpoint, cases, solvers), progress)
    announce([], cautions(result))
    if output is not None:
        write_database(output, result.database)
    return result


def check_files(inputs: list[Any], output: PathLike | None, checkpoint: PathLike | None) -> None:
    """Refuse, before any work, files that cannot be written."""
    for path, suffixes in ((output, TABLE_SUFFIXES), (checkpoint, ())):
        if path is not None:
            check_output(path, inputs, suffixes)
    if output and checkpoint and Path(output).resolve() == Path(checkpoint).resolve():
        raise InputError(f"the output and the checkpoint name the same file, {output}")


def read_cases(
    source: Any, options: ReadOptions, methods: Any
) -> tuple[Database, dict[str, Solver], list[str], list[str]]:
    """Return a table's rows, their solvers, the notes on how it was read, and the cautions."""
    reader = Reader(source, options)
    cases, notes = database_in(reader, "designation")
    solvers = choose_solvers(cases, methods)
    by_row = {name for solver in solvers.values() for name in solver.by_row}
    used = [at for at, header in enumerate(reader.layout.headers) if header in by_row]
    return cases, solvers, reader.notes(used) + notes, reader.cautions()


def title_of(solver: Solver) -> str:
    """Return the method with its options, and the numbers that it takes row by row."""
    by_row = f"; by row: {', '.join(solver.by_row)}" * bool(solver.by_row)
    return describe_method(solver.method) + by_row


def open_journal(path: PathLike | None, cases: Database, solvers: Mapping[str, Solver]) -> Journal:
    """Return the checkpoint, if it belongs to these rows and methods. Labels may have changed."""
    numbers = {f"{k}.{name}": x for k, s in solvers.items() for name, x in s.by_row.items()}
    inputs = {"rows": Database._of(cases.groups, numbers).hash} if path else {}
    for solver in solvers.values():
        inputs |= settings_of(solver.method, type(solver.method).__name__)
    return Journal(path, inputs, len(cases))


def finish(
    cases: Database, solvers: Mapping[str, Solver], journal: Journal, progress: Progress | None
) -> Simulation:
    """Analyse the rows that the checkpoint lacks."""
    done, tell = len(journal.stored.rows), progress or (lambda *_: None)

    def report(results: Results) -> None:
        nonlocal done
        journal.record(results)
        done += len(results.rows)
        tell(done, len(cases))

    titles = {level: title_of(solver) for level, solver in solvers.items()}
    tell(done, len(cases))
    with in_float64():
        if not simulation.still_hold(cases, solvers, journal.stored):
            raise journal.mismatch("results that this release's solver no longer gives")
        results = simulation.run(cases, solvers, journal.stored, report)
    return simulation.conclude(cases, solvers, results, titles)


def cautions(result: Simulation) -> list[str]:
    """Name the rows that failed, and count those whose loads the analysis may overrate."""
    lines, causes = [], result.failed["flags"]
    for cause in np.unique(causes):
        names = result.failed["id"][causes == cause]
        more = f" and {len(names) - _LISTED:,} more" * (len(names) > _LISTED)
        lines.append(
            f"{len(names):,} of {len(result.R):,} rows failed with {cause}, and are NOT in the"
            f" database: {', '.join(names[:_LISTED])}{more}."
        )
    flagged = result.flagged
    return lines + [
        f"The loads at failure may be too high where the column flags has {flag.name}:"
        f" {flagged[flag.name]:,} of {len(result.database):,} rows."
        for flag in _BLIND
        if flag.name in flagged
    ]


def write_database(path: PathLike, database: Database) -> None:
    """Write a table that `read_database` reads."""
    with table_writer(path) as write:
        write(database_frame(database))
