"""Remake the OpenSeesPy figures that the tests hold `GMNIA` to.

python -m validation.gmnia_reference
"""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import run_peer

Case = dict[str, Any]

STORED = Path(__file__).parents[1] / "tests" / "validation" / "opensees-members.json"
FINE = {"elements": 32, "fibres": 12, "step": 0.04}
SECTIONS = {
    "I": [
        {"h": 200, "b": 100, "tw": 5.6, "tf": 8.5, "r": 12},
        {"h": 300, "b": 300, "tw": 11, "tf": 19, "r": 27},
        {"h": 500, "b": 200, "tw": 10.2, "tf": 16, "r": 21},
    ],
    "RHS": [
        {"h": 200, "b": 100, "t": 10, "r_out": 15},
        {"h": 120, "b": 120, "t": 8, "r_out": 12},
        {"h": 100, "b": 180, "t": 6, "r_out": 12},
    ],
    "CHS": [{"d": 159, "t": 6.3}, {"d": 88.9, "t": 4}],
}
TRANSVERSE = {"I": "point", "RHS": "uniform", "CHS": None}
COMPONENTS = {0: (1, 0, 0), 1: (1, 1, 0), 2: (1, 0, 1), 3: (1, 0, 1), 4: (-1, 1, 1), 5: (0, 1, 1)}
"""Which of N, My and Mz the first cases of each shape carry. The others carry all three."""
EXPONENT = 7.0
"""The Ramberg–Osgood exponent of the circular tubes. The others are elastic-plastic."""


def draw_case(shape: str, index: int, rng: np.random.Generator) -> Case:
    """Return a random member with its load."""
    section = SECTIONS[shape][index % len(SECTIONS[shape])]
    fy, E = float(rng.choice([235, 355, 460])), 210e3
    h, b = (section.get(side, section.get("d")) for side in "hb")
    radius_y, radius_z = 0.38 * h, (0.24 if shape == "I" else 0.38) * b
    length = rng.uniform(0.3, 2.0) * math.pi * math.sqrt(E / fy) * min(radius_y, radius_z)
    n, my, mz = rng.uniform(0.1, 1, 3) * COMPONENTS.get(index % 16, (1, 1, 1))
    transverse = TRANSVERSE[shape] if index % 4 == 2 else None
    psi_y, psi_z = (1, 1) if transverse else rng.choice([1, 0.5, 0, -0.5, -1], 2)
    case = {"shape": shape, **section, "fy": fy, "E": E, "length": round(length, -1)}
    case |= {"psi_y": float(psi_y), "psi_z": float(psi_z), "transverse": transverse}
    case |= {
        "N": round(1e5 * n),
        "My": round(1e5 * my * radius_y),
        "Mz": round(1e5 * mz * radius_z),
    }
    peak = {"I": (0.5 if h <= 1.2 * b else 0.3) * 235 / fy, "RHS": 0.5, "CHS": 0.0}[shape]
    return case | {"residual": peak, "bow": 1e-3, "strain_limit": 15}


def opensees(cases: list[Case], mesh: dict[str, float]) -> dict[str, Any]:
    """Return the peer's multipliers and its time."""

    def with_curve(case: Case) -> Case:
        ratios = np.linspace(0.2, 1.7, 76)
        strains = ratios * case["fy"] / case["E"] + 0.002 * ratios**EXPONENT
        return case | {"curve": np.c_[strains, ratios * case["fy"]].tolist()}

    cases = [with_curve(case) if case["shape"] == "CHS" else case for case in cases]
    request = {"cases": cases, "mesh": mesh}
    return run_peer("opensees", ["openseespy"], "opensees_members.py", request)


def main() -> None:
    rng = np.random.default_rng(0)
    cases = [draw_case(shape, index, rng) for shape in SECTIONS for index in range(16)]
    answer = opensees(cases, FINE)
    command = "python -m validation.gmnia_reference"
    made = f"{command}, with OpenSeesPy {answer['version']} and {FINE}"
    lines = (json.dumps(case | {"R": R}) for case, R in zip(cases, answer["R"], strict=True))
    STORED.write_text(f'{{"made": {json.dumps(made)}, "cases": [\n' + ",\n".join(lines) + "\n]}\n")
    print(f"{len(cases)} cases, {answer['R'].count(None)} failed, written to {STORED}")


if __name__ == "__main__":
    main()
