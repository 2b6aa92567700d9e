"""A table of any format, as its first rows in text and a stream of chunks."""

import abc
import datetime
import math
from collections.abc import Iterator, Mapping, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from jaxsteel.core.errors import InputError

HEAD_ROWS = 100
"""The header must lie within this many rows."""

CHUNK_ROWS = 2**18


class Chunk(NamedTuple):
    """Consecutive rows. The frame's columns are named by their position.

    ``typed`` holds the numbers of each column that mixes them with text, so that the number 1.21
    is not read again as the text "1.21".
    """

    frame: pl.DataFrame
    row_numbers: np.ndarray
    progress: float
    typed: Mapping[int, pl.Series]


class Table(abc.ABC):
    """A source of cells. ``notes`` says what was assumed in order to read it."""

    name: str
    head: list[list[str]]
    notes: Sequence[str] = ()
    separator: str | None = None

    @abc.abstractmethod
    def chunks(self, header_row: int, first_row: int) -> Iterator[Chunk]:
        """Yield the rows from ``first_row`` on, with at least the header's named columns."""


def as_text(cell: Any) -> str:
    """Return a cell as text, which is empty for a missing value."""
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return str(cell)


def has_plain_cells(cells: pl.Series) -> bool:
    """Return whether polars can turn the column into text, unlike one of lists or of bytes."""
    return not (cells.dtype.is_nested() or cells.dtype in (pl.Binary, pl.Duration, pl.Object))


def as_texts(cells: pl.Series) -> pl.Series:
    """Return a column of any type as text."""
    if has_plain_cells(cells):
        return cells.cast(pl.String)
    values = [None if cell is None else str(cell) for cell in cells.to_list()]
    return pl.Series(cells.name, values, pl.String)


def used_width(rows: Sequence[Sequence[str]]) -> int:
    """Return the number of columns up to the last that holds anything."""
    return max((at + 1 for cells in rows for at, c in enumerate(cells) if c.strip()), default=0)


def chunk_of(columns: Sequence[Sequence[Any] | pl.Series], first_number: int) -> Chunk:
    """Return columns of Python values, or typed series, as one chunk."""
    series, typed = [], {}
    for position, cells in enumerate(columns):
        if isinstance(cells, pl.Series):
            series.append(cells.alias(str(position)))
            continue
        values = [c if isinstance(c, Real) and not isinstance(c, bool) else None for c in cells]
        numbers = pl.Series([v if v is None else float(v) for v in values], dtype=pl.Float64)
        numbers = numbers.fill_nan(None)
        column = pl.Series([as_text(cell) or None for cell in cells], dtype=pl.String)
        if column.null_count() < numbers.null_count():
            typed[position] = numbers
        elif all(v is None or (isinstance(v, Integral) and abs(int(v)) < 2**63) for v in values):
            column = column.cast(pl.Int64)
        else:
            column = numbers
        series.append(column.alias(str(position)))
    frame = pl.DataFrame(series)
    return Chunk(frame, first_number + np.arange(frame.height), 1.0, typed)


class FrameTable(Table):
    """A polars or pandas frame. Its first row of data is row 1."""

    def __init__(self, frame: Any) -> None:
        self.name = "the frame"
        if isinstance(frame, pl.LazyFrame):
            frame = frame.collect()
        if isinstance(frame, pl.DataFrame):
            names, self._columns = frame.columns, frame.get_columns()
        else:
            if any(name is not None for name in frame.index.names):
                frame = frame.reset_index(allow_duplicates=True)
            names = [_pandas_name(name) for name in frame.columns]
            self._columns = [_from_pandas(series) for _, series in frame.items()]
        first = zip(*(column[:HEAD_ROWS] for column in self._columns), strict=True)
        self.head = [names, *([as_text(cell) for cell in cells] for cells in first)]

    def chunks(self, header_row: int, first_row: int) -> Iterator[Chunk]:
        yield chunk_of([column[first_row - 1 :] for column in self._columns], first_row)


def _pandas_name(name: Any) -> str:
    if not isinstance(name, tuple):
        return str(name)
    first, *rest = [str(part) for part in name if not str(part).startswith("Unnamed:")] or [""]
    return " ".join([first, *(f"[{part.strip('[]()')}]" for part in rest)])


def _from_pandas(series: Any) -> pl.Series | list[Any]:
    """Convert without pyarrow, which polars would need."""
    if isinstance(series.dtype, np.dtype) and series.dtype.kind in "iuf":
        return pl.Series(series.to_numpy(), nan_to_null=True)
    return [None if gap else cell for cell, gap in zip(series, series.isna(), strict=True)]


class ParquetTable(Table):
    """A Parquet file, read a slice at a time. Its first row of data is row 1."""

    def __init__(self, path: Path) -> None:
        self.name = str(path)
        self._scan = pl.scan_parquet(path.absolute(), glob=False, hive_partitioning=False)
        self._height = self._collect(self._scan.select(pl.len())).item()
        self.head = FrameTable(self._collect(self._scan.head(HEAD_ROWS))).head

    def chunks(self, header_row: int, first_row: int) -> Iterator[Chunk]:
        for start in range(first_row - 1, self._height, CHUNK_ROWS):
            frame = self._collect(self._scan.slice(start, CHUNK_ROWS))
            chunk = chunk_of(frame.get_columns(), start + 1)
            yield chunk._replace(progress=(start + frame.height) / self._height)

    def _collect(self, query: pl.LazyFrame) -> pl.DataFrame:
        try:
            return query.collect()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
            cause = str(error).splitlines()[0]
            raise InputError(f"{self.name} is not a readable Parquet file: {cause}") from None
