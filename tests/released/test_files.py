"""Files that release 0.1.0 wrote or read open whole."""

import json
import shutil

import numpy as np
import pytest

import jaxsteel as js
from tests.released import interface
from tests.released.interface import FILES, HERE, recorded, run


def includes(new, old):
    if isinstance(old, dict):
        return all(key in new and includes(new[key], value) for key, value in old.items())
    return new == old


@pytest.mark.parametrize("path", sorted(FILES.glob("method-*.json")), ids=lambda path: path.stem)
def test_a_coefficient_file_keeps_every_option_and_coefficient(path, tmp_path):
    js.save(js.load(path), tmp_path / "again.json")
    old, new = (json.loads(each.read_bytes()) for each in (path, tmp_path / "again.json"))
    for key in ("method", "options", "coefficients"):
        assert includes(new[key], old[key]), key


def test_the_coefficient_file_of_a_users_function():
    def squash(section, material, load, factor=1.0, added_later=2.0):
        return factor * section.properties.A * material.fy / load.N

    loaded = js.load(FILES / "own-squash.json", like=squash)
    assert js.coefficients(loaded) == {"factor": 0.9, "added_later": 2.0}


@pytest.mark.parametrize("name", recorded("databases"))
def test_a_database_keeps_its_columns_and_its_hash(name):
    old = recorded("databases")[name]
    assert (
        interface.database_record(js.read_database(FILES / f"{name}.csv", decimal="point")) == old
    )
    assert set(old["columns"]) <= js.database(name).columns.keys()


@pytest.mark.filterwarnings("ignore:.*decimal point")
@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "parquet"])
def test_the_output_of_check_gives_its_loads_again(suffix):
    again, first = map(js.read_loads, (FILES / f"checked.{suffix}", HERE / "examples/loads.csv"))
    np.testing.assert_array_equal([again.N, again.My, again.Mz], [first.N, first.My, first.Mz])


@pytest.mark.parametrize("name", interface.SAMPLED)
def test_a_checkpoint_resumes(name, tmp_path, monkeypatch):
    def results(text):
        return [line for line in text.splitlines() if line.startswith(("monte", "importance-"))]

    monkeypatch.chdir(HERE)
    path = shutil.copy(FILES / f"checkpoint-{name}.json", tmp_path)
    command = ["reliability", *interface.SAMPLED[name], "--samples", 1000]
    resumed = run(*command, "--checkpoint", path)
    assert resumed.count("Going on from 600 samples") == len(results(resumed)) == 2
    assert results(resumed) == results(run(*command))
    assert run(*command, "--checkpoint", path).count("Going on from 1,000 samples") == 2


@pytest.mark.parametrize("change", [("mean = 1700", "mean = 1701"), ("seed = 3", "seed = 4")])
def test_a_checkpoint_of_another_problem_is_refused(change, tmp_path):
    path, problem = shutil.copy(FILES / "checkpoint-stub.json", tmp_path), tmp_path / "other.toml"
    problem.write_text((FILES / "stub.toml").read_text().replace(*change))
    assert "another problem" in run("reliability", problem, "--checkpoint", path, status=2)
