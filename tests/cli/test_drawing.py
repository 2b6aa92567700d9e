import re
import shlex
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from typer.testing import CliRunner

import jaxsteel as js
from jaxsteel.cli.app import app

EXAMPLE = (Path(__file__).parents[2] / "examples" / "loads.csv").as_posix()
IPE = "--section 'IPE 300' --material S355 -m elastic"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line, status=0):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def value(text, name):
    return float(re.search(rf"^{name} +(\S+)", text, re.MULTILINE)[1])


def test_surface_judges_the_loads_and_writes_points_at_first_yield():
    """By the tabulated A, Wel,y and Wel,z, rows 2, 4 and 5 are over 1, and row 2 is at 1.2923."""
    text = run(f"surface '{EXAMPLE}' {IPE} --N 100kip -o s.svg -o p.csv")
    assert "3 of 6. Greatest utilisation: 1.293 (row 2, elastic)" in text
    assert "N = 444.82 kN" in Path("s.svg").read_text(encoding="utf-8")
    points = pl.read_csv("p.csv").select("N [kN]", "My [kNm]", "Mz [kNm]").to_numpy()
    stress = np.abs(points) @ [1e3 / 5381, 1e6 / 557.1e3, 1e6 / 80.5e3]
    assert stress == pytest.approx(355, rel=1e-3)


def test_section_prints_the_tabulated_properties():
    text = run("section 'IPE 300'")
    assert value(text, "Wpl_y") == pytest.approx(628.4e3, rel=1e-3)
    assert "Material" not in text


@pytest.mark.slow
@pytest.mark.parametrize(("N", "My", "side"), [(1, 1, 1), (1, -1, 1), (-1, 1, -1)])
def test_the_neutral_axis_moves_through_the_web(N, My, side):
    """A web strip of 2 × 50 mm carries N, and the rest of the section Wpl − tw·50²."""
    N, My = N * 100 * 10 * 0.3, My * (200 * 20 * 380 + 10 * 180**2 - 10 * 50**2) * 300e-6
    text = run(f"section 'I 400x200x10x20' --fy 300 --N {N} --My {My}" + " -o s.svg" * (side < 0))
    assert value(text, "R_plastic") == pytest.approx(1, rel=1e-4)
    assert (value(text, "offset"), value(text, "angle")) == pytest.approx((50 * side, 0), abs=1e-2)
    assert Path("s.svg").exists() == (side < 0)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"surface {IPE}", "name a file"),
        (f"surface {IPE} -o s.gif", "must end in"),
        (f"surface {IPE} -o s.png --3d s.png", "the same file"),
        (f"surface {IPE} -o s.png --units in --length 400", "length = 400 has no unit"),
        (f"surface {IPE} -o s.png --units kip --N 100", "--N = 100 has no unit"),
        ("section W14x99 --fy 50ksi --N 100", "N = 100 has no unit"),
        (f"surface {IPE} -o s.png --N 5kNm", "5kNm"),
        ("surface --material S355 -o s.png", "give the section"),
        ("surface two.csv --material S355 -o two.csv", "is an input"),
        ("surface two.csv --material S355 -o s.png", "row 3: a surface has one section"),
        ("surface two.csv --fy 355 --length 5m -o s.png", "row 3: a surface has one section"),
        ("section 'IPE 301'", "IPE 301"),
        ("section 'IPE 300' --N 5", "give the material"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(line, message):
    Path("two.csv").write_text("section,N,My,Mz\nIPE 300,1,2,3\nIPE 330,1,2,3\n")
    assert message in run(line, status=2)
    assert [path.name for path in Path().iterdir()] == ["two.csv"]


def test_the_terms_that_ec3_prints_add_up():
    """The web leaves Class 2 where c/(t·ε) = 456/(13α − 1), with α = (1 + N/(c·t·fy))/2."""
    load = js.Load(500e3, 100e6, 15e6)
    d = js.EC3().explain(js.section("IPE 300"), js.material("S355"), load)
    ratio = 248.6 / 7.1 / (235 / 355) ** 0.5
    N = (2 * (456 / ratio + 1) / 13 - 1) * 248.6 * 7.1 * 355
    assert (d.web_ratio, d.R_class_change, d.R) == pytest.approx((ratio, N / 5e5, N / 5e5), 1e-4)
    My, Mz = d.R_class_2 * load.My, d.R_class_2 * load.Mz
    assert (My / d.MN_y_Rd) ** d.alpha + (Mz / d.MN_z_Rd) ** d.beta == pytest.approx(1, 1e-5)
