"""Put the statistics of ``section-fe`` beside the published ones, and draw the comparison.

python -m validation.section_statistics
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import jax
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import jaxsteel as js
from fits.recalibrations import STRAIN_LIMIT
from validation.shell_model import print_row

PLOTS = Path(__file__).parents[1] / "docs" / "validation"

Figures = tuple[tuple[float, float], ...]

LI: dict[str, dict[str, Figures]] = {
    "hot-rolled": {
        "all": ((0.971, 0.039), (0.836, 0.179), (0.821, 0.123)),
        "N+My 30": ((0.981, 0.022), (0.934, 0.038), (0.992, 0.027)),
        "N+My 60": ((0.938, 0.037), (0.931, 0.048), (0.996, 0.037)),
        "N+Mz 30": ((1.006, 0.023), (0.769, 0.160), (0.854, 0.017)),
        "N+Mz 60": ((0.979, 0.022), (0.662, 0.253), (0.794, 0.020)),
        "My+Mz 30": ((0.975, 0.031), (0.946, 0.036), (0.800, 0.033)),
        "My+Mz 60": ((0.984, 0.030), (0.925, 0.040), (0.743, 0.032)),
        "N+My+Mz 30/30": ((0.983, 0.029), (0.835, 0.142), (0.836, 0.024)),
        "N+My+Mz 30/60": ((0.999, 0.023), (0.751, 0.210), (0.754, 0.021)),
        "N+My+Mz 60/30": ((0.920, 0.036), (0.832, 0.136), (0.743, 0.031)),
        "N+My+Mz 60/60": ((0.940, 0.020), (0.784, 0.249), (0.689, 0.023)),
    },
    "welded": {
        "all": ((0.959, 0.070), (0.778, 0.224), (0.846, 0.145)),
        "N+My 30": ((0.969, 0.042), (0.962, 0.066), (0.997, 0.106)),
        "N+My 60": ((0.966, 0.041), (0.947, 0.070), (0.998, 0.131)),
        "N+Mz 30": ((1.023, 0.055), (0.753, 0.127), (0.913, 0.042)),
        "N+Mz 60": ((0.933, 0.065), (0.630, 0.195), (0.868, 0.072)),
        "My+Mz 30": ((0.984, 0.072), (0.850, 0.188), (0.813, 0.108)),
        "My+Mz 60": ((0.932, 0.063), (0.798, 0.256), (0.774, 0.072)),
        "N+My+Mz 30/30": ((0.979, 0.042), (0.785, 0.128), (0.847, 0.086)),
        "N+My+Mz 30/60": ((1.013, 0.041), (0.705, 0.178), (0.792, 0.058)),
        "N+My+Mz 60/30": ((0.922, 0.041), (0.715, 0.201), (0.752, 0.099)),
        "N+My+Mz 60/60": ((0.865, 0.047), (0.629, 0.302), (0.702, 0.066)),
    },
}
"""Mean and COV of predicted/FE for OIC, EC3 and AISC (Li et al., Tables 6 and 7)."""

YUN: dict[str, Figures] = {
    "N+My": ((1.05, 0.08), (1.07, 0.11), (1.09, 0.09)),
    "N+Mz": ((1.13, 0.13), (1.45, 0.31), (1.31, 0.11)),
    "N+My+Mz": ((1.12, 0.11), (1.46, 0.32), (1.41, 0.09)),
}
"""Mean and COV of FE/predicted for CSM, EC3 and AISC (Yun et al. 2018, Table 1)."""


class Cell(NamedTuple):
    """One published mean and COV, with our ratios for the same kind of row."""

    method: str
    loading: str
    mean: float
    cov: float
    ratios: np.ndarray


def _cells(
    published: dict[str, Figures], ratios: dict[str, np.ndarray], rows: dict[str, np.ndarray]
) -> list[Cell]:
    return [
        Cell(method, loading, mean, cov, values[rows[loading] & np.isfinite(values)])
        for k, (method, values) in enumerate(ratios.items())
        for loading, figures in published.items()
        for mean, cov in [figures[k]]
    ]


def compare(database: js.Database) -> dict[str, list[Cell]]:
    """Return the cells of each published table, from the rows that lie within its range."""
    rows = database[database["shape"] == "ISection"]
    loading, process, fy = rows["loading"], rows["process"], rows["fy"]
    csm, aisc = js.assess(js.CSM(), rows), js.assess(js.AISC(), rows).ratios
    tables = {}

    oic, ec3 = (js.assess(method, rows).ratios for method in (js.OIC(), js.EC3(edition=2022)))
    inverses = {"OIC": 1 / oic, "EC3": 1 / ec3, "AISC": 1 / aisc}
    for number, (name, published) in enumerate(LI.items(), 6):
        own = (process == name) & (fy >= 355) & np.isin(loading, list(published))
        chosen = {x: own if x == "all" else own & (loading == x) for x in published}
        tables[f"Li, Table {number}: {name}, predicted/FE"] = _cells(published, inverses, chosen)

    ratios = {"CSM": csm.ratios, "EC3": js.assess(js.EC3(), rows).ratios, "AISC": aisc}
    own = (process == "hot-rolled") & (fy <= 355) & (csm.slenderness <= 0.68)
    chosen = {x: own & np.char.startswith(loading, f"{x} ") for x in YUN}
    tables["Yun 2018, Table 1: hot-rolled, FE/predicted"] = _cells(YUN, ratios, chosen)
    return tables


def print_table(title: str, cells: list[Cell]) -> None:
    """Print a table in Markdown."""
    print(f"\n### {title}\n")
    header = ("Method", "Loading", "Rows", "Mean", "Paper", "Difference", "COV", "Paper")
    print_row(*header)
    print_row(*["---"] * len(header))
    for method, loading, mean, cov, ours in cells:
        found = ours.mean() if len(ours) else np.nan
        spread = ours.std(ddof=1) / found if len(ours) > 1 else np.nan
        print_row(method, loading, str(len(ours)), found, mean, f"{found - mean:+.3f}", spread, cov)


def breakdowns(database: js.Database) -> dict[str, np.ndarray]:
    """Return the ratios of the subsets that explain the differences from the papers."""
    rows = database[database["shape"] == "ISection"]
    csm, ec3 = js.assess(js.CSM(), rows), js.assess(js.EC3(), rows)
    process, loading, within = rows["process"], rows["loading"], rows["peak_at"] <= STRAIN_LIMIT
    found = {}
    for method in (js.OIC(), js.EC3(edition=2022), js.AISC()):
        inverses = 1 / js.assess(method, rows).ratios
        for name, published in LI.items():
            own = (process == name) & (rows["fy"] >= 355) & np.isin(loading, list(published))
            for peak, part in (("within", within), ("beyond", ~within)):
                label = f"{type(method).__name__}/FE, {name}, peak {peak} the strain limit"
                found[label] = inverses[own & part]

    stocky, rolled = csm.slenderness <= 0.68, rows[process == "hot-rolled"]
    classes = np.full(len(rows), np.nan)
    classes[process == "hot-rolled"] = _classes(rolled)
    for name in YUN:
        own = stocky & (rows["fy"] <= 355) & np.char.startswith(loading, f"{name} ")
        found[f"FE/EC3, {name}, Class 1 or 2"] = ec3.ratios[own & (classes <= 2)]
        found[f"FE/EC3, {name}, Class 3 or 4"] = ec3.ratios[own & (classes > 2)]
    for name in LI:
        found[f"FE/CSM, {name}, λ ≤ 0.68"] = csm.ratios[(process == name) & stocky]
        found[f"FE/CSM, {name}, λ > 0.68"] = csm.ratios[(process == name) & ~stocky]
    return found


def _classes(rows: js.Database) -> np.ndarray:
    section = js.ISection(*(rows[name] for name in ("h", "b", "tw", "tf", "r")))
    steel, load = js.Material(rows["fy"]), js.Load(rows["N"], rows["My"], rows["Mz"])
    return np.asarray(js.EC3().explain(section, steel, load).section_class)


def print_breakdowns(subsets: dict[str, np.ndarray]) -> None:
    """Print the subsets that have two rows or more, in Markdown."""
    print("\n| Subset | Rows | Mean | COV | Least | Most |\n" + "|---" * 6 + "|")
    for name, ratios in subsets.items():
        if len(ratios := ratios[np.isfinite(ratios)]) > 1:
            cov = ratios.std(ddof=1) / ratios.mean()
            print_row(name, str(len(ratios)), ratios.mean(), cov, ratios.min(), ratios.max())


def _draw_table(axes: Axes, title: str, cells: list[Cell]) -> None:
    for place, cell in enumerate(cells):
        axes.errorbar(place - 0.2, cell.mean, cell.mean * cell.cov, fmt="s", color="0.4", ms=3)
        if len(cell.ratios):
            axes.errorbar(place + 0.2, cell.ratios.mean(), cell.ratios.std(), fmt="oC0", ms=3)
    labels = [f"{cell.method} {cell.loading}" for cell in cells]
    axes.set_xticks(range(len(cells)), labels, rotation=90, fontsize=7)
    axes.axhline(1, color="0.8", zorder=0)
    axes.set_title(title, fontsize=10)
    axes.set_ylabel("mean ± standard deviation")


def draw_tables(tables: dict[str, list[Cell]], path: Path) -> None:
    """Draw each published mean beside ours."""
    figure = Figure(figsize=(9, 10), layout="constrained")
    for axes, (title, cells) in zip(figure.subplots(len(tables)), tables.items(), strict=True):
        _draw_table(axes, title, cells)
    figure.suptitle("The papers (grey squares) and section-fe (blue dots)")
    figure.savefig(path, dpi=90)


def draw_results(database: js.Database, path: Path) -> None:
    """Draw every result over its plastic resistance, against its slenderness."""
    chi = js.assess(js.Plastic(), database).ratios
    slenderness = np.sqrt(js.assess(js.LocalBuckling(), database).ratios / chi)
    figure = Figure(figsize=(9, 7), layout="constrained")
    panels = figure.subplots(2, 2, sharex=True, sharey=True).flat
    families = np.char.add(np.char.add(database["process"], " "), database["shape"])
    loadings = np.char.partition(database["loading"], " ")[:, 0]
    curve = np.linspace(0.1, max(slenderness.max(), 1), 200)
    for axes, family in zip(panels, np.unique(families), strict=False):
        for loading in np.unique(loadings):
            rows = (families == family) & (loadings == loading)
            axes.plot(slenderness[rows], chi[rows], ".", ms=4, label=loading)
        winter = np.where(curve > 0.673, (curve - 0.22) / curve**2, 1)
        axes.plot(curve, winter, color="0.5", lw=1, label="Winter")
        axes.set_title(family, fontsize=10)
    figure.axes[0].legend(fontsize=8)
    figure.supxlabel("√(R_pl / R_cr)")
    figure.supylabel("R_FE / R_pl")
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare section-fe with the papers.")
    parser.add_argument("database", nargs="?", help="a file of the study; by default the bundled")
    parser.add_argument("--plots", type=Path, default=PLOTS, help="the folder for the two plots")
    options = parser.parse_args()
    if not options.plots.is_dir():
        parser.error(f"the folder {options.plots} does not exist")
    try:
        rows = js.read_database(options.database) if options.database else js.database("section-fe")
    except (js.InputError, OSError) as error:
        parser.error(str(error))
    tables = compare(rows)
    for title, cells in tables.items():
        print_table(title, cells)
    print_breakdowns(breakdowns(rows))
    draw_tables(tables, options.plots / "section-fe-statistics.png")
    draw_results(rows, options.plots / "section-fe.png")


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    main()
