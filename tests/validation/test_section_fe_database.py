"""The bundled shell results: their extent, their origin, and the papers' statistics."""

import csv
from pathlib import Path

import numpy as np
import pytest

import jaxsteel as js
from fits.recalibrations import STRAIN_LIMIT
from fits.section_fe import design
from validation.section_statistics import LI


@pytest.fixture(scope="module")
def database():
    return js.database("section-fe")


def test_every_run_is_a_capacity_or_is_listed_as_left_out(database):
    with (Path(design.__file__).parent / "left-out.csv").open(encoding="utf-8") as file:
        left_out = list(csv.DictReader(file))
    assert {row["status"] for row in left_out} == {"no peak", "failed"}
    families = ("rolled-I", "welded-I", "hot-RHS", "cold-RHS")
    runs = [f"{family}-{k}" for family in families for k in range(1, 183)]
    assert sorted([*database["id"], *(row["id"] for row in left_out)]) == sorted(runs)
    assert len(database) >= 600
    assert set(database["kind"]) == {"fe"}
    assert len(set(database["loading"])) == 13


@pytest.mark.slow
@pytest.mark.parametrize(
    ("column", "method"), list(enumerate([js.OIC(), js.EC3(edition=2022), js.AISC()]))
)
def test_rolled_sections_have_the_statistics_of_lis_table_6(database, column, method):
    rolled = (database["shape"] == "ISection") & (database["process"] == "hot-rolled")
    combined = np.isin(database["loading"], list(LI["hot-rolled"])) & (database["fy"] >= 355)
    rows = database[rolled & combined & (database["peak_at"] <= STRAIN_LIMIT)]
    ratios = 1 / js.assess(method, rows).ratios
    found = ratios.mean(), ratios.std(ddof=1) / ratios.mean()
    np.testing.assert_allclose(found, LI["hot-rolled"]["all"][column], atol=0.03)
