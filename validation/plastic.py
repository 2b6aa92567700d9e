"""The plastic solver against the tests' dense fibres, and its convergence on a million rays."""

import jax
import numpy as np

import jaxsteel as js
from benchmarks import harness  # noqa: F401  (turns on float64)
from tests.contract import load_along
from tests.mechanics import dense_fibres
from tests.samples import random_rays, random_sections

STEEL = js.Material(355)
ROWS, COMPARED, SURFACES = 10**6, 200, 20


def main() -> None:
    """Print a table row for each shape."""
    for shape in ("I", "RHS", "CHS"):
        sections, rays = random_sections(shape, ROWS, seed=7), random_rays(ROWS, seed=7)
        load = load_along(sections, STEEL, rays)
        R = np.asarray(js.Plastic()(sections, STEEL, load))
        with jax.enable_x64(False):
            single = np.asarray(js.Plastic()(sections, STEEL, load))
        fibres, table = [], []
        for row in range(COMPARED):
            section, forces = jax.tree.map(lambda x, i=row: np.asarray(x[i]), (sections, load))
            fibres.append(R[row] / dense_fibres.multiplier(section, STEEL, forces, 160) - 1)
            if row < SURFACES:
                many = load_along(section, STEEL, rays[:8000])
                surface = js.surface(js.Plastic(), section, STEEL)
                table.append(np.asarray(surface(many) / js.Plastic()(section, STEEL, many) - 1))
        errors = (np.abs(fibres).max(), np.nanmax(np.abs(single / R - 1)), np.abs(table).max())
        unconverged = f"{np.isnan(R).sum()}, {np.isnan(single).sum()}"
        print(f"| {shape} | {unconverged} | " + " | ".join(f"{e:.3%}" for e in errors) + " |")


if __name__ == "__main__":
    main()
