"""Check the shell model, and print the tables of docs/validation/shell-model.md.

python -m validation.shell_model [buckling] [stubs] [table-33] [mesh] [length]
"""

import argparse
import functools
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import jax
import numpy as np

import jaxsteel as js
from fits.section_fe import calculix, design, study
from fits.section_fe.deck import buckling_deck
from fits.section_fe.mesh import Density, Plated, flat_widths
from fits.section_fe.recipe import Case, Settings, buckling

Capacities = Callable[[Sequence[study.Job]], np.ndarray]

SAMPLE = range(8)
"""The cases of the design that the mesh and length studies use, beside a square tube."""
ELASTIC_WAVE = Settings(wave_factor=1.0)
MESHES = {"half the increment": Settings(steps=2), "finer mesh": Settings(Density(6, 2, 5))}
LENGTHS = {
    "elastic half-wave": ELASTIC_WAVE,
    "papers' stub": Settings(stub_waves=3, wave_factor=1.0),
}
SLENDER = {
    "SHS 200x200x2.5": js.RHS(200, 200, 2.5),
    "cold-formed RHS 200x100x3": js.RHS(200, 100, 3, process="cold-formed"),
    "I 500x400x6x8": js.ISection(500, 400, 6, 8, process="welded"),
    "I 600x250x5x10": js.ISection(600, 250, 5, 10, process="welded"),
    "IPE 600, without fillets": js.ISection(600, 220, 12, 19),
    "IPE 600, with fillets": js.ISection(600, 220, 12, 19, 24),
}


def print_row(*cells: str | float) -> None:
    """Print a row of a Markdown table."""
    print("|", " | ".join(x if isinstance(x, str) else f"{x:.3f}" for x in cells), "|", flush=True)


def _print_ratios(names: Sequence[str], columns: Sequence[str], ratios: np.ndarray) -> None:
    print_row("", *columns)
    for name, row in zip(names, ratios, strict=True):
        print_row(name, *row)
    print_row("Mean", *ratios.mean(0))
    print_row("COV", *ratios.std(0, ddof=1) / ratios.mean(0))


def check_buckling(_: Capacities) -> None:
    """Print the shell model's elastic buckling load over that of `LocalBuckling`."""
    steel, loadings = js.Material(355, 490), ("N", "My", "Mz", "N+My+Mz 60/30")

    def ratio(section: Plated, loading: str) -> float:
        case = Case("", section, steel, design.load_along(section, steel, loading))
        expected = float(js.LocalBuckling()(section, steel, js.Load(*case.load)))
        # ccx finds the factors nearest to 1, so the load is kept well below the expected one.
        return calculix.buckling_factor(buckling_deck(case, ELASTIC_WAVE, expected / 2)) / 2

    ratios = [[ratio(section, loading) for loading in loadings] for section in SLENDER.values()]
    _print_ratios(list(SLENDER), loadings, np.array(ratios))


def hayeck_cases(name: str) -> list[Case]:
    """Return the RHS cross-sections of a bundled database, under their loads at failure."""
    database, cases = js.database(name), []
    for rows, *parts in database.groups:
        if isinstance(parts[0], js.RHS):
            for k, row in enumerate(rows):
                section, steel, load = jax.tree.map(lambda x, k=k: x[k], parts)
                loads = (float(load.N), float(load.My), float(load.Mz))
                cases.append(Case(str(database["id"][row]), section, steel, loads))
    return cases


def check_stubs(capacities: Capacities) -> None:
    """Print ours over Hayeck's stub column tests."""
    cases = hayeck_cases("hollow-tests")
    ratios = capacities([(case, Settings()) for case in cases])
    _print_ratios([case.name for case in cases], ["ours/test"], ratios[:, None])


def _hayeck_stub(section: Plated) -> Settings:
    """Return a stub about 3h long, in which the walls are stocky enough for two elements a wave."""
    waves = 3 * float(section.h) / (sum(flat_widths(section)) / 2)
    return Settings(Density(along=2), stub_waves=2 * round((waves - 1) / 2) + 1, wave_factor=1.0)


def _off_centre(case: Case) -> Case:
    """Move N by a thousandth of the stub's length, which lets it buckle about z as a column."""
    N, My, _ = case.load
    return case._replace(load=(N, My, N * 3 * float(case.section.h) / 1000))


def check_table_33(capacities: Capacities) -> None:
    """Print ours over Hayeck's Table 33, with its Type III law, as a section and as her stub."""
    table = hayeck_cases("hollow-fe")
    law = js.laws.LinearHardening(table[0].material, plateau=10, Esh=0.02 * 210e3)
    cases = [case._replace(law=law) for case in table]
    jobs = [(case, Settings()) for case in cases]
    jobs += [(case, _hayeck_stub(case.section)) for case in cases]
    jobs += [(_off_centre(case), _hayeck_stub(case.section)) for case in cases]
    plastic = [js.Plastic()(case.section, case.material, js.Load(*case.load)) for case in cases]
    ratios = np.c_[capacities(jobs).reshape(3, -1).T, plastic]
    columns = ["our section", "stub of 3h", "stub, L/1000 off centre", "Plastic"]
    _print_ratios([case.name for case in cases], columns, ratios)


def check_variants(variants: dict[str, Settings], capacities: Capacities) -> None:
    """Print the capacity with other settings over that with the usual ones."""
    tube, steel = js.RHS(200, 200, 4), js.Material(355, 490)
    cases = [design.design_case(number) for number in SAMPLE]
    cases.append(Case("SHS 200x4", tube, steel, design.load_along(tube, steel, "N"), "N"))
    every = (Settings(), *variants.values())
    found = capacities([(case, x) for x in every for case in cases]).reshape(len(every), -1).T
    names = []
    for case in cases:
        R_pl = float(js.Plastic()(case.section, case.material, js.Load(*case.load)))
        names.append(f"{case.name}, {case.loading}, λ = {np.sqrt(R_pl / buckling(case)[0]):.2f}")
    _print_ratios(names, list(variants), found[:, 1:] / found[:, :1])


CHECKS = {
    "buckling": check_buckling,
    "stubs": check_stubs,
    "table-33": check_table_33,
    "mesh": functools.partial(check_variants, MESHES),
    "length": functools.partial(check_variants, LENGTHS),
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Check the shell model.")
    parser.add_argument("checks", nargs="*", help=f"any of {', '.join(CHECKS)}; by default all")
    parser.add_argument("--work", type=Path, default=Path("build/section-fe"), help="for the runs")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="the number of processes")
    options = parser.parse_args()
    if set(options.checks) - set(CHECKS) or options.jobs < 1:
        parser.error(f"the checks are {', '.join(CHECKS)}, and --jobs must be at least 1")
    if not calculix.is_installed():
        parser.error(calculix.MISSING)

    def capacities(jobs: Sequence[study.Job]) -> np.ndarray:
        study.run(jobs, options.work, options.jobs, functools.partial(print, file=sys.stderr))
        outcomes = (study.stored(job, options.work) for job in jobs)
        return np.array([outcome.capacity for outcome in outcomes if outcome])

    for name in options.checks or CHECKS:
        print(f"\n## {name}\n")
        CHECKS[name](capacities)


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    main()
