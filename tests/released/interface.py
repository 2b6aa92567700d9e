"""What a user of release 0.1.0 can rely on, read from whichever jaxsteel is imported."""

import dataclasses
import inspect
import json
import re
import shlex
import typing
from pathlib import Path

import polars as pl
import typer
from typer.testing import CliRunner

import jaxsteel as js
from jaxsteel.cli.app import app

HERE = Path(__file__).parent
FILES = HERE / "files"
MANUAL = (HERE / "manual.md").read_text(encoding="utf-8")
COMMANDS = re.findall(r"^jaxsteel (.*)", MANUAL, re.MULTILINE)

SAMPLED = {
    "stub": ["files/stub.toml"],
    "member": ["files/member.toml", "-m", "ec3", "-m", "aisc"],
}
"""The arguments of the runs that have a stored checkpoint."""


def recorded(name):
    return json.loads((HERE / f"{name}.json").read_text(encoding="utf-8"))


def run(*arguments, status=0):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def run_command(line):
    """Run a command of the manual, and return the columns of the table that it can write."""
    arguments = shlex.split(line)
    writes_table = arguments[0] not in ("section", "fit")
    run(*arguments, *["-o", "table.csv"] * (writes_table and "sections.csv" not in arguments))
    table = "sections.csv" if "sections.csv" in arguments else "table.csv"
    return pl.read_csv(table, infer_schema=False).columns if writes_table else []


def public_objects():
    """Return the public names, and the classes of the results that they return."""
    found = {}
    for prefix, module in (("", js), ("laws.", js.laws), ("plots.", js.plots)):
        found |= {prefix + name: getattr(module, name) for name in module.__all__}
    for name, each in list(found.items()):
        result = typing.get_type_hints(each).get("return") if inspect.isfunction(each) else None
        is_ours = isinstance(result, type) and result.__module__.startswith("jaxsteel.")
        if is_ours and result not in found.values():
            found[f"{name}()"] = result
    return found


def attributes(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    names = {*dir(kind), *getattr(kind, "__annotations__", ()), *(f.name for f in fields)}
    return {name for name in names if not name.startswith("_")}


def parameters(function):
    """Return each parameter as it is written in a signature, without its annotation."""
    signature = inspect.signature(function)
    plain = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    written = [re.sub(r"\s+| at 0x\w+", "", str(each)) for each in plain]
    marks = ["*, " * (each.kind == each.KEYWORD_ONLY) for each in plain]
    return [mark + text for mark, text in zip(marks, written, strict=True)]


def command_options():
    """Return each command's arguments and flags, with their defaults."""
    commands = typer.main.get_command(app).commands
    return {
        name: {
            flag: [repr(each.default), each.required, each.multiple]
            for each in command.params
            for flag in each.opts
        }
        for name, command in commands.items()
    }


def database_record(database):
    return {"rows": len(database), "columns": list(database.columns), "hash": database.hash}
