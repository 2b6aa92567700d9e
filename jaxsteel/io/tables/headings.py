"""Where a table's header stands, with the titles above it and the units below."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from jaxsteel.core.errors import InputError
from jaxsteel.io.fields import LOADS, Header, fields_named, key, split_header
from jaxsteel.io.options import ReadOptions
from jaxsteel.io.units import parse_unit

Head = Sequence[Sequence[str]]
"""The first rows of a table, as text."""


class Heading(NamedTuple):
    """The places of the header and of the first row of data, and what stands there."""

    row: int
    first_row: int
    titles: str
    headers: list[Header]
    sample: Head


def read_heading(name: str, head: Head, options: ReadOptions) -> Heading:
    """Return the heading, with each unit of a units row added to its header."""
    row, count = find_header(head, options)
    if not count:
        raise _no_header(name, head, options)
    headers, first_row = [split_header(cell) for cell in head[row]], row + 1
    following = next((at for at in range(first_row, len(head)) if "".join(head[at]).strip()), row)
    if following > row and _is_units_row(head[following]):
        first_row = following + 1
        for at, cell in enumerate(head[following][: len(headers)]):
            headers[at] = _with_unit(name, headers[at], cell.strip().strip("[]()"))
    titles = " ".join(cell for cells in head[:row] for cell in cells)
    return Heading(row, first_row, titles, headers, head[first_row:])


def find_header(head: Head, options: ReadOptions) -> tuple[int, int]:
    """Return the row above the data that names the most loads, and how many it names."""
    given = (names for names in options.columns.values() if names)
    mapped = {key(part) for names in given for part in str(names).split("|")}

    def names_a_load(cell: str) -> bool:
        if not re.search(r"[^\W\d]", cell):
            return False
        name = split_header(cell).name
        return bool({key(cell), key(name)} & mapped or set(fields_named(name)) & set(LOADS))

    best, columns = 0, []
    for row, cells in enumerate(head):
        if has_number([cells[at] for at in columns if at < len(cells)]):
            break
        found = [at for at, cell in enumerate(cells) if names_a_load(cell)]
        if len(found) > len(columns) or (
            len(found) == len(columns) > 0 and not all(parse_unit(cells[at]) for at in found)
        ):
            best, columns = row, found
    return best, len(columns)


def has_number(cells: Sequence[str]) -> bool:
    """Return whether any of the cells looks like a number, in any style."""
    return any(re.fullmatch(r"[-−+(]?[\d.,' \xa0]*\d([eE][-+]?\d+)?\)?", c.strip()) for c in cells)


def listed_names(names: Sequence[str], most: int = 8) -> str:
    """Return the first few names in quotes, for a message."""
    shown = ", ".join(f'"{name[:40]}"' for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")


def _is_units_row(cells: Sequence[str]) -> bool:
    units = [unit for unit in map(parse_unit, cells) if unit and unit.label]
    return bool(units) and not has_number([cell for cell in cells if cell.strip() != "1"])


def _with_unit(name: str, header: Header, cell: str) -> Header:
    unit = parse_unit(cell)
    if header.unit and unit and unit.label and parse_unit(header.unit) != unit:
        raise InputError(f'{name}: column "{header.text}" has the unit "{cell}" below its header')
    if header.unit or not cell:
        return header
    text = f"{header.text} [{cell}]" if unit and unit.label else header.text
    return Header(text, header.name, cell)


def _no_header(name: str, head: Head, options: ReadOptions) -> InputError:
    rows = [[cell.strip() for cell in cells if cell.strip()] for cells in head]
    if not any(rows):
        return InputError(f"{name}: the table is empty")
    return InputError(
        f"{name}: found no header with N, My or Mz; the widest row holds"
        f" {listed_names(max(rows, key=len))}. Name the columns, as in"
        f" {options.spell_entry('columns', 'N', 'HEADER')}"
    )
