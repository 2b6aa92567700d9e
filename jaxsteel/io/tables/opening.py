"""Which kind of table a file or a frame is."""

import os
from pathlib import Path
from typing import Any

import polars as pl

from jaxsteel.core.errors import InputError
from jaxsteel.io.options import ReadOptions
from jaxsteel.io.tables.cells import Table
from jaxsteel.io.tables.delimited import DelimitedTable
from jaxsteel.io.tables.frames import FrameTable, ParquetTable


def open_table(source: Any, options: ReadOptions) -> Table:
    """Return the table in a frame or a file. The content gives the format, whatever the suffix."""
    if isinstance(source, pl.DataFrame | pl.LazyFrame) or hasattr(source, "reset_index"):
        return FrameTable(source, options)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or a pandas or polars frame, not {source!r:.60}")
    path = Path(source)
    if not path.is_file():
        raise InputError(f"{path} {'is not a regular file' if path.exists() else 'does not exist'}")
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"PAR1":
        return ParquetTable(path, options)
    if start == b"PK\x03\x04":
        from jaxsteel.io.tables.workbooks import WorkbookTable  # openpyxl is slow to import

        return WorkbookTable(path, options)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path} is an xls or a protected workbook; save it as xlsx or CSV")
    if start.startswith(b"\x1f\x8b"):
        raise InputError(f"{path} is compressed; unpack it first")
    return DelimitedTable(path, options)
