"""Nominal strengths of structural steel grades, by thickness."""

import difflib
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax.core import Tracer

from jaxsteel.core.errors import InputError
from jaxsteel.core.leaves import Batch, Numbers, Rule, enforce, leaf
from jaxsteel.model.materials import Material
from jaxsteel.model.sections import CHS, RHS, ISection

KSI = 6.894757293168361
"""One kip per square inch, in MPa."""

_ROUNDING = 1e-6

Band = tuple[float, float, float]
"""The greatest thickness in mm, then fy and fu in MPa."""


class Grade(NamedTuple):
    """A grade's thickness bands, from thin to thick, and its Young's modulus."""

    bands: tuple[Band, ...]
    E: float = 210e3


def _steel(*bands: Band) -> Grade:
    return Grade(bands)


GRADES = {
    # EN 1993-1-1:2005, Table 3.1
    "S235": _steel((40, 235, 360), (80, 215, 360)),
    "S275": _steel((40, 275, 430), (80, 255, 410)),
    "S355": _steel((40, 355, 490), (80, 335, 470)),
    "S450": _steel((40, 440, 550), (80, 410, 550)),
    "S275N": _steel((40, 275, 390), (80, 255, 370)),
    "S355N": _steel((40, 355, 490), (80, 335, 470)),
    "S420N": _steel((40, 420, 520), (80, 390, 520)),
    "S460N": _steel((40, 460, 540), (80, 430, 540)),
    "S275M": _steel((40, 275, 370), (80, 255, 360)),
    "S355M": _steel((40, 355, 470), (80, 335, 450)),
    "S420M": _steel((40, 420, 520), (80, 390, 500)),
    "S460M": _steel((40, 460, 540), (80, 430, 530)),
    "S235W": _steel((40, 235, 360), (80, 215, 340)),
    "S355W": _steel((40, 355, 490), (80, 335, 490)),
    "S460Q": _steel((40, 460, 570), (80, 440, 550)),
    # The same table's hollow sections: the lesser of the EN 10210 and EN 10219 values
    "S235H": _steel((40, 235, 360), (80, 215, 340)),
    "S275H": _steel((40, 275, 430), (80, 255, 410)),
    "S355H": _steel((40, 355, 510), (80, 335, 490)),
    "S275NH": _steel((40, 275, 370), (80, 255, 370)),
    "S355NH": _steel((40, 355, 470), (80, 335, 470)),
    "S420NH": _steel((40, 420, 540), (80, 390, 520)),
    "S460NH": _steel((40, 460, 550), (80, 430, 550)),
    "S275MH": _steel((40, 275, 360)),
    "S355MH": _steel((40, 355, 470)),
    "S420MH": _steel((40, 420, 500)),
    "S460MH": _steel((40, 460, 530)),
    # EN 1993-1-12, Table 1, and EN 10025-6 for the last two
    "S500Q": _steel((50, 500, 590), (100, 480, 590), (150, 440, 540)),
    "S550Q": _steel((50, 550, 640), (100, 530, 640), (150, 490, 590)),
    "S620Q": _steel((50, 620, 700), (100, 580, 700), (150, 560, 650)),
    "S690Q": _steel((50, 690, 770), (100, 650, 760), (150, 630, 710)),
    "S890Q": _steel((50, 890, 940), (100, 830, 880)),
    "S960Q": _steel((50, 960, 980)),
    # ASTM
    "A36": Grade(((200, 36 * KSI, 58 * KSI),), 29e3 * KSI),
    "A992": Grade(((np.inf, 50 * KSI, 65 * KSI),), 29e3 * KSI),
}
# Without a delivery condition, a grade takes the weakest one.
GRADES |= {name: GRADES[name + "M"] for name in ("S420", "S460")}
GRADES |= {f"S{fy}": GRADES[f"S{fy}Q"] for fy in (500, 550, 620, 690, 890, 960)}

# fy up to each thickness by EN 10025-2 and -3, which also stand for the M, W and hollow grades.
_PRODUCT_THICKNESSES = (16, 40, 63, 80, 100, 150)
_PRODUCT_STRENGTHS = {
    "S235": (235, 225, 215, 215, 215, 195),
    "S275": (275, 265, 255, 245, 235, 225),
    "S355": (355, 345, 335, 325, 315, 295),
    "S420": (420, 400, 390, 370, 360, 340),
    "S450": (450, 430, 410, 390, 380, 380),
    "S460": (460, 440, 430, 410, 400, 380),
}


def material(name: str, thickness: Numbers | None = None) -> Material:
    """Return a grade's nominal strengths for a thickness in mm, or for its thinnest band.

    The thickness may be an array. A toughness class, such as the "J2" of "S355J2", is accepted
    and changes nothing.

    >>> material("S355")  # fy = 355, fu = 490
    >>> material("S355", thickness=50)  # fy = 335, fu = 470
    """
    bands, E = grade(name)
    if thickness is None:
        return Material(bands[0][1], bands[0][2], E)
    t = leaf(thickness, "thickness")
    xp: Any = jnp if isinstance(t, Tracer) else np
    t, limit = xp.asarray(t), bands[-1][0]
    requirement = f"be positive and at most {limit:g} mm, where the grade's table ends"
    enforce(name, Rule("thickness", t, (t > 0) & (t <= limit), requirement))
    inside = [(t > 0) & (t <= band[0]) for band in bands]
    fy, fu = (xp.select(inside, [float(band[i]) for band in bands], np.nan) for i in (1, 2))
    return Material(fy, fu, E)


def grade(name: str) -> Grade:
    """Return the table entry of a grade, however its name is spaced or capitalised."""
    text = re.sub(r"[\s_-]|ASTM", "", str(name).upper())
    parts = re.fullmatch(
        r"(S\d{3})(?:J[R024]|K[24])?([NMQW]?)(?:L[12]?)?(H?)(?:\+(?:N|M|AR))?", text
    )
    key = "".join(parts.groups()) if parts else text
    if key in GRADES:
        return GRADES[key]
    near = difflib.get_close_matches(key, GRADES)
    hint = f"did you mean {' or '.join(near)}?" if near else "grades run from S235 to S960."
    raise InputError(f'unknown grade "{name}"; {hint} For any other metal, give fy and fu')


def governing_thickness(section: ISection | RHS | CHS) -> Batch:
    """Return the thickness that selects a section's band: that of its thickest plate."""
    if isinstance(section, ISection):
        traced = isinstance(section.tf, Tracer) or isinstance(section.tw, Tracer)
        return leaf((jnp if traced else np).maximum(section.tf, section.tw))
    return section.t


def exceeds_band(steel: Material, thickness: Batch) -> Batch:
    """Return where the steel has the strengths of a grade's band that ends below this thickness."""
    bands = [band for each in GRADES.values() for band in each.bands]
    tops = jnp.array([top for top, _, _ in bands], float)
    found, _ = _matches(steel, (band[1:] for band in bands))
    return thickness > jnp.min(jnp.where(found, tops, jnp.inf), axis=-1)


def by_product_standard(steel: Material, thickness: Batch) -> tuple[Material, Batch]:
    """Return a grade with fy cut to its product standard's, and where it still exceeds a band.

    A steel that has only a grade's fy may be another grade, already cut, so it keeps its value.
    """
    uncut = (np.inf,) * len(_PRODUCT_THICKNESSES)
    rows: dict[tuple[float, float], tuple[float, ...]] = {}
    for name, each in GRADES.items():
        row = uncut if "Q" in name else _PRODUCT_STRENGTHS.get(name[:4], uncut)
        for _, fy, fu in each.bands:
            rows[fy, fu] = min(row, rows.get((fy, fu), uncut))
    found, is_grade = _matches(steel, rows)
    band = sum(jnp.asarray(thickness > top, int) for top in _PRODUCT_THICKNESSES[:-1])
    strengths = jnp.array([*rows.values()], float).T[band]
    product = jnp.min(jnp.where(found, strengths, jnp.inf), axis=-1)
    ratio = jnp.minimum(product / jax.lax.stop_gradient(steel.fy), 1.0)
    fy = steel.fy * jnp.where(is_grade, ratio, 1.0)
    beyond = (thickness > _PRODUCT_THICKNESSES[-1]) | (~is_grade & (ratio < 1 - _ROUNDING))
    beyond = jnp.where(product < jnp.inf, beyond, exceeds_band(steel, thickness))
    return eqx.tree_at(lambda x: x.fy, steel, fy), beyond


def strength_for_curves(steel: Material, thickness: Batch) -> Batch:
    """Return fy as Table 3.1 has it, which tells thick S460 from the thinnest band of S450."""
    thin, thick = _PRODUCT_THICKNESSES[1:3]
    cut, _ = by_product_standard(steel, jnp.array(thick))
    return jnp.where(thickness > thin, cut.fy, steel.fy)


def _matches(steel: Material, strengths: Iterable[tuple[float, float]]) -> tuple[Batch, Batch]:
    """Which pairs of fy and fu the steel has, along a new last axis, and whether it has any.

    A `Material` holds numbers alone, so that grades can share a batch. They identify the grade.
    Where no pair fits, those with the steel's fy are returned.
    """
    fy, fu = jnp.array(list(strengths), float).T
    own = (steel.fy, jnp.nan if steel.fu is None else steel.fu)
    own_fy, own_fu = (jnp.asarray(each)[..., None] for each in own)
    same_fy = abs(own_fy - fy) < _ROUNDING * fy
    same = same_fy & (abs(own_fu - fu) < _ROUNDING * fu)
    is_grade = same.any(axis=-1)
    return jnp.where(is_grade[..., None], same, same_fy), is_grade
