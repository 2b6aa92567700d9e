"""Run ``ccx``, follow its load, and stop it once the peak is behind."""

import contextlib
import os
import re
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fits.section_fe.deck import Deck

MISSING = "CalculiX is needed, but there is no `ccx` on the PATH (apt-get install calculix-ccx)"
LEAST_DROP = 0.002
"""A run that ends by itself has a peak only if it fell this far."""

_THREADS = ("OMP_NUM_THREADS", "CCX_NPROC_STIFFNESS", "CCX_NPROC_RESULTS")
_INTERRUPTIONS = (-1, -2, -9, -15)
"""A hang-up, an interrupt, a kill or a termination says nothing about the case."""


class Outcome(NamedTuple):
    """The load path of a run. ``status`` is "peak", "no peak" or "failed"."""

    status: str
    strains: list[float]
    factors: list[float]
    iterations: int
    message: str
    extremes: Sequence[float] = ()
    """The largest strain of the end planes at each increment, in yield strains."""

    @property
    def capacity(self) -> float:
        """The highest load factor in equilibrium, or NaN for a run without a peak."""
        return max(self.factors) if self.status == "peak" else float("nan")


def is_installed() -> bool:
    """Return whether ``ccx`` can be run."""
    return shutil.which("ccx") is not None


@contextlib.contextmanager
def _started(text: str) -> Iterator[tuple[subprocess.Popen[bytes], Path]]:
    """Start ccx on one core in a folder of its own, and leave neither behind."""
    with tempfile.TemporaryDirectory(prefix="section-fe-") as name:
        job = Path(name) / "job"
        job.with_suffix(".inp").write_text(text)
        job.with_suffix(".dat").touch()
        environment = os.environ | dict.fromkeys(_THREADS, "1")
        with job.with_suffix(".log").open("w") as log:
            process = subprocess.Popen(
                ["ccx", "-i", job.name], cwd=name, env=environment, stdout=log, stderr=log
            )
        try:
            yield process, job
        finally:
            process.kill()
            process.wait()


def _read(job: Path, suffix: str) -> str:
    try:
        return job.with_suffix(suffix).read_text(errors="replace")
    except FileNotFoundError:
        return ""


def load_path(printed: str, weights: dict[int, float]) -> tuple[list[float], list[float]]:
    """Return the time and the load factor of each increment that has been printed whole."""
    times, factors = [], []
    for block in printed[: printed.rfind("\n")].split("and time")[1:]:
        rows = re.findall(r"^ *(\d+) +(\S+) +\S+ +\S+$", block, re.MULTILINE)
        if len(rows) == len(weights):
            times.append(float(block.split(maxsplit=1)[0]))
            factors.append(sum(weights[int(node)] * float(force) for node, force in rows))
    return times, factors


def extreme_strains(printed: str, fibres: np.ndarray | None) -> list[float]:
    """Return the largest strain of either sign in each increment, from the motion of the ends."""
    if fibres is None:
        return []
    rows = re.findall(r"set CONTROL and time +\S+\s+\d+ +(\S+) +(\S+) +(\S+)\n", printed)
    return [float(abs(fibres @ np.array(row, float)[: fibres.shape[1]]).max()) for row in rows]


def drop(factors: list[float]) -> float:
    """Return the share of its highest value that the load has lost."""
    return 1 - factors[-1] / max(factors) if factors and max(factors) > 0 else 0.0


def status_of(factors: list[float], completed: bool) -> str:
    """Return the status of a run that has ended."""
    if drop(factors) >= LEAST_DROP:
        return "peak"
    return "no peak" if completed and factors else "failed"


def collapse(deck: Deck, stop: threading.Event | None = None) -> Outcome:
    """Follow the load past its peak. A stop from outside raises `InterruptedError`."""
    stop, limited = stop or threading.Event(), False
    with _started(deck.text) as (process, job):
        printed, strains, factors, extremes, code = "", [], [], [], None
        while code is None and drop(factors) < deck.stop_drop and not limited:
            if stop.wait(0.05):
                raise InterruptedError("the study was stopped")
            code = process.poll()
            with contextlib.suppress(FileNotFoundError):
                if job.with_suffix(".dat").stat().st_size > len(printed):
                    printed = _read(job, ".dat")
                    strains, factors = load_path(printed, deck.weights)
                    extremes = extreme_strains(printed, deck.fibres)
                    limited = max(extremes, default=0) >= deck.strain_limit
        if code in _INTERRUPTIONS:
            raise InterruptedError(f"ccx was ended by signal {-code}")
        log = _read(job, ".log")
    status = status_of(factors, completed=limited or (code == 0 and "*ERROR" not in log))
    errors = re.findall(r"\*ERROR.*", log) or [f"ccx ended with status {code}"]
    message = errors[0].strip() if status == "failed" else ""
    iterations = len(re.findall(r"\n iteration \d", log))
    return Outcome(status, strains, factors, iterations, message, extremes)


def buckling_factor(text: str) -> float:
    """Return the least positive factor of a linear buckling analysis."""
    with _started(text) as (process, job):
        process.wait()
        rows = re.findall(r"^ +\d+ +(\d\S+)$", _read(job, ".dat"), re.MULTILINE)
        if not rows:
            raise RuntimeError(f"ccx found no buckling load:\n{_read(job, '.log')[-500:]}")
    return min(map(float, rows))
