"""Print the errors of `Emulator` on rows that it was not trained on, and its γM.

    python -m validation.emulator [FILE ...]

The files are those with sampled imperfections that `fits.emulator` took. Their test rows are used.
"""

import sys
from collections.abc import Callable
from typing import Any

import jax
import numpy as np

import jaxsteel as js
from fits.emulator import read
from fits.section_fe import reference
from fits.section_gmnia.design import SERIES
from jaxsteel.execution.rows import map_chunks

_CHUNK, _STEP = 1024, 1.01


def _emulated(rows: tuple[Any, ...]) -> tuple[Any, Any]:
    found = js.Emulator(rows[0]).explain(*rows[1:])
    return found.R, found.flags


def ratios_of(rows: js.Database, strength: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
    """Return analysed/emulated at each row's own imperfection, and the flags."""
    R, flags = np.empty(len(rows)), np.empty(len(rows), int)
    bows = rows.columns.get("imperfection", np.full(len(rows), 1 / 200))
    for index, section, m, load in rows.groups:
        steel = js.Material(strength * m.fy, strength * np.asarray(m.fu), m.E, m.family)
        R[index], flags[index] = map_chunks(_emulated, (bows[index], section, steel, load), _CHUNK)
    return 1 / R, flags


def line(title: str, rows: js.Database, cell: Callable[[np.ndarray], str]) -> None:
    """Print a row of the table, with a cell from the mask of each series."""
    series = 2 * (rows["shape"] == "RHS") + (rows["process"] != "hot-rolled")
    masks = (series + (rows["family"] != "carbon") == k for k in range(len(SERIES)))
    print(f"| {title} | {' | '.join(cell(x) if x.any() else '' for x in masks)} |")


def against_the_solver(title: str, rows: js.Database) -> None:
    """Print the errors of emulated/analysed."""
    ratios, flags = ratios_of(rows)
    errors = 1 / ratios - 1
    line(title, rows, lambda x: f"{x.sum():,}")
    line("RMS error", rows, lambda x: f"{np.sqrt(np.mean(errors[x] ** 2)):.2%}")
    line("95% are within", rows, lambda x: f"{np.quantile(abs(errors[x]), 0.95):.1%}")
    line("Most unsafe", rows, lambda x: f"{errors[x].max():.1%}")
    line("Flagged", rows, lambda x: f"{np.mean(flags[x] != 0):.0%}")


def factors(title: str, rows: js.Database, further_cov: float) -> None:
    """Print γM by Annex D, with a further and independent error of the model.

    R is t·fy times a function of √fy/t, so if it goes with fy^s, it goes with t^(3 − 2s).
    """
    ratios, usual = ratios_of(rows)[0], js.AnnexD()
    shares = np.log(ratios / ratios_of(rows, _STEP)[0]) / np.log(_STEP)

    def cell(x: np.ndarray) -> str:
        s, mean = shares[x].mean(), ratios[x].mean()
        cov = np.hypot(ratios[x].std(ddof=1) / mean, further_cov)
        inputs = usual.overstrength**s, usual.V_fy * s, usual.V_geometry * (3 - 2 * s)
        return f"{float(js.partial_factor(mean, cov, x.sum(), *inputs)):.2f}"

    line(title, rows, cell)


def main() -> None:
    print(f"| | {' | '.join(SERIES)} |\n{'|---' * (len(SERIES) + 1)}|")
    rows = read(["section-gmnia"], "test")
    against_the_solver("**Rows at 1/200**", rows)
    if sys.argv[1:]:
        against_the_solver("**Rows from 1/2000 to 1/50**", read(sys.argv[1:], "test"))
    shells = js.read_database(reference.TABLE)
    found = ratios_of(shells)[0]
    line("**CalculiX rows**", shells, lambda x: str(x.sum()))
    line("Mean of CalculiX/emulated", shells, lambda x: f"{found[x].mean():.3f}")
    line("COV", shells, lambda x: f"{found[x].std(ddof=1) / found[x].mean():.3f}")
    factors("γM against CalculiX", shells, 0.0)
    factors("γM against `LocalGMNIA`, with a further COV of 0.05", rows, 0.05)


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    main()
