"""Checkpoints: the tallies of sampling runs as JSON, from which a killed run goes on.

A run is stored with its problem's settings by name, so that a release which gives a method a new
field can still compare the others. Version 1 held only a hash, which any new field changes. In both
versions the sampler also compares the first samples, and so notices a method that has changed.
"""

import dataclasses
import json
import math
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from jaxsteel.core.errors import InputError
from jaxsteel.io.output.files import PathLike, atomic
from jaxsteel.io.sources import read_bytes
from jaxsteel.studies.reliability.estimates import Estimate, Tally, estimate

FORMAT = "jaxsteel checkpoint"
VERSION = 2
SECONDS_BETWEEN_WRITES = 5.0
_MAX_BYTES = 2**24


Settings = dict[str, Any]


def settings_of(part: Any, name: str = "problem") -> Settings:
    """Return every class, option and number in a module or a dict, by dotted name."""
    if dataclasses.is_dataclass(part):
        inner = {field.name: getattr(part, field.name) for field in dataclasses.fields(part)}
        found: Settings = {name: type(part).__name__}
    elif isinstance(part, dict):
        inner, found = part, {name: sorted(map(str, part))}
    else:
        return {name: str(np.asarray(part, object).tolist())}
    for key, value in inner.items():
        found |= settings_of(value, f"{name}.{key}")
    return found


class Checkpoint:
    """A file with one entry for each named run. It is replaced whole, every few seconds."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        self._runs = _read(self.path) if self.path.exists() else {}
        self._written, self._is_saved = -math.inf, True

    def earlier(self, name: str, problem: Settings) -> Estimate | None:
        """Return how far the run had come."""
        if name not in self._runs:
            return None
        stored, tally = self._runs[name]
        if any(stored[key] != problem[key] for key in stored.keys() & problem.keys()):
            raise self.mismatch(name)
        if not stored:
            message = f"{self.path} is of version 1, so only its first samples show that it holds"
            warnings.warn(f"{message} this problem", RuntimeWarning, stacklevel=2)
        return estimate(tally)

    def mismatch(self, name: str) -> InputError:
        """Return the error for a stored run that is not the one asked for."""
        return InputError(
            f"{self.path} holds a run of {name} with another problem, method or seed, or with"
            " results that a later release has corrected; delete it or choose another checkpoint"
        )

    def record(self, name: str, problem: Settings, so_far: Estimate) -> None:
        """Keep a run's state, and write the file if it is time to."""
        assert so_far.state is not None
        self._runs[name], self._is_saved = (problem, so_far.state), False
        if time.monotonic() - self._written >= SECONDS_BETWEEN_WRITES:
            self.save()

    def save(self) -> None:
        """Write the file if it is behind."""
        if self._is_saved:
            return
        runs = {name: {**t._asdict(), "settings": s} for name, (s, t) in self._runs.items()}
        document = {"format": FORMAT, "format_version": VERSION, "runs": runs}
        with atomic(self.path) as temporary:
            temporary.write_text(json.dumps(document, indent=2) + "\n", encoding="utf-8")
        self._written, self._is_saved = time.monotonic(), True


def _read(path: Path) -> dict[str, tuple[Settings, Tally]]:
    try:
        document = json.loads(read_bytes(path, "checkpoint", _MAX_BYTES))
        if document["format"] == FORMAT and document["format_version"] in (1, VERSION):
            runs = {
                name: (dict(run.get("settings", {})), Tally(*(run[key] for key in Tally._fields)))
                for name, run in document["runs"].items()
            }
            if all(_is_sound(tally) for _, tally in runs.values()):
                return runs
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        pass
    raise InputError(f"{path} is not a checkpoint of version 1 or {VERSION}; choose another name")


def _is_sound(tally: Tally) -> bool:
    kinds = Tally.__annotations__.values()
    if not all(type(x) is kind and x >= 0 for x, kind in zip(tally, kinds, strict=True)):
        return False
    is_finite = math.isfinite(tally.weight + tally.squares)
    return is_finite and tally.invalid <= tally.failures <= tally.samples and tally.samples > 0
