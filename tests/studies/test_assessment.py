import jax
import numpy as np
import pytest

import jaxsteel as js
from tests.studies.tubes import Curve, annex_d, line, squash, thinness, tubes

pytestmark = pytest.mark.filterwarnings("ignore:γM may be too low")
RATIOS = np.array([0.85, 0.905, 0.96, 0.975, 1.0, 1.1, 1.3, 1.5])
TUBE, STEEL = js.CHS(100, 4), js.Material(355)
SQUASH = np.pi * 96 * 4 * 355


def known(ratios=RATIOS, **columns):
    return js.Database(TUBE, STEEL, js.Load(ratios * SQUASH), **columns)


@pytest.mark.parametrize("method", [js.Elastic(), squash])
def test_statistics_of_known_ratios(method):
    found = js.assess(method, known())
    np.testing.assert_allclose(found.ratios, RATIOS)
    assert found.count == 8
    assert found.mean == pytest.approx(8.59 / 8)
    assert found.cov == pytest.approx(RATIOS.std(ddof=1) / RATIOS.mean())
    assert (found.min, found.max) == pytest.approx((0.85, 1.5))
    assert (found.unsafe(0.03), found.unsafe(0.1)) == (3 / 8, 2 / 8)
    assert found.gamma_M == pytest.approx(annex_d(RATIOS))


def test_rows_without_a_prediction_are_counted_with_their_reasons():
    members = js.Database(js.Member(TUBE, [1e3, 2e3]), STEEL, js.Load(1e5), source="long")
    found = js.assess(js.Elastic(), members + known() + known(np.zeros(1)))
    assert (found.count, len(found.ratios)) == (8, 11)
    np.testing.assert_allclose(found.ratios[2:10], RATIOS)
    (uncovered, two), (unloaded, one) = found.left_out.items()
    assert (two, one) == (2, 1)
    assert "does not cover members" in uncovered and "infinite" in unloaded
    assert "2 left out" in repr(found)
    empty = found.by("source")["long"]
    assert empty.count == 0 and np.isnan([empty.mean, empty.cov, empty.gamma_M]).all()


def test_a_users_method_may_refuse_rows_or_fail_on_them():
    box = js.Database(js.RHS(100, 100, 5), STEEL, js.Load(1e5))
    assert js.assess(Curve(), box + known()).left_out == {"Curve covers only CHS": 1}
    patchy = js.assess(lambda s, m, load: np.where(load.N < SQUASH * 0.9, np.nan, 1.0), known())
    assert patchy.count == 7 and "NaN" in patchy.reasons[0]


def test_any_grouping():
    found = js.assess(squash, known(source=list("abababab"), kind=["fe"] * 4 + ["test"] * 4))
    assert found.by("source")["b"].mean == pytest.approx(RATIOS[1::2].mean())
    assert found.by("source", "kind")["a", "test"].mean == pytest.approx(1.15)
    assert found.by(RATIOS > 1)[True].count == 3
    assert found[:2].max == pytest.approx(0.905)


def test_a_database_longer_than_a_chunk_keeps_its_order():
    ratios = np.random.default_rng(0).uniform(0.5, 2, 9001)
    np.testing.assert_allclose(js.assess(squash, known(ratios)).ratios, ratios)


def test_the_work_is_in_float64_whatever_the_setting():
    with jax.enable_x64(False):
        np.testing.assert_allclose(js.assess(js.Elastic(), known()).ratios, RATIOS, rtol=1e-13)
        assert not jax.config.jax_enable_x64


def test_least_squares_b_and_subsets():
    database = tubes(line, 0.1, kind=["test"] * 10 + ["fe"] * 110)
    settings = js.AnnexD(1.25, b="least-squares", subsets="kind")
    found = js.assess(line, database, annex_d=settings)
    expected = {}
    for kind, rows in (("test", slice(10)), ("fe", slice(10, None))):
        test, ratios = database["N"][rows], found.ratios[rows]
        b = np.linalg.lstsq((test / ratios)[:, None], test)[0][0]
        expected[kind] = annex_d(ratios, 1.25, b=b)
        assert found.partial_factors[kind].b == pytest.approx(b)
        assert found.partial_factors[kind].gamma_M == pytest.approx(expected[kind])
    assert found.gamma_M == pytest.approx(max(expected.values()))
    assert np.isnan(found[7:].gamma_M)


def test_v_rt_and_overstrength_from_gradients():
    database = tubes(line, 0.1)
    found = js.assess(line, database, annex_d=js.AnnexD(V_inputs={"t": 0.04, "E": 0.03}))
    _, section, material, _ = database.groups[0]
    x = thinness(section, material)
    by_t = 1 - section.t / (section.d - section.t) + x
    V_rt = np.sqrt(np.mean((0.05 * (1 - x)) ** 2 + (0.04 * by_t) ** 2 + (0.03 * x) ** 2))
    assert found.partial_factors["all"].V_rt == pytest.approx(V_rt)
    assert found.gamma_M == pytest.approx(annex_d(found.ratios, 1.16 ** np.mean(1 - x), V_rt))


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: js.assess(squash, known()[:0]), "empty"),
        (lambda: js.assess(squash, "hollow-tests"), "a Database is needed"),
        (lambda: js.assess(js.CSM(), js.Database(js.Member(TUBE, 1), STEEL, js.Load(1))), "OIC"),
        (lambda: js.assess(lambda *_: np.ones(3), known()), "one R for each row"),
        (lambda: js.assess(squash, known()).by([1, 2]), "each of the 8 rows"),
        (lambda: js.assess(squash, known()).unsafe(3), "fraction"),
        (lambda: js.assess(squash, known(), annex_d=js.AnnexD(V_inputs={"tw": 0.1})), "'tw'"),
        (lambda: js.AnnexD(V_fy=5), "not in percent"),
        (lambda: js.AnnexD(b="median"), "least-squares"),
    ],
)
def test_bad_input_is_named(work, message):
    with pytest.raises(js.InputError, match=message):
        work()


def test_no_shape_is_left_without_geometric_scatter():
    both = known() + js.Database(js.section("IPE 300"), STEEL, js.Load(N=RATIOS * 2e6))
    with pytest.raises(js.InputError, match="no dimension of the ISection rows"):
        js.assess(js.Elastic(), both, annex_d=js.AnnexD(V_inputs={"t": 0.1}))
