import numpy as np
import pytest

from fits.section_gmnia import design


@pytest.fixture(scope="module")
def cases():
    return design.cases(1500)


def test_a_row_is_the_same_at_any_size(cases):
    assert design.cases(60, 23).hash == cases[23:60].hash
    assert design.cases(60, 23, seed=1).hash != cases[23:60].hash
    sampled = design.cases(60, 23, imperfections=True)
    np.testing.assert_array_equal(sampled["My"], cases["My"][23:60])
    assert np.ptp(np.log10(sampled["imperfection"])) > 1


def test_each_series_has_every_kind_of_ray(cases):
    for series in design.SERIES:
        rows = cases[cases["series"] == series]
        assert len(set(rows["load_case"])) == 7
        assert 0.05 < np.mean(rows["N"] < 0) < 0.2
        assert 0.1 < np.mean(rows["split"] == "test") < 0.3
