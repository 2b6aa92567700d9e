"""`LocalGMNIA` in each study and command. All use one kind of tube, to share compiled code."""

import re
import shlex

import numpy as np
import pytest
from scipy.optimize import brentq
from typer.testing import CliRunner

import jaxsteel as js
from jaxsteel.cli.app import app
from jaxsteel.plots import boundary

SOLVER, STEEL = js.LocalGMNIA(), js.Material(355.0, 490.0)
TUBE, LOAD = js.RHS(200, 150, 4), js.Load(400e3, 30e6)
slow = pytest.mark.slow


def direct(section=TUBE, material=STEEL, load=LOAD, method=SOLVER):
    return float(method.explain(section, material, load).R)


def run(line, status=0):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "loads.csv").write_text("N,My,Mz\n400,30,0\n100,10,2\n")


def test_a_coefficient_file_holds_every_option():
    options = {"law": js.laws.ElasticPlastic(), "corner": js.laws.ScaledCorner(), "density": 1.5}
    for method in (SOLVER, js.LocalGMNIA(0.002, 8, 0.9, residual_stresses=None, **options)):
        js.save(method, "method.json")
        back = js.load("method.json")
        assert js.coefficients(back) == js.coefficients(method)
        assert (type(back), type(back.law), back.density) == (
            js.LocalGMNIA,
            type(method.law),
            method.density,
        )
        assert type(back.residual_stresses) is type(method.residual_stresses)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("check loads.csv --section 'CHS 168.3x5' --fy 355 -m local-gmnia", "does not cover a CHS"),
        ("check loads.csv --section 'IPE 300' --fy 355 --length 4m -m local-gmnia", "members"),
        ("check loads.csv --section 'IPE 300' --fy 355 -m local-gmnia:imperfection=2", "= 2"),
        ("section 'IPE 300' --fy 355 -m local-gmnia", "needs a load"),
        ("section 'IPE 300' --fy 355 --N 1 -m csm", "needs LocalGMNIA, not CSM"),
    ],
)
def test_commands_name_what_is_wrong(line, message):
    assert message in run(line, status=2)


def test_a_picture_needs_one_analysis():
    for method, load in ((js.CSM(), LOAD), (SOLVER, js.Load()), (SOLVER, js.Load([1.0, 2.0]))):
        for draw in (js.plots.load_path, js.plots.buckled_shape):
            with pytest.raises(js.InputError, match="a drawing"):
                draw(method, TUBE, STEEL, load)


@slow
def test_the_path_that_is_drawn_starts_at_the_elastic_slope_and_peaks_at_R():
    """The walls are stocky, since a bowed slender wall is softer from the start."""
    tube, load = js.RHS(200, 150, 8), js.Load(500e3)
    steps, plastic, peak = js.plots.load_path(SOLVER, tube, STEEL, load).axes[0].lines
    squash = float(tube.properties.A) * 355 / 500e3
    strain, factor = steps.get_data()
    assert factor[1] / strain[1] == pytest.approx(squash, rel=0.05)
    assert plastic.get_ydata()[0] == pytest.approx(squash, rel=1e-4)
    assert (
        peak.get_ydata()[0] == direct(tube, load=load) == pytest.approx(np.nanmax(factor), rel=0.01)
    )


@slow
@pytest.mark.parametrize("side", [1, -1])
def test_the_compressed_side_is_drawn_yielded(side):
    axes = js.plots.buckled_shape(SOLVER, TUBE, STEEL, js.Load(400e3, side * 30e6)).axes[0]
    colours = axes.collections[0]._facecolor3d
    top, bottom, *_ = (colours[:, 0] - colours[:, 2]).reshape(3, 4, -1).mean((0, 2))
    # The solver mirrors the section, so its first plate is always the compressed one.
    assert top > 0.2 > 0 > bottom
    heights = np.asarray(axes.collections[0]._faces)[..., 2].reshape(3, 4, -1)
    assert heights[:, 0].mean() == pytest.approx(side * 98, abs=2)


@slow
def test_check_explains_and_section_draws(tmp_path):
    js.save(js.LocalGMNIA(0.002), "fine.json")
    expected, part = direct(method=js.LocalGMNIA(0.002)), "'RHS 200x150x4' --material S355"
    for line in (
        f"check loads.csv --section {part} -m local-gmnia:imperfection=0.002 --explain",
        f"check loads.csv --section {part} --coefficients fine.json --explain",
        f"section {part} --N 400 --My 30 -m local-gmnia:imperfection=0.002 -o a.svg",
    ):
        text = run(line)
        assert float(re.search(r"^R +(\S+)", text, re.M)[1]) == pytest.approx(expected, rel=1e-4)
        assert "half_wavelength" in text and "imperfection=0.002" in text
    assert "yielded share" in (tmp_path / "a.svg").read_text(encoding="utf-8")


@slow
def test_a_simulated_database_is_assessed_at_one_by_its_own_solvers():
    tubes = js.Database(js.RHS(200, 150, [3, 4, 8]), STEEL, LOAD)
    columns = js.Database(js.Member(js.RHS(200, 150, 8), [3e3, 6e3], -0.5), STEEL, LOAD)
    result = js.simulate(tubes + columns, js.GMNIA(0.002), output="own.csv")
    assert result.R[1] == pytest.approx(direct(), rel=1e-6)
    back = js.read_database("own.csv")
    for method, rows in ((SOLVER, slice(3)), (js.GMNIA(0.002), slice(3, 5))):
        found = js.assess(method, back)
        np.testing.assert_allclose(found.ratios[rows], 1, rtol=1e-6)
        assert found.count == len(back[rows])
        np.testing.assert_array_equal(found.flags[rows], result.flags[rows])
    bows = np.array([0.002, 0.005, 0.01])
    by_row = js.simulate(tubes[[1, 1, 1]], js.LocalGMNIA(bows)).R
    np.testing.assert_allclose(by_row, [direct(method=js.LocalGMNIA(x)) for x in bows], rtol=1e-6)


@slow
def test_a_surface_and_its_slices_are_the_solvers_own(monkeypatch):
    monkeypatch.setattr(boundary, "_COARSE", (8, 4, 2, 9))
    loads = js.Load([400e3, 400e3], [30e6, -30e6])
    np.testing.assert_allclose(js.surface(SOLVER, TUBE, STEEL)(loads), direct(), rtol=1e-6)
    about_y, _, moments = js.plots.slices(SOLVER, TUBE, STEEL, N=300e3).axes
    on_plane, on_level = (x.lines[0].get_xydata() for x in (about_y, moments))
    for My, N in on_plane[np.isfinite(on_plane[:, 0])][:4]:
        assert direct(load=js.Load(N * 1e3, My * 1e6)) == pytest.approx(1, rel=1e-5)
    for moments in on_level[np.isfinite(on_level[:, 0])][:4]:
        assert direct(load=js.Load(300e3, *moments * 1e6)) == pytest.approx(1, abs=3e-3)


@slow
def test_form_finds_the_imperfection_at_which_the_tube_fails():
    """With one variable, β is that variable's own score at R = 1."""
    load = LOAD.scaled(direct(method=js.LocalGMNIA(0.008)))
    g = js.LimitState(SOLVER, TUBE, STEEL, load)
    spread = np.sqrt(np.log(1 + 0.3**2))
    beta = (np.log(0.008 / 0.004) + spread**2 / 2) / spread
    found = js.form(g, {"imperfection": js.Lognormal(0.004, 0.3 * 0.004)})
    assert found.converged and found.beta == pytest.approx(beta, abs=0.01)


@slow
def test_sizing_finds_the_thickness_at_which_R_is_one():
    load = LOAD.scaled(1.3)
    least = brentq(lambda t: direct(js.RHS(200, 150, t), load=load) - 1, 3, 8, xtol=1e-3)
    tubes = {f"{t}": js.RHS(200, 150, t) for t in (3, 4, 5, 6, 8)}
    assert js.lightest(SOLVER, tubes, STEEL, load).section.t == np.ceil(least)
    best = js.optimise(SOLVER, TUBE, STEEL, load, {"t": (3, 8)})
    assert best.feasible and best.section.t == pytest.approx(least, rel=2e-3)
