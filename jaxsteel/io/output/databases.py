"""A database as a table that `read_database` reads back with no options."""

from typing import Any

import numpy as np
import polars as pl

from jaxsteel.io.cases.geometry import CLASSES
from jaxsteel.io.fields import FIELDS, LABELS, fields_named, is_shear_or_torsion, split_header
from jaxsteel.io.units import DEFAULT_UNITS
from jaxsteel.model.members import section_of
from jaxsteel.studies.database import Database, Group, _fields

_SHAPES = {kind: name for name, kind in CLASSES.items()}


def database_frame(database: Database) -> pl.DataFrame:
    """Return the labels, every field that some row has, with its unit, and the other columns."""
    table: dict[str, Any] = {name: database[name] for name in LABELS}
    fields = [(group.rows, _cells(group)) for group in database.groups]
    for name, field in FIELDS.items():
        parts = [(rows, own[name]) for rows, own in fields if own.get(name) is not None]
        if not parts:
            continue
        unit = DEFAULT_UNITS.get(field.dimension)
        values = np.full(len(database), np.nan) if unit else np.full(len(database), "", "U16")
        for rows, value in parts:
            values[rows] = value / unit.size if unit else value
        table[f"{name} [{unit.label}]" if unit and unit.label else name] = values
    for name, values in database.columns.items():
        if name not in LABELS:
            table[_harmless(name)] = values
    return pl.DataFrame({k: np.ascontiguousarray(x) for k, x in table.items()}, nan_to_null=True)


def _cells(group: Group) -> dict[str, Any]:
    cells = _fields(group) | {"shape": _SHAPES[type(section_of(group.section))]}
    return {k: ("no", "yes")[x] if isinstance(x, bool) else x for k, x in cells.items()}


def _harmless(header: str) -> str:
    """A column that was set aside, or is already in the fields, must not be read as one later."""
    name = split_header(header).name
    is_field = fields_named(name) or is_shear_or_torsion(name)
    return f"given {header}" if is_field and header != "material" else header
