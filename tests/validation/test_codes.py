"""EC3 and AISC against published values and an independent program."""

import json
from pathlib import Path

import numpy as np
import pytest

import jaxsteel as js
from tests.methods.codes import explain, load_along

PEER = json.loads((Path(__file__).parent / "steelsnakes-members.json").read_text())
SHAPES = ["ISection", "RHS", "CHS"]


def test_classes_of_yun_thesis_table_2_1():
    sections = js.ISection(h=[[300], [180]], b=[[200], [180]], tw=6, tf=[[12], [6]])
    steel = js.Material(235)
    load = load_along(sections, steel, [[0, 1, 0], [0.5, 0.5, 0], [1, 0, 0]])
    ec3, aisc = (explain(m, sections, steel, load).section_class for m in (js.EC3(), js.AISC()))
    assert ec3.tolist() == [[1, 3, 4], [4, 4, 4]]
    # The table gives AISC no class at n = 0.5.
    assert aisc[:, ::2].tolist() == [[2, 4], [3, 3]]


@pytest.mark.slow
def test_method_2_on_the_worked_examples_of_hayeck_6_8():
    """The thesis's I is up to 6% low, so the exact section is a little less slender."""
    steel = js.Material(355)
    tubes = js.RHS([200, 120], [100, 120], [5, 8], r_out=[10, 16], process="cold-formed")
    member = js.Member(tubes, [2500, 2000], psi_y=[0, 1], psi_z=[0, 1])
    load = js.Load([360e3, 290e3], [17e6, 20e6], [8.7e6, 12e6])
    cold = explain(js.EC3(annex="B"), member, steel, load)
    assert cold.class_at_load.tolist() == cold.section_class.tolist() == [3, 1]
    np.testing.assert_allclose(cold.k_yy, [0.67, 1.12], atol=0.01)
    np.testing.assert_allclose(cold.k_zz, [0.75, 1.12], atol=0.01)
    np.testing.assert_allclose(cold.k_yz, [0.75, 0.67], atol=0.01)
    np.testing.assert_allclose(cold.k_zy, [0.53, 0.67], atol=0.01)
    np.testing.assert_allclose(cold.left_side_y, [0.82, 0.91], atol=0.015)
    np.testing.assert_allclose(cold.left_side_z, [0.90, 0.84], atol=0.015)
    assert 1 / cold.R_section[0] == pytest.approx(0.94, abs=0.01)

    member = js.Member(js.RHS(120, 120, 8, r_out=16), 2000)
    hot = explain(js.EC3(annex="B"), member, steel, js.Load(290e3, 20e6, 12e6))
    assert (hot.left_side_y, hot.left_side_z) == pytest.approx((0.87, 0.80), abs=0.015)


@pytest.mark.slow
@pytest.mark.parametrize(("annex", "expected"), [("A", (0.999, 0.743)), ("B", (0.802, 0.995))])
def test_left_sides_of_an_ipe_300_free_to_twist(annex, expected):
    """The values are second-hand, from other programs."""
    member = js.Member(js.ISection(300, 150, 7.1, 10.7, 15), 5000)
    details = explain(js.EC3(annex=annex), member, js.Material(235), js.Load(30e3, 50e6, 10e6))
    assert (details.left_side_y, details.left_side_z) == pytest.approx(expected, abs=0.01)


def peer_case(code, shape):
    case = PEER[f"{code} {shape}"]
    section = getattr(js, shape)(**case["section"])
    return case, js.Member(section, case["length"], case["psi_y"], case["psi_z"])


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_annexes_a_and_b_match_steelsnakes(shape):
    case, member = peer_case("EC3", shape)
    load = js.Load(case["N"], case["My"], case["Mz"])
    for annex in "AB":
        details = explain(js.EC3(annex, transition=False), member, js.Material(case["fy"]), load)
        assert {2, 3} <= set(details.class_at_load.tolist())
        np.testing.assert_allclose(details.left_side_y, case[f"{annex}_y"], rtol=1e-5)
        np.testing.assert_allclose(details.left_side_z, case[f"{annex}_z"], rtol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_aisc_strengths_match_steelsnakes(shape):
    case, member = peer_case("AISC", shape)
    method = js.AISC(edition=2022)
    details = explain(method, member, js.Material(case["fy"]), js.Load(1e3, 1e6, 1e6))
    for name in ("Pn", "Mn_y", "Mn_z"):
        np.testing.assert_allclose(getattr(details, name), case[name], rtol=1e-5)


# Li et al., Table 6: θ, φ, and the means of OIC/FE, EC3/FE and AISC/FE for hot-rolled sections.
LI_TABLE_6 = np.array(
    [
        [30, 0, 0.981, 0.934, 0.992],
        [60, 0, 0.938, 0.931, 0.996],
        [30, 90, 1.006, 0.769, 0.854],
        [60, 90, 0.979, 0.662, 0.794],
        [90, 30, 0.975, 0.946, 0.800],
        [90, 60, 0.984, 0.925, 0.743],
        [30, 30, 0.983, 0.835, 0.836],
        [30, 60, 0.999, 0.751, 0.754],
        [60, 30, 0.920, 0.832, 0.743],
        [60, 60, 0.940, 0.784, 0.689],
    ]
)


def catalogue_means():
    """The mean OIC/AISC and OIC/EC3 in each load case, over every rolled size in three grades."""
    families = ("IPE", "HEA", "HEB", "HEM", "UB", "UC", "W")
    rolled = [js.section(name) for family in families for name in js.catalogue(family)]
    sizes = np.array([[s.h, s.b, s.tw, s.tf, s.r] for s in rolled])
    sections = js.ISection(*sizes.T[..., None])
    theta, phi = np.radians(LI_TABLE_6[:, :2].T)
    rays = np.stack([np.cos(theta), np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)], -1)
    ratios = []
    for steel in map(js.Material, (355, 460, 690)):
        load = load_along(sections, steel, rays.round(12))
        methods = (js.OIC(), js.AISC(), js.EC3(edition=2022))
        oic, *codes = (explain(method, sections, steel, load).R for method in methods)
        ratios.append(oic / np.array(codes))
    return np.mean(ratios, axis=(0, 2))


@pytest.mark.slow
def test_mean_ratios_to_oic_follow_li_table_6():
    """The paper's EC3 uses Wep, so it is the 2022 edition."""
    over_aisc, over_ec3 = catalogue_means()
    np.testing.assert_allclose(over_aisc, LI_TABLE_6[:, 2] / LI_TABLE_6[:, 4], rtol=0.04)
    np.testing.assert_allclose(over_ec3, LI_TABLE_6[:, 2] / LI_TABLE_6[:, 3], rtol=0.06)


@pytest.mark.slow
@pytest.mark.parametrize("method", [js.EC3(annex="B"), js.AISC()], ids=["Method 2", "AISC"])
def test_the_codes_are_safe_on_the_beam_column_tests_of_hayeck(method):
    members = [g for g in js.database("hollow-tests").groups if isinstance(g.section, js.Member)]
    ratios = np.concatenate([1 / explain(method, *group[1:]).R for group in members])
    assert len(ratios) == 24
    assert ratios.min() > 1
