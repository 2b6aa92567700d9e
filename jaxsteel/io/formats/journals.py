"""The checkpoint of a simulation: a line of JSON for its inputs, and one for each stride done.

Lines are only ever added, so a long run writes each result once, and a kill spoils one at most.
"""

import json
import os
from pathlib import Path

import numpy as np

from jaxsteel.core.errors import InputError
from jaxsteel.io.formats.checkpoints import Settings
from jaxsteel.io.output.files import PathLike, atomic
from jaxsteel.studies.simulation import Results

FORMAT = "jaxsteel simulation"
VERSION = 1
_KINDS = (int, float, int, float)
_LONGEST_HEAD = 2**20


class Journal:
    """The results so far of ``count`` rows. With no path, nothing is kept."""

    def __init__(self, path: PathLike | None, inputs: Settings, count: int) -> None:
        self.path = None if path is None else Path(path)
        self._head = {"format": FORMAT, "format_version": VERSION, "inputs": inputs}
        found = [Results(*(np.zeros(0, kind) for kind in _KINDS))]
        if self.path and self.path.exists():
            found += self._read(self.path, count)
        whole = [np.concatenate(parts) for parts in zip(*found, strict=True)]
        once = np.unique(whole[0], return_index=True)[1]
        self.stored = Results(*(values[once] for values in whole))

    def mismatch(self, what: str) -> InputError:
        """Return the error for a stored run that is not the one asked for."""
        return InputError(
            f"{self.path} holds a run with {what}; delete it or choose another checkpoint"
        )

    def record(self, results: Results) -> None:
        """Add these results to the file."""
        if self.path is None:
            return
        if not self.path.exists():
            with atomic(self.path) as temporary:
                temporary.write_text(json.dumps(self._head), encoding="utf-8")
        lists = {
            k: np.where(np.isfinite(x), x, np.array(None)).tolist()
            for k, x in results._asdict().items()
        }
        with self.path.open("a", encoding="utf-8") as file:
            # The break comes first, to end a line that a kill has cut short.
            file.write("\n" + json.dumps(lists))
            file.flush()
            os.fsync(file.fileno())

    def _read(self, path: Path, count: int) -> list[Results]:
        with path.open("rb") as file:
            try:
                head = json.loads(file.readline(_LONGEST_HEAD))
                stored, asked = dict(head["inputs"]), self._head["inputs"]
                is_ours = (head["format"], head["format_version"]) == (FORMAT, VERSION)
            except (ValueError, TypeError, KeyError, RecursionError):
                is_ours, stored, asked = False, {}, {}
            if not is_ours:
                raise InputError(f"{path} is not a checkpoint of simulate; choose another name")
            if stored.get("rows") != asked["rows"]:
                raise self.mismatch("other rows")
            if other := [k for k in asked if k in stored and stored[k] != asked[k]]:
                raise self.mismatch(f"another {other[0]}")
            return [found for line in file if (found := _results(line, count))]


def _results(line: bytes, count: int) -> Results | None:
    """Return None for a damaged line, whose rows are then analysed again."""
    try:
        lists = json.loads(line)
        found = Results(*map(np.array, (lists[name] for name in Results._fields), _KINDS))
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        return None
    is_whole = all(values.shape == (found.rows.size,) for values in found)
    is_sound = is_whole and ((found.rows >= 0) & (found.rows < count) & (found.flags >= 0)).all()
    return found if is_sound else None
