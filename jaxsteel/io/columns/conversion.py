"""From a chunk's cells to each field's values in N, mm and MPa."""

import collections
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from jaxsteel.core.errors import InputError
from jaxsteel.io.columns import numerals
from jaxsteel.io.columns.layout import Column, Layout
from jaxsteel.io.columns.rows import Rows
from jaxsteel.io.fields import ECCENTRICITIES, FIELDS, LOADS, key
from jaxsteel.io.tables.cells import Chunk, as_texts, has_plain_cells, no_text, stripped


class Decimal(NamedTuple):
    """A table's decimal mark, with the cell that shows it or the one for which it is presumed."""

    mark: str = "point"
    witness: str = ""
    presumed: str = ""


def convert(chunk: Chunk, layout: Layout, decimal: Decimal) -> Rows:
    """Return the rows, with compression positive and the defaults in their empty cells."""
    counts: Any = collections.Counter()
    rows = Rows(layout, chunk.frame.clone(), chunk.row_numbers, chunk.progress, {}, {}, counts)
    for field in filter(layout.has, FIELDS):
        columns, default = layout.columns.get(field, ()), layout.defaults.get(field)
        if FIELDS[field].dimension == "text":
            texts = no_text(len(rows))
            for column in columns:
                texts = texts.zip_with(texts.is_not_null(), stripped(_cells(chunk, column, layout)))
            if default is not None:
                differs = any(key(text) != key(default) for text in texts.drop_nulls().unique())
                counts["filled", field], counts["differs", field] = texts.null_count(), differs
            rows.texts[field] = texts if default is None else texts.fill_null(default)
            continue
        values = np.full(len(rows), np.nan)
        for column in columns:
            numbers, rewritten = _parse(chunk, column, layout, decimal)
            rows.cells.replace_column(column.position, rewritten.alias(str(column.position)))
            with np.errstate(over="ignore"):
                numbers = numbers.to_numpy() * (column.unit.size if column.unit else 1.0)
            if (huge := np.isinf(numbers)).any():
                raise _error(chunk, column, huge.argmax(), layout, "is not a finite number")
            values = np.where(np.isnan(values), numbers, values)
        if default is not None:
            gaps = np.isnan(values)
            counts["filled", field], counts["differs", field] = (
                gaps.sum(),
                (values[~gaps] != default).any(),
            )
            values = np.where(gaps, default, values)
        rows.numbers[field] = values
    for field in filter(layout.has, (*LOADS, *ECCENTRICITIES)):
        message = "the value is missing. Write 0 if there is none, or remove the row"
        rows.refuse(np.isnan(rows.numbers[field]), field, message)
    if layout.has("N"):
        sign = -1 if layout.compression == "negative" else 1
        N = rows.numbers["N"] = sign * rows.numbers["N"] + 0.0
        counts["tension"], counts["compression"] = (N < 0).sum(), (N > 0).sum()
    for at in layout.ignored:
        counts["ignored", at] = as_texts(chunk.frame[:, at]).str.contains("^[^eE]*[1-9]").sum()
    return rows


def has_marks(chunk: Chunk, layout: Layout) -> bool:
    """Return whether any number is written with a point or a comma."""
    columns = (c for c in layout.numeric if not chunk.frame[:, c.position].dtype.is_numeric())
    return any(_written(chunk, column, layout).str.contains("[.,]").any() for column in columns)


def find_decimal(chunks: Iterable[Chunk], layout: Layout, separator: str | None) -> Decimal:
    """Return the mark of the first number that reads only one way, and read no further."""
    doubt, presumed = None, ""
    for chunk in chunks:
        found = []
        for column in layout.numeric:
            if chunk.frame[:, column.position].dtype.is_numeric():
                continue
            written = numerals.tidy(_written(chunk, column, layout))
            point, comma, both = numerals.evidence(written)
            for mark, mask in (("point", point), ("comma", comma)):
                found += [(at, mark, written[at]) for at in mask.arg_true()[:1]]
            if separator == "," and both.any():  # "1.210" then has a decimal point
                presumed = presumed or written[both.arg_true()[0]]
                both &= written.str.contains(",")
            if doubt is None and both.any():
                doubt = (chunk, column, both.arg_true()[0])
        if found:
            at, mark, cell = min(found)
            return Decimal(mark, f', which "{cell}" in row {chunk.row_numbers[at]} has')
    if doubt is None:
        return Decimal(presumed=presumed)
    choices = " or ".join(layout.options.spell("decimal", mark) for mark in ("point", "comma"))
    raise _error(*doubt, layout, f"may have a decimal or a thousands mark; give {choices}")


def _parse(
    chunk: Chunk, column: Column, layout: Layout, decimal: Decimal
) -> tuple[pl.Series, pl.Series]:
    """Return a column's numbers in its own unit, and its cells as the output repeats them."""
    cells, typed = chunk.frame[:, column.position], chunk.typed.get(column.position)
    if cells.dtype.is_numeric():
        return cells.cast(pl.Float64), cells
    if decimal.mark == "point" and typed is None and cells.dtype == pl.String:
        numbers = cells.cast(pl.Float64, strict=False)
        if numbers.null_count() == cells.null_count() and numbers.is_finite().all():
            return numbers, cells
    written = numerals.tidy(_written(chunk, column, layout))
    plain = numerals.plain(written, decimal.mark)
    for at in (written.is_not_null() & plain.is_null()).arg_true()[:1]:
        needs_other_mark = any(mask[0] for mask in numerals.evidence(written[at : at + 1]))
        mark = f" with a decimal {decimal.mark}{decimal.witness}" * needs_other_mark
        raise _error(chunk, column, at, layout, f"is not a number{mark}")
    numbers = plain.cast(pl.Float64)
    if typed is None:
        return numbers, plain
    numbers = numbers.zip_with(typed.is_null(), typed)
    return numbers, numbers


def _cells(chunk: Chunk, column: Column, layout: Layout) -> pl.Series:
    cells = chunk.frame[:, column.position]
    if not has_plain_cells(cells):
        raise InputError(f'{layout.name}: column "{column.header}" holds {cells.dtype}')
    return cells.cast(pl.String)


def _written(chunk: Chunk, column: Column, layout: Layout) -> pl.Series:
    """Return the cells that hold text, and null for those that hold a typed number."""
    cells, typed = _cells(chunk, column, layout), chunk.typed.get(column.position)
    return cells if typed is None else cells.set(typed.is_not_null(), None)


def _error(chunk: Chunk, column: Column, at: Any, layout: Layout, problem: str) -> InputError:
    cell = str(chunk.frame[int(at), column.position]).strip()[:60]
    place = f'{layout.name}, row {chunk.row_numbers[at]}, column "{column.header}"'
    return InputError(f'{place}: "{cell}" {problem}')
