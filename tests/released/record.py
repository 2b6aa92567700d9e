"""Remake this folder's records. They are frozen, so only the release may run this.

From a checkout of de15bb2, with this folder copied into it: ``python -m tests.released.record``.
"""

import contextlib
import gzip
import inspect
import json
import re
import shutil
import tempfile
from pathlib import Path

import jax

import jaxsteel as js
from tests.released import interface
from tests.released.interface import FILES, HERE, run

RELEASE = Path(js.__file__).parents[1]


def store(name, entries):
    lines = [f"{json.dumps(k)}: {json.dumps(x, ensure_ascii=False)}" for k, x in entries.items()]
    (HERE / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def record_names():
    manual = " ".join(page.read_text(encoding="utf-8") for page in RELEASE.glob("docs/**/*.md"))
    code = set(re.findall(r"\w+", " ".join(re.findall(r"```.*?```|`.*?`", manual, re.DOTALL))))
    names = {}
    for name, each in interface.public_objects().items():
        is_special = isinstance(each, type) and issubclass(each, Exception | int)
        is_called = callable(each) and not is_special and not name.endswith("()")
        names[name] = interface.parameters(each) if is_called else None
        if isinstance(each, type) and not is_special:
            named = code | set(re.findall(r"\w+", each.__doc__ or ""))
            for attribute in sorted(interface.attributes(each) & named):
                value = getattr(each, attribute, None)
                is_method = inspect.isfunction(value)
                names[f"{name}:{attribute}"] = interface.parameters(value) if is_method else None
    store("names", names)
    store("flags", {flag.name: flag.value for flag in js.Flag})
    options = interface.command_options().items()
    store("options", {f"{name} {k}": x for name, flags in options for k, x in flags.items()})


def record_coefficients():
    laws, steel = js.laws, js.Material(400, 500)
    methods = {
        "aisc": js.AISC(),
        "csm": js.CSM(),
        "csm-liew-gardner": js.CSM(interaction="liew-gardner", gamma_M0=1.1),
        "ec3": js.EC3(),
        "ec3-2022": js.EC3(edition=2022),
        "ec3-annex-a": js.EC3("A", Cm="austin", transition=False, gamma_M1=1.1),
        "elastic": js.Elastic(),
        "gmnia": js.GMNIA(),
        "gmnia-laws": js.GMNIA(law=laws.LinearHardening(Esh=4200), corner=laws.Rossi(), bow=0.002),
        "local-buckling": js.LocalBuckling(),
        "oic": js.OIC(),
        "plastic": js.Plastic(),
        "strain-limited": js.StrainLimited(),
        "strain-limited-csm": js.StrainLimited(
            js.CSM(continuous=True), law=laws.QuadLinear(), web=steel
        ),
    }
    for name, method in methods.items():
        js.save(method, FILES / f"method-{name}.json")

    def squash(section, material, load, factor=0.9):
        return factor * section.properties.A * material.fy / load.N

    js.save(squash, FILES / "own-squash.json")
    fit = ["fit", "hollow-tests", "-m", "csm", "--free", "base_curve.factor", "--bootstrap", 40]
    run(*fit, "-o", FILES / "method-fitted.json")


def record_tables():
    databases = {}
    for path in sorted((RELEASE / "jaxsteel" / "data" / "databases").iterdir()):
        data, name = path.read_bytes(), path.name.partition(".")[0]
        header, *rows = (gzip.decompress(data) if path.suffix == ".gz" else data).splitlines(True)
        copy = FILES / f"{name}.csv"
        copy.write_bytes(b"".join([header, *rows[:: len(rows) // 5]]))
        databases[name] = interface.database_record(js.read_database(copy, decimal="point"))
    store("databases", databases)
    for suffix in ("csv", "tsv", "xlsx", "parquet"):
        part = ["--section", "IPE 300", "--material", "S355", "-m", "elastic"]
        run("check", "examples/loads.csv", *part, "-o", FILES / f"checked.{suffix}")


def record_runs():
    for name, arguments in interface.SAMPLED.items():
        (FILES / f"checkpoint-{name}.json").unlink(missing_ok=True)
        run("reliability", *arguments, "--checkpoint", FILES / f"checkpoint-{name}.json")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(HERE / "examples", "examples")
        shutil.copytree(FILES, ".", dirs_exist_ok=True)
        store("columns", {line: interface.run_command(line) for line in interface.COMMANDS})


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    with contextlib.chdir(HERE):
        record_names()
        record_coefficients()
        record_tables()
        record_runs()
