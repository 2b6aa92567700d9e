"""The work of ``jaxsteel check``: one pass over the table, then the summary."""

import collections
import contextlib
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from jaxsteel.cli.check.explanation import print_explanation
from jaxsteel.cli.console import levels, progress, report_reading, say, table
from jaxsteel.cli.evaluation import Evaluator, one_row
from jaxsteel.core.display import flag_names
from jaxsteel.core.errors import InputError, NotCoveredError
from jaxsteel.core.flags import Flag
from jaxsteel.core.method import Method
from jaxsteel.io.cases.groups import Cases
from jaxsteel.io.columns.rows import Rows
from jaxsteel.io.fields import WITHOUT_LABELS
from jaxsteel.io.options import ReadOptions
from jaxsteel.io.output.descriptions import describe_method, describe_part
from jaxsteel.io.output.files import table_writer
from jaxsteel.io.reader import Reader
from jaxsteel.io.tables.cells import has_plain_cells
from jaxsteel.model.members import Member
from jaxsteel.studies.database import Group

GOVERNING_ROWS = 5


class Row(NamedTuple):
    """One row of the table, kept for printing. ``case`` is its section, material and load."""

    number: int
    label: str
    case: tuple[Any, Any, Any]


class Tally:
    """One method's counts and its worst rows, over all the chunks."""

    def __init__(self) -> None:
        self.over = self.unsolved = 0
        self.flags: collections.Counter[Flag] = collections.Counter()
        self.worst: list[tuple[float, int, Row]] = []
        self.cautions: dict[str, None] = {}

    def add(self, utilisation: np.ndarray, flags: np.ndarray, keep: Callable[[int], Row]) -> None:
        """Count a chunk's results. A row with no result ranks as the worst."""
        self.over += int((utilisation > 1).sum())
        self.unsolved += int(np.isnan(utilisation).sum())
        for flag in Flag(int(np.bitwise_or.reduce(flags))):
            self.flags[flag] += int(np.count_nonzero(flags & int(flag)))
        ranked = _ranked(utilisation)
        count = min(GOVERNING_ROWS, len(ranked))
        top = np.flatnonzero(ranked >= np.partition(ranked, -count)[-count])
        for at in top[np.argsort(-ranked[top], kind="stable")[:count]]:
            self.worst.append((float(utilisation[at]), int(flags[at]), keep(at)))
        self.worst = sorted(self.worst, key=lambda entry: -_ranked(entry[0]))[:GOVERNING_ROWS]


def _ranked(utilisation: Any) -> np.ndarray:
    return np.where(np.isnan(utilisation), np.inf, utilisation)


def check_table(
    source: Path,
    reading: ReadOptions,
    methods: Mapping[str, Method],
    output: Path | None,
    explain: bool,
    wanted: Sequence[int],
) -> None:
    """Check every row with every method, write the output and print what governs."""
    reader = Reader(source, reading, WITHOUT_LABELS)
    cases = Cases(reader.layout)
    evaluators = {label: Evaluator(method) for label, method in methods.items()}
    tallies = {label: Tally() for label in methods}
    chosen: dict[int, Row] = {}
    members, done = 0, 0.0
    typed = output is not None and output.suffix.lower() not in (".csv", ".tsv")
    writer = table_writer(output) if output else contextlib.nullcontext()
    with writer as write, progress("Checking", 1.0) as advance:
        for rows in reader:
            groups = cases.groups(rows)
            members += sum(len(g.rows) for g in groups if isinstance(g.section, Member))
            share, done = (rows.progress - done) / len(rows) / len(methods), rows.progress
            keep, results = _keeper(rows, groups), []
            for label, evaluator in evaluators.items():
                R, flags = _evaluate(evaluator, rows, groups, lambda n, s=share: advance(n * s))
                with np.errstate(divide="ignore"):
                    utilisation = 1 / R
                tallies[label].add(utilisation, flags, keep)
                flagged = ((g.section, g.load) for g in groups if flags[g.rows].any())
                tallies[label].cautions |= method_cautions(methods[label], flagged)
                results += _columns(label, R, utilisation, flags) if write else []
            for at in np.flatnonzero(np.isin(rows.row_numbers, wanted)):
                chosen[int(rows.row_numbers[at])] = keep(int(at))
            if write:
                write(rows.repeated(typed).with_columns(results))
        for number in set(wanted) - chosen.keys():
            raise InputError(f"{reader.layout.name} has no loads in row {number}")

    notes = [*reader.notes(), *cases.notes, levels(members, reader.count)]
    if any(evaluator.used_surface for evaluator in evaluators.values()):
        notes.append("The rows share one section, so its tabulated surface was used.")
    report_reading(notes, reader.cautions())
    for label, tally in tallies.items():
        _print_tally(label, methods[label], tally, reader)
    for label, tally in tallies.items():
        for row in chosen.values() or ([tally.worst[0][2]] if explain else []):
            say(f"\n{label}, row {row.number}" + f" ({row.label})" * bool(row.label))
            print_explanation(methods[label], *row.case)
    if output:
        say(f"\nWrote {output}.")


def _evaluate(
    evaluator: Evaluator, rows: Rows, groups: list[Group], advance: Callable[[int], None]
) -> tuple[np.ndarray, np.ndarray]:
    R, flags = np.empty(len(rows)), np.empty(len(rows), np.int32)
    for group in groups:
        try:
            R[group.rows], flags[group.rows] = evaluator(group, advance)
        except NotCoveredError as error:
            message = str(error)
            if isinstance(group.section, Member) and "length" in rows.layout.columns:
                message += ". To check cross-sections, give --column length="
            raise rows.error(group.rows[0], None, message) from None
    return R, flags


def method_cautions(method: Method, cases: Iterable[tuple[Any, Any]]) -> dict[str, None]:
    """Return, once each, the warnings that a plain call gives for these sections and loads."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for section, load in cases:
            method._warn(section, load)
    return dict.fromkeys(str(each.message) for each in caught)


def _keeper(rows: Rows, groups: list[Group]) -> Callable[[int], Row]:
    """Return a function that takes one row out of a chunk."""
    layout = rows.layout
    unread = [at for at in layout.unread if at < rows.cells.width and at not in layout.ignored]
    unread = [at for at in unread if has_plain_cells(rows.cells.to_series(at))]
    labels = unread[:3] + [column.position for column in layout.columns.get("section", ())]

    def keep(at: int) -> Row:
        group = next(group for group in groups if (group.rows == at).any())
        cells = (rows.cells[int(at), position] for position in labels)
        label = ", ".join(str(cell).strip()[:40] for cell in cells if cell not in (None, ""))
        case = one_row(group, int(np.searchsorted(group.rows, at)))
        return Row(int(rows.row_numbers[at]), label, case)

    return keep


def _columns(
    label: str, R: np.ndarray, utilisation: np.ndarray, flags: np.ndarray
) -> Iterator[pl.Series]:
    bits = pl.Series(f"flags_{label}", flags)
    yield pl.Series(f"R_{label}", R)
    yield pl.Series(f"utilisation_{label}", utilisation)
    yield bits.replace_strict({each: flag_names(each) for each in bits.unique()})


def _print_tally(label: str, method: Method, tally: Tally, reader: Reader) -> None:
    worst, _, row = tally.worst[0]
    say(f"\n{label}: {describe_method(method)}")
    if not reader.layout.varies:
        for line in describe_part(*row.case[:2]):
            say(line)
    over = f"{tally.over:,} of {reader.count:,} rows {'is' if tally.over == 1 else 'are'} over 1"
    if tally.unsolved:
        say(f"Warning: rows with no result, which are NOT checked: {tally.unsolved:,}; {over}.")
    else:
        say(f"The greatest utilisation is {worst:.4f}, in row {row.number}; {over}.")
    counts = [f"{flag.name} in {count:,}" for flag, count in tally.flags.items()]
    say(f"Flags: {', '.join(counts) or 'none'}.")
    for caution in tally.cautions:
        say(f"Warning: {caution}")
    lines = []
    for utilisation, flags, row in tally.worst:
        load = row.case[2]
        forces = (f"{value:.2f}" for value in (load.N / 1e3, load.My / 1e6, load.Mz / 1e6))
        lines.append([row.number, row.label, *forces, f"{utilisation:.4f}", flag_names(flags)])
    table(["row", "", "N [kN]", "My [kNm]", "Mz [kNm]", "utilisation", "flags"], lines)
