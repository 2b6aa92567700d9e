"""Draw the CSM base curve over the deformation capacities that `LocalGMNIA` finds.

python -m validation.base_curve
"""

from pathlib import Path

import jax
import matplotlib
import numpy as np

import jaxsteel as js
from fits.section_fe.design import design_case
from jaxsteel.model.laws.corners import PROOF_STRAIN
from jaxsteel.plots.style import GRID, INK, STYLE, Picture, colour

jax.config.update("jax_enable_x64", True)

PLOT = Path(__file__).parents[1] / "docs" / "validation" / "base-curve.png"
CASES = 312
"""Six sections for each family and loading."""
STRAIN_LIMIT = 30.0
SLENDER = 0.68
TITLES = ("Rolled I", "Welded I", "Hot-rolled RHS", "Cold-formed RHS")


def design() -> js.Database:
    """Return the first cases of the shell study's design."""
    cases = map(design_case, range(CASES))
    groups = [([k], x.section, x.material, js.Load(*x.load)) for k, x in enumerate(cases)]
    return js.Database.from_groups(groups, {"title": np.resize(TITLES, CASES)})


def capacities(rows: js.Database, slenderness: np.ndarray) -> np.ndarray:
    """Return ε_csm/ε_y as Yun's thesis takes it from a test (Eqs. 2.12 to 2.16)."""
    over_elastic = js.assess(js.Elastic(), rows).ratios
    offset = (rows["process"] == "cold-formed") * PROOF_STRAIN * rows["E"] / rows["fy"]
    is_stocky = (slenderness <= SLENDER) & (over_elastic >= 1)
    return np.where(is_stocky, rows["peak_at"] - offset, over_elastic)


def base_curve(slenderness: np.ndarray, cap: float = np.inf) -> np.ndarray:
    """Return the published curve, without the material's own cap."""
    return np.asarray(js.CSM().base_curve.strain_ratio(slenderness, cap))


@matplotlib.rc_context(STYLE)
def draw(rows: js.Database, slenderness: np.ndarray, found: np.ndarray, open_: np.ndarray) -> None:
    """Write the picture. A hollow mark was still rising at the limit."""
    figure = Picture((7.5, 4.4), layout="constrained")
    axes, line = figure.subplots(), np.geomspace(slenderness.min(), slenderness.max(), 300)
    for index, title in enumerate(TITLES):
        for chosen, style in ((~open_, {"label": title}), (open_, {"mfc": "none"})):
            own = chosen & (rows["title"] == title)
            axes.plot(slenderness[own], found[own], "os^D"[index], ms=3.5, c=colour(index), **style)
    axes.plot(line, base_curve(line), color=INK, label="CSM base curve")
    axes.set(xscale="log", yscale="log", xlabel="slenderness √(fy/σcr)", ylabel="εcsm / εy")
    axes.set_xticks([0.2, 0.3, 0.5, SLENDER, 1, 2])
    axes.set_yticks([0.3, 0.5, 1, 2, 5, 15, 30])
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.grid(color=GRID)
    axes.legend()
    figure.savefig(PLOT, dpi=100)


def main() -> None:
    result = js.simulate(design(), js.LocalGMNIA(strain_ratio=STRAIN_LIMIT))
    rows = result.database
    slenderness = js.assess(js.CSM(), rows).slenderness
    found, curve = capacities(rows, slenderness), base_curve(slenderness)
    draw(rows, slenderness, found, np.char.find(rows["flags"], "STRAIN_LIMIT") >= 0)
    cap = float(js.CSM().base_curve.strain_cap)
    ratios = np.minimum(found, cap) / curve
    ranges = curve >= cap, (curve < cap) & (slenderness <= SLENDER), slenderness > SLENDER
    print(result, "\nEach cell is the rows, the median of ours/curve, and the share below 1.")
    print("| | On the cap | Up to 0.68 | Slender |\n|---|---|---|---|")
    subsets = {title: rows["title"] == title for title in TITLES}
    for title, own in (subsets | {"All, under N alone": rows["load_case"] == "N"}).items():
        parts = (ratios[own & each] for each in ranges)
        cells = (
            f"{len(x)}, {np.median(x):.2f}, {np.mean(x < 0.999):.0%}" if len(x) else ""
            for x in parts
        )
        print(f"| {title} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
