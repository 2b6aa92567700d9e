"""Columns of text, as codes that NumPy can compare."""

from typing import Any, NamedTuple

import numpy as np
import polars as pl

from jaxsteel.io.columns.rows import Rows
from jaxsteel.io.fields import key
from jaxsteel.model.materials import FAMILIES

_TRANSVERSE = {"": "none no", "uniform": "udl", "point": ""}
_YES_OR_NO = {"no": "false 0 00", "yes": "true 1"}
_WORDS = {
    "shape": {"I": "h isection hsection", "RHS": "shs box", "CHS": "pipe"},
    "process": {
        "hot-rolled": "hotfinished rolled hot hr hf",
        "cold-formed": "coldrolled cold cf",
        "welded": "laserwelded",
    },
    "family": dict.fromkeys(FAMILIES, "") | {"duplex": "leanduplex", "aluminium": "aluminum"},
    "kind": {"test": "tests experiment experimental", "fe": "fea fem numerical"},
    "transverse_y": _TRANSVERSE,
    "transverse_z": _TRANSVERSE,
    "torsion_restrained": _YES_OR_NO,
    "cantilever": _YES_OR_NO,
    "buckling_axis": {"": "none any", "major": "strong", "minor": "weak", "y": "yy", "z": "zz"},
}
"""Each choice of a field and its other spellings. An empty cell is the choice ""."""


class Labels(NamedTuple):
    """A text column as its distinct values and each row's place among them. "" comes first."""

    values: list[str]
    codes: np.ndarray

    def are(self, value: str) -> np.ndarray:
        """Return which rows have the value."""
        return np.array([each == value for each in self.values])[self.codes]

    def at(self, row: Any) -> str:
        """Return one row's value."""
        return self.values[self.codes[row]]


def labels(rows: Rows, field: str) -> Labels:
    """Return a field of text as it is written."""
    if field not in rows.texts:
        return Labels([""], np.zeros(len(rows), np.int64))
    values = rows.texts[field].drop_nulls().unique(maintain_order=True)
    codes = rows.texts[field].cast(pl.Enum(values)).to_physical().cast(pl.Int64)
    return Labels(["", *values], (codes + 1).fill_null(0).to_numpy())


def choices(rows: Rows, field: str) -> Labels:
    """Return a field that takes one of a few words, each in its standard spelling."""
    standard = list(dict.fromkeys(["", *_WORDS[field]]))
    spellings = {
        spelling: standard.index(word)
        for word, others in ({"": ""} | _WORDS[field]).items()
        for spelling in (key(word), *others.split())
    }
    written = labels(rows, field)
    codes = [spellings.get(key(text.removesuffix(".0"))) for text in written.values]
    for code in (at for at, found in enumerate(codes) if found is None):
        allowed = ", ".join(word or "no" for word in _WORDS[field])
        message = f'{field} = "{written.values[code]}" is not one of {allowed}'
        raise rows.error(np.argmax(written.codes == code), field, message)
    return Labels(standard, np.array(codes)[written.codes])
