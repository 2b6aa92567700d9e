"""Print the tables of docs/validation/member-twist.md.

python -m validation.twisting_members
"""

import jax
import numpy as np

import jaxsteel as js
from fits.member_twist import CURVE, LOADINGS
from jaxsteel.methods.ec3.moment_factor import is_interpolated
from jaxsteel.studies.assessment import Assessment
from validation.shell_model import print_row

METHODS = {
    "2005 A, rolled case": js.EC3("A", transition=False),
    "2005 A, general case": js.EC3("A", transition=False, lateral_torsional="general"),
    "2005 B, rolled case": js.EC3(),
    "2005 B, general case": js.EC3(lateral_torsional="general"),
    "2022": js.EC3(edition=2022),
    "AISC": js.AISC(),
}
RIVAL = {"curves.i_beam.rolled_squat": np.array([0.12, 0.34])}
"""αLT for h/b ≤ 1.2, as the programs for the draft IS 800 have it."""


def curve_ratios(database: js.Database) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Return λLT and GMNIA/2022 of the beams under uniform moment, for each row of Table 8.5."""
    found, method = {}, METHODS["2022"]
    for process in ("hot-rolled", "welded"):
        rows = database[(database["series"] == "curve") & (database["process"] == process)]
        if not len(rows):
            continue
        inputs = rows.groups[0][1:]
        details = method.explain(*inputs)
        steps = np.array(CURVE)[abs(np.subtract.outer(details.slenderness_LT, CURVE)).argmin(1)]
        ratios, thick = 1 / np.asarray(details.R), rows["tf"] > 40
        if process == "welded":
            parts = {"Welded": (~thick, ratios), "Welded, tf > 40": (thick, ratios)}
        else:
            deep, rival = rows["h"] / rows["b"] > 1.2, js.replace(method, RIVAL).explain(*inputs).R
            parts = {
                "Rolled, h/b > 1.2": (deep & ~thick, ratios),
                "The same, tf > 40": (deep & thick, ratios),
                "h/b ≤ 1.2, with 0.16s": (~deep, ratios),
                "The same, with 0.12s": (~deep, 1 / np.asarray(rival)),
            }
        found |= {name: (steps[own], values[own]) for name, (own, values) in parts.items()}
    return found


def print_curves(database: js.Database) -> None:
    """Print the least and the largest ratio at each slenderness."""
    print_row("λLT", *map(str, CURVE))
    for name, (steps, ratios) in curve_ratios(database).items():
        cells = (ratios[steps == step] for step in CURVE)
        print_row(name, *(f"{x.min():.2f}–{x.max():.2f}" if len(x) else "" for x in cells))


def subsets_of(rows: js.Database) -> dict[str, np.ndarray]:
    """Return the masks of each loading, and of the beams by process and by diagram."""
    interpolated = np.zeros(len(rows), bool)
    for group in rows.groups:
        interpolated[group.rows] = is_interpolated(group.section.diagram_y)
    beam, loaded = rows["loading"] == "My", rows["span_share_y"] != 0
    return {name: rows["loading"] == name for name in LOADINGS} | {
        "My, rolled": beam & (rows["process"] == "hot-rolled"),
        "My, welded": beam & (rows["process"] == "welded"),
        "My, end moments": beam & ~loaded,
        "My, span load": beam & loaded & ~interpolated,
        "My, fM interpolated": beam & interpolated,
    }


def print_assessments(results: dict[str, Assessment], subsets: dict[str, np.ndarray]) -> None:
    """Print each method's statistics, and then its mean, COV and least ratio on each subset."""
    print_row("Method", "Rows", "Mean", "COV", "Least", "Over 3% unsafe", "Over 10%", "γM")
    for name, x in results.items():
        shares = (f"{x.unsafe(margin):.1%}" for margin in (0.03, 0.1))
        print_row(name, f"{x.count:,}", x.mean, x.cov, x.min, *shares, x.gamma_M)
    print_row("Subset", "Rows", *results)
    for name, own in subsets.items():
        parts = (each[own] for each in results.values())
        print_row(
            name, f"{own.sum():,}", *(f"{x.mean:.2f} ({x.cov:.2f}) {x.min:.2f}" for x in parts)
        )


def main() -> None:
    database = js.database("member-twist")
    rows = database[(database["series"] == "random") & (database["flags"] == "")]
    print_assessments({name: js.assess(x, rows) for name, x in METHODS.items()}, subsets_of(rows))
    print_curves(database)


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    main()
