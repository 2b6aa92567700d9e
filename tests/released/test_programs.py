"""The Python programs and the commands of the manual of release 0.1.0 still run."""

import re
import shutil

import pytest

from tests import manual
from tests.released import interface
from tests.released.interface import FILES, HERE, recorded

PAGES = {
    name: blocks
    for name, text in re.findall(r"(?ms)^## (\S+)\n(.*?)(?=^## |\Z)", interface.MANUAL)
    if (blocks := manual.examples(text))
}


def is_in_todays_manual(name):
    """Whether tests/test_manual.py runs the same blocks on the same files."""
    page, blocks = manual.ROOT / name, PAGES[name]
    if not page.exists() or manual.examples(manual.read(page))[: len(blocks)] != blocks:
        return False
    used = (file for file in (HERE / "examples").iterdir() if file.name in "".join(blocks))
    return all(manual.read(f) == manual.read(manual.ROOT / "examples" / f.name) for f in used)


@pytest.fixture(autouse=True)
def readers_folder(tmp_path, monkeypatch):
    shutil.copytree(HERE / "examples", tmp_path / "examples")
    for name in ("master.csv", "results.xlsx"):
        shutil.copy(FILES / name, tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in PAGES if not is_in_todays_manual(name)])
def test_python_programs(name, monkeypatch):
    assert "js" in manual.run_examples(name, PAGES[name], monkeypatch)


@pytest.mark.parametrize(
    "line",
    [
        interface.COMMANDS[0],
        *(pytest.param(x, marks=pytest.mark.slow) for x in interface.COMMANDS[1:]),
    ],
    ids=lambda line: line[:40],
)
def test_commands_keep_their_output_columns(line):
    old = recorded("columns")[line]
    assert [name for name in interface.run_command(line) if name in old] == old
