"""A table of members that are still to be sized: their load cases, lengths and materials."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from jaxsteel.core.errors import InputError
from jaxsteel.io.cases.groups import Cases
from jaxsteel.io.cases.labels import Labels, labels
from jaxsteel.io.columns.layout import Layout
from jaxsteel.io.columns.mapping import position_of
from jaxsteel.io.columns.rows import Rows
from jaxsteel.io.fields import DIMENSIONS, FIELDS, LABELS, key
from jaxsteel.io.options import ReadOptions
from jaxsteel.io.reader import Reader
from jaxsteel.io.sources import within
from jaxsteel.io.tables.cells import no_text, stripped
from jaxsteel.model.members import Member
from jaxsteel.studies.sizing.demands import MCR_OF_ONE_SECTION, Demand, stand_in, take

_SECTION_FIELDS = ("section", "shape", "process", *DIMENSIONS)
_MEMBER_HEADERS = [
    f"{word}(no|nr|id|name|label|number)?"
    for word in ("member", "stab", "frame", "bar", "(beam|column|brace)", "elem(ent)?")
]
_CASE_HEADERS = [
    f"(load|output)?{word}(no|nr|id|name|label|number)?"
    for word in ("(combination|combo?|co|lk)", "(case|lc|lastfall|lf)(combo)?")
]


class Schedule(NamedTuple):
    """A table's rows, grouped for `Search`.

    Attributes:
        members: the cells that name each member, in the order of the file.
        owner: each row's member.
        cases: each row's label, which may be null.
    """

    members: pl.DataFrame
    owner: np.ndarray
    cases: pl.Series
    row_numbers: np.ndarray
    demands: list[tuple[np.ndarray, Demand]]
    notes: list[str]
    cautions: list[str]


class _OpenCases(Cases):
    """Rows whose section is yet to be chosen."""

    _needed = ("material",)

    def demands(self, rows: Rows) -> Iterator[tuple[np.ndarray, Demand]]:
        """Yield groups of rows that also share their grade, or have none."""
        names, graded = labels(rows, "material"), np.isnan(rows.number("fy"))
        message = "a grade's strengths follow each section's thickness; give fy as well as fu"
        rows.refuse(graded & ~np.isnan(rows.number("fu")), "fu", message)
        rows.refuse(~np.isnan(rows.number("Mcr")), "Mcr", MCR_OF_ONE_SECTION)
        for index, part, material, load in self.groups(rows):
            codes = (names.codes * graded)[index]
            member = part if isinstance(part, Member) else None
            for code in np.unique(codes):
                at, grade = np.flatnonzero(codes == code), names.values[code] or None
                own, steel = take((member, material), at if self._layout.varies else 0 * at)
                if grade:
                    self._notes[f"{grade}: each section has the fy of its thickness band."] = None
                yield index[at], Demand(own, steel, take(load, at), grade)

    def _geometry(self, rows: Rows) -> tuple[Labels, Labels, dict[str, np.ndarray]]:
        section, codes = stand_in(), np.ones(len(rows), np.int64)
        sizes = {name: np.full(len(rows), getattr(section, name, np.nan)) for name in DIMENSIONS}
        return Labels(["", "I"], codes), Labels(["", section.process], codes), sizes

    def _note_bands(self, name: str, thickness: np.ndarray) -> None:
        """The stand-in's band is of no interest."""


def read_schedule(
    source: Any, options: ReadOptions, member_headers: Sequence[str], case_header: str | None
) -> Schedule:
    """Read a table whose rows belong to one member wherever they agree in the member's columns."""
    reader = Reader(source, options, [f for f in FIELDS if f not in (*LABELS, *_SECTION_FIELDS)])
    layout = reader.layout
    for field in filter(layout.has, _SECTION_FIELDS):
        raise InputError(f"{field} cannot be given, because the section is what is being chosen")
    with within(layout.name):
        named = [position_of(header, layout.heading.headers) for header in member_headers]
        labelling = [position_of(case_header, layout.heading.headers)] if case_header else []
    naming = [*dict.fromkeys(named)] or _guess(layout, _MEMBER_HEADERS)
    labelling = labelling or _guess(layout, _CASE_HEADERS)
    cases, demands, numbers, names, texts = _OpenCases(layout), [], [], [], []
    for rows in reader:
        before = reader.count - len(rows)
        demands += [(before + index, demand) for index, demand in cases.demands(rows)]
        numbers.append(rows.row_numbers)
        names.append(_member_names(rows, naming))
        texts.append(stripped(rows.cells[:, labelling[0]]) if labelling else no_text(len(rows)))

    frame = pl.concat(names)
    members = frame.unique(maintain_order=True)
    owner = frame.join(members.with_row_index(""), frame.columns, maintain_order="left")[""]
    notes, cautions = [*reader.notes(used=[*naming, *labelling]), *cases.notes], reader.cautions()
    if naming:
        notes.append(f"Members are named by {' and '.join(layout.headers[at] for at in naming)}.")
    else:
        cautions.append("No column names the members, so all rows load one. Give --member HEADER.")
    labelled, row_numbers = pl.concat(texts), np.concatenate(numbers)
    owners = owner.to_numpy().astype(np.int64)
    return Schedule(members, owners, labelled, row_numbers, demands, notes, cautions)


def _guess(layout: Layout, patterns: Sequence[str]) -> list[int]:
    """Return the first unread column whose header fits the earliest pattern, if any does."""
    return [
        position
        for pattern in patterns
        for position in layout.unread
        if re.fullmatch(pattern, key(layout.headers[position]))
    ][:1]


def _member_names(rows: Rows, positions: Sequence[int]) -> pl.DataFrame:
    names = {
        rows.layout.headers[at] or f"column {at + 1}": stripped(rows.cells[:, at])
        for at in positions
    }
    for header, cells in names.items():
        message = f'column "{header}" is empty, so the row belongs to no member'
        rows.refuse(cells.is_null().to_numpy(), None, message)
    return pl.DataFrame(names or {"member": pl.repeat("all rows", len(rows), eager=True)})
