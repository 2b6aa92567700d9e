"""A method's options as plain data, and the method that such data describe."""

import dataclasses
import inspect
from typing import Any

import equinox as eqx
import jax
import numpy as np

import jaxsteel
from jaxsteel.core.adapter import AnyMethod, name_of
from jaxsteel.core.errors import InputError
from jaxsteel.core.leaves import check_choice, leaf
from jaxsteel.core.method import range_of, with_range
from jaxsteel.model import laws
from jaxsteel.model.materials import Material
from jaxsteel.model.ranges import Range
from jaxsteel.studies.coefficients import coefficients

METHODS = (
    *("AISC", "CSM", "EC3", "Hybrid", "OIC"),
    "Emulator",
    *("Elastic", "GMNIA", "LocalBuckling", "LocalGMNIA", "Plastic", "StrainLimited"),
)
"""Stored files use these names, so none may ever go."""


def _public_class(name: Any) -> Any:
    """Return the class that an option may hold under this name, or None."""
    if name in (*METHODS, "Material", "NationalAnnex"):
        return getattr(jaxsteel, name)
    found = getattr(laws, name) if name in laws.__all__ else None
    return found if isinstance(found, type) and not inspect.isabstract(found) else None


def is_built_in(method: AnyMethod) -> bool:
    """Return whether the method is one of jaxsteel's own, and not even a subclass."""
    return name_of(method) in METHODS and type(method) is _public_class(name_of(method))


def _option_names(kind: Any) -> list[str]:
    """A method's options are its arguments. A law's are its fields, which its material fills."""
    fields = [field.name for field in dataclasses.fields(kind)]
    if issubclass(kind, laws.Law):
        return fields
    return [name for name in inspect.signature(kind).parameters if name in fields]


def _is_plain(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_plain, value))
    return value is None or isinstance(value, str | int | float)


def options_of(part: Any, prefix: str = "") -> tuple[dict[str, Any], set[str]]:
    """Return the options that rebuild a part, and the names of the coefficients among them.

    A number is an option only where the part would lack it by default.
    """
    default = None if isinstance(part, Material) else type(part)()
    static = {field.name for field in dataclasses.fields(part) if field.metadata.get("static")}
    options, covered = {}, set()
    for name in _option_names(type(part)):
        value = getattr(part, name)
        usual: Any = getattr(default, name, None)
        if type(value) is _public_class(type(value).__name__):
            inner, names = options_of(value, f"{prefix}{name}.")
            options[name] = {"type": type(value).__name__, "options": inner}
            covered |= names
            if fitted_to := range_of(value):
                options[name]["range"] = fitted_to.limits
        elif _is_plain(value) and (name in static or not isinstance(value, float)):
            options[name] = value
        elif eqx.is_array(value) and not (eqx.is_array(usual) and usual.shape == np.shape(value)):
            options[name] = np.asarray(value).tolist()
            covered.add(prefix + name)
    return options, covered


def changed_coefficients(method: AnyMethod) -> dict[str, Any]:
    """Return the coefficients that are not the published ones: all, for a user's own method."""
    values = coefficients(method)
    if not is_built_in(method):
        return values
    usual = coefficients(build_method(name_of(method), options_of(method)[0]))
    return {k: x for k, x in values.items() if not np.array_equal(x, usual.get(k, np.nan))}


def check_rebuilds(method: AnyMethod, rebuilt: AnyMethod) -> None:
    """Refuse to write a file from which `load` would make some other method."""
    (leaves, structure), (others, other_structure) = map(jax.tree.flatten, (method, rebuilt))
    if structure != other_structure or not all(map(np.array_equal, leaves, others)):
        raise InputError(
            f"this {name_of(method)} holds a part that is not one of its options or of "
            "jaxsteel.laws, which a file cannot describe; keep coefficients(method) instead"
        )


def build_method(name: str, options: dict[str, Any]) -> Any:
    """Return the built-in method of this name with these options."""
    check_choice("the file", "method", name, METHODS)
    return _build(name, options)


def _build(name: Any, options: Any) -> Any:
    kind = _public_class(name)
    if kind is None or not isinstance(options, dict):
        raise InputError(f"an option cannot be a {name!r:.60} with the options {options!r:.60}")
    known = _option_names(kind)
    for option in options.keys() - set(known):
        raise InputError(f"{name} has no option {option!r}; it has {', '.join(known) or 'none'}")
    values = {option: _value(value) for option, value in options.items()}
    try:
        return _build_law(kind, values) if issubclass(kind, laws.Law) else kind(**values)
    except (TypeError, AttributeError) as error:
        raise InputError(f"{name} cannot take these options: {error}") from None


def _value(value: Any) -> Any:
    if isinstance(value, dict):
        part = _build(value.get("type"), value.get("options", {}))
        return with_range(part, Range.of(value["range"])) if "range" in value else part
    return tuple(map(_value, value)) if isinstance(value, list) else value


def _build_law(kind: Any, values: dict[str, Any]) -> Any:
    """A law that has its own fy and E takes them from a material, and the rest as arguments."""
    given = {name: value for name, value in values.items() if value is not None}
    if "fy" not in given:
        return kind(**given)
    fy, E = (leaf(given.pop(name, None), f"{kind.__name__}: {name}") for name in ("fy", "E"))
    fu = None if "fu" in inspect.signature(kind).parameters else given.pop("fu", None)
    return kind(Material(fy, fu, E), **given)


def plain_options(method: Any, prefix: str = "") -> dict[str, Any]:
    """Return what a user's method holds besides coefficients, as far as JSON can hold it."""
    if isinstance(method, eqx.Module):
        fields = [field for field in dataclasses.fields(method) if field.name != "_range"]
        found = [(f.name, getattr(method, f.name), f.metadata.get("static")) for f in fields]
    else:
        parameters = inspect.signature(method).parameters.values()
        found = [(parameter.name, parameter.default, False) for parameter in parameters]
    options = {}
    for name, value, static in found:
        if isinstance(value, eqx.Module):
            options |= plain_options(value, f"{prefix}{name}.")
        elif isinstance(value, str | int | None) or (static and isinstance(value, float)):
            options[prefix + name] = value
    return options
