"""Build the database ``member-twist``: I-section members that are free to twist, by `GMNIA`.

    python -m fits.member_twist

A stopped command resumes. Rows with no result are counted, and written to the work folder.
"""

import argparse
import itertools
from pathlib import Path
from typing import Any

import jax
import numpy as np

import jaxsteel as js
from fits.member_fe import column_curve
from fits.section_gmnia.__main__ import write

BUNDLED = Path(js.__file__).parent / "data" / "databases" / "member-twist.csv.gz"
SEED = 2022

ROLLED = (
    *(f"IPE {h}" for h in (120, 160, 200, 240, 270, 300, 360, 400, 450, 500, 600)),
    *(f"HEA {h}" for h in (120, 160, 200, 340, 400, 500, 600, 800)),
    *(f"HEB {h}" for h in (100, 140, 200, 260, 300, 340, 400, 500, 600, 800, 1000)),
    *(f"HEM {h}" for h in (140, 200, 300, 400, 600, 800)),
    *("UB 254x146x43", "UB 356x171x67", "UB 457x191x98", "UB 610x305x238", "UB 914x419x388"),
    *("UC 203x203x60", "UC 254x254x107", "UC 305x305x158", "UC 356x406x393"),
    *("W24x250", "W30x326", "W36x441"),
)
WELDED = tuple(itertools.product((300, 450, 600, 900), (1.0, 1.5, 2.0, 3.0), ((16, 45), (12, 30))))
"""h, h/b, and then b/tf with h/tw."""
GRADES = {"S235": 0.4, "S355": 0.4, "S460": 0.2}
LOADINGS = {"N": 0.02, "My": 0.3, "N+My": 0.35, "My+Mz": 0.1, "N+My+Mz": 0.23}
SERIES = (
    ("hot-rolled", None, 10_000, 0),
    ("welded", None, 2_900, 3),
    ("hot-rolled", "uniform", 6_500, 1),
    ("hot-rolled", "point", 1_500, 2),
)
"""The process, the transverse load, the number of random rows, and their stream of numbers."""
CURVE = (0.3, 0.45, 0.6, 0.75, 0.9, 1.05, 1.2, 1.4, 1.6)
"""λLT of the beams under uniform moment that trace each section's buckling curve."""
_LONGEST = 5.0
"""λz, beyond which a wide-flanged beam is too long to be built."""
_SHORTEST = 5
"""L/h, below which shear would count."""
_END_MOMENTS = 0.2
"""The share of the spans under a transverse load that have end moments too."""


def sections_of(process: str) -> tuple[np.ndarray, js.ISection]:
    """Return the names of the sections, and the sections as one batch."""
    if process == "hot-rolled":
        batch = jax.tree.map(lambda *x: np.array(x), *map(js.section, ROLLED))
        return np.array(ROLLED), batch
    h, aspect, flange, web = np.array([(h, x, *walls) for h, x, walls in WELDED], float).T
    b = h / aspect
    tf = np.round(b / flange)
    tw = np.minimum(np.round(h / web), tf)
    names = ["I {:g}x{:g}x{:g}x{:g}".format(*row) for row in zip(h, b, tw, tf, strict=True)]
    return np.array(names), js.ISection(h, b, tw, tf, np.zeros_like(h), process)


def _steel(grades: np.ndarray, tf: Any) -> js.Material:
    each = [js.material(name, tf) for name in GRADES]
    chosen = [grades == name for name in GRADES]
    return js.Material(*(np.select(chosen, [getattr(x, k) for x in each]) for k in ("fy", "fu")))


def _random_rows(rng: Any, sections: int, count: int, transverse: str | None) -> dict[str, Any]:
    """Return each row's choices. Rows with end moments and a span load come last."""

    def pick(shares: dict[Any, float]) -> np.ndarray:
        return rng.choice(list(shares), count, p=list(shares.values()))

    def end_ratios() -> np.ndarray:
        return np.where(rng.random(count) < 0.25, 1.0, rng.integers(-10, 10, count) / 10)

    loadings = pick(LOADINGS)
    rows = {"section": rng.integers(sections, size=count), "grade": pick(GRADES)}
    rows["loading"] = np.where((loadings == "N") & bool(transverse), "My", loadings)
    most = np.where(np.char.startswith(rows["loading"], "N"), 2.5, 4.0)
    rows["slenderness_z"] = 0.4 + (most - 0.4) * rng.random(count)
    rows |= {"psi_y": end_ratios(), "psi_z": end_ratios(), "series": np.full(count, "random")}
    rows |= {"span_share": np.zeros(count), "height": np.zeros(count)}
    rows |= dict(zip(("n", "my", "mz"), rng.dirichlet((1.5, 1.5, 1), count).T, strict=True))
    both = np.zeros(count, bool)
    if transverse:
        both = rng.random(count) < _END_MOMENTS
        tabulated = rng.random(count) < 0.5
        share = np.round(rng.uniform(0.15, 0.8, count), 2)
        share *= np.where(tabulated | (rng.random(count) < 0.7), -1, 1)
        psi = np.where(tabulated, rng.integers(2, size=count), rows["psi_y"])
        rows |= {"span_share": np.where(both, share, 1.0), "psi_y": np.where(both, psi, 1.0)}
        rows["height"] = pick({0.0: 0.5, 0.5: 0.35, -0.5: 0.15})
    order = np.lexsort((rows["loading"], rows["grade"], rows["section"], both))
    return {name: values[order] for name, values in rows.items()}


def _curve_rows(sections: js.ISection) -> dict[str, Any]:
    """Return the S235 beams under uniform moment, with the λz that gives each λLT."""
    p = jax.tree.map(np.asarray, sections.properties)
    steel = js.material("S235", sections.tf)
    Mcr, lateral = p.Wpl_y * steel.fy / np.array(CURVE)[:, None] ** 2, steel.E * p.Iz
    # Mcr² = Ncr,z·(G·It + Ncr,z·Iw/Iz) is a quadratic in Ncr,z.
    torsion = np.asarray(steel.G) * p.It
    Ncr = 2 * Mcr**2 / (torsion + np.sqrt(torsion**2 + 4 * Mcr**2 * steel.E * p.Iw / lateral))
    slenderness = np.sqrt(p.A * steel.fy / Ncr).T
    section, step = np.nonzero(slenderness <= _LONGEST)
    same = {"grade": "S235", "loading": "My", "series": "curve", "psi_y": 1.0, "psi_z": 1.0}
    same |= {"span_share": 0.0, "height": 0.0, "n": 0.0, "my": 1.0, "mz": 0.0}
    rows = {name: np.full(len(section), value) for name, value in same.items()}
    return rows | {"section": section, "slenderness_z": slenderness[section, step]}


def _series(process: str, transverse: str | None, count: int, stream: int) -> js.Database:
    names, sections = sections_of(process)
    rows = _random_rows(np.random.default_rng([SEED, stream]), len(names), count, transverse)
    if transverse is None:
        rows = {k: np.concatenate([x, rows[k]]) for k, x in _curve_rows(sections).items()}
    section, p = jax.tree.map(
        lambda x: np.asarray(x)[rows["section"]], (sections, sections.properties)
    )
    steel = _steel(rows["grade"], section.tf)
    reference = np.pi * np.sqrt(steel.E * p.Iz / (p.A * steel.fy))
    shortest = np.where(rows["series"] == "curve", 0, _SHORTEST * section.h)
    length = np.round(np.maximum(rows["slenderness_z"] * reference, shortest), -1)
    has = {name: np.char.find(rows["loading"], name) >= 0 for name in ("N", "My", "Mz")}
    member = js.Member(
        section,
        length,
        np.where(has["My"], rows["psi_y"], 1.0),
        np.where(has["Mz"], rows["psi_z"], 1.0),
        transverse_y=transverse,
        span_share_y=rows["span_share"],
        load_height=rows["height"] * section.h,
    )
    # The column curve only spreads the rays evenly between columns and beams.
    N = has["N"] * rows["n"] * column_curve(length / reference) * p.A
    My, Mz = has["My"] * rows["my"] * p.Wpl_y, has["Mz"] * rows["mz"] * p.Wpl_z
    load = js.Load(*(np.round(x * steel.fy) for x in (N, My, Mz)))
    labels = {"series": rows["series"], "loading": rows["loading"]}
    return js.Database(member, steel, load, grid_section=names[rows["section"]], **labels)


def cases() -> js.Database:
    """Return every member of the study, with the direction of its load."""
    first, *others = (_series(*each) for each in SERIES)
    rows = sum(others, first)
    return js.Database.from_groups(rows.groups, {**rows.columns, "id": np.arange(len(rows)) + 1})


def main() -> None:
    """Analyse the rows that have no result yet, and write the table."""
    parser = argparse.ArgumentParser("python -m fits.member_twist", description=__doc__)
    parser.add_argument("--output", type=Path, default=BUNDLED)
    parser.add_argument("--work", type=Path, default=Path("build/member-twist"))
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    result = js.simulate(cases(), checkpoint=options.work / "member-twist.checkpoint")
    write(options.output, result.database)
    if len(result.failed):
        write(options.work / "failed.csv", result.failed)
    print(result)


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    main()
