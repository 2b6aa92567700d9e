"""The reliability that EC3, CSM and OIC give across the slenderness, by `Emulator`.

python -m validation.true_reliability
"""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jax
import numpy as np
from scipy import stats

import jaxsteel as js
from jaxsteel.plots.style import GRID, INK, STYLE, Picture, colour

jax.config.update("jax_enable_x64", True)

PICTURE = Path(__file__).parent.parent / "docs" / "images" / "true-reliability.png"
STEEL, TARGET = js.material("S355"), 3.8
IMPERFECTION = js.Lognormal(1 / 400, 1 / 800)
"""Our choice: the usual 1/200 is then exceeded by one wall in twenty."""
MODEL_COV = 0.05
"""The JCSS error of a model for steel in bending with axial force."""
METHODS = {"EC3": js.EC3(), "CSM": js.CSM(), "OIC": js.OIC()}
_WALLS, _SAMPLES = 64, 512
_CLASSES = (0.5, 0.8)


def girder(tw: np.ndarray) -> js.ISection:
    """Return a welded I-section."""
    return js.ISection(600 + 0 * tw, 300, tw, 1.6 * tw, process="welded")


GIRDERS = girder(np.geomspace(26, 5.4, _WALLS))
LOADS = {
    "N": js.Load(N=1e6),
    "My": js.Load(My=1e8),
    "N + My + Mz": js.Load(N=1e6, My=2e8, Mz=4e7),
}


@functools.cache
def _exceedance() -> tuple[np.ndarray, np.ndarray]:
    """Tabulate ln P((G + Q)/θ > x), with the loads over their design value 1.35·Gk + 1.5·Qk.

    Gk = Qk. G is normal, Q is Gumbel, and the model's error θ is lognormal.
    """
    rule: Any = np.polynomial.hermite_e.hermegauss(31)
    z, weights = rule
    weights = weights / weights.sum()
    G = np.asarray(js.Normal(1, 0.1).from_normal(z))
    theta = np.asarray(js.Lognormal(1, MODEL_COV).from_normal(z))
    scale = 0.21 * np.sqrt(6) / np.pi
    x = np.geomspace(0.2, 5, 600)
    Q = (1.35 + 1.5) * x[:, None, None] * theta[:, None] - G
    beyond = stats.gumbel_r.sf(Q, 0.6 - np.euler_gamma * scale, scale)
    return x, np.log(beyond @ weights @ weights)


def failure_probability(reserve: np.ndarray) -> np.ndarray:
    """Return pf from samples of the true resistance over the design load, on the last axis."""
    return np.exp(np.interp(reserve, *_exceedance())).mean(-1)


def beta(pf: np.ndarray) -> np.ndarray:
    """Return the reliability index."""
    return stats.norm.isf(pf)


def sobol(dimensions: int, count: int, seed: int) -> np.ndarray:
    """Return points of the unit cube, with the dimensions first."""
    options: Any = {"seed": seed}
    return stats.qmc.Sobol(dimensions, **options).random(count).T


def as_built(section: Any, load: js.Load, samples: int) -> tuple[Any, ...]:
    """Return imperfections, sections, steels and loads: Sobol samples of each row, row by row."""
    count = section.shape[0]
    section, load = jax.tree.map(lambda x: np.broadcast_to(x, count), (section, load))
    first = jax.tree.map(lambda x: x[0], section)
    variables = js.preset("en1993", first, STEEL).variables | {"imperfection": IMPERFECTION}
    normal = stats.norm.ppf(sobol(len(variables), samples, seed=0))
    drawn = {
        name: np.tile(variable.from_normal(z), count)
        for (name, variable), z in zip(variables.items(), normal, strict=True)
    }

    def scattered(path: Any, nominal: np.ndarray) -> np.ndarray:
        name = path[-1].name
        factor = drawn[name] / getattr(first, name) if name in drawn else 1
        return nominal.repeat(samples) * factor

    steel = js.Material(drawn["fy"], drawn["fy"] * np.asarray(STEEL.fu) / STEEL.fy, drawn["E"])
    section, load = jax.tree.map_with_path(scattered, (section, load))
    return drawn["imperfection"], section, steel, load


def emulated(section: Any, load: js.Load, samples: int) -> tuple[np.ndarray, np.ndarray]:
    """Return samples of each row's true R, and whether each is flagged."""
    imperfection, *case = as_built(section, load, samples)
    found = js.Emulator(imperfection).explain(*case)
    return np.reshape(found.R, (-1, samples)), np.reshape(found.flags, (-1, samples)) != 0


def draw(path: Path, panels: dict[str, Callable[[Any], None]], ylabel: str) -> None:
    """Save a row of panels, each drawn by a function of its axes."""
    import matplotlib

    with matplotlib.rc_context(STYLE):
        figure = Picture((min(9, 5 * len(panels)), 2.9), layout="constrained")
        grid = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
        for axes, (title, panel) in zip(grid, panels.items(), strict=True):
            panel(axes)
            axes.set(title=title, xlabel="√(Rpl/Rcr)", axisbelow=True)
            axes.grid(color=GRID)
        grid[0].set_ylabel(ylabel)
        grid[0].legend()
        figure.savefig(path, dpi=90)


def _curves(slenderness: np.ndarray, betas: dict[str, np.ndarray], axes: Any) -> None:
    axes.axhline(TARGET, color=INK, lw=0.8, ls="--")
    for index, (name, each) in enumerate(betas.items()):
        axes.plot(slenderness, each, color=colour(index), label=name)


def main() -> None:
    panels = {}
    print(f"| Load | Slenderness | {' | '.join(METHODS)} |\n{'|---' * 5}|")
    for title, load in LOADS.items():
        true, flagged = emulated(GIRDERS, load, _SAMPLES)
        case = GIRDERS, STEEL, load
        x = np.sqrt(np.asarray(js.Plastic()(*case) / js.LocalBuckling()(*case)))
        designs = {name: np.asarray(method(*case))[:, None] for name, method in METHODS.items()}
        betas = {name: beta(failure_probability(true / R)) for name, R in designs.items()}
        band = np.digitize(x, _CLASSES)
        for rows in (band == each for each in np.unique(band)):
            cells = (f"{each[rows].min():.1f} to {each[rows].max():.1f}" for each in betas.values())
            print(f"| {title} | {x[rows].min():.2f} to {x[rows].max():.2f} | {' | '.join(cells)} |")
        print(f"{flagged.mean():.1%} of the samples are flagged.")
        panels[title] = functools.partial(_curves, x, betas)
    draw(PICTURE, panels, "β")


if __name__ == "__main__":
    main()
