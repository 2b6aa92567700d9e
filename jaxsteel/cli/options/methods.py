"""Options that several commands share: how to read a table, and which methods to use."""

import collections
import functools
import inspect
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import jaxsteel
from jaxsteel.cli.console import report_reading, say
from jaxsteel.core.errors import InputError
from jaxsteel.io.options import ReadOptions
from jaxsteel.io.output.files import check_output

if TYPE_CHECKING:
    from jaxsteel.core.method import Method
    from jaxsteel.studies.database import Database

METHODS = {
    "ec3": "EC3",
    "aisc": "AISC",
    "csm": "CSM",
    "oic": "OIC",
    "elastic": "Elastic",
    "plastic": "Plastic",
    "strain-limited": "StrainLimited",
    "local-buckling": "LocalBuckling",
    "gmnia": "GMNIA",
}

MethodNames = Annotated[
    list[str] | None,
    typer.Option(
        "--method",
        "-m",
        metavar="NAME",
        help=f"{', '.join(METHODS)}. Options follow a colon: ec3:annex=A,gamma_M1=1.1. Repeatable.",
    ),
]
CoefficientFiles = Annotated[
    list[str] | None,
    typer.Option(
        "--coefficients",
        metavar="FILE",
        help="A method saved by jaxsteel fit. It replaces the --method of its kind. Repeatable.",
    ),
]

_READING = {
    "column": ("FIELD=HEADER", "Read a field from this column, as in N=FX. Repeatable."),
    "default": ("FIELD=VALUE", "Fill a field's empty cells or missing column. Repeatable."),
    "units": ("LIST", "The units of bare headers, as in kip,kip-ft,in,ksi."),
    "compression": ("SIGN", "The sign of compression in the table: positive or negative."),
    "decimal": ("MARK", "The decimal mark: point or comma."),
    "encoding": ("NAME", "The encoding of a text file, as in cp1250."),
    "separator": (
        "CHAR",
        "One character, or comma, semicolon, tab, bar, space or aligned.",
    ),
    "sheet": ("NAME", "The sheet of a workbook."),
}


def reads_tables(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reading options, and pass them to its parameter ``reading``."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in _READING}
        reading = ReadOptions(
            columns=pairs("--column", given.pop("column") or ()),
            defaults=pairs("--default", given.pop("default") or ()),
            units=given.pop("units") or (),
            command_line=True,
            **given,
        )
        command(**arguments, reading=reading)

    options = {}
    for name, (metavar, text) in _READING.items():
        option = typer.Option(f"--{name}", metavar=metavar, help=text, rich_help_panel="Reading")
        kind: Any = list[str] | None if "=" in metavar else str | None
        options[name] = Annotated[kind, option]
    return with_options(run, options, without="reading")


def with_options(
    command: Callable[..., None], options: dict[str, Any], without: str = ""
) -> Callable[..., None]:
    """Show typer more keyword parameters, given by their annotations. They default to None."""
    signature, keyword = inspect.signature(command), inspect.Parameter.KEYWORD_ONLY
    parameters = [each for each in signature.parameters.values() if each.name != without]
    for name, annotation in options.items():
        parameters.append(inspect.Parameter(name, keyword, default=None, annotation=annotation))
    vars(command)["__signature__"] = signature.replace(parameters=parameters)
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return command


def split_pair(option: str, entry: str) -> tuple[str, str]:
    """Return the two sides of an option's NAME=VALUE."""
    name, equals, value = (part.strip() for part in entry.partition("="))
    if not name or not equals:
        raise InputError(f'{option} takes NAME=VALUE, not "{entry}"')
    return name, value


def pairs(option: str, entries: Iterable[str]) -> dict[str, str]:
    """Read the NAME=VALUE entries of a repeated option."""
    found: dict[str, str] = {}
    for name, value in (split_pair(option, entry) for entry in entries):
        if found.setdefault(name, value) != value:
            raise InputError(f"{option} gives {name} twice")
    return found


def check_outputs(inputs: Sequence[Any], *outputs: tuple[Path | None, Collection[str]]) -> None:
    """Refuse, before any work, an output that cannot be written. Each comes with its suffixes."""
    seen = set()
    for path, suffixes in outputs:
        if path is not None:
            check_output(path, inputs, suffixes)
            if path.resolve() in seen:
                raise InputError(f"two outputs name the same file, {path}")
            seen.add(path.resolve())


def open_database(source: str | Path, reading: ReadOptions) -> "Database":
    """Return the database in a file, or the bundled one of that name, and say how it was read."""
    from jaxsteel.io.cases import databases

    if not Path(source).exists():
        if str(source) not in databases.bundled():
            names = ", ".join(databases.bundled())
            raise InputError(f"{source} is neither a file nor a bundled database ({names})")
        if reading != ReadOptions(command_line=True):
            raise InputError(f"{source} is a bundled database, which takes no reading options")
        database = databases.database(str(source))
        say(f"Read {len(database):,} rows from the bundled database {source}.")
        return database
    database, notes, cautions = databases.read_with_notes(source, reading)
    report_reading(notes, cautions)
    return database


def choose_methods(
    names: Sequence[str] | None, files: Sequence[str | Path] | None
) -> dict[str, "Method"]:
    """Return the methods by label: the name, with the options or the file where names repeat."""
    chosen = [_split_method(text) for text in names or ()]
    saved = [(Path(file).stem, jaxsteel.load(file)) for file in files or ()]
    if not chosen and not saved:
        raise InputError(f"choose a --method ({', '.join(METHODS)}) or give --coefficients")
    found: list[tuple[str, str, Any]] = []
    for name, options in chosen:
        detail = "_".join(f"{option}_{value}" for option, value in options.items())
        own = [(stem, each) for stem, each in saved if _name_of(each) == name]
        found += [(name, f"{stem}_{detail}", _adjusted(each, options)) for stem, each in own]
        found += [] if own else [(name, detail, _built(name, options))]
    named = {name for name, _ in chosen}
    found += [(_name_of(each), stem, each) for stem, each in saved if _name_of(each) not in named]
    counts = collections.Counter(name for name, _, _ in found)
    methods = {}
    for name, detail, method in found:
        label = re.sub(r"[^\w.]+", "_", f"{name}_{detail}" if counts[name] > 1 else name).strip("_")
        if label in methods:
            raise InputError(f"the method {label} is given twice")
        methods[label] = method
    return methods


def _name_of(method: Any) -> str:
    kind = type(method).__name__
    return next((name for name in METHODS if METHODS[name] == kind), kind.lower())


def _method_named(text: str) -> str | None:
    plain = re.sub(r"[\s_-]", "", text).lower()
    return next((name for name in METHODS if METHODS[name].lower() == plain), None)


def _split_method(text: str) -> tuple[str, dict[str, str]]:
    written, _, options = text.partition(":")
    name = _method_named(written)
    if name is None:
        raise InputError(f'unknown method "{written}"; give one of {", ".join(METHODS)} at a time')
    return name, pairs(f"--method {name}:", filter(None, options.split(",")))


def _value(text: str) -> Any:
    """Read an option's value: a number, a truth value, a method, a law, or a word."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            pass
    words = {"true": True, "false": False, "none": None}
    if text.lower() in words:
        return words[text.lower()]
    if text == "csm":
        return jaxsteel.CSM()
    law = getattr(jaxsteel.laws, text, None) if len(text) > 1 else None
    return law() if isinstance(law, type) else text


def _built(name: str, options: dict[str, str]) -> "Method":
    kind = getattr(jaxsteel, METHODS[name])
    known = inspect.signature(kind).parameters
    dotted = {option: text for option, text in options.items() if "." in option}
    for option in options.keys() - dotted.keys() - known.keys():
        listed = f"its options are {', '.join(known)}" if known else "it has none"
        raise InputError(f'the method {name} has no option "{option}"; {listed}')
    try:
        method = kind(**{key: _value(text) for key, text in options.items() if key not in dotted})
    except (TypeError, AttributeError) as error:
        raise InputError(f"the method {name} cannot take these options: {error}") from None
    return _adjusted(method, dotted)


def _adjusted(method: Any, options: dict[str, str]) -> "Method":
    """Set coefficients by name. Any other option must already have the value given."""
    if not options:
        return method
    values = {option: _value(text) for option, text in options.items()}
    known = jaxsteel.coefficients(method)
    for option in [each for each in values if each not in known and "." not in each]:
        if getattr(method, option, ...) != values.pop(option):
            raise InputError(f"the coefficient file was not made with {option}={options[option]}")
    return jaxsteel.replace(method, values)
