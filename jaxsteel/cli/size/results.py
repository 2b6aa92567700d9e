"""The work of ``jaxsteel size``: one search for each method, then the list of members."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import polars as pl

from jaxsteel.cli.check.results import method_cautions
from jaxsteel.cli.console import levels, progress, report_reading, say, table
from jaxsteel.core.display import flag_names
from jaxsteel.core.errors import InputError
from jaxsteel.core.flags import Flag
from jaxsteel.core.method import Method
from jaxsteel.io.cases.schedules import Schedule
from jaxsteel.io.columns.bare_numbers import option_value
from jaxsteel.io.options import ReadOptions
from jaxsteel.io.output.descriptions import describe_method
from jaxsteel.io.output.files import write_table
from jaxsteel.model.sections import CHS
from jaxsteel.studies.sizing.candidates import Candidates
from jaxsteel.studies.sizing.search import Found, Search

LISTED_MEMBERS = 40
"""With an output file, no more members than this are printed."""


def choices(texts: Iterable[str], max_depth: str | None, reading: ReadOptions) -> Candidates:
    """Return the sections that the options name. A comma before a digit is a decimal mark."""
    names = [name for text in texts for name in re.split(r",(?!\d)", text) if name.strip()]
    if max_depth is None:
        return Candidates(names)
    if (depth := option_value("--max-depth", max_depth, "length", reading)) <= 0:
        raise InputError(f"--max-depth must be positive, not {max_depth}")
    # 14in must admit a section 14 inches deep, whichever way the conversion rounds.
    return Candidates(names, lambda s: (s.d if isinstance(s, CHS) else s.h) / depth - 1e-12)


def named_flags(texts: Iterable[str]) -> int:
    """Return the bits of the flags that are named."""
    known, bits = {**Flag.__members__, "ALL": ~Flag(0)}, 0
    for name in (name for text in texts for name in text.split(",")):
        flag = known.get(name.strip().upper().replace("-", "_"))
        if flag is None:
            raise InputError(f'unknown flag "{name}"; choose from {", ".join(known)}')
        bits |= int(flag)
    return bits


def size_schedule(
    schedule: Schedule,
    methods: Mapping[str, Method],
    candidates: Candidates,
    refused: int,
    output: Path | None,
) -> None:
    """Size every member by every method, write the output and print the choices."""
    results = {}
    with progress("Sizing", len(schedule.members) * len(methods)) as advance:
        for label, method in methods.items():
            search = Search(method, candidates, schedule.demands, schedule.owner, refused)
            results[label] = _results(schedule, candidates, search.run(advance))
    if output:
        columns = schedule.members.to_dict()
        for label, frame in results.items():
            columns |= {f"{name}_{label}": cells for name, cells in frame.to_dict().items()}
        write_table(output, columns)

    with_length = sum(len(rows) for rows, demand in schedule.demands if demand.member is not None)
    notes = [*schedule.notes, levels(with_length, len(schedule.owner))]
    notes.append(f"Sections to choose from: {len(candidates):,}.")
    for grade, thickest in {each.grade: each.thickest for _, each in schedule.demands}.items():
        if count := int((candidates.thickness > thickest).sum()):
            notes.append(f"{grade} ends at {thickest:g} mm, which rules out {count} of them.")
    report_reading(notes, schedule.cautions)
    for label, frame in results.items():
        say(f"\n{label}: {describe_method(methods[label])}")
        if any(frame["flags"]):
            members = ((each.member, each.load) for _, each in schedule.demands if each.member)
            for caution in method_cautions(methods[label], members):
                say(f"Warning: {caution}")
        _print_members(schedule.members, frame, LISTED_MEMBERS if output else len(frame))
    if output:
        say(f"\nWrote {output}.")


def _results(schedule: Schedule, candidates: Candidates, found: Found) -> pl.DataFrame:
    """A section that fails stands in a column of its own, where no one takes it for a choice."""
    names = pl.Series(candidates.names).gather(found.candidate)
    with np.errstate(divide="ignore"):
        utilisation = 1 / found.R
    columns = {
        "section": names.set(pl.Series(~found.feasible), None),
        "closest": names.set(pl.Series(found.feasible), None),
        "area": candidates.area[found.candidate].round(1),
        "R": found.R,
        "utilisation": utilisation,
        "case": schedule.cases.gather(found.governing),
        "row": schedule.row_numbers[found.governing],
        "flags": [flag_names(int(bits)) for bits in found.flags],
    }
    return pl.DataFrame(columns)


def _print_members(members: pl.DataFrame, results: pl.DataFrame, most: int) -> None:
    failed = results["section"].is_null().to_numpy()
    if failed.any():
        say(f"Warning: NO section will do for {failed.sum():,} of {len(failed):,} members.")
    else:
        say(f"Members sized: {len(failed):,}.")
    flags = results["flags"].str.extract_all(r"\w+").explode().drop_nulls().value_counts()
    say(f"Flags: {', '.join(f'{name} in {n:,}' for name, n in sorted(flags.rows())) or 'none'}.")
    lines = []
    for at in np.sort(np.argsort(~failed, kind="stable")[:most]).tolist():
        section, closest, area, _, utilisation, case, row, flagged = results.row(at)
        choice = section or f"NONE (closest: {closest})"
        figures = f"{area:.0f}", f"{utilisation:.4f}"
        lines.append([*members.row(at), choice, *figures, case or "", row, flagged])
    headings = ["section", "area [mm2]", "utilisation", "governed by", "row", "flags"]
    table([*members.columns, *headings], lines)
    if len(results) > most:
        say(f"... and {len(results) - most:,} more.")
