"""Reasons to stop before reading a table.

A wrong guess at a load, a unit or a sign is a wrong result with nothing to show for it. Each check
here raises an error that names the option which settles the doubt.
"""

import re

from jaxsteel.core.errors import InputError
from jaxsteel.io.columns.bare_numbers import refuse_bare_numbers
from jaxsteel.io.columns.layout import Layout
from jaxsteel.io.fields import ECCENTRICITIES, LOADS, fields_named, symbol
from jaxsteel.io.tables.headings import has_number, listed_names

_NOT_A_LOAD = re.compile(
    r"(load|output)?(case|comb|combo|combination|step)(no|nr|id|num|number)?|lc|lf|lk|co|lastfall|"
    r"(member|frame|element|elem|beam|bar|column|node|joint)?(no|nr|id|label|name|station)?|"
    r"x|index|row|stor[e]?y|level|position|location|date|time|notes?|comments?|unnamed\d+"
)
_SIGN_REMARK = re.compile(
    r"(tension|tensile|zug|traction)\W+(is\W+|ist\W+)?positi|(tension|zug)\W*\+|"
    r"(compression|compressive|druck)\W+(is\W+|ist\W+)?n[eé]gati|(compression|druck)\s*[(=]\s*-|"
    r"\+\s*=?\s*(tension|zug)|positive\W+(in|for)\W+tension|negative\W+(in|for)\W+compression",
    re.IGNORECASE,
)
_OTHER_SIGN_REMARK = re.compile(r"compression is positi", re.IGNORECASE)
_MOMENT_NAME = re.compile(r"m[xyz123]{0,2}|(bending)?moment.*")


def refuse_doubts(layout: Layout) -> None:
    """Raise an error if a load, a unit or the sign would have to be guessed."""
    _check_absent_loads(layout)
    refuse_bare_numbers(layout)
    _check_sign(layout)


def _check_absent_loads(layout: Layout) -> None:
    """A load with no column is zero only if no other column could hold it."""
    eccentric, spell = any(map(layout.has, ECCENTRICITIES)), layout.options.spell_entry
    for field in layout.absent:
        suspects = [
            layout.headers[position] or f"column {position + 1}"
            for position in layout.unread
            if _could_hold(layout, position, field)
        ]
        if suspects or (eccentric and field == "N"):
            raise InputError(
                f"{layout.name}: no column is named {field}"
                + f", but it could be in {listed_names(suspects)}" * bool(suspects)
                + f". Name it with {spell('columns', field, 'HEADER')}, or state that it is zero"
                + f" with {spell('defaults', field, '0')}"
                + ". Here y is the major axis and z the minor" * (field != "N")
            )


def _could_hold(layout: Layout, position: int, field: str) -> bool:
    header = layout.heading.headers[position]
    name, unit = header.key, header.unit
    if position in layout.ignored and not (field == "N" and name in ("fy", "fz", "t")):
        return False
    named = set(fields_named(header.name))
    if field != "N" and named and named.isdisjoint((*LOADS, *ECCENTRICITIES)):
        return False
    if unit and unit.dimension == "length":  # an eccentricity
        return field != "N" and name.startswith("e")
    if unit:
        return unit.dimension == ("force" if field == "N" else "moment")
    if layout.is_eccentric(field) and not _MOMENT_NAME.fullmatch(symbol(name)):
        return False
    harmless = _NOT_A_LOAD.fullmatch(name) and (name or not position)
    cells = [cells[position] for cells in layout.heading.sample if len(cells) > position]
    return has_number(cells) and not harmless


def _check_sign(layout: Layout) -> None:
    if layout.options.compression or "N" not in layout.columns:
        return
    contrary = _SIGN_REMARK if layout.compression == "positive" else _OTHER_SIGN_REMARK
    names = {symbol(layout.heading.headers[c.position].name) for c in layout.columns["N"]}
    if remark := contrary.search(" ".join([layout.heading.titles, *layout.headers])):
        cause = f'the table says "{remark[0]}…"'
    elif not layout.program and (layout.resembles or "p" in names):
        cause = "programs differ on the sign of P"
    else:
        return
    choices = [layout.options.spell("compression", sign) for sign in ("positive", "negative")]
    raise InputError(
        f"{layout.name}: the sign of N is in doubt: {cause}. Give {' or '.join(choices)}"
    )
