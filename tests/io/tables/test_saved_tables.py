"""Random tables, saved in random ways, are read as they were meant or refused for a reason."""

import csv
import io
import random

import numpy as np
import openpyxl
import pytest

import jaxsteel as js
from jaxsteel.io.tables import delimited
from tests.io.styles import in_kilonewtons, saved

# Sizes in kN and kNm, from NIST Special Publication 811.
FORCES = {"kN": 1, "N": 1e-3, "MN": 1e3, "kips": 4.448222, "lbf": 4.448222e-3, "tonf": 9.80665}
MOMENTS = {
    "kNm": 1,
    "kN·m": 1,
    "Nmm": 1e-6,
    "kN cm": 0.01,
    "kip-ft": 1.355818,
    "lb-in": 1.129848e-4,
}
NAMES = [("N", "My", "Mz"), ("N_Ed", "My,Ed", "Mz,Ed"), ("NEd", "M_y", "M_z"), ("P", "M3", "M2")]
MARKS = [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")]
CASES = ["ULS 1", "Wind; gust", "1,35 G", 'a "b"', "Böe", "-X", "12"]

pytestmark = pytest.mark.filterwarnings("ignore:N is mostly negative")


def random_table(rng):
    """Return rows of text and numbers, the loads that they mean, and the decimals used."""
    names, digits = rng.choice(NAMES), rng.choice([0, 1, 2, 3, 3, 5])
    units = [rng.choice(list(each)) for each in (FORCES, MOMENTS, MOMENTS)]
    scale = 10 ** rng.randint(0, 6)
    values = [
        [round(rng.uniform(-scale, scale), digits) for _ in names] for _ in range(rng.randint(1, 6))
    ]
    sizes = [FORCES[units[0]] * (-1 if names[0] == "P" else 1), *(MOMENTS[u] for u in units[1:])]
    form = rng.choice(["{} [{}]", "{} ({})", "{}[{}]", "{} / {}", "{} in {}", None])
    case = rng.choice([str, str.lower, str.upper])
    if form:
        rows = [["case", *(form.format(*pair) for pair in zip(names, units, strict=True))]]
    else:
        rows = [["case", *names], ["", *units]]
    rows = [[case(cell) for cell in row] for row in rows]
    for row in values:
        rows += [[""] * 4] * (rng.random() < 0.2) + [[rng.choice(CASES), *row]]
    order = rng.sample(range(4), 4)
    titles = [["Project 12, level 3"], []] * rng.randint(0, 2)
    return titles + [[row[at] for at in order] for row in rows], np.array(values) * sizes, digits


def as_text(rows, digits, marks, rng):
    def cell(value):
        if isinstance(value, str):
            return value
        text = f"{value:,.{digits}f}".translate({ord("."): marks[0], ord(","): marks[1]})
        return text.replace("-", rng.choice("--−"))

    stream = io.StringIO()
    writer = csv.writer(
        stream,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    )
    writer.writerows([cell(value) for value in row] for row in rows)
    text = stream.getvalue()
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    return (
        text.replace("−", "-").encode(encoding) if encoding == "cp1252" else text.encode(encoding)
    )


@pytest.mark.filterwarnings("error:.*decimal point")
def test_text_is_never_misread(tmp_path, monkeypatch):
    asked = 0
    for seed in range(400):
        rng = random.Random(seed)
        monkeypatch.setattr(delimited, "BLOCK", rng.choice([40, 2**20]))
        rows, expected, digits = random_table(rng)
        marks = rng.choice(MARKS)
        content = as_text(rows, digits, marks, rng)
        path = saved(tmp_path, content)
        try:
            load = js.read_loads(path)
        except (js.InputError, UserWarning) as doubt:
            assert 'decimal="comma"' in str(doubt), (seed, content)
            assert digits in (0, 3), (seed, content)
            load = js.read_loads(path, decimal="point" if marks[0] == "." else "comma")
            asked += 1
        np.testing.assert_allclose(in_kilonewtons(load), expected, 1e-6, err_msg=repr(content))
    assert 0 < asked < 60


def test_workbooks_are_never_misread(tmp_path):
    for seed in range(25):
        rows, expected, _ = random_table(random.Random(seed))
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(tmp_path / "loads.xlsx")
        load = js.read_loads(tmp_path / "loads.xlsx")
        np.testing.assert_allclose(in_kilonewtons(load), expected, 1e-6, err_msg=repr(rows))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_damage_gives_an_input_error_or_loads(tmp_path):
    refused = 0
    for seed in range(300):
        rng = random.Random(seed)
        rows, _, digits = random_table(rng)
        content = bytearray(as_text(rows, digits, rng.choice(MARKS), rng))
        for _ in range(3):
            at = rng.randrange(len(content))
            content[at : at + rng.randint(0, 2)] = rng.choice(
                [b"", b'"', b"\n", b",", b"\0", b"\xff"]
            )
        try:
            assert np.isfinite(in_kilonewtons(js.read_loads(saved(tmp_path, bytes(content))))).all()
        except js.InputError as error:
            assert "loads.csv" in str(error)
            refused += 1
    assert refused > 100
