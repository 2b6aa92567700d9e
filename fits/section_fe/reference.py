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
from scipy.interpolate import PchipInterpolator

import jaxsteel as js
from fits.section_fe import calculix, design, study
from fits.section_fe.calculix import Outcome
from fits.section_fe.deck import collapse_deck
from fits.section_fe.mesh import Density
from fits.section_fe.recipe import Case, Settings
from jaxsteel.io.output.files import atomic

CASES = 228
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


def resistance(outcome: Outcome) -> tuple[float, float]:
    """Return the highest load factor up to the strain limit, and the strain there."""
    count = min(len(outcome.factors), len(outcome.extremes))
    factors, strains = np.array(outcome.factors[:count]), np.array(outcome.extremes[:count])
    if strains[-1] > STRAIN_RATIO:
        within, at_limit = strains < STRAIN_RATIO, PchipInterpolator(strains, factors)(STRAIN_RATIO)
        factors, strains = np.r_[factors[within], at_limit], np.r_[strains[within], STRAIN_RATIO]
    return float(factors.max()), float(strains[factors.argmax()])


def _run(case: Case, path: Path) -> None:
    outcome = calculix.collapse(collapse_deck(case, FINE)._replace(strain_limit=STRAIN_RATIO))
    with atomic(path, inputs=[]) as temporary:
        Path(temporary).write_text(json.dumps({"outcome": outcome._asdict()}))
    print(f"{case.name}: {outcome.status} after {outcome.iterations} iterations", flush=True)


def main() -> None:
    """Run the cases that have no file yet, and write the table."""
    parser = argparse.ArgumentParser("python -m fits.section_fe.reference", description=__doc__)
    parser.add_argument("--cases", type=int, default=CASES)
    parser.add_argument("--work", type=Path, default=Path("build/section-fe-reference"))
    parser.add_argument("--output", type=Path, default=TABLE)
    options, rows = parser.parse_args(), []
    options.work.mkdir(parents=True, exist_ok=True)
    for case in map(random_case, range(options.cases)):
        if not (path := study.path_of((case, FINE), options.work)).exists():
            if not calculix.is_installed():
                parser.error(calculix.MISSING)
            _run(case, path)
        outcome = study.stored((case, FINE), options.work)
        if outcome is None or outcome.status == "failed":
            print(f"{case.name} failed, and is left out")
            continue
        factor, strain = resistance(outcome)
        loads = zip(study.LOADS.items(), case.load, strict=True)
        row = {name: f"{factor * load / unit:.5g}" for (name, unit), load in loads}
        row["loading"] = "random"
        rows.append(study.describe(case) | row | {"peak_at": f"{strain:.3g}"})
    study.write_rows(options.output, [*study.LOADS, "peak_at"], rows)


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    main()
