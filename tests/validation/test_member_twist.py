"""The bundled twisting members: their extent, their origin, and the 2022 curve."""

import numpy as np
import pytest

import jaxsteel as js
from fits.member_twist import BUNDLED, cases
from validation.twisting_members import curve_ratios


@pytest.fixture(scope="module")
def database():
    return js.database("member-twist")


def test_nearly_every_case_of_the_design_has_a_result(database):
    design = cases()
    assert len(database) >= max(20_000, 0.999 * len(design))
    assert BUNDLED.stat().st_size < 500_000
    design = design[database["id"].astype(int) - 1]
    for name in ("h", "tf", "fy", "length", "psi_y", "psi_z", "span_share_y", "load_height"):
        np.testing.assert_allclose(database[name], design[name])
    np.testing.assert_allclose(database["N"] * design["My"], design["N"] * database["My"], 2e-4)


@pytest.mark.slow
def test_stored_loads_are_those_at_which_gmnia_fails(database):
    np.testing.assert_allclose(js.simulate(database[:10_000:400]).R, 1, rtol=5e-3)


@pytest.mark.slow
def test_rolled_beams_follow_the_2022_curve_where_they_yield(database):
    found = curve_ratios(database[database["process"] == "hot-rolled"])
    for name in ("Rolled, h/b > 1.2", "h/b ≤ 1.2, with 0.16s"):
        slenderness, ratios = found[name]
        np.testing.assert_allclose(ratios[slenderness < 1], 1, atol=0.05)
        assert ratios.min() > 0.97
    slenderness, ratios = found["The same, with 0.12s"]
    assert ratios[np.isin(slenderness, (0.75, 0.9))].max() < 1
