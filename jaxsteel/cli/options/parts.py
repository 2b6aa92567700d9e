"""The options that give a section, a material and a member to every row of a table."""

import dataclasses
import functools
from collections.abc import Callable, Collection
from typing import Annotated, Any

import typer

from jaxsteel.cli.options.methods import with_options
from jaxsteel.core.errors import InputError
from jaxsteel.io.options import ReadOptions

Command = Callable[..., None]

_PANELS = {
    "Section and material": {
        "section": ("NAME", 'As in "IPE 300", W14x99 or "CFRHS 200x100x5".'),
        "process": ("NAME", "hot-rolled, cold-formed or welded."),
        "material": ("NAME", "A grade, as in S355, in the section's thickness."),
        "fy": ("STRESS", "In place of a grade: MPa, or 50ksi."),
        "fu": ("STRESS", "The tensile strength."),
        "E": ("STRESS", "Young's modulus."),
        "family": ("NAME", "carbon, austenitic, duplex, ferritic or aluminium."),
    },
    "Member": {
        "length": ("LENGTH", "Check a member of this length: mm, or 5m or 16ft."),
        "psi_y": ("RATIO", "The end-moment ratio of My, or 1."),
        "psi_z": ("RATIO", "The end-moment ratio of Mz, or 1."),
        "buckling_length_y": ("LENGTH", "For buckling about y."),
        "buckling_length_z": ("LENGTH", "For buckling about z."),
        "buckling_length_lt": ("LENGTH", "For lateral-torsional buckling."),
        "transverse_y": ("KIND", "A uniform or point load gives My."),
        "transverse_z": ("KIND", "A uniform or point load gives Mz."),
        "span_share_y": ("RATIO", "That load's share of My beside end moments, or 1."),
        "span_share_z": ("RATIO", "That load's share of Mz beside end moments, or 1."),
        "load_height": ("LENGTH", "Of the transverse load, above the shear centre."),
        "torsion_restrained": (None, "Twist is prevented."),
        "C1": ("RATIO", "Your own factor for the diagram of My: Cb in AISC."),
        "Mcr": ("MOMENT", "Your own critical My: kNm, or 250kip-ft."),
        "cantilever": (None, "One end is built in and the other free."),
    },
}
MEMBER_FIELDS = tuple(_PANELS["Member"])


def describes_rows(without: Collection[str] = ()) -> Callable[[Command], Command]:
    """Give a command these options, and add those that are used to its ``reading.defaults``."""
    options = {}
    for panel, entries in _PANELS.items():
        for field, (metavar, text) in entries.items():
            name = "--" + field.replace("_", "-")
            option = typer.Option(name, help=text, metavar=metavar, rich_help_panel=panel)
            kind: Any = str | None if metavar else bool | None
            if field not in without:
                options[field] = Annotated[kind, option]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(reading: ReadOptions, **arguments: Any) -> None:
            values = {field: arguments.pop(field) for field in options}
            given = {k: "yes" if x is True else x for k, x in values.items() if x is not None}
            for field in given.keys() & reading.defaults.keys():
                raise InputError(f"{field} is given twice, by its own option and by --default")
            defaults = {**given, **reading.defaults}
            command(**arguments, reading=dataclasses.replace(reading, defaults=defaults))

        return with_options(run, options)

    return decorate
