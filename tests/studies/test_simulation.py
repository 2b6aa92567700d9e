"""`simulate` around a stand-in with a closed form. `test_local_gmnia_studies` runs the solvers."""

import json
import shlex

import jax
import jax.numpy as jnp
import numpy as np
import polars as pl
import pytest
from typer.testing import CliRunner

import jaxsteel as js
from jaxsteel.cli.app import app
from jaxsteel.execution.plan import Plan
from jaxsteel.model.members import section_of
from jaxsteel.studies import simulation

COUNT, STRIDE = 40, 8
TABLE = """\
id,section,material,length [m],psi_y,transverse_z,N,My,Mz,imperfection,bow,lab
a,IPE 300,S355,,,,100,0,0,0.002,,x
b,CFRHS 200x100x5,S235,,,,100,50,-5,,,y
c,IPE 300,S355,,,,-100,0,0,,,x
d,CHS 168.3x5,S460,4,-0.5,point,100,50,2,,0.002,z
"""


def stand_in(method, by_row, part, material, load):
    """The squash load, less the imperfection. Tension fails, and a member is flagged."""
    name = "bow" if isinstance(part, js.Member) else "imperfection"
    R = (1 - by_row.get(name, getattr(method, name))) * material.fy / load.N
    R = jnp.where(load.N > 0, R * section_of(part).properties.A, jnp.nan)
    flag = js.Flag.LOCAL_BUCKLING_IGNORED * (name == "bow")
    return R, jnp.where(load.N > 0, flag, js.Flag.NOT_CONVERGED.value), load.N / 1e3


@pytest.fixture(autouse=True)
def analysed(monkeypatch, tmp_path):
    """The number of rows in each call of the solver."""
    counts, call = [], simulation.call_batch
    monkeypatch.setattr(simulation, "_outcome", stand_in)
    monkeypatch.setattr(simulation, "call_batch", lambda *x: (counts.append(x[1][0]), call(*x))[1])
    monkeypatch.setattr(Plan, "stride", lambda *_: STRIDE)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cases.csv").write_text(TABLE)
    return counts


def plates(fy=300.0, **columns):
    section = js.ISection(420, np.linspace(100, 490, COUNT), 5, 10, process="welded")
    return js.Database(section, js.Material(fy), js.Load(1e3, 2e6), **columns)


def run(line, status=0):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def killed_after(rows):
    def progress(done, total):
        if done >= rows:
            raise KeyboardInterrupt

    return progress


def test_loads_are_scaled_along_their_rays_with_a_number_for_each_row():
    bows = np.linspace(0, 0.02, COUNT)
    found = js.simulate(plates(), js.LocalGMNIA(bows)).database
    np.testing.assert_allclose(found["N"], (1 - bows) * 300 * (2000 + 20 * found["b"]))
    np.testing.assert_allclose(found["My"], 2000 * found["N"])
    np.testing.assert_array_equal(found["imperfection"], bows)
    assert set(found["kind"]) == {"fe"} and set(found["source"]) == {"LocalGMNIA"}
    np.testing.assert_array_equal(js.simulate(plates(imperfection=bows)).database["N"], found["N"])


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_the_output_reads_back_with_its_flags_and_failures_are_named(suffix, recwarn):
    result = js.simulate("cases.csv", output=f"out{suffix}")
    failure, blind = (str(each.message) for each in recwarn)
    assert "1 of 4 rows failed with NOT_CONVERGED" in failure and failure.endswith(": c.")
    assert "LOCAL_BUCKLING_IGNORED: 1 of 3" in blind
    assert (result.failed["id"], result.failed["N"]) == (["c"], [-100e3])
    recwarn.clear()
    back = js.read_database(f"out{suffix}")
    assert not recwarn
    assert jax.tree.structure(back.groups) == jax.tree.structure(result.database.groups)
    for pair in zip(*map(jax.tree.leaves, (back.groups, result.database.groups)), strict=True):
        np.testing.assert_allclose(*pair, rtol=1e-13)
    assert back["flags"].tolist() == ["", "", "LOCAL_BUCKLING_IGNORED"]
    assert (back["lab"].tolist(), back["designation"][0]) == (["x", "y", "z"], "IPE 300")
    np.testing.assert_array_equal(back["imperfection"], [0.002, 0.005, np.nan])


def test_columns_that_were_set_aside_stay_aside():
    table = {"section": "IPE 300", "grade": "S355", "length": 4, "N": 1, "FX": -5, "My": 0, "Mz": 0}
    options = {"columns": {"length": None, "N": "FX"}, "compression": "negative"}
    js.simulate(pl.DataFrame([table]), output="out.csv", **options)
    back = js.read_database("out.csv")
    assert back["level"] == "section" and back["N"] == pytest.approx(0.995 * 355 * 5381, rel=1e-3)


def test_a_killed_run_loses_one_stride_at_most(analysed, tmp_path):
    whole, kept = js.simulate(plates()), tmp_path / "kept"
    with pytest.raises(KeyboardInterrupt):
        js.simulate(plates(), checkpoint=kept, progress=killed_after(3 * STRIDE))
    kept.write_bytes(kept.read_bytes()[:-30])
    for left in (COUNT - 2 * STRIDE, 0):
        analysed.clear()
        np.testing.assert_array_equal(js.simulate(plates(lab="new"), checkpoint=kept).R, whole.R)
        assert sum(analysed) == left + simulation._REPEATED


def test_a_checkpoint_of_anything_else_is_refused_and_kept(tmp_path):
    kept = tmp_path / "kept"
    js.simulate(plates(), checkpoint=kept)
    before = kept.read_text()
    for cases, method, message in [
        (plates(301.0), None, "other rows"),
        (plates(imperfection=0.01), None, "other rows"),
        (plates(), js.LocalGMNIA(0.01), "another LocalGMNIA.imperfection"),
        (plates(), js.LocalGMNIA(law=js.laws.ElasticPlastic()), "another LocalGMNIA.law"),
    ]:
        with pytest.raises(js.InputError, match=message):
            js.simulate(cases, method, checkpoint=kept)
    assert kept.read_text() == before
    head, first = map(json.loads, before.splitlines()[:2])
    first["R"][0] *= 1.001
    kept.write_text("\n".join(map(json.dumps, (head, first))))
    with pytest.raises(js.InputError, match="solver no longer gives"):
        js.simulate(plates(), checkpoint=kept)
    with pytest.raises(js.InputError, match="not a checkpoint"):
        js.simulate(plates(), checkpoint="cases.csv")


TUBE = js.Database(js.CHS(100, 3), js.Material(355), js.Load(1.0), id="pipe")
UNLOADED = js.Database(js.RHS(100, 50, 3), js.Material(355), js.Load(), id="idle")


@pytest.mark.parametrize(
    ("cases", "methods", "message"),
    [
        (plates() + TUBE, None, "row pipe: LocalGMNIA does not cover a CHS"),
        (plates() + UNLOADED, None, "row idle: the load is zero"),
        (plates()[:0], None, "no rows"),
        (plates(), js.CSM(), "not by CSM"),
        (plates(), js.GMNIA(), "no row is one"),
        (plates(), [js.LocalGMNIA(), js.LocalGMNIA()], "given twice"),
        (plates(), js.LocalGMNIA(np.zeros(3)), "one for each of the 40 rows"),
        (plates(imperfection=0.5), None, "row 1: imperfection = 0.5"),
        (plates(imperfection="b/200"), None, "must hold numbers"),
        (plates(imperfection=0.01), js.LocalGMNIA(0.02), "both by a column"),
    ],
)
def test_bad_input_is_refused_before_any_analysis(cases, methods, message, analysed):
    with pytest.raises(js.InputError, match=message):
        js.simulate(cases, methods)
    assert not analysed


@pytest.mark.filterwarnings("ignore:.*rows")
def test_the_command_resumes_reports_failures_and_feeds_assess(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        method = js.LocalGMNIA(0.01)
        js.simulate("cases.csv", method, checkpoint="out.csv.checkpoint", progress=killed_after(1))
    assert "other rows" in run("simulate cases.csv -o out.csv", status=2)
    text = run("simulate cases.csv -o out.csv -m local-gmnia:imperfection=0.01 --failed no.csv", 1)
    assert "holds 2 of the 4 rows" in text and "NOT in the database: c." in text
    assert pl.read_csv("no.csv").select("id", "flags").rows() == [("c", "NOT_CONVERGED")]
    assert not (tmp_path / "out.csv.checkpoint").exists()
    run("assess out.csv -m elastic --only id=a -o ratios.csv")
    assert pl.read_csv("ratios.csv")["ratio_elastic"].item() == pytest.approx(0.998)
    assert "is an input" in run("simulate cases.csv -o cases.csv", status=2)
    assert "the same file" in run("simulate cases.csv -o a.csv --checkpoint a.csv", status=2)
