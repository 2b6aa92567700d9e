"""The meaning, unit and sign of each column, from its header and the options."""

import difflib
from collections.abc import Collection
from typing import Any, NamedTuple

from jaxsteel.core.errors import InputError
from jaxsteel.io.fields import (
    DIMENSIONS,
    ECCENTRICITIES,
    FIELDS,
    LOADS,
    REQUIRED_DIMENSIONS,
    Header,
    fields_named,
    is_shear_or_torsion,
    key,
    split_header,
    symbol,
)
from jaxsteel.io.options import ReadOptions
from jaxsteel.io.tables.headings import Head, listed_names, read_heading
from jaxsteel.io.units import DEFAULT_UNITS, Quantity, Unit, parse_quantity, parse_unit

_CSI_LOADS = {"N": {"p"}, "My": {"m3", "m33"}, "Mz": {"m2", "m22"}}
_CSI_NAMES = {name for names in _CSI_LOADS.values() for name in names}


class Column(NamedTuple):
    """A column that is read. ``stated`` says that its unit was given and not assumed."""

    position: int
    header: str
    unit: Unit | None
    stated: bool


def bare_units(options: ReadOptions) -> dict[str, Unit]:
    """Return the units that the options give to bare headers, by dimension."""
    texts = ",".join([options.units] if isinstance(options.units, str) else options.units)
    units: dict[str, Unit] = {}
    for text in filter(str.strip, texts.split(",")):
        unit = parse_unit(text)
        if unit is None or units.setdefault(unit.dimension, unit) != unit:
            raise InputError(
                f'cannot use the unit "{text.strip()}"; give at most one each of force, moment,'
                f" length and stress, as in {options.spell('units', 'kip,kip-ft,in,ksi')}"
            )
    return units


class Layout:
    """The meaning of a table's columns.

    Attributes:
        headers: each column's heading, with the unit from a units row added.
        columns: for each field, the columns that give it; a later one fills empty cells.
        defaults: for each field, the value of its empty cells, in N, mm and MPa.
        quantities: the defaults that are numbers, as they were written.
        mapped: the fields whose column the options name, or set aside.
        absent: the loads that the table does not give.
        resembles_csi: whether a load comes from P, M2 or M3 in a table with P and one of the two.
        is_csi: whether the loads are read as the frame forces of SAP2000 or ETABS.
        sign: what N is multiplied by, so that compression is positive.
        unread: the columns that give no field.
        ignored: those of them that hold shear or torsion.
    """

    def __init__(
        self, name: str, head: Head, options: ReadOptions, fields: Collection[str] = FIELDS
    ) -> None:
        self.name, self.options, self._fields = name, options, fields
        self.heading = read_heading(name, head, options)
        self._headers = self.heading.headers
        self.headers = [header.text for header in self._headers]
        self.bare_units = bare_units(options)
        given = dict(self._default(*entry) for entry in options.defaults.items())
        self.quantities = {field: x for field, x in given.items() if isinstance(x, Quantity)}
        self.defaults: dict[str, Any] = given | {k: x.value for k, x in self.quantities.items()}
        self.columns = self._choose_columns()
        used = {column.position for columns in self.columns.values() for column in columns}
        self.unread = [position for position in range(len(self.headers)) if position not in used]
        self.ignored = [at for at in self.unread if self._is_ignored(self._headers[at])]
        self.absent = [field for field in LOADS if not self.has(field)]
        self.mapped = {self._field(field)[0] for field in options.columns}
        self.resembles_csi = self._resembles_csi()
        self.is_csi = self.resembles_csi and self._has_csi_meanings()
        negative = options.compression == "negative" or (self.is_csi and not options.compression)
        self.sign = -1.0 if negative else 1.0

    def has(self, field: str) -> bool:
        """Return whether a column or a default gives the field."""
        return field in self.columns or field in self.defaults

    def states_unit(self, field: str) -> bool:
        """Return whether every source of the field names its unit."""
        by_default = field not in self.quantities or self.quantities[field].stated
        return by_default and all(column.stated for column in self.columns.get(field, ()))

    @property
    def varies(self) -> bool:
        """Whether a column gives more than the loads, so that rows may differ in their section."""
        return bool(self.columns.keys() - {*LOADS, *ECCENTRICITIES})

    def _error(self, message: str) -> InputError:
        return InputError(f"{self.name}: {message}")

    def _field(self, text: str) -> tuple[str, str]:
        """Return the field that an option names, and the unit written with it."""
        header = split_header(text)
        named = [field for field in FIELDS if key(field) == key(header.name)]
        if not named or header.name == "e":
            near = difflib.get_close_matches(header.name, FIELDS) or list(FIELDS)
            raise InputError(f'there is no field "{text}"; choose from {", ".join(near)}')
        return named[0], header.unit

    def _unit(self, field: str, text: str, place: str) -> Unit:
        unit, dimension = parse_unit(text), FIELDS[field].dimension
        if unit is None or unit.dimension != dimension:
            example = f"{field} [{DEFAULT_UNITS[dimension].label or '-'}]"
            raise self._error(
                f'{place}: "{text}" is not a known unit of {dimension}. Correct it, or state the'
                f" unit as in {self.options.spell_entry('columns', example, 'HEADER')}"
            )
        return unit

    def _default(self, name: str, value: Any) -> tuple[str, str | Quantity]:
        field, unit = self._field(name)
        dimension = FIELDS[field].dimension
        if dimension == "text":
            return field, str(value)
        return field, parse_quantity(name, value, dimension, unit)

    def _column(self, field: str, position: int, unit_text: str = "") -> Column:
        header, dimension = self._headers[position], FIELDS[field].dimension
        if dimension == "text":
            return Column(position, header.text, None, True)
        if not unit_text and not header.unit:
            unit = self.bare_units.get(dimension)
            return Column(position, header.text, unit or DEFAULT_UNITS[dimension], bool(unit))
        unit = self._unit(field, unit_text or header.unit, f'column "{header.text}"')
        if parse_unit(header.unit) not in (None, unit):
            raise self._error(f'column "{header.text}" states another unit than "{unit_text}"')
        return Column(position, header.text, unit, True)

    def position(self, wanted: str) -> int:
        """Return the column that a mapping names, with or without its unit, in any letter case."""
        wanted = " ".join(wanted.split())
        for form in (str, str.casefold):
            found = [
                position
                for position, header in enumerate(self._headers)
                if form(wanted) in (form(header.text), form(header.name))
            ]
            if len(found) > 1:
                raise self._error(f'several columns are named "{wanted}"; rename all but one')
            if found:
                return found[0]
        raise self._error(f'there is no column "{wanted}"; it has {listed_names(self.headers, 40)}')

    def _choose_columns(self) -> dict[str, list[Column]]:
        columns: dict[str, list[Column]] = {}
        for name, headers in self.options.columns.items():
            field, unit = self._field(name)
            parts = filter(str.strip, str(headers or "").split("|"))
            columns[field] = [self._column(field, self.position(part), unit) for part in parts]
        mapped = {c.position: field for field, listed in columns.items() for c in listed}
        found: dict[str, list[int]] = {}
        for position, header in enumerate(self._headers):
            field = self._recognise(header)
            # One column may give several dimensions, such as a width that is also a diameter.
            free = position not in mapped or {field, mapped[position]} <= set(DIMENSIONS)
            if field and field in self._fields and field not in columns and free:
                found.setdefault(field, []).append(position)
        given = {*found, *self.defaults, *(field for field in columns if columns[field])}
        if not any(given.issuperset(needed) for needed in REQUIRED_DIMENSIONS.values()):
            found = {field: at for field, at in found.items() if field not in DIMENSIONS}
        for field, positions in found.items():
            columns[field] = [self._column(field, self._only(field, positions))]
        return {field: columns[field] for field in FIELDS if columns.get(field)}

    def _recognise(self, header: Header) -> str | None:
        """Return the field that a header names, unless it could well mean something else."""
        name, unit = header.name, parse_unit(header.unit)
        fields = fields_named(name)
        if key(name) == "e":
            is_length = unit.dimension == "length" if unit else name == "e"
            return "eccentricity" if is_length and unit else None if is_length else "E"
        if key(name) in ("fy", "t") and unit and unit.dimension in ("force", "moment"):
            return None
        others = {key(other.name) for other in self._headers}
        if key(name) == "fy" and not unit and {"fx", "fz"} & set(map(symbol, others)):
            return None
        if key(name) in _CSI_NAMES and "f1" in others:  # joint reactions, in global axes
            return None
        if (
            name in ("n", "R") and not unit
        ):  # a hardening exponent; a radius of gyration or a result
            names = "".join(other.name for other in self._headers)
            return fields[0] if names.islower() or names.isupper() else None
        return fields[0] if fields else None

    def _only(self, field: str, positions: list[int]) -> int:
        if field == "t" and len(positions) > 1:  # a bare T beside t is a torque
            positions = [at for at in positions if self._headers[at].text != "T"] or positions
        if len(positions) > 1:
            names = [self.headers[position] for position in positions]
            choice = self.options.spell_entry("columns", field, names[0])
            raise self._error(
                f"{listed_names(names)} could each be {field}; choose one with {choice}"
            )
        return positions[0]

    def names(self, field: str) -> set[str]:
        """Return the names of the columns that give a field, in `key` form."""
        return {key(self._headers[column.position].name) for column in self.columns.get(field, ())}

    def _resembles_csi(self) -> bool:
        present = {key(header.name) for header in self._headers} & _CSI_NAMES
        return "p" in present and len(present) > 1 and any(self.names(f) & present for f in LOADS)

    def _has_csi_meanings(self) -> bool:
        """Frame forces have no M1. Beside it, M2 is more likely the moment at the other end."""
        if any(key(header.name) == "m1" for header in self._headers):
            return False
        has_both = bool(self.names("N") and self.names("My") | self.names("Mz"))
        return has_both and all(self.names(field) <= _CSI_LOADS[field] for field in LOADS)

    def is_eccentric(self, field: str) -> bool:
        """Return whether an eccentricity may add to this load."""
        return field != "N" and (self.has("eccentricity") or self.has(f"eccentricity_{field}"))

    def _is_ignored(self, header: Header) -> bool:
        """Mx is a torque only beside My and Mz. In American use it is the major moment."""
        name, unit = header.name, parse_unit(header.unit)
        if self._recognise(header) == "fy" or (unit and unit.dimension == "length"):
            return False
        is_major = key(name).startswith("mx") and not {"My", "Mz"} <= self.columns.keys()
        return is_shear_or_torsion(name) and not is_major
