"""What ``assess`` and ``fit`` share: their databases, their Annex D options and their tables."""

import functools
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jaxsteel.cli.console import say, table
from jaxsteel.cli.options.methods import open_database, pairs, split_pair, with_options
from jaxsteel.core.errors import InputError
from jaxsteel.io.options import ReadOptions

if TYPE_CHECKING:
    from jaxsteel.io.output.summaries import Assessments
    from jaxsteel.studies.database import Database


def _annex(name: str, text: str, metavar: str = "NUMBER") -> Any:
    return typer.Option(name, help=text, metavar=metavar, rich_help_panel="EN 1990 Annex D")


Texts = list[str] | None
Databases = Annotated[
    list[str],
    typer.Argument(metavar="DATABASE...", help="Files, or bundled names such as hollow-tests."),
]
Only = Annotated[
    Texts, typer.Option(metavar="COLUMN=LABEL", help="Keep these rows only. Repeatable.")
]
By = Annotated[
    Texts,
    typer.Option(metavar="COLUMN", help="Split the statistics, as by source. Repeatable."),
]
Report = Annotated[Path | None, typer.Option(metavar="FILE", help="Write a report to a .html.")]
_ANNEX_D = {
    "overstrength": Annotated[
        float | None, _annex("--overstrength", "Mean over nominal yield strength.")
    ],
    "V_fy": Annotated[float | None, _annex("--V-fy", "The COV of the yield strength.")],
    "V_geometry": Annotated[
        float | None, _annex("--V-geometry", "The COV of the section's properties.")
    ],
    "V_inputs": Annotated[
        Texts,
        _annex("--V-input", "Use gradients, with this COV: t=0.025. Repeatable.", "FIELD=COV"),
    ],
    "b": Annotated[str | None, _annex("--b", "mean or least-squares.", "KIND")],
    "subsets": Annotated[str | None, _annex("--subsets", "Take the largest γM by this.", "COLUMN")],
}


def derives_partial_factors(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the Annex D options, and pass them to its parameter ``annex_d``."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        from jaxsteel.studies.partial_factors import AnnexD

        given = {name: arguments.pop(name) for name in _ANNEX_D}
        given["V_inputs"] = numbers("--V-input", given["V_inputs"])
        settings: Any = {name: value for name, value in given.items() if value is not None}
        command(**arguments, annex_d=AnnexD(**settings))

    return with_options(run, _ANNEX_D, without="annex_d")


def numbers(option: str, entries: Iterable[str] | None) -> dict[str, float] | None:
    """Read the NAME=NUMBER entries of a repeated option."""
    found: dict[str, float] = {}
    for name, text in pairs(option, entries or ()).items():
        try:
            found[name] = float(text)
        except ValueError:
            raise InputError(f'{option} {name}: "{text}" is not a number') from None
    return found or None


def open_databases(sources: Sequence[str], reading: ReadOptions, only: Texts) -> "Database":
    """Return the rows of all the sources that match ``--only``. Labels of one column add up."""
    import numpy as np

    has_file = any(Path(source).exists() for source in sources)
    for_bundled = ReadOptions(command_line=True) if has_file else reading
    first, *others = (
        open_database(s, reading if Path(s).exists() else for_bundled) for s in sources
    )
    database = sum(others, first)
    masks: dict[str, Any] = {}
    for column, label in (split_pair("--only", entry) for entry in only or ()):
        values = database[column]
        texts = np.char.mod("%g", values) if values.dtype.kind == "f" else values.astype(str)
        if label not in texts:
            known = ", ".join(np.unique(texts)[:20])
            raise InputError(f'--only: no row has {column} "{label}"; the labels include {known}')
        masks[column] = masks.get(column, False) | (texts == label)
    if masks:
        database = database[np.all(list(masks.values()), axis=0)]
        say(f"Kept {len(database):,} of them.")
    return database


def print_statistics(assessments: "Assessments", by: Texts) -> None:
    """Print test/predicted, overall and by each column, with what was left out or flagged."""
    from jaxsteel.io.output import summaries

    say("\nTest/predicted (below 1 is unsafe)")
    for column in [None, *(by or ())]:
        table(*summaries.statistics(assessments, column))
        say()
    settings = next(iter(assessments.values())).annex_d
    if settings.subsets is not None:
        table(*summaries.partial_factors(assessments))
        say()
    for line in [summaries.assumptions(settings), *summaries.caveats(assessments)]:
        say(line)
    for line in summaries.cautions(assessments):
        say(f"Warning: {line}")
