"""One sheet of an xlsx workbook. A workbook is read whole, so its size is limited."""

import contextlib
import itertools
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import openpyxl

from jaxsteel.core.errors import InputError
from jaxsteel.io.options import ReadOptions
from jaxsteel.io.tables.cells import HEAD_ROWS, Chunk, Table, as_text, chunk_of
from jaxsteel.io.tables.headings import Found, find_header, read_heading

MAX_UNPACKED_BYTES = 100 * 2**20
MAX_CELLS = 5_000_000

_DAMAGE = (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError, SyntaxError, OSError)


class WorkbookTable(Table):
    """The sheet that is named, or the only one with a header of loads."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.name = str(path)
        with self._open(path) as book:
            heads = {sheet.title: find_header(_head(sheet), options) for sheet in book.worksheets}
            title = self._choose(heads, options)
            self._rows, width = [], 0
            for cells in book[title].iter_rows(values_only=True):
                filled = [at for at, cell in enumerate(cells) if cell is not None]
                self._rows.append(cells[: filled[-1] + 1] if filled else ())
                width = max(width, len(self._rows[-1]))
                if filled and width * len(self._rows) > MAX_CELLS:
                    raise self._too_large(f"has over {MAX_CELLS:,} cells")
        while self._rows and not self._rows[-1]:
            self._rows.pop()
        if len(heads) > 1:
            self.name += f', sheet "{title}"'
        self.heading = read_heading(self.name, heads[title], options)

    def chunks(self) -> Iterator[Chunk]:
        header_row, first_row = self.heading[:2]
        columns = itertools.zip_longest(*self._rows[header_row:])
        yield chunk_of([cells[first_row - header_row :] for cells in columns], first_row + 1)

    @contextlib.contextmanager
    def _open(self, path: Path) -> Iterator[Any]:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            try:
                unpacked = sum(part.file_size for part in zipfile.ZipFile(file).infolist())
                if unpacked > MAX_UNPACKED_BYTES:
                    raise self._too_large(f"unpacks to over {MAX_UNPACKED_BYTES >> 20} MB")
                yield openpyxl.load_workbook(file, read_only=True, data_only=True)
            except InputError:
                raise
            except _DAMAGE as error:
                raise InputError(
                    f"{self.name} is not a readable xlsx workbook ({error}); save it as xlsx or CSV"
                ) from None

    def _too_large(self, size: str) -> InputError:
        return InputError(f"{self.name} {size}; save it as CSV or Parquet, which have no limit")

    def _choose(self, heads: dict[str, Found], options: ReadOptions) -> str:
        if options.sheet is None:
            titles = [title for title, head in heads.items() if head.loads]
            if len(titles) < 2:
                return next(iter(titles or heads))
            problem = "several sheets hold loads"
        else:
            titles = list(heads)
            for title in titles:
                if title.casefold() == str(options.sheet).casefold():
                    return title
            problem = f'there is no sheet "{options.sheet}"'
        choices = " or ".join(options.spell("sheet", title) for title in titles[:8])
        raise InputError(f"{self.name}: {problem}; give {choices}")


def _head(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # some programs state a range that leaves rows out
    rows = itertools.islice(sheet.iter_rows(values_only=True), HEAD_ROWS)
    return [[as_text(cell) for cell in cells] for cells in rows]
