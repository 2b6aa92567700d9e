"""The bundled GMNIA results: their extent, their origin, and Boissonnade's statistics."""

import numpy as np
import pytest

import jaxsteel as js
from fits.member_fe import LABELS, bundled_blocks, cases_of
from tests.gmnia_cases import analyse
from validation.member_statistics import BOISSONNADE, SLENDERNESSES, plastic_method_1


@pytest.fixture(scope="module")
def database():
    return js.database("member-fe")


def test_it_holds_the_generators_grid(database):
    wanted = {name for block in bundled_blocks() for name in cases_of(block)["id"]}
    assert 15_000 < 0.999 * len(wanted) < len(database) and set(database["id"]) <= wanted
    assert len(set(database["id"])) == len(database)
    assert set(database["kind"]) == {"fe"}
    assert set(database.columns) == {"id", "source", "kind", *LABELS}


def test_stored_loads_are_those_at_which_gmnia_fails(database):
    rows = database[np.isfinite(database["tw"]) & (database["diagram"] != "uniform")]
    rows = rows[np.random.default_rng(0).choice(len(rows), 16, replace=False)]
    section = js.ISection(*(rows[name] for name in ("h", "b", "tw", "tf", "r")))
    names = ("psi_y", "psi_z", "span_share_y", "span_share_z", "buckling_length_z")
    options = {name: rows[name] for name in names}
    options["buckling_length_z"] = np.fmin(options["buckling_length_z"], rows["length"])
    load = js.Load(rows["N"], rows["My"], rows["Mz"])
    np.testing.assert_allclose(analyse(section, rows["length"], load, **options).R, 1, rtol=1e-3)


@pytest.mark.slow
def test_method_1_has_the_means_of_boissonnades_table_4(database):
    rows = database[(database["loading"] == "biaxial") & (database["grid_section"] == "HEB 300")]
    ratios = js.assess(plastic_method_1(), rows).ratios
    means = [ratios[rows["grid_slenderness"] == x].mean() for x in SLENDERNESSES]
    np.testing.assert_allclose(means, np.array(BOISSONNADE["biaxial"]["HEB 300"])[:, 0], atol=0.03)
