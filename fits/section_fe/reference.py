"""Build the CalculiX results that `jaxsteel.LocalGMNIA` is checked against.

    python -m fits.section_fe.reference

The sections are drawn from the ranges of ``section-fe``, the rays are random, and the mesh is the
finer one. Each run is kept in a file, so the same command resumes.
"""

import argparse
import json
import math
from pathlib import Path

import jax
import numpy as np

import jaxsteel as js
from fits.section_fe import calculix, design, study
from fits.section_fe.deck import collapse_deck
from fits.section_fe.mesh import Density
from fits.section_fe.recipe import Case, Settings

CASES = 240
SEED = 2026
STRAIN_RATIO = 15.0
FINE = Settings(Density(6, 2, 4))
TABLE = Path(__file__).with_name("reference.csv")
_LEAST_AXIAL = -0.2
"""The rays are uniform on the sphere of the plastic resistances, from this N/Npl up to 1."""


def random_case(number: int) -> Case:
    """Return the case of this number, from 0. The four families take turns."""
    turn, family = divmod(number, len(design.FAMILIES))
    random = np.random.default_rng([SEED, number])
    section = design.section_of(family, random.random(4).tolist())
    material = js.material(design.GRADES[random.integers(len(design.GRADES))])
    n, angle = random.uniform(_LEAST_AXIAL, 1), random.uniform(0, math.pi / 2)
    m, p = math.sqrt(1 - n * n), section.properties
    sizes = n * p.A, m * math.cos(angle) * p.Wpl_y, m * math.sin(angle) * p.Wpl_z
    N, My, Mz = (float(f"{float(size * material.fy):.6g}") for size in sizes)
    return Case(f"{design.FAMILIES[family]}-{turn + 1}", section, material, (N, My, Mz))


def _run(case: Case, path: Path) -> None:
    deck = collapse_deck(case, FINE)._replace(strain_limit=STRAIN_RATIO)
    outcome = calculix.collapse(deck)
    record = {"half_wavelength": deck.half_wavelength, "outcome": outcome._asdict()}
    partial = path.with_suffix(".part")
    partial.write_text(json.dumps(record))
    partial.replace(path)
    print(f"{case.name}: {outcome.status} after {outcome.iterations} iterations", flush=True)


def main() -> None:
    """Run the cases that have no file yet."""
    parser = argparse.ArgumentParser("python -m fits.section_fe.reference", description=__doc__)
    parser.add_argument("--cases", type=int, default=CASES)
    parser.add_argument("--work", type=Path, default=Path("build/section-fe-reference"))
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    for case in map(random_case, range(options.cases)):
        path = study.path_of((case, FINE), options.work)
        if not path.exists():
            _run(case, path)


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    main()
