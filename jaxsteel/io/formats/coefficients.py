"""Coefficient files: a method's name, options and coefficients as JSON.

A file names only public classes, which are looked up in a fixed list, so reading one never imports
or runs anything of the file's choosing.
"""

import collections
import json
import math
import warnings
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from jaxsteel.core.adapter import AnyMethod, name_of
from jaxsteel.core.errors import InputError
from jaxsteel.core.method import range_of, with_range
from jaxsteel.io import recipes
from jaxsteel.io.output.files import COEFFICIENT_SUFFIXES, PathLike, atomic
from jaxsteel.io.sources import bundled_files, check_version, read_bytes, within
from jaxsteel.model.ranges import Range
from jaxsteel.studies.assessment import Assessment, governing_factor
from jaxsteel.studies.calibration.result import Fit
from jaxsteel.studies.coefficients import coefficients, replace

FORMAT = "jaxsteel coefficients"
VERSION = 1
_MAX_BYTES = 2**24
_SECTIONS = {
    "format": str,
    "format_version": int,
    "jaxsteel_version": str,
    "method": str,
    "user_defined": bool,
    "options": dict,
    "coefficients": dict,
    "range": dict,
    "fit": dict,
    "note": str,
}


def save(method: AnyMethod | Fit, path: PathLike) -> None:
    """Write a method's options and coefficients to a ``.json`` file, which `load` reads.

    Pass the result of `fit` to record its data's hash, its settings and its statistics as well.

    >>> save(result, "fitted.json")
    """
    if isinstance(method, Fit):
        document = _document(method.method) | {"fit": _provenance(method)}
    else:
        document = _document(method)
    try:
        text = json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False)
    except ValueError:
        raise InputError("the method holds a NaN or an infinity, which JSON cannot") from None
    with atomic(path, suffixes=COEFFICIENT_SUFFIXES) as temporary:
        temporary.write_text(text + "\n", encoding="utf-8")


def _document(method: AnyMethod) -> dict[str, Any]:
    values = {name: np.asarray(value).tolist() for name, value in coefficients(method).items()}
    document: dict[str, Any] = {
        "format": FORMAT,
        "format_version": VERSION,
        "jaxsteel_version": metadata.version("jaxsteel"),
        "method": name_of(method),
    }
    if fitted_to := range_of(method):
        document["range"] = fitted_to.limits
    if recipes.is_built_in(method):
        options, covered = recipes.options_of(method)
        values = {name: value for name, value in values.items() if name not in covered}
        recipes.check_rebuilds(method, _method({**document, "options": options}, values, None))
    else:
        document["user_defined"], options = True, recipes.plain_options(method)
    return document | {"options": options, "coefficients": values}


def load(path: PathLike, *, like: AnyMethod | None = None) -> Any:
    """Return the method in a coefficient file, or in the bundled file of that name.

    A file holds no code, so for a method of your own pass it as ``like``, with any coefficients.

    >>> load("fitted.json")
    >>> load("my-rule.json", like=MyRule())
    """
    try:
        with within(path):
            document = _read(path)
            method = _method(document, document["coefficients"], like)
    except RecursionError:
        raise InputError(f"{path}: it is nested too deeply to be a coefficient file") from None
    if document.get("fit", {}).get("converged") is False:
        warnings.warn(f"{path} comes from a fit that did not converge", RuntimeWarning, 2)
    return method


def bundled() -> dict[str, Any]:
    """Return the bundled coefficient files by name."""
    return bundled_files("coefficients", ".json")


def _read(path: PathLike) -> dict[str, Any]:
    file = Path(path) if Path(path).is_file() else bundled().get(str(path))
    if file is None:
        raise InputError(f"there is no such file; the bundled names are {', '.join(bundled())}")
    data = read_bytes(file, "coefficient file", _MAX_BYTES)
    try:
        document = json.loads(data, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"it is not JSON: {error}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'it is not a coefficient file, which has "format": "{FORMAT}"')
    check_version(document.get("format_version"), VERSION)
    for key, value in document.items():
        if key not in _SECTIONS:
            raise InputError(f"{key!r} is not one of a file's keys: {', '.join(_SECTIONS)}")
        if not isinstance(value, _SECTIONS[key]):
            raise InputError(f"{key!r} cannot be {value!r:.60}")
    for key in ("method", "coefficients"):
        if key not in document:
            raise InputError(f"it lacks the key {key!r}")
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in collections.Counter(key for key, _ in pairs).items():
        if count > 1:
            raise InputError(f"{key!r} is given twice")
    return dict(pairs)


def _method(document: dict[str, Any], values: dict[str, Any], like: AnyMethod | None) -> Any:
    method = replace(_unfitted(document, like), values)
    return with_range(method, Range.of(document["range"])) if "range" in document else method


def _unfitted(document: dict[str, Any], like: AnyMethod | None) -> Any:
    name, options = document["method"], document.get("options", {})
    if not document.get("user_defined"):
        if like is not None:
            raise InputError(f"it holds the built-in method {name}, so load it without like=")
        return recipes.build_method(name, options)
    if like is None:
        raise InputError(
            f"it holds coefficients for a user's own method, {name}, and no code; "
            "in Python, pass that method as in load(path, like=method)"
        )
    if name_of(like) != name:
        raise InputError(f"it holds coefficients for {name}, not for {name_of(like)}")
    own = recipes.plain_options(like)
    for key, value in options.items():
        if own.get(key) != value:
            raise InputError(f"it was saved with {key} = {value!r}, but like has {own.get(key)!r}")
    return like


def _provenance(result: Fit) -> dict[str, Any]:
    database = result.before.database
    return {
        "data": {
            "sha256": database.hash,
            "rows": len(database),
            "left_out": result.before.left_out,
        },
        "settings": result.settings,
        "converged": result.converged,
        "notes": result.notes,
        "initial": result.initial,
        "intervals": result.intervals,
        "undetermined": result.undetermined,
        "statistics": {title: _statistics(each) for title, each in result.assessments.items()},
    }


def _statistics(assessment: Assessment) -> dict[str, Any]:
    figures = {name: getattr(assessment, name) for name in ("count", "mean", "cov")}
    figures["gamma_M"] = governing_factor(assessment)
    return {name: round(x, 6) if math.isfinite(x) else None for name, x in figures.items()}
