"""Checkpoints: the tallies of sampling runs as JSON, from which a killed run goes on."""

import hashlib
import json
import math
import time
from pathlib import Path
from typing import Any

import jax
import numpy as np

from jaxsteel.core.errors import InputError
from jaxsteel.io.output.files import PathLike, atomic
from jaxsteel.studies.reliability.estimates import Estimate, Tally, estimate

FORMAT = "jaxsteel checkpoint"
VERSION = 1
SECONDS_BETWEEN_WRITES = 5.0
_MAX_BYTES = 2**20


def digest(problem: Any) -> str:
    """Return a hash of a pytree's structure and numbers."""
    leaves, structure = jax.tree.flatten(problem)
    text = repr((str(structure), [np.asarray(each).tolist() for each in leaves]))
    return hashlib.sha256(text.encode()).hexdigest()


class Checkpoint:
    """A file with one entry for each named run. It is replaced whole, every few seconds."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        self._runs = _read(self.path) if self.path.exists() else {}
        self._written, self._is_saved = -math.inf, True

    def earlier(self, name: str, problem: str) -> Estimate | None:
        """Return how far the run had come. ``problem`` is its `digest`."""
        if name not in self._runs:
            return None
        stored, tally = self._runs[name]
        if stored != problem:
            raise InputError(
                f"{self.path} holds a run of {name} with another problem, method or seed; "
                "delete it or choose another checkpoint"
            )
        return estimate(tally)

    def record(self, name: str, problem: str, so_far: Estimate) -> None:
        """Keep a run's state, and write the file if it is time to."""
        assert so_far.state is not None
        self._runs[name], self._is_saved = (problem, so_far.state), False
        if time.monotonic() - self._written >= SECONDS_BETWEEN_WRITES:
            self.save()

    def save(self) -> None:
        """Write the file if it is behind."""
        if self._is_saved:
            return
        runs = {name: {"problem": key, **t._asdict()} for name, (key, t) in self._runs.items()}
        document = {"format": FORMAT, "format_version": VERSION, "runs": runs}
        with atomic(self.path) as temporary:
            temporary.write_text(json.dumps(document, indent=2) + "\n", encoding="utf-8")
        self._written, self._is_saved = time.monotonic(), True


def _read(path: Path) -> dict[str, tuple[str, Tally]]:
    with path.open("rb") as stream:
        data = stream.read(_MAX_BYTES)
    try:
        document = json.loads(data)
        if (document["format"], document["format_version"]) == (FORMAT, VERSION):
            runs = {k: (run.pop("problem"), Tally(**run)) for k, run in document["runs"].items()}
            if all(_is_sound(tally) for _, tally in runs.values()):
                return runs
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        pass
    raise InputError(f"{path} is not a checkpoint of version {VERSION}; choose another name")


def _is_sound(tally: Tally) -> bool:
    kinds = Tally.__annotations__.values()
    if not all(type(x) is kind and x >= 0 for x, kind in zip(tally, kinds, strict=True)):
        return False
    is_finite = math.isfinite(tally.weight + tally.squares)
    return is_finite and tally.invalid <= tally.failures <= tally.samples and tally.samples > 0
