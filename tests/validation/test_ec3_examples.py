"""Published worked examples of EN 1993-1-1. Their values are model-transcribed."""

import json
from pathlib import Path

import pytest

import jaxsteel as js
from tests.methods.codes import FEW, explain

EXAMPLES = json.loads((Path(__file__).parent / "eurocode-examples.json").read_text())["examples"]
BY_ID = {each["id"]: each for each in EXAMPLES}
GENERAL = {"lateral_torsional": "general"}
GENERAL_WITH_F = BY_ID["ECCS119-5 Annex A, general-case curve"]["replace"]

# What each source assumes in place of the computed value, and the quantities that this settles.
ASSUMED = {
    "ECCS119-5 Annex A, package defaults": (
        {"replace": GENERAL_WITH_F},
        ("left_side_y", "left_side_z"),
    ),
    "DG 6.8 segment CD": ({"member": {"C1": 1.879}, "method": GENERAL}, ("Mcr", "chi_LT")),
    "DG 6.8 segment CD, r=16.5": ({"member": {"C1": 1.879}}, ("Mcr",)),
    "JRC 2014-2 (3 m segment)": ({"member": {"C1": 2.6}}, ("Mcr", "slenderness_LT")),
    # It leaves out f, and its Mcr by DIN 18800 gives the half span the C2 of a whole one.
    "Schneider 8-41 / SOFiSTiK DCE-EN29": (
        {"member": {"Mcr": 220.9e6}, "replace": {"curves.f_depth": 0.0}},
        ("Mcr", "chi_LT", "left_side_y", "left_side_z"),
    ),
}
# These have tests of their own below.
APART = {
    "DG 6.10": ("Cmy", "left_side_y", "section_641"),
    "DG 6.10, Lcr,y=L": ("left_side_y",),
    "SCI P364-11": ("left_side_y", "left_side_z"),
}


def solve(example, changes=None):
    """Return the explanation, and a function that gives a quantity in the source's units."""
    member, method, replaced = (
        example.get(key, {}) | (changes or {}).get(key, {})
        for key in ("member", "method", "replace")
    )
    name, load = example["section"], {"N": 0, "My": 0, "Mz": 0} | example["load"]
    section = js.section(name) if isinstance(name, str) else js.ISection(**name[1])
    part = js.Member(section, **member) if member else section
    applied = js.Load(load["N"] * 1e3, load["My"] * 1e6, load["Mz"] * 1e6)
    method = js.replace(js.EC3(**method), replaced)
    details = explain(method, part, js.Material(example["fy"]), applied, FEW)

    def quantity(name):
        if name == "section_641":
            p, fy = section.properties, example["fy"]
            n = applied.N / (p.A * fy)
            terms = method.plastic.i_section.terms(n, details.a, details.a)
            my, mz = applied.My / (p.Wpl_y * fy), applied.Mz / (p.Wpl_z * fy)
            return (my / terms.reduced_y) ** terms.alpha + (mz / terms.reduced_z) ** terms.beta
        if name == "unity":
            return max(details.left_side_y, details.left_side_z)
        if name.endswith("_Rd_member"):
            return details.R * load["N" if name[0] == "N" else "My"]
        return getattr(details, name) / {"Ncr": 1e3, "Mcr": 1e6}.get(name[:3], 1)

    return details, quantity


def agrees(found, published):
    """Within 1.5%, or equal once rounded to the two decimals that were printed."""
    return abs(found / published - 1) <= 0.015 or round(float(found), 2) == published


@pytest.mark.parametrize("example", EXAMPLES, ids=list(BY_ID))
def test_example(example):
    changes, settled = ASSUMED.get(example["id"], (None, ()))
    own = solve(example)[1]
    as_assumed = changes and solve(example, changes)[1]
    for name, published in example["published"].items():
        if name not in APART.get(example["id"], ()):
            found = (as_assumed if name in settled else own)(name)
            assert agrees(found, published), (name, found, published)


def test_mcr_of_schneider_8_41_by_its_own_formula():
    """Mcr = ζ·Ncr,z·(√(c² + zp²/4) − zp/2) with ζ = 1.35, by DIN 18800-2."""
    at_centre = {"member": {"load_height": 0, "C1": 1.35}}
    details = solve(BY_ID["Schneider 8-41 / SOFiSTiK DCE-EN29"], at_centre)[0]
    lever = 1.35 * details.Ncr_z * 95 / 2
    assert agrees((details.Mcr**2 + lever**2) ** 0.5 - lever, 220.9e6)


def test_sci_p364_11_with_the_chi_lt_of_its_simplified_slenderness():
    details = solve(BY_ID["SCI P364-11"])[0]
    more = details.m_y * (details.chi_LT / 0.94 - 1)
    assert agrees(details.left_side_y + details.k_yy * more, 0.64)
    assert agrees(details.left_side_z + details.k_zy * more, 0.98)


def test_dg_6_10_whose_short_buckling_length_comes_from_fixed_ends_and_not_a_brace():
    details, quantity = solve(BY_ID["DG 6.10"])
    assert details.Cmy == pytest.approx(0.6 + 0.4 * (1 - 2 * 0.7))
    assert agrees(details.left_side_y - details.k_yy * details.m_y * (1 - 0.4 / details.Cmy), 0.66)
    assert int(100 * quantity("section_641")) == 33
