"""CSM and OIC against plain scalar readings of the papers, over random sections and rays."""

import functools
from types import SimpleNamespace

import jax
import numpy as np
import pytest

import jaxsteel as js
from jaxsteel.mechanics.member_buckling import critical_moment
from tests.validation import scalar_csm, scalar_oic

COUNT = 400
PROPERTIES = ("A", "Iy", "Iz", "Wel_y", "Wel_z", "Wpl_y", "Wpl_z")
METALS = {  # E, and the ranges of fy and fu/fy
    "carbon": (210e3, (220, 980), (1.03, 1.7)),
    "austenitic": (200e3, (200, 450), (1.3, 2.6)),
    "duplex": (200e3, (400, 650), (1.15, 1.6)),
    "ferritic": (200e3, (250, 500), (1.05, 1.8)),
    "aluminium": (70e3, (110, 320), (1.03, 1.6)),
}

pytestmark = pytest.mark.slow


def between(rng, low, high):
    return np.exp(rng.uniform(np.log(low), np.log(high), COUNT))


@functools.cache
def dimensions(shape):
    """Stocky to slender walls. A fifth of the RHS are square, and some are wider than deep."""
    rng = np.random.default_rng(0)
    h = between(rng, 100, 900)
    if shape == "CHS":
        return {"d": h, "t": h / between(rng, 8, 200)}
    if shape == "RHS":
        b = np.where(rng.random(COUNT) < 0.2, h, h / between(rng, 0.5, 3.3))
        t = np.maximum(np.maximum(h, b) / between(rng, 9, 90), np.minimum(h, b) / 90)
        t = np.minimum(t, np.minimum(h, b) / 6)
        return {"h": h, "b": b, "t": t, "r_out": t * rng.uniform(1, 2.5, COUNT)}
    b = h / between(rng, 0.9, 3.4)
    tw = h / between(rng, 14, 110)
    tf = tw * between(rng, 1, 2.2)
    return {"h": h, "b": b, "tw": tw, "tf": tf, "r": tw * rng.uniform(0, 1.3, COUNT)}


def section_of(shape, process="hot-rolled"):
    kind = {"I": js.ISection, "RHS": js.RHS, "CHS": js.CHS}[shape]
    return kind(**dimensions(shape), process=process)


def material_of(family):
    rng = np.random.default_rng(1)
    E, strengths, ratios = METALS[family]
    fy = between(rng, *strengths)
    return js.Material(fy, fy * between(rng, *ratios), E, family)


@functools.cache
def load_on(shape):
    """Rays of every mix. A fifth of the components are zero, and a seventh of N is tension."""
    rng = np.random.default_rng(2)
    rays = np.array([between(rng, 0.03, 1) * (rng.random(COUNT) > 0.2) for _ in range(3)])
    rays[0, ~rays.any(axis=0)] = 1
    rays *= np.where(rng.random((3, COUNT)) < [[1 / 7], [0.5], [0.5]], -1, 1)
    p = section_of(shape).properties
    return js.Load(*(100 * rays * np.array([p.A, p.Wpl_y, p.Wpl_z])))


def cases(shape, section, material, **columns):
    """One object of plain floats for each row."""
    load, p = load_on(shape), section.properties
    columns |= dimensions(shape) | {name: getattr(p, name) for name in PROPERTIES}
    columns |= {"fy": material.fy, "fu": material.fu, "E": material.E}
    columns |= {"N": load.N, "My": load.My, "Mz": load.Mz}
    rows = zip(*(np.broadcast_to(v, COUNT).tolist() for v in columns.values()), strict=True)
    labels = {"shape": shape, "process": section.process, "family": material.family}
    return [SimpleNamespace(**labels, **dict(zip(columns, row, strict=True))) for row in rows]


def local_buckling(shape, N=0.0, My=0.0, Mz=0.0):
    """Elastic buckling in carbon steel, always in one array shape so that it compiles once."""
    load = js.Load(*(np.zeros(COUNT) + part for part in (N, My, Mz)))
    return js.LocalBuckling().explain(section_of(shape), material_of("carbon"), load)


def oic_multipliers(shape):
    load = load_on(shape)
    R_pl = js.Plastic()(section_of(shape), material_of("carbon"), load)
    return {"R_pl": R_pl, "R_cr": local_buckling(shape, load.N, load.My, load.Mz).R}


def differences(R, expected):
    return np.abs(np.asarray(R) / np.array(expected) - 1)


def departs_from_the_paper(c, R):
    """Whether the row meets one of the two small departures that docs/methods/csm.md lists."""
    slenderness = (c.fy / c.sigma_cr) ** 0.5
    limit, crossing = (0.3, 0.3002) if c.shape == "CHS" else (0.68, 0.6805)
    n = R * abs(c.N) / scalar_csm.axial_resistance(c, scalar_csm.strain_ratio(c, slenderness))
    cold_formed = (c.shape, c.process, c.family) == ("RHS", "cold-formed", "carbon")
    return limit < slenderness < crossing or (cold_formed and 0.79 < n < 0.801)


@pytest.mark.parametrize(
    ("shape", "process", "family"),
    [
        ("I", "hot-rolled", "carbon"),
        ("I", "welded", "austenitic"),
        ("I", "hot-rolled", "aluminium"),
        ("RHS", "hot-rolled", "carbon"),
        ("RHS", "cold-formed", "carbon"),
        ("RHS", "cold-formed", "duplex"),
        ("CHS", "hot-rolled", "carbon"),
        ("CHS", "cold-formed", "ferritic"),
    ],
)
def test_csm(shape, process, family):
    section, material, load = section_of(shape, process), material_of(family), load_on(shape)
    # In tension the manual takes the slenderness of the moments alone.
    buckling = local_buckling(shape, np.maximum(load.N, 0), load.My, load.Mz)
    sigma_cr = np.asarray(buckling.critical_stress) * material.E / METALS["carbon"][0]
    rows = cases(shape, section, material, sigma_cr=sigma_cr)
    ratios = np.array([scalar_csm.strain_ratio(c, (c.fy / c.sigma_cr) ** 0.5) for c in rows])
    assert min((ratios < 1).sum(), ((ratios > 1) & (ratios < 5)).sum(), (ratios > 10).sum()) > 10

    expected = [scalar_csm.multiplier(c) for c in rows]
    departs = np.array(list(map(departs_from_the_paper, rows, expected)))
    difference = differences(js.CSM()(section, material, load), expected)
    assert departs.sum() < COUNT / 20
    assert difference[~departs].max() < 1e-9
    assert difference.max() < 2e-3


@pytest.mark.parametrize("process", ["hot-rolled", "welded"])
def test_oic_i_sections(process):
    section, material = section_of("I", process), material_of("carbon")
    simple = {f"{name}_cr": local_buckling("I", **{name: 1.0}).R for name in ("N", "My", "Mz")}
    rows = cases("I", section, material, **oic_multipliers("I"), **simple)
    expected = [scalar_oic.i_section(c) for c in rows]
    assert differences(js.OIC()(section, material, load_on("I")), expected).max() < 1e-9


@pytest.mark.parametrize("process", ["hot-rolled", "cold-formed"])
def test_oic_tubes(process):
    section, material = section_of("RHS", process), material_of("carbon")
    expected = [
        scalar_oic.tube(c) for c in cases("RHS", section, material, **oic_multipliers("RHS"))
    ]
    # The library solves for n to 0.01% of R.
    assert differences(js.OIC()(section, material, load_on("RHS")), expected).max() < 1e-4


@jax.jit
def critical_moments(member, material):
    return {f"Mcr_{axis}": critical_moment(member, material, axis) for axis in "yz"}


@pytest.mark.parametrize(
    ("process", "simplified"),
    [("hot-rolled", False), ("cold-formed", False), ("cold-formed", True)],
)
def test_oic_members(process, simplified):
    rng = np.random.default_rng(3)
    section, material = section_of("RHS", process), material_of("carbon")
    span = {"length": np.minimum(section.h, section.b) * between(rng, 5, 70)}
    span |= {name: np.minimum(rng.uniform(-1, 1.5, COUNT), 1) for name in ("psi_y", "psi_z")}
    member = js.Member(section, **span)
    moments = critical_moments(js.Member(section_of("RHS"), **span), material)
    columns = oic_multipliers("RHS") | span | moments
    expected = [
        scalar_oic.member(c, simplified) for c in cases("RHS", section, material, **columns)
    ]
    R = js.OIC(simplified=simplified)(member, material, load_on("RHS"))
    assert differences(R, expected).max() < 1e-4
