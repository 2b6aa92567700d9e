"""Run cases in parallel, keep each outcome in a file, and write the database."""

import csv
import hashlib
import io
import json
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import jax
import numpy as np

import jaxsteel as js
from fits.section_fe import calculix
from fits.section_fe.calculix import Outcome
from fits.section_fe.deck import Deck, collapse_deck
from fits.section_fe.recipe import Case, Settings
from jaxsteel.io.output.files import atomic

REVISION = 2
"""Raise it with any change to the model, the laws or the patterns, so that old runs are redone."""

_SIZES = ("h", "b", "tw", "tf", "r", "t", "r_out", "r_in")
LOADS = {"N [kN]": 1e3, "My [kNm]": 1e6, "Mz [kNm]": 1e6}
_CASE_COLUMNS = (
    *("id", "source", "kind", "shape", "process", "family"),
    *(f"{name} [mm]" for name in _SIZES),
    *("fy [MPa]", "fu [MPa]", "E [MPa]", "loading"),
)

Job = tuple[Case, Settings]


def path_of(job: Job, folder: Path) -> Path:
    """Name a run's file by its inputs."""
    case, settings = job
    parts = (case.section, case.material, case.load, case.law, settings)
    numbers = [f"{float(x):.8g}" for x in jax.tree.leaves(parts)]
    kinds = (case.section.process, case.material.family, *(type(x).__name__ for x in parts))
    inputs = repr((REVISION, kinds, numbers)).encode()
    return folder / f"{hashlib.sha256(inputs).hexdigest()[:16]}.json"


def stored(job: Job, folder: Path) -> Outcome | None:
    """Return the outcome of a run, or None if it has not been done."""
    path = path_of(job, folder)
    return Outcome(**json.loads(path.read_text())["outcome"]) if path.exists() else None


def _work(name: str, deck: Deck, path: Path, stop: threading.Event) -> str:
    outcome = calculix.collapse(deck, stop)
    record = {"case": name, "half_wavelength": deck.half_wavelength, "outcome": outcome._asdict()}
    with atomic(path, inputs=[]) as temporary:
        Path(temporary).write_text(json.dumps(record))
    return f"{name}: {outcome.status} after {outcome.iterations} iterations"


def run(jobs: Sequence[Job], folder: Path, workers: int, say: Callable[[str], Any]) -> None:
    """Run, in order, the jobs that have no file yet. JAX stays in the calling thread."""
    folder.mkdir(parents=True, exist_ok=True)
    missing = [job for job in jobs if not path_of(job, folder).exists()]
    say(f"{len(jobs) - len(missing)} of {len(jobs)} runs are done already")
    stop, running = threading.Event(), set[Future[str]]()

    def drain(leave: int) -> None:
        while len(running) > leave:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                running.remove(future)
                say(future.result())

    with ThreadPoolExecutor(workers) as pool:
        try:
            for job in missing:
                deck = collapse_deck(*job)
                drain(workers - 1)
                running.add(pool.submit(_work, job[0].name, deck, path_of(job, folder), stop))
            drain(0)
        finally:
            stop.set()


def describe(case: Case) -> dict[str, Any]:
    """Return a case's columns, without its load."""
    section, material = case.section, case.material
    row = {"id": case.name, "source": "CalculiX shell GMNIA", "kind": "fe", "loading": case.loading}
    row |= {"shape": "I" if isinstance(section, js.ISection) else "RHS"}
    row |= {"process": section.process, "family": material.family}
    row |= {f"{x} [mm]": f"{getattr(section, x):.6g}" for x in _SIZES if hasattr(section, x)}
    return row | {f"{x} [MPa]": f"{getattr(material, x):.6g}" for x in ("fy", "fu", "E")}


def write_rows(path: Path, columns: Sequence[str], rows: list[dict[str, Any]]) -> None:
    """Write the columns of `describe`, and then these."""
    text = io.StringIO()
    writer = csv.DictWriter(text, [*_CASE_COLUMNS, *columns], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    with atomic(path, inputs=[]) as temporary:
        Path(temporary).write_text(text.getvalue())


def write_database(runs: Sequence[tuple[Case, Outcome]], capacities: Path, others: Path) -> None:
    """Write the runs with a peak to one file, and the rest, with no loads, to another."""
    peaks, rest = [], []
    for case, outcome in runs:
        row = describe(case)
        if outcome.status == "peak":
            for (name, unit), load in zip(LOADS.items(), case.load, strict=True):
                row[name] = f"{outcome.capacity * load / unit:.5g}"
            peaks.append(row | {"peak_at": f"{outcome.strains[np.argmax(outcome.factors)]:.3g}"})
        else:
            reached = f"{outcome.strains[-1]:.3g}" if outcome.strains else ""
            rest.append(
                row | {"status": outcome.status, "ends_at": reached, "why": outcome.message}
            )
    write_rows(capacities, [*LOADS, "peak_at"], peaks)
    write_rows(others, ["status", "ends_at", "why"], rest)
