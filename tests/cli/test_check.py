import csv
from pathlib import Path

import jax
import numpy as np
import polars as pl
import pytest
from typer.testing import CliRunner

import jaxsteel as js
from jaxsteel.cli import evaluation
from jaxsteel.cli.app import app
from jaxsteel.cli.options.methods import METHODS, choose_methods
from jaxsteel.io.output.descriptions import describe_method
from jaxsteel.io.tables import delimited
from tests.io.styles import LOADS, STYLES, saved

EXAMPLE = Path(__file__).parents[2] / "examples" / "loads.csv"
IPE = ["--section", "IPE 300", "--material", "S355"]
ELASTIC = [*IPE, "--method", "elastic"]


def elastic_utilisation(loads):
    """From the tabulated A, Wel,y and Wel,z of IPE 300, with fy = 355."""
    return np.abs(loads) @ (np.array([1e3 / 5381, 1e6 / 557.1e3, 1e6 / 80.5e3]) / 355)


def check(*arguments, status=0):
    result = CliRunner().invoke(app, ["check", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


@pytest.mark.parametrize("style", STYLES)
def test_four_styles_give_the_same_results(tmp_path, style):
    out = tmp_path / "out.csv"
    text = check(saved(tmp_path, STYLES[style], style), *ELASTIC, "-o", out)
    result = pl.read_csv(out)
    assert result.columns[-3:] == ["R_elastic", "utilisation_elastic", "flags_elastic"]
    np.testing.assert_allclose(result["utilisation_elastic"], elastic_utilisation(LOADS), 2e-4)
    assert result["R_elastic"][-1] == np.inf
    assert f"compression is {'negative' if style == 'sap2000.csv' else 'positive'}" in text
    assert f"N in {'kip' if style == 'american.tsv' else 'kN'}" in text
    np.testing.assert_allclose(js.read_loads(out).N, LOADS[:, 0] * 1e3, 1e-6)


def test_output_keeps_the_cells(tmp_path):
    out = tmp_path / "out.csv"
    check(saved(tmp_path, "id,N,note,My,Mz\n007,1.50,=cmd,-2,0\n"), *ELASTIC, "-o", out)
    header, row = csv.reader(out.read_text().splitlines())
    assert (header[:5], row[:5]) == (
        ["id", "N [kN]", "note", "My [kNm]", "Mz [kNm]"],
        ["007", "1.50", "'=cmd", "-2", "0"],
    )


def test_a_column_of_lists_is_no_label(tmp_path):
    frame = pl.DataFrame({"tags": [[1, 2]], "case": "A", "N": 1.0, "My": 2.0, "Mz": 3.0})
    frame.write_parquet(tmp_path / "in.parquet")
    assert "row 1 (A)" in check(tmp_path / "in.parquet", *ELASTIC, "--explain")


def test_summary_names_the_governing_row_and_the_band(tmp_path):
    text = check(saved(tmp_path, STYLES["plain.csv"]), *ELASTIC)
    assert f"utilisation is {elastic_utilisation(LOADS).max():.3f}"[:-1] in text
    assert "in row 4; 0 of 4 rows are over 1" in text
    assert "S355: fy = 355 and fu = 490 MPa, by the section's thickness band (0 to 40 mm)" in text
    assert "member buckling is not checked" in text


def test_sections_and_grades_row_by_row(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK", 60)
    rows = ["IPE 300,S235,1000", "CHS 100x5,S355,1000", "UC 356x406x634,S355,1000"] * 3
    source = saved(tmp_path, "\n".join(["section,material,N", *rows]))
    text = check(source, "-m", "elastic", "-o", tmp_path / "out.parquet")
    squash = [5381 * 235, np.pi * 95 * 5 * 355, 80750 * 335] * 3
    result = pl.read_parquet(tmp_path / "out.parquet")
    np.testing.assert_allclose(result["R_elastic"] * 1e6, squash, 2e-4)
    assert result["N [kN]"].dtype == pl.Float64
    assert "(40 to 80 mm)" in text and "Warning: There is no column for My or Mz" in text


def test_member_follows_the_column_curve(tmp_path):
    out = tmp_path / "out.csv"
    source = saved(tmp_path, "N,My,Mz\n100,0,0\n")
    text = check(source, *IPE, "--length", "5m", "-m", "ec3:gamma_M1=1.1", "-o", out)
    slenderness = np.sqrt(5381 * 355 / (np.pi**2 * 210e3 * 603.8e4 / 5000**2))
    phi = 0.5 * (1 + 0.34 * (slenderness - 0.2) + slenderness**2)
    gross = 5381 * 355 / (phi + np.sqrt(phi**2 - slenderness**2)) / 1.1 / 100e3
    assert pl.read_csv(out)["R_ec3"][0] == pytest.approx(gross, rel=0.005)  # the web is Class 4
    assert "length = 5000" in text and "gamma_M1=1.1" in text


def test_flags_are_written_and_counted(tmp_path):
    text = check(EXAMPLE, *IPE, "-m", "csm", "-o", tmp_path / "out.csv")
    assert pl.read_csv(tmp_path / "out.csv")["flags_csm"].drop_nulls().to_list() == ["NET_TENSION"]
    assert "Flags: NET_TENSION in 1." in text


def test_row_count_does_not_recompile(tmp_path, caplog):
    check(saved(tmp_path, STYLES["plain.csv"]), *ELASTIC)
    with jax.log_compiles():
        check(saved(tmp_path, "N,My,Mz\n" + "1,2,3\n" * 700), *ELASTIC, "--section", "HEB 200")
        assert "Compiling" not in caplog.text
        jax.jit(lambda x: x + 1)(0)
        assert "Compiling" in caplog.text


def test_many_rows_use_a_surface(tmp_path, monkeypatch):
    monkeypatch.setattr(evaluation, "SURFACE_FROM", 100)
    loads = np.random.default_rng(0).normal(size=(40_000, 3)) * [500, 80, 10]
    pl.DataFrame(loads, schema=["N", "My", "Mz"]).write_parquet(tmp_path / "in.parquet")
    text = check(tmp_path / "in.parquet", *ELASTIC, "-o", tmp_path / "out.parquet")
    expected = elastic_utilisation(loads)
    np.testing.assert_allclose(pl.read_parquet(tmp_path / "out.parquet")[:, 4], expected, 2e-4)
    assert "tabulated surface" in text and f"in row {expected.argmax() + 1};" in text


def test_explain_prints_each_step():
    lines = check(EXAMPLE, *ELASTIC, "--row", 3).partition("elastic, row 3")[2].splitlines()
    steps = {line.split()[0]: line.split()[1:] for line in lines[3:]}
    assert steps["N"][:2] == ["820", "kN"] and steps["My"][:2] == ["62", "kNm"]
    assert float(steps["utilisation"][0]) == pytest.approx(
        elastic_utilisation([820, 62, 4.5]), 2e-4
    )
    details = js.Elastic().explain(js.section("IPE 300"), js.material("S355"), js.Load(1.0))
    assert {step.name for step in details.steps} <= steps.keys()
    assert "elastic, row 2 (Dead + imposed)" in check(EXAMPLE, *ELASTIC, "--explain")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--material", "S355"], "does not give the section"),
        (["--section", "IPE 301", "--material", "S355"], "did you mean IPE 300"),
        ([*IPE, "--fy", "300"], "both by name and by its numbers"),
        ([*IPE, "-m", "lrfd"], 'unknown method "lrfd"'),
        ([*IPE, "-m", "ec3:annex=C"], "annex = 'C'"),
        ([*IPE, "-m", "ec3:anex=A"], 'has no option "anex"'),
        ([*IPE, "-m", "ec3:gamma_M0=high"], "must be a number"),
        ([*IPE, "-m", "csm", "-m", "CSM"], "given twice"),
        ([*IPE, "--length", "5"], "less than the section's depth"),
        ([*IPE, "--length", "5kN"], "known unit of length"),
        ([*IPE, "--length", "5m", "--psi-y", "2"], "psi_y = 2"),
        ([*IPE, "--length", "5m", "--psi-y", "0", "--transverse-y", "point"], "give span_share_y"),
        ([*IPE, "--length", "5m", "--span-share-y", "0.5"], "come with transverse_y"),
        ([*IPE, "--length", "5m", "--load-height", "15cm"], "Give transverse_y"),
        ([*IPE, "--units", "in", "--length", "400"], "length = 400 has no unit"),
        ([*IPE, "--psi-y", "0"], "no length is given"),
        ([*IPE, "--length", "5m", "-m", "csm"], "CSM does not cover"),
        ([*ELASTIC, "--column", "N"], "--column takes NAME=VALUE"),
        ([*ELASTIC, "--compression", "minus"], "--compression negative"),
        ([*ELASTIC, "--row", "99"], "no loads in row 99"),
        ([*ELASTIC, "--coefficients", "none.json"], "none.json"),
    ],
)
def test_bad_input_exits_with_2(tmp_path, arguments, message):
    assert message in check(EXAMPLE, *arguments, "-o", tmp_path / "out.csv", status=2)
    assert not list(tmp_path.iterdir())


def test_input_is_never_replaced(tmp_path):
    source = saved(tmp_path, STYLES["plain.csv"])
    assert "it is an input" in check(source, *ELASTIC, "-o", source, status=2)
    assert source.read_bytes() == STYLES["plain.csv"]


def test_methods_by_name():
    methods = choose_methods(["EC3:annex=A", "ec3:edition=2022", "csm:base_curve.factor=0.3"], [])
    assert list(methods) == ["ec3_annex_A", "ec3_edition_2022", "csm"]
    assert (methods["ec3_annex_A"].annex, methods["ec3_edition_2022"].edition) == ("A", 2022)
    assert methods["csm"].base_curve.factor == 0.3
    assert [type(m).__name__ for m in choose_methods(list(METHODS), []).values()] == [
        *METHODS.values()
    ]


def test_the_method_line_says_what_is_not_as_published():
    def lines(names, files=()):
        return [describe_method(each) for each in choose_methods(names, files).values()]

    published = [*METHODS, "ec3:edition=2022,gamma_M1=1.1", "strain-limited:strain_ratio=csm"]
    assert "changed" not in " ".join(lines(published))
    (line,) = lines(["csm:base_curve.factor=0.4"])
    assert line.endswith("with changed coefficients: base_curve.factor=0.4")
    assert "with changed coefficients" in lines([], ["oic-rolled-i"])[0]


def test_coefficient_file_replaces_its_method(tmp_path):
    js.save(js.replace(js.CSM(), {"base_curve.factor": 0.2}), tmp_path / "mine.json")
    for names in ([], ["csm"], ["oic", "csm:gamma_M0=1.1"]):
        method = choose_methods(names, [tmp_path / "mine.json"])["csm"]
        assert method.base_curve.factor == 0.2
    assert method.gamma_M0 == 1.1
    with pytest.raises(js.InputError, match="was not made with continuous=true"):
        choose_methods(["csm:continuous=true"], [tmp_path / "mine.json"])


def test_aisc_warns_of_a_cantilever_until_the_options_settle_it(tmp_path):
    """A 15 ft W18X50 in ASD carries 252 kip-ft at Cb = 1.67, and 172 at Cb = 1."""
    path = saved(tmp_path, "N [kip],My [kip-ft],Mz [kip-ft]\n0,200,0")
    beam = [path, "--section", "W18X50", "--material", "A992", "--length", "15ft", "--psi-y", "0"]
    beam += ["--buckling-length-y", "30ft", "-m", "aisc:design=ASD,edition=2022"]
    out = tmp_path / "out.csv"
    # Eq. F2-4 gives Mcr = 316 kip-ft under uniform moment.
    for options in ([], ["--cantilever"], ["--C1", "1"], ["--Mcr", "316kip-ft"]):
        text = check(*beam, *options, "-o", out)
        assert ("Warning: AISC takes Cb from the moment diagram" in text) == (not options)
        strength = 200 * pl.read_csv(out)["R_aisc"][0]
        assert strength == pytest.approx(172 if options else 252, rel=0.01)
