"""Where a table's header stands, with the titles above it and the units below."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from jaxsteel.core.errors import InputError
from jaxsteel.io.fields import LOADS, Header, fields_named, key, split_header
from jaxsteel.io.options import ReadOptions
from jaxsteel.io.units import Unit, parse_unit

Head = Sequence[Sequence[str]]
"""The first rows of a table, as text."""


class Heading(NamedTuple):
    """The places of the header and of the first row of data, and what stands there."""

    row: int
    first_row: int
    titles: str
    headers: list[Header]
    sample: Head


class Found(NamedTuple):
    """The row of a head that names the most loads, and how many it names."""

    head: Head
    row: int
    loads: int
    headers: list[Header]


def find_header(head: Head, options: ReadOptions) -> Found:
    """Return the likeliest header above the data. A table's separator and sheet go by it too."""
    given = (names for names in options.columns.values() if names)
    mapped = {key(part) for names in given for part in str(names).split("|")}

    def names_a_load(header: Header) -> bool:
        if not re.search(r"[^\W\d]", header.text):
            return False
        return bool(
            {key(header.text), header.key} & mapped or {*fields_named(header.name)} & {*LOADS}
        )

    best, columns = Found(head, 0, 0, []), []
    for row, cells in enumerate(head):
        if has_number([cells[at] for at in columns if at < len(cells)]):
            break
        headers = [split_header(cell) for cell in cells]
        found = [at for at, header in enumerate(headers) if names_a_load(header)]
        if len(found) > len(columns) or (
            len(found) == len(columns) > 0 and not all(parse_unit(cells[at]) for at in found)
        ):
            best, columns = Found(head, row, len(found), headers), found
    return best


def read_heading(name: str, found: Found, options: ReadOptions) -> Heading:
    """Return the heading, with each unit of a units row added to its header."""
    head, row, headers, first_row = found.head, found.row, list(found.headers), found.row + 1
    if not found.loads:
        raise _no_header(name, head, options)
    following = next((at for at in range(first_row, len(head)) if "".join(head[at]).strip()), 0)
    if following and not has_number([cell for cell in head[following] if cell.strip() != "1"]):
        units = [(cell.strip().strip("[]()"), parse_unit(cell)) for cell in head[following]]
        if any(unit and unit.label for _, unit in units):
            first_row = following + 1
            for at, below in enumerate(units[: len(headers)]):
                headers[at] = _with_unit(name, headers[at], *below)
    titles = " ".join(cell for cells in head[:row] for cell in cells)
    return Heading(row, first_row, titles, headers, head[first_row:])


def has_number(cells: Sequence[str]) -> bool:
    """Return whether any of the cells looks like a number, in any style."""
    return any(re.fullmatch(r"[-−+(]?[\d.,' \xa0]*\d([eE][-+]?\d+)?\)?", c.strip()) for c in cells)


def listed_names(names: Sequence[str], most: int = 8) -> str:
    """Return the first few names in quotes, for a message."""
    shown = ", ".join(f'"{name[:40]}"' for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")


def _with_unit(name: str, header: Header, cell: str, unit: Unit | None) -> Header:
    if header.unit_text and unit and unit.label and header.unit != unit:
        raise InputError(f'{name}: column "{header.text}" has the unit "{cell}" below its header')
    if header.unit_text or not cell:
        return header
    text = f"{header.text} [{cell}]" if unit and unit.label else header.text
    return Header(text, header.name, cell, unit)


def _no_header(name: str, head: Head, options: ReadOptions) -> InputError:
    rows = [[cell.strip() for cell in cells if cell.strip()] for cells in head]
    if not any(rows):
        return InputError(f"{name}: the table is empty")
    return InputError(
        f"{name}: found no header with N, My or Mz; the widest row holds"
        f" {listed_names(max(rows, key=len))}. Name the columns, as in"
        f" {options.spell_entry('columns', 'N', 'HEADER')}"
    )
