"""When a number without a unit may be taken in kN, kNm, mm or MPa.

It may only if no unit that is stated near it, in the table or in the options, points to another.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from jaxsteel.core.errors import InputError
from jaxsteel.io.columns.layout import Layout
from jaxsteel.io.fields import DIMENSIONS, FIELDS, key
from jaxsteel.io.options import ReadOptions
from jaxsteel.io.units import Quantity, Unit, parse_quantity, parse_unit

_LOAD_DIMENSIONS = ("force", "moment")


class Stated(NamedTuple):
    """A unit that the user has written, and the field that has it, if just one does."""

    unit: Unit
    field: str = ""


def rival(field: str, stated: Iterable[Stated]) -> Unit | None:
    """Return the first of the units that casts doubt on a bare value of the field."""
    return next((each.unit for each in stated if _casts_doubt(each, field)), None)


def _casts_doubt(stated: Stated, field: str) -> bool:
    unit, dimension = stated.unit, FIELDS[field].dimension
    if unit.is_default or dimension in ("ratio", "text"):
        return False
    if unit.imperial:
        return True
    if unit.dimension == dimension == "length":
        # It is usual to give a member in metres and its section in millimetres.
        return not (unit.label == "m" and field in DIMENSIONS and stated.field not in DIMENSIONS)
    return unit.dimension in _LOAD_DIMENSIONS and dimension in _LOAD_DIMENSIONS


def refuse_bare_numbers(layout: Layout) -> None:
    """Raise an error if the unit of a header or of an option would have to be guessed."""
    in_table = _in_table(layout)
    in_options = [Stated(unit) for unit in layout.options.bare_units.values()]
    in_options += [Stated(x.unit, field) for field, x in layout.quantities.items() if x.stated]
    for field, columns in layout.columns.items():
        for column in (column for column in columns if not column.stated):
            if reason := _header_doubt(layout, field, in_table, in_options):
                option = layout.options.spell("units", "kN,kNm,mm,MPa")
                raise InputError(
                    f'{layout.name}: column "{column.header}" has no unit, and {reason}. Add it to'
                    f" the header, or give the units of bare headers, as in {option}"
                )
    for field, quantity in layout.quantities.items():
        _refuse_bare_option(field, quantity, layout.options)
        if quantity.is_bare and quantity.unit.dimension not in layout.options.bare_units:
            alike = [each for each in in_table if each.unit.dimension == quantity.unit.dimension]
            if unit := rival(field, in_options):
                raise bare_value_error(field, quantity, f"the options also have {unit.label}")
            if unit := rival(field, alike):
                raise bare_value_error(field, quantity, f"the table has {unit.label}")


def option_value(name: str, text: str, dimension: str, options: ReadOptions) -> float:
    """Return the quantity in an option that is no field's default, in N, mm and MPa."""
    quantity = parse_quantity(name, text, dimension)
    _refuse_bare_option(name, quantity, options)
    return quantity.value


def _refuse_bare_option(name: str, quantity: Quantity, options: ReadOptions) -> None:
    unit = options.bare_units.get(quantity.unit.dimension)
    if quantity.is_bare and unit and not unit.is_default:
        raise bare_value_error(name, quantity, f"bare headers are in {unit.label}")


def bare_value_error(name: str, quantity: Quantity, reason: str) -> InputError:
    """Return the error for a single value whose unit is in doubt."""
    example = f"{quantity.number:g}{quantity.unit.label}"
    return InputError(
        f'{name} = {quantity.number:g} has no unit, and {reason}. State its unit, as in "{example}"'
    )


def bare_option_cautions(layout: Layout) -> Iterator[str]:
    """Yield a line for each option that is taken as metric beside a table that is not."""
    imperial = [each for each in _in_table(layout) if each.unit.imperial]
    for field, quantity in layout.quantities.items():
        is_open = quantity.is_bare and quantity.unit.dimension not in layout.options.bare_units
        if is_open and (unit := rival(field, imperial)):
            yield (
                f"{field} = {quantity.number:g} has no unit and is read in {quantity.unit.label},"
                f" though the table has {unit.label}."
            )


def _in_table(layout: Layout) -> list[Stated]:
    return [
        Stated(column.unit, field)
        for field, columns in layout.columns.items()
        for column in columns
        if column.unit and column.stated
    ] + [Stated(unit) for unit in _title_units(layout.heading.titles)]


def _header_doubt(
    layout: Layout, field: str, in_table: list[Stated], in_options: list[Stated]
) -> str | None:
    if unit := rival(field, in_table):
        return f"the table also has {unit.label}"
    if unit := rival(field, in_options):
        return f"the options have {unit.label}"
    if FIELDS[field].dimension not in _LOAD_DIMENSIONS:
        return None
    if layout.resembles:
        return "SAP2000 and ETABS export in any units"
    for header in layout.heading.headers:
        if re.fullmatch(r".*(units?|einheit(en)?)", header.key):
            return f'the column "{header.text}" is not read'
    return None


def _title_units(titles: str) -> Iterator[Unit]:
    """Yield the units of force, moment and length that the rows above the header mention."""
    words = re.split(r"[\s,;:=/()\[\]]+", titles)
    words = [word for word in words if len(key(word)) > 1 and word != "tf"]
    lengths = re.findall(r"(?i:\bin |\[|\()(c?m|ft)\b", titles)
    if re.search(r"(?i:\bin |\[|\()N\b", titles):
        words.append("N")
    if re.search(r"\b(unit|einheit)", titles, re.IGNORECASE):
        words += re.findall(r"\bN\b", titles)
        words += ["kN" + arm for arm in re.findall(r"\bkN\W+([cm]m)\b", titles, re.IGNORECASE)]
        lengths += re.findall(r"[,;:]\s*(c?m|ft)\b", titles)
    for unit in filter(None, map(parse_unit, words)):
        if unit.dimension in _LOAD_DIMENSIONS:
            yield unit
    yield from filter(None, map(parse_unit, lengths))
