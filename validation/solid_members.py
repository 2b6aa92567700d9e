"""Remake the CalculiX figures that the tests hold the twisting `GMNIA` to.

    python -m validation.solid_members

Members that the table lacks are analysed and added to it, so delete it to start again.
"""

import csv
import time
from pathlib import Path
from typing import Any, NamedTuple

import jax
import numpy as np

import jaxsteel as js
from fits.section_fe.calculix import MISSING, collapse, is_installed
from validation.solid_member_deck import member_deck

STORED = Path(__file__).parent.parent / "tests" / "validation" / "calculix-members.csv"

SECTIONS = {
    "IPE 200": js.ISection(200, 100, 5.6, 8.5, 12),
    "IPE 300": js.ISection(300, 150, 7.1, 10.7, 15),
    "IPE 500": js.ISection(500, 200, 10.2, 16, 21),
    "HEA 200": js.ISection(190, 200, 6.5, 10, 18),
    "HEB 300": js.ISection(300, 300, 11, 19, 27),
    "welded 400": js.ISection(400, 200, 10, 16, process="welded"),
    "welded 300": js.ISection(300, 250, 10, 18, process="welded"),
    "RHS 300x100": js.RHS(300, 100, 10),
}
STRENGTHS = {235: 360, 355: 490, 460: 540}


class Case(NamedTuple):
    """A member in mm, MPa, kN and kNm. The last two count elements through and along.

    Symmetry halves a model, which pays for twice the slices.
    """

    section: str
    fy: int
    length: float
    N: float
    My: float
    Mz: float = 0
    psi_y: float = 1
    psi_z: float = 1
    transverse: str = ""
    load_height: float = 0
    bays_z: int = 1
    bays_lt: int = 1
    layers: int = 1
    slices: int = 24


CHECKED = Case("IPE 200", 235, 4000, 0, 30, transverse="uniform", load_height=100)
MESH_CHECKS = (CHECKED._replace(slices=12), CHECKED._replace(slices=48), CHECKED._replace(layers=2))
CASES = (
    CHECKED,
    Case("IPE 300", 235, 4000, 0, 100),
    Case("welded 400", 235, 6000, 150, 120, 12, transverse="uniform"),
    Case("RHS 300x100", 460, 10000, 60, 200, 15),
    Case("IPE 300", 235, 9000, 100, 100, transverse="uniform", bays_z=3, bays_lt=3),
    Case("HEA 200", 355, 8000, 1000, 0, bays_z=2, slices=18),
    Case("IPE 300", 235, 2000, 0, 100),
    Case("IPE 300", 355, 7000, 0, 100),
    Case("HEB 300", 355, 10000, 0, 500),
    Case("welded 400", 355, 5000, 0, 300),
    Case("IPE 300", 355, 4000, 200, 60, 6),
    Case("IPE 500", 355, 6000, 0, 500, psi_y=0, slices=12),
    Case("IPE 300", 355, 8000, 0, 150, transverse="point", bays_z=2, bays_lt=2, slices=18),
    Case("IPE 500", 460, 5000, 0, 500),
    Case("HEA 200", 235, 6000, 0, 80, transverse="uniform"),
    Case("IPE 200", 355, 4000, 0, 30, transverse="uniform", load_height=-100),
    Case("IPE 300", 235, 5000, 0, 100, transverse="point"),
    Case("IPE 300", 355, 7000, 0, 150, psi_y=-1, slices=12),
    Case("HEB 300", 235, 7000, 1000, 200),
    Case("IPE 500", 235, 5000, 600, 200, psi_y=-0.5, slices=12),
    Case("welded 300", 355, 6000, 900, 200),
    Case("IPE 200", 235, 3000, 0, 25, 3),
    Case("HEB 300", 355, 8000, 800, 250, 60),
    Case("HEA 200", 460, 5000, 300, 60, 20, psi_y=0, psi_z=-0.5, slices=12),
)


def inputs(case: Case) -> tuple[js.Member, js.Material, js.Load]:
    """Return the arguments of a method. A transverse load acts in both planes."""
    kind = case.transverse or None
    lengths: dict[str, Any] = {}
    if case.bays_z * case.bays_lt > 1:
        lengths["buckling_length_z"] = case.length / case.bays_z
        lengths["buckling_length_lt"] = case.length / case.bays_lt
    member = js.Member(
        SECTIONS[case.section],
        case.length,
        case.psi_y,
        case.psi_z,
        transverse_y=kind,
        transverse_z=kind,
        load_height=case.load_height,
        **lengths,
    )
    load = js.Load(1e3 * case.N, 1e6 * case.My, 1e6 * case.Mz)
    return member, js.Material(case.fy, STRENGTHS[case.fy]), load


def stored() -> dict[Case, float]:
    """Return the peak load factor of each member in the table."""
    kinds = Case.__annotations__
    with STORED.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {Case(*(kinds[k](row[k]) for k in Case._fields)): float(row["R"]) for row in rows}


def main() -> None:
    if not is_installed():
        raise SystemExit(MISSING)
    jax.config.update("jax_enable_x64", True)
    if not STORED.exists():
        STORED.write_text(",".join((*Case._fields, "R")) + "\n", encoding="utf-8")
    for case in (case for case in (*MESH_CHECKS, *CASES) if case not in stored()):
        start = time.perf_counter()
        outcome = collapse(member_deck(*inputs(case), case.layers, case.slices))
        print(*case, outcome.status, outcome.message, f"{time.perf_counter() - start:.0f} s")
        print(np.round(outcome.factors, 4), flush=True)
        if outcome.status == "peak":
            with STORED.open("a", encoding="utf-8") as file:
                print(*case, f"{outcome.capacity:.5g}", sep=",", file=file)


if __name__ == "__main__":
    main()
