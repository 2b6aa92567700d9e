"""`optimise` beside a brute-force grid, on problems with jumps, corners and several minima.

The grid has about 300,000 points within the bounds. Grids of 7,000 points then close in five times
on the lightest feasible point of each of its best four depths. It uses only the method's own call.
"""

import functools
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import numpy as np

import jaxsteel as js
from jaxsteel.execution.rows import map_chunks
from jaxsteel.model.grades import governing_thickness

jax.config.update("jax_enable_x64", True)


class Problem(NamedTuple):
    method: Any
    part: Callable[..., Any]
    bounds: dict[str, tuple[float, float]]
    load: js.Load
    limits: Callable[[Any], list[Any]] = lambda section: [0.0]


def welded(**sizes: Any) -> js.ISection:
    return js.ISection(**sizes, process="welded")


def cold_tube(**sizes: Any) -> js.RHS:
    return js.RHS(**sizes, process="cold-formed")


def column(**sizes: Any) -> js.Member:
    return js.Member(welded(**sizes), 6000, psi_y=0)


def proportions(s: js.ISection) -> list[Any]:
    shape = (s.h - s.tf) / s.tw / (s.b / s.tf)
    return [s.h / s.tw / 100, s.tw / s.tf, s.tf / s.tw / 5, 1 / shape, shape / 20]


def cases(count: int, *scales: float) -> js.Load:
    """Return loads scattered about the positive part of an ellipsoid."""
    rng = np.random.default_rng(count)
    rays = np.abs(rng.normal(size=(3, count)))
    rays *= rng.uniform(0.7, 1, count) / np.linalg.norm(rays, axis=0)
    return js.Load(*(rays * np.array(scales)[:, None]))


PLATES = {"h": (300, 1200), "b": (150, 600), "tw": (5, 25), "tf": (8, 60)}
SHALLOW = PLATES | {"h": (300, 600), "b": (150, 350)}
WALLS = {"h": (100, 400), "b": (100, 400), "t": (3, 16)}
GIRDER = js.Load([5e5, 2e5, 0], [5e8, 1.4e9, 1.5e9], [3e7, 0, 0])
HEAVY = GIRDER.scaled(2.05)
COLUMN, TUBE = cases(30, 3e6, 6e8, 6e7), cases(20, 1.5e6, 1.5e8, 8e7)
PROBLEMS = {
    "EC3 girder": Problem(js.EC3(), welded, PLATES, GIRDER),
    "EC3 girder, limited proportions": Problem(js.EC3(), welded, PLATES, GIRDER, proportions),
    "EC3 girder, flanges near 40 mm": Problem(js.EC3(), welded, SHALLOW, HEAVY),
    "EC3 beam-column": Problem(js.EC3(), column, PLATES, COLUMN),
    "EC3 cold-formed RHS": Problem(js.EC3(), cold_tube, WALLS, TUBE),
    "EC3 CHS": Problem(js.EC3(), js.CHS, {"d": (100, 600), "t": (3, 20)}, TUBE),
    "AISC beam-column": Problem(js.AISC(), column, PLATES, COLUMN),
    "CSM cold-formed RHS": Problem(js.CSM(), cold_tube, WALLS, TUBE),
    "OIC girder, limited proportions": Problem(js.OIC(), welded, PLATES, GIRDER, proportions),
}


def areas(problem: Problem, points: np.ndarray) -> np.ndarray:
    """Return each point's area, or inf where it fails a limit or a load."""

    def built(x: np.ndarray) -> tuple[Any, Any]:
        part = problem.part(**dict(zip(problem.bounds, x.T, strict=True)))
        return part, getattr(part, "section", part)

    def area(x: np.ndarray) -> Any:
        section = built(x)[1]
        ratio = np.max(np.broadcast_arrays(*problem.limits(section)), axis=0)
        return np.where(ratio <= 1, section.properties.A, np.inf)

    def carries(load: js.Load, x: np.ndarray) -> Any:
        part, section = built(x)
        steel = js.material("S355", governing_thickness(section))
        return problem.method(part, steel, load) >= 1

    found = map_chunks(area, points, 2**13)
    for forces in np.transpose(jax.tree.leaves(problem.load)):
        if len(alive := np.flatnonzero(np.isfinite(found))):
            work = functools.partial(carries, js.Load(*forces))
            held = map_chunks(work, points[alive], 2**13)
            found[alive[~held]] = np.inf
    return found


def grid(lower: np.ndarray, upper: np.ndarray, size: float) -> np.ndarray:
    axes = np.geomspace(lower, upper, round(size ** (1 / len(lower)))).T
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(lower))


def brute_force(problem: Problem) -> tuple[float, float]:
    """Return the least area on the whole grid, and on the finer ones."""
    lower, upper = np.array(list(problem.bounds.values()), float).T
    points = grid(lower, upper, 3e5)
    found = areas(problem, points)
    ranked = points[np.argsort(found)]
    depths = np.sort(np.unique(ranked[:, 0], return_index=True)[1])
    best = found.min()
    for centre in ranked[depths[:4]]:
        for reach in 0.12 / 2.0 ** np.arange(5):
            ends = (np.clip(centre * (upper / lower) ** k, lower, upper) for k in (-reach, reach))
            near = np.vstack([centre, grid(*ends, 7e3)])
            finer = areas(problem, near)
            centre, best = near[finer.argmin()], min(best, finer.min())
    return found.min(), best


def main() -> None:
    """Print a row for each problem, or for those whose names hold one of the arguments."""
    for name, problem in PROBLEMS.items():
        if sys.argv[1:] and not any(word in name for word in sys.argv[1:]):
            continue
        start = problem.part(**{key: upper for key, (_, upper) in problem.bounds.items()})
        result = js.optimise(
            problem.method, start, "S355", problem.load, problem.bounds, limits=problem.limits
        )
        x = np.array([[getattr(result.section, key) for key in problem.bounds]])
        assert result.feasible and np.isfinite(areas(problem, x)).all()
        gaps = [f"{result.area / area - 1:+.2%}" for area in brute_force(problem)]
        cells = [name, len(problem.load.N), result.name, f"{result.R:.5f}", *gaps]
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    main()
