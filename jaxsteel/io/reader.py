"""The one way in for every table: typed values in N, mm and MPa, a chunk of rows at a time."""

import collections
import dataclasses
import os
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from jaxsteel.core.errors import InputError
from jaxsteel.io.columns import numerals
from jaxsteel.io.columns.bare_numbers import bare_option_cautions
from jaxsteel.io.columns.doubts import refuse_doubts
from jaxsteel.io.columns.layout import Column, Layout
from jaxsteel.io.fields import ECCENTRICITIES, FIELDS, LOADS, key
from jaxsteel.io.options import ReadOptions
from jaxsteel.io.tables.cells import (
    Chunk,
    FrameTable,
    ParquetTable,
    Table,
    as_texts,
    has_plain_cells,
)
from jaxsteel.io.tables.delimited import DelimitedTable
from jaxsteel.io.units import DEFAULT_UNITS, parse_unit


def open_table(source: Any, options: ReadOptions) -> Table:
    """Return the table in a frame or a file. The content gives the format, whatever the suffix."""
    if isinstance(source, pl.DataFrame | pl.LazyFrame) or hasattr(source, "reset_index"):
        return FrameTable(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or a pandas or polars frame, not {source!r:.60}")
    path = Path(source)
    if not path.is_file():
        raise InputError(f"{path} {'is not a regular file' if path.exists() else 'does not exist'}")
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"PAR1":
        return ParquetTable(path)
    if start == b"PK\x03\x04":
        from jaxsteel.io.tables.workbooks import WorkbookTable  # openpyxl is slow to import

        return WorkbookTable(path, options)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path} is an xls or a protected workbook; save it as xlsx or CSV")
    if start.startswith(b"\x1f\x8b"):
        raise InputError(f"{path} is compressed; unpack it first")
    return DelimitedTable(path, options)


@dataclasses.dataclass
class Rows:
    """A chunk of rows, without the empty ones.

    ``numbers`` has NaN and ``texts`` has null for an empty cell. ``cells`` is the input as it
    came, except that the numbers which were read have a decimal point and no thousands marks.
    """

    layout: Layout
    cells: pl.DataFrame
    row_numbers: np.ndarray
    progress: float
    numbers: dict[str, np.ndarray] = dataclasses.field(default_factory=dict)
    texts: dict[str, pl.Series] = dataclasses.field(default_factory=dict)

    def __len__(self) -> int:
        return self.cells.height

    def number(self, field: str) -> np.ndarray:
        """Return a field's values, which are all NaN if the table does not give it."""
        return self.numbers.get(field, np.broadcast_to(np.nan, len(self)))

    def error(self, at: Any, field: str | None, message: str) -> InputError:
        """Return an error that names the row and the column, or the option in its place."""
        if field in self.layout.defaults and field not in self.layout.columns:
            return InputError(message)
        columns = self.layout.columns.get(field or "")
        column = f', column "{columns[0].header}"' if columns else ""
        return InputError(f"{self.layout.name}, row {self.row_numbers[at]}{column}: {message}")

    def refuse(self, wrong: np.ndarray, field: str | None, message: str) -> None:
        """Raise that error for the first of the wrong rows, if there is one."""
        if wrong.any():
            raise self.error(wrong.argmax(), field, message)


class Reader:
    """Iterates over a table's `Rows`, and then says how it read them.

    Only the given ``fields`` are parsed; the other columns pass through untouched.
    """

    def __init__(self, source: Any, options: ReadOptions, fields: Collection[str] = FIELDS) -> None:
        self.options, self.table = options, open_table(source, options)
        self.layout = Layout(self.table.name, self.table.head, options, fields)
        refuse_doubts(self.layout)
        self.count = 0
        self._last_row = ""
        self._decimal = options.decimal
        self._decimal_witness = self._presumed = ""
        self._counts: collections.Counter[Any] = collections.Counter()

    def __iter__(self) -> Iterator[Rows]:
        for chunk in self._chunks():
            chunk = _without_empty_rows(chunk)
            if chunk.frame.height:
                self.count += chunk.frame.height
                self._last_row = " ".join(c for c in chunk.frame.row(-1) if isinstance(c, str))
                yield self._read(chunk)
        if not self.count:
            raise InputError(f"{self.layout.name}: there are no rows below the header")
        for field in self.layout.defaults.keys() & self.layout.columns.keys():
            if field in LOADS and not self.layout.defaults[field]:
                continue  # it says that an empty load is 0, whether or not there is one
            if not self._counts["filled", field] and self._counts["differs", field]:
                raise InputError(
                    f'{self.layout.name}: column "{self.layout.columns[field][0].header}" gives'
                    f" {field} in every row, so the {field} in the options would have no effect."
                    f" Leave that out, or set the column aside with"
                    f" {self.options.spell_entry('columns', field, '')}"
                )

    def _chunks(self) -> Iterator[Chunk]:
        return self.table.chunks(self.layout.heading.row, self.layout.heading.first_row)

    def _read(self, chunk: Chunk) -> Rows:
        layout = self.layout
        rows = Rows(layout, chunk.frame.clone(), chunk.row_numbers, chunk.progress)
        for field in filter(layout.has, FIELDS):
            if FIELDS[field].dimension == "text":
                rows.texts[field] = self._texts(field, chunk)
            else:
                rows.numbers[field] = self._numbers(field, chunk, rows)
        for field in (*LOADS, *ECCENTRICITIES):
            if field in rows.numbers and (gaps := np.isnan(rows.numbers[field])).any():
                message = "the value is missing. Write 0 if there is none, or remove the row"
                raise rows.error(gaps.argmax(), field, message)
        if "N" in rows.numbers:
            rows.numbers["N"] = layout.sign * rows.numbers["N"] + 0.0
            self._counts["tension"] += int((rows.numbers["N"] < 0).sum())
            self._counts["compression"] += int((rows.numbers["N"] > 0).sum())
        for position in layout.ignored:
            cells = as_texts(chunk.frame.to_series(position))
            self._counts["ignored", position] += int(cells.str.contains("^[^eE]*[1-9]").sum())
        return rows

    def _texts(self, field: str, chunk: Chunk) -> pl.Series:
        texts = pl.repeat(None, chunk.frame.height, dtype=pl.String, eager=True)
        for column in self.layout.columns.get(field, ()):
            cells = self._as_text(chunk, column).str.strip_chars().replace("", None)
            texts = texts.zip_with(texts.is_not_null(), cells)
        if (default := self.layout.defaults.get(field)) is None:
            return texts
        self._counts["filled", field] += texts.null_count()
        self._counts["differs", field] += any(
            key(text) != key(default) for text in texts.drop_nulls().unique()
        )
        return texts.fill_null(default)

    def _numbers(self, field: str, chunk: Chunk, rows: Rows) -> np.ndarray:
        values = np.full(chunk.frame.height, np.nan)
        for column in self.layout.columns.get(field, ()):
            parsed, rewritten = self._parse(chunk, column)
            rows.cells.replace_column(column.position, rewritten.alias(str(column.position)))
            with np.errstate(over="ignore"):
                parsed = parsed.to_numpy() * (column.unit.size if column.unit else 1.0)
            if (huge := np.isinf(parsed)).any():
                raise self._cell_error(chunk, column, huge.argmax(), "is not a finite number")
            values = np.where(np.isnan(values), parsed, values)
        if (default := self.layout.defaults.get(field)) is None:
            return values
        gaps = np.isnan(values)
        self._counts["filled", field] += int(gaps.sum())
        self._counts["differs", field] += int((~gaps & (values != default)).sum())
        return np.where(gaps, default, values)

    def _as_text(self, chunk: Chunk, column: Column) -> pl.Series:
        cells = chunk.frame.to_series(column.position)
        if not has_plain_cells(cells):
            raise InputError(f'{self.layout.name}: column "{column.header}" holds {cells.dtype}')
        return cells.cast(pl.String)

    def _written(self, chunk: Chunk, column: Column) -> pl.Series:
        """Return the cells that hold text, tidied, and null for those that hold a typed number."""
        cells = numerals.tidy(self._as_text(chunk, column))
        typed = chunk.typed.get(column.position)
        return cells if typed is None else cells.set(typed.is_not_null(), None)

    def _parse(self, chunk: Chunk, column: Column) -> tuple[pl.Series, pl.Series]:
        """Return a column's numbers in its own unit, and its cells as the output repeats them."""
        cells = chunk.frame.to_series(column.position)
        if cells.dtype.is_numeric():
            return cells.cast(pl.Float64), cells
        typed = chunk.typed.get(column.position)
        if self._decimal == "point" and typed is None and cells.dtype == pl.String:
            numbers = cells.cast(pl.Float64, strict=False)
            if numbers.null_count() == cells.null_count() and numbers.is_finite().all():
                return numbers, cells
        written = self._written(chunk, column)
        if self._decimal is None and written.str.contains("[.,]").any():
            self._decimal = self._find_decimal_mark()
        plain = numerals.plain(written, self._decimal or "point")
        if (bad := written.is_not_null() & plain.is_null()).any():
            at = bad.arg_true()[0]
            needs_other_mark = any(mask[0] for mask in numerals.evidence(written[at : at + 1]))
            mark = f" with a decimal {self._decimal}{self._decimal_witness}" * needs_other_mark
            raise self._cell_error(chunk, column, at, f"is not a number{mark}")
        numbers = plain.cast(pl.Float64)
        if typed is None:
            return numbers, plain
        numbers = numbers.zip_with(typed.is_null(), typed)
        return numbers, numbers

    def _find_decimal_mark(self) -> str:
        """Return the mark of the first number that reads only one way, wherever it stands."""
        columns = [c for listed in self.layout.columns.values() for c in listed if c.unit]
        doubt, presumed = None, ""
        for chunk in self._chunks():
            found = []
            for column in columns:
                if chunk.frame.to_series(column.position).dtype.is_numeric():
                    continue
                written = self._written(chunk, column)
                point, comma, both = numerals.evidence(written)
                for mark, mask in (("point", point), ("comma", comma)):
                    found += [(at, mark, written[at]) for at in mask.arg_true()[:1]]
                if self.table.separator == "," and both.any():  # "1.210" then has a decimal point
                    presumed = presumed or written[both.arg_true()[0]]
                    both &= written.str.contains(",")
                if doubt is None and both.any():
                    doubt = (chunk, column, both.arg_true()[0])
            if found:
                at, mark, cell = min(found)
                self._decimal_witness = f', which "{cell}" in row {chunk.row_numbers[at]} has'
                return mark
        if doubt is None:
            self._presumed = presumed
            return "point"
        choices = " or ".join(self.options.spell("decimal", mark) for mark in ("point", "comma"))
        raise self._cell_error(*doubt, f"may have a decimal or a thousands mark; give {choices}")

    def _cell_error(self, chunk: Chunk, column: Column, at: Any, problem: str) -> InputError:
        cell = str(chunk.frame[int(at), column.position]).strip()[:60]
        place = f'{self.layout.name}, row {chunk.row_numbers[at]}, column "{column.header}"'
        return InputError(f'{place}: "{cell}" {problem}')

    def output_names(self, width: int) -> list[str]:
        """Return a distinct heading for each column, with its unit if it is read."""
        layout, names = self.layout, []
        units = {c.position: c.unit for listed in layout.columns.values() for c in listed}
        for position in range(width):
            name = "".join(layout.headers[position : position + 1]) or f"column {position + 1}"
            unit = units.get(position)
            if unit and unit.label and not parse_unit(layout.heading.headers[position].unit):
                name += f" [{unit.label}]"
            while name in names:
                name += "_"
            names.append(name)
        return names

    def repeated(self, rows: Rows, typed: bool) -> pl.DataFrame:
        """Return the rows under their headings. ``typed`` turns the numerals read into numbers.

        If only an option gave N its sign, the heading of an empty column records it, and so stops
        whoever reads these rows without that option.
        """
        layout = self.layout
        columns = [c for listed in layout.columns.values() for c in listed if c.unit and typed]
        cells = rows.cells.cast({str(column.position): pl.Float64 for column in columns})
        cells = cells.rename(dict(zip(cells.columns, self.output_names(cells.width), strict=True)))
        if "N" not in layout.columns or (layout.sign < 0) == layout.is_csi:
            return cells
        remark = f"compression is {self.options.compression}"
        return cells.with_columns(pl.lit(None, pl.String).alias(remark))

    def notes(self, used: Collection[int] = ()) -> list[str]:
        """Say which columns, units and signs were used, once every row has been read.

        ``used`` holds the columns that give no field, but that the caller has read itself.
        """
        layout = self.layout
        lines = [f"Read {self.count:,} row{'s' * (self.count != 1)} from {layout.name}."]
        lines += self.table.notes
        entries = [_describe(field, columns) for field, columns in layout.columns.items()]
        lines.append(f"Columns: {', '.join(entries)}.")
        if layout.defaults:
            entries = [self._describe_default(field) for field in layout.defaults]
            lines.append(f"Options: {', '.join(entries)}.")
        program = " (SAP2000/ETABS frame forces)" * layout.is_csi
        sign = "positive" if layout.sign > 0 else "negative"
        lines.append(f"Signs: compression is {sign} in the table{program}; y is the major axis.")
        if self._decimal == "comma":
            lines.append("Numbers have a decimal comma.")
        if unread := [
            layout.headers[at] for at in layout.unread if at not in {*layout.ignored, *used}
        ]:
            more = f" and {len(unread) - 12} more" * (len(unread) > 12)
            lines.append(
                f"Not used: {', '.join(name or '(unnamed)' for name in unread[:12])}{more}."
            )
        if idle := [layout.headers[at] for at in layout.ignored if not self._counts["ignored", at]]:
            lines.append(f"Shear and torsion are ignored; all zero in {', '.join(idle)}.")
        return lines

    def _describe_default(self, field: str) -> str:
        value, unit = self.layout.defaults[field], DEFAULT_UNITS.get(FIELDS[field].dimension)
        text = f"{value / unit.size:g} {unit.label}".strip() if unit else value
        return f"{field} = {text}" + " in empty cells" * (field in self.layout.columns)

    def cautions(self) -> list[str]:
        """Say what the table holds or lacks that could make a result unsafe."""
        layout, lines = self.layout, []
        if held := [layout.headers[at] for at in layout.ignored if self._counts["ignored", at]]:
            lines.append(f"The methods ignore the shear or torsion in {', '.join(held)}.")
        if zero := [field for field in layout.absent if not layout.is_eccentric(field)]:
            lines.append(f"There is no column for {' or '.join(zero)}, so 0 is used.")
        lines += bare_option_cautions(layout)
        if self._presumed:
            other = self.options.spell("decimal", "comma")
            lines.append(
                f'"{self._presumed}" is read with a decimal point; if wrong, give {other}.'
            )
        if total := re.match(r"\s*(totals?|sum|summe|gesamt|average|mean)\b", self._last_row, re.I):
            lines.append(f'The last row is labelled "{total[1]}", and is read as a load too.')
        assumed = self.options.compression is None and not layout.is_csi
        if assumed and self._counts["tension"] > 2 * self._counts["compression"]:
            negative = self.options.spell("compression", "negative")
            lines.append(f"N is mostly negative, read as tension. For compression give {negative}.")
        return lines


def _describe(field: str, columns: list[Column]) -> str:
    """Return, say, 'My in kNm from "M3"'."""
    unit = columns[0].unit
    text = f"{field} in {unit.label}" if unit and unit.label else field
    if unit and unit.label and not columns[0].stated:
        text += " (assumed)"
    headers = [column.header for column in columns]
    if len(headers) == 1 and headers[0].split(" [")[0] == field:
        return text
    return f"{text} from " + " or ".join(f'"{header}"' for header in headers)


def _without_empty_rows(chunk: Chunk) -> Chunk:
    empty = pl.repeat(True, chunk.frame.height, eager=True)
    for cells in chunk.frame.get_columns():
        if cells.dtype == pl.String:
            empty &= cells.str.strip_chars().fill_null("") == ""
        else:
            empty &= cells.is_null()
        if not empty.any():
            return chunk
    typed = {position: numbers.filter(~empty) for position, numbers in chunk.typed.items()}
    numbers = chunk.row_numbers[~empty.to_numpy()]
    return Chunk(chunk.frame.filter(~empty), numbers, chunk.progress, typed)
