import csv

import openpyxl
import polars as pl
import pytest

import jaxsteel as js
from jaxsteel.io.output import files as output

TEXT = ["=SUM(A1)", "+X wind", "-Y", "@home", "-12.5", "plain", "Böe"]


def test_formulas_stay_text_in_csv(tmp_path):
    output.write_table(tmp_path / "out.csv", {"=head": TEXT, "n": [-1.0] * 7})
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        first, second = zip(*csv.reader(file), strict=True)
    assert first == ("'=head", "'=SUM(A1)", "'+X wind", "'-Y", "'@home", "-12.5", "plain", "Böe")
    assert set(second[1:]) == {"-1.0"}


def test_formulas_stay_text_in_a_workbook(tmp_path):
    output.write_table(tmp_path / "out.xlsx", {"=head": TEXT, "R": [2.0] * 6 + [float("inf")]})
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert [(c.value, c.data_type) for c in sheet["A"]] == [(t, "s") for t in ["=head", *TEXT]]
    assert (sheet["B2"].value, sheet["B8"].value) == (2, "inf")


@pytest.mark.parametrize("suffix", output.TABLE_SUFFIXES)
def test_chunks_keep_their_order(tmp_path, suffix):
    path = tmp_path / f"out{suffix}"
    with output.table_writer(path) as write:
        for value in range(12):
            write(pl.DataFrame({"N": [value], "My": [1.5], "Mz": [0]}))
    assert (js.read_loads(path).N / 1e3).tolist() == list(range(12))
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("suffix", output.TABLE_SUFFIXES)
def test_failure_leaves_the_old_file(tmp_path, suffix):
    path = tmp_path / f"out{suffix}"
    path.write_text("old")
    with pytest.raises(RuntimeError), output.table_writer(path) as write:
        write(pl.DataFrame({"a": [1]}))
        raise RuntimeError
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_refusals(tmp_path, monkeypatch):
    source = tmp_path / "in.csv"
    source.write_text("N\n1\n")
    (tmp_path / "link.csv").symlink_to(source)
    (tmp_path / "folder.csv").mkdir()
    (tmp_path / "locked.csv").touch(0o444)
    monkeypatch.setattr(output, "MAX_SHEET_ROWS", 1)
    for name, message in {
        "in.csv": "it is an input",
        "link.csv": "it is an input",
        "none/out.csv": "does not exist",
        "folder.csv": "not a regular file",
        "locked.csv": "write-protected",
        "out.doc": "must end in",
        "out.xlsx": "a sheet holds",
    }.items():
        with pytest.raises(js.InputError, match=message):
            output.write_table(tmp_path / name, {"a": [1, 2]}, inputs=[source])
    assert source.read_text() == "N\n1\n"


def test_a_table_is_not_replaced_by_a_report_or_by_coefficients(tmp_path):
    for write in (js.save, js.write_report):
        with pytest.raises(js.InputError, match="must end in"):
            write(js.Elastic(), tmp_path / "tests.csv")
