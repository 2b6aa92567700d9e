"""Numbers written as text, with a decimal point or a decimal comma."""

import polars as pl

_EXPONENT = r"([eE][+-]?[0-9]+)?"
_SPACES = " '’\xa0\u2009\u202f"


def _pattern(decimal: str, group: str) -> str:
    grouped = rf"[1-9][0-9]{{0,2}}(?:(?:[{group}][0-9]{{3}})+|(?:[{_SPACES}][0-9]{{3}})+)"
    return rf"^[+-]?(?:(?:[0-9]+|{grouped})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+){_EXPONENT}$"


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_NO_VALUE = ["", "-", "–", "—", "n/a", "N/A", "NA"]


def tidy(cells: pl.Series) -> pl.Series:
    """Trim the cells, give negative numbers a plain minus, and make those without a value null."""
    cell = pl.first().str.strip_chars(" \t\r\n\xa0\u200b\u202f\ufeff")
    cell = cell.replace(_NO_VALUE, None)
    cell = cell.str.replace_many(["−", "–"], ["-", "-"]).str.replace(r"^\((.*)\)$", "-$1")
    cell = cell.str.replace(r"^(.+)-$", "-$1")
    return cells.to_frame().select(cell).to_series()


def plain(cells: pl.Series, decimal: str) -> pl.Series:
    """Rewrite tidy cells with a point and no thousands marks. What is no number becomes null."""
    group = "," if decimal == "point" else "."
    cell = pl.first()
    bare = cell.str.replace_many([group, *_SPACES], [""]).str.replace(",", ".", literal=True)
    rewritten = pl.when(cell.str.contains(_PATTERNS[decimal])).then(bare)
    return cells.to_frame().select(rewritten).to_series()


def evidence(cells: pl.Series) -> tuple[pl.Series, pl.Series, pl.Series]:
    """Return which tidy cells need a decimal point, which a comma, and which read both ways."""
    marked = cells.str.contains("[.,]").fill_null(False)
    point, comma = (marked & cells.str.contains(pattern) for pattern in _PATTERNS.values())
    return point & ~comma, comma & ~point, point & comma
