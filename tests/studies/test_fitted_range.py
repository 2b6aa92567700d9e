"""A fitted method flags the cases outside its data, wherever it is used."""

import json

import jax
import numpy as np
import pytest

import jaxsteel as js
from jaxsteel.core.method import with_range
from jaxsteel.model.ranges import Range

F = js.Flag
STEEL = js.Material(355, 490)


class Squash(js.Method):
    share: float = js.coefficient(1.0, lower=0)

    def evaluate(self, section, material, load, given):
        return js.Explanation(self.share * section.properties.A * material.fy / load.N)


@pytest.fixture(scope="module")
def result():
    """The rows with weight have d/t from 20 to 50."""
    tubes = js.CHS(200, np.array([10, 8, 6, 5, 4, 2.0]))
    peak = 0.9 * tubes.properties.A * 355 * np.array([1.01, 0.99, 1, 1.02, 0.98, 1])
    return js.fit(Squash(), js.Database(tubes, STEEL, js.Load(N=peak)), weights=[1, 1, 1, 1, 1, 0])


def test_each_way_out_of_the_data_has_its_flag(result, tmp_path):
    tubes = js.CHS(100, np.array([3, 2, 1.9, 3, 3, 3, 3]))
    steel = js.Material(np.array([355, 355, 355, 400, 355, 355, 355]), 490)
    load = js.Load(N=np.array([1, 1, 1, 1, 1, -1, 0]) * 1e5, My=np.array([0, 0, 0, 0, 1e6, 0, 0]))
    slender = F.SHAPE_OUT_OF_RANGE | F.SLENDERNESS_OUT_OF_RANGE
    expected = [0, 0, slender, F.MATERIAL_OUT_OF_RANGE, *[F.LOAD_OUT_OF_RANGE] * 2, 0]
    js.save(result, tmp_path / "fit.json")
    loaded = js.load(tmp_path / "fit.json", like=Squash())
    for method in (result.method, loaded, js.replace(loaded, {"share": 0.5})):
        np.testing.assert_array_equal(method.explain(tubes, steel, load).flags, expected)
    assert not Squash().explain(tubes, steel, load).flags.any()
    np.testing.assert_array_equal(result.after.flags, [0, 0, 0, 0, 0, slender])
    assert not result.before.flags.any()


def test_a_kind_of_row_that_the_fit_never_saw_is_flagged(result):
    flags, load = result.method._range.flags, js.Load(N=1e5)
    assert flags(js.RHS(100, 100, 5), STEEL, load) == F.SHAPE_OUT_OF_RANGE
    assert flags(js.CHS(200, 6, process="cold-formed"), STEEL, load) == F.SHAPE_OUT_OF_RANGE
    assert flags(js.Member(js.CHS(200, 6), 3000), STEEL, load) == F.SHAPE_OUT_OF_RANGE
    assert flags(js.CHS(200, 6), js.Material(355, family="duplex"), load) == F.MATERIAL_OUT_OF_RANGE


def test_a_diagram_counts_only_where_its_moment_acts():
    tube, load = js.RHS(200, 100, 8), js.Load(N=[1e5, 1e5], My=[1e7, 0])
    fitted_to = Range.around([(js.Member(tube, [3000, 6000], psi_y=[1, -1]), STEEL, load)])
    reversed_ = js.Member(tube, 4000, psi_y=-1)
    np.testing.assert_array_equal(fitted_to.flags(reversed_, STEEL, load), [F.LOAD_OUT_OF_RANGE, 0])
    assert (fitted_to.flags(js.Member(tube, 7000), STEEL, load) == F.SLENDERNESS_OUT_OF_RANGE).all()


def test_a_built_in_method_keeps_its_range_in_files_and_studies(result, tmp_path):
    path, fitted_to = tmp_path / "method.json", result.method._range
    elastic = with_range(js.Elastic(), fitted_to)
    for method in (js.StrainLimited(strain_ratio=with_range(js.CSM(), fitted_to)), elastic):
        js.save(method, path)
        assert jax.tree.structure(js.load(path)) == jax.tree.structure(method)
    assert jax.tree.structure(with_range(elastic, None)) == jax.tree.structure(js.Elastic())
    assert js.assess(elastic, result.after.database).flagged["SHAPE_OUT_OF_RANGE"] == 1
    assert js.surface(elastic, js.CHS(200, 2), STEEL).explain(js.Load(N=1e5)).flags


@pytest.mark.parametrize("limits", [{}, {"fy": [2, 1]}, {"fy": ["a", 1]}, {"fz": [1, 2]}, [1]])
def test_a_damaged_range_is_refused(limits, tmp_path):
    js.save(js.Elastic(), path := tmp_path / "method.json")
    damaged = json.loads(path.read_text()) | {"range": {"welded carbon ISection section": limits}}
    path.write_text(json.dumps(damaged))
    with pytest.raises(js.InputError, match="range"):
        js.load(path)
