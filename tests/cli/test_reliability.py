import json
import math
import os
import subprocess
import sys
import time

import polars as pl
import pytest
from typer.testing import CliRunner

import jaxsteel as js
from jaxsteel.cli.app import app

STUB = """\
format_version = 1
methods = ["elastic"]
section = { name = "CHS 200x10" }
material = { grade = "S355" }
loads = { G = { N = 700 }, Q = { N = 900 } }
[variables]
fy = { distribution = "normal", mean = 400, std = 20 }
G = { distribution = "normal", mean = 1, cov = 0.1 }
Q = { distribution = "normal", mean = 1, cov = 0.3 }
[analysis]
samples = 20_000
"""
AREA = math.pi * 190 * 10 / 1e3
BETA = (400 * AREA - 1600) / math.hypot(20 * AREA, 70, 270)


def run(*arguments, status=0):
    result = CliRunner().invoke(app, ["reliability", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def write(tmp_path, rest="", text=STUB):
    path = tmp_path / "stub.toml"
    path.write_text(text + rest)
    return path


def test_every_algorithm_finds_the_closed_form_and_the_files_are_written(tmp_path):
    names = ["form", "sorm", "importance-sampling", "subset-simulation", "monte-carlo"]
    rest = f"algorithms = {names}\n[partial_factor]\nload_ratios = [0.3, 0.6]\n"
    table, plot = tmp_path / "beta.csv", tmp_path / "beta.svg"
    text = run(write(tmp_path, rest), "-o", table, "--plot", plot)
    assert f"{BETA:.3f}" in text and "γM = " in text and "Warning" not in text
    found = pl.read_csv(table)
    assert found["algorithm"].to_list() == names
    assert found["beta"].to_list()[:2] == pytest.approx([BETA] * 2, abs=1e-4)
    assert found["beta"].to_list() == pytest.approx([BETA] * 5, abs=0.12)
    assert "Partial factor for" in plot.read_text(encoding="utf-8")


def test_coefficient_files_and_a_methods_own_error_are_used(tmp_path):
    js.save(js.Elastic(), tmp_path / "saved.json")
    path = write(tmp_path, 'algorithms = ["form"]\n[model_error]\nelastic = 1.1\ncsm = 2\n')
    beta = (440 * AREA - 1600) / math.hypot(22 * AREA, 70, 270)
    assert f"{beta:.3f}" in run(path, "--coefficients", tmp_path / "saved.json")


@pytest.mark.slow
def test_a_killed_run_goes_on_from_its_checkpoint(tmp_path):
    path, checkpoint = write(tmp_path, 'algorithms = ["monte-carlo"]\n'), tmp_path / "state.json"
    command = [sys.executable, "-c", "from jaxsteel.cli.app import main; main()", "reliability"]
    command += [path, "--samples", "1e14", "--checkpoint", checkpoint]
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment) as process:
        try:
            while process.poll() is None and not checkpoint.exists():
                time.sleep(0.05)
        finally:
            process.kill()
    (state,) = json.loads(checkpoint.read_text())["runs"].values()
    total = state["samples"] + 100_000
    resumed = run(path, "--samples", total, "--checkpoint", checkpoint)
    assert f"Going on from {state['samples']:,} samples" in resumed
    assert resumed.splitlines()[-1] == run(path, "--samples", total).splitlines()[-1]
    assert "another problem" in run(path, "--seed", 1, "--checkpoint", checkpoint, status=2)


def test_bounds_and_invalid_samples_are_reported(tmp_path):
    rest = 'algorithms = ["monte-carlo"]\ntarget_cov = 0.1\n'
    text = run(write(tmp_path, rest, STUB.replace("N = 900", "N = 90")))
    assert "no failure: a bound" in text and "ran out of samples" in text
    assert "g was NaN" in run(write(tmp_path, rest, STUB.replace("std = 20", "std = 200")))


def test_bad_requests_stop_before_any_work(tmp_path):
    path, other = write(tmp_path), tmp_path / "notes.json"
    other.write_text("[]")
    assert "is an input" in run(path, "--checkpoint", path, status=2)
    assert "not a checkpoint" in run(path, "--checkpoint", other, status=2)
    assert other.read_text() == "[]"
    assert ".png" in run(path, "--plot", tmp_path / "a.doc", status=2)
    assert "whole number" in run(path, "--samples", "many", status=2)
    assert "use CSM" in run(path, "-m", "oic", status=2)
    assert "did you mean fy" in run(write(tmp_path, text=STUB.replace("fy =", "fyk =")), status=2)


def test_a_methods_own_partial_factor_is_warned_of_once(tmp_path):
    text = run(write(tmp_path, 'algorithms = ["form"]\n'), "-m", "ec3:gamma_M0=1.1")
    assert text.count("Warning: the limit state holds the method's own gamma_M0 = 1.1") == 1
