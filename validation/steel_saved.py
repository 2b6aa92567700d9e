"""The steel that `Hybrid` saves against EC3 at equal reliability, confirmed by `LocalGMNIA`.

python -m validation.steel_saved
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import numpy as np
from scipy import optimize, stats

import jaxsteel as js
from jaxsteel.plots.style import colour
from validation.true_reliability import (
    PICTURE,
    STEEL,
    TARGET,
    as_built,
    beta,
    draw,
    emulated,
    failure_probability,
    sobol,
)

METHODS = {"EC3": js.EC3(), "Hybrid": js.Hybrid()}
CASES, SAMPLES, ANALYSES = 64, 128, 2
_FINE, _COARSE = (np.linspace(np.log(0.6), np.log(1.7), count) for count in (256, 8))
"""The logarithms of the factors on a case's walls."""
Walls = Callable[[np.ndarray, np.ndarray], Any]


def _girders(shares: np.ndarray, factor: np.ndarray) -> js.ISection:
    tw = factor * 600 / (35 * 3 ** shares[0])
    return js.ISection(600 + 0 * tw, 400 / 1.6 ** shares[1], tw, 1.7 * tw, 0 * tw, "welded")


FAMILIES: dict[str, Walls] = {"Welded I": _girders}


class Designs(NamedTuple):
    """The cases as one method sizes them, with the factor that meets the target."""

    gamma_M: float
    section: Any
    true: np.ndarray


def _loads(section: Any, shares: np.ndarray) -> js.Load:
    """Return loads in all directions of compression and bending, which these sections just bear."""
    n, angle, p = shares[2], shares[3] * np.pi / 2, section.properties
    m = np.sqrt(1 - n**2)
    ray = js.Load(n * p.A, m * np.cos(angle) * p.Wpl_y, m * np.sin(angle) * p.Wpl_z)
    return ray.scaled(np.median(emulated(section, ray, SAMPLES)[0], 1) / 1.2)


def _swept(walls: Walls, shares: np.ndarray, load: js.Load, grid: np.ndarray) -> tuple[Any, Any]:
    section = walls(shares.repeat(len(grid), 1), np.tile(np.exp(grid), CASES))
    return section, jax.tree.map(lambda x: np.repeat(x, len(grid)), load)


def size(method: Any, walls: Walls, shares: np.ndarray, load: js.Load, betas: Any) -> Designs:
    """Find the γM at which the cases' mean pf meets the target, each with its thinnest walls."""
    section, loads = _swept(walls, shares, load, _FINE)
    R = np.reshape(method(section, STEEL, loads), (CASES, -1))
    # Where a method jumps, a wall counts only if every thicker one passes too.
    R = np.minimum.accumulate(R[:, ::-1], 1)[:, ::-1]

    def thickness(gamma_M: float) -> np.ndarray:
        return np.array([np.interp(gamma_M, row, _FINE) for row in R])

    def excess(gamma_M: float) -> float:
        each = [np.interp(x, _COARSE, b) for x, b in zip(thickness(gamma_M), betas, strict=True)]
        return float(beta(stats.norm.sf(each).mean())) - TARGET

    gamma_M: Any = optimize.brentq(excess, 0.7, 1.5)
    if not ((R[:, 0] < gamma_M) & (gamma_M < R[:, -1])).all():
        raise RuntimeError("a design lies beyond the walls that were tried")
    section = walls(shares, np.exp(thickness(gamma_M)))
    return Designs(gamma_M, section, emulated(section, load, SAMPLES)[0])


def confirmed(designs: Designs, load: js.Load) -> np.ndarray:
    """Return each design's ratio of `LocalGMNIA` to `Emulator`, over the same few samples."""
    imperfection, *case = as_built(designs.section, load, ANALYSES)
    solved = js.simulate(js.Database(*case, imperfection=imperfection)).R
    if not np.isfinite(solved).all():
        raise RuntimeError("an analysis failed")
    return (solved.reshape(CASES, -1) / emulated(designs.section, load, ANALYSES)[0]).mean(1)


def _points(points: dict[str, tuple[np.ndarray, np.ndarray]], axes: Any) -> None:
    for index, (name, (x, y)) in enumerate(points.items()):
        axes.scatter(x, y, s=12, color=colour(index), label=name)


def main() -> None:
    shares, panels = sobol(4, CASES, seed=1), {}
    print("| Family | Method | γM | β | β by LocalGMNIA | Least and greatest β | Steel |")
    print("|---" * 7 + "|")
    for title, walls in FAMILIES.items():
        middle = walls(shares, np.ones(CASES))
        load = _loads(middle, shares)
        case = middle, STEEL, load
        x = np.sqrt(np.asarray(js.Plastic()(*case) / js.LocalBuckling()(*case)))
        true = emulated(*_swept(walls, shares, load, _COARSE), SAMPLES)[0]
        betas = beta(failure_probability(true).clip(max=0.999)).reshape(CASES, -1)
        found = {name: size(each, walls, shares, load, betas) for name, each in METHODS.items()}
        points = {}
        for name, designs in found.items():
            pf = failure_probability(designs.true)
            checked = failure_probability(designs.true * confirmed(designs, load)[:, None])
            steel = np.mean(designs.section.properties.A / found["EC3"].section.properties.A)
            print(
                f"| {title} | {name} | {designs.gamma_M:.3f} | {beta(pf.mean()):.2f} "
                f"| {beta(checked.mean()):.2f} | {beta(checked.max()):.1f} to "
                f"{beta(checked.min()):.1f} | {steel:.1%} |"
            )
            points[name] = x, beta(checked)
        panels[title] = functools.partial(_points, points)
    draw(PICTURE.with_name("steel-saved.png"), panels, "β of each design")


if __name__ == "__main__":
    main()
