"""How well the Ramberg–Osgood predictors fit measured curves of cold-formed steel.

Run ``python -m validation.coupon_curves all-data.json`` with the file of the CFS Coupon Database
(github.com/EngineerWithData/CFSCouponDatabase, doi 10.5281/zenodo.14182094). It prints the tables
of docs/validation/materials.md.
"""

import argparse
import json
from pathlib import Path
from typing import Any

import jax
import numpy as np

import jaxsteel as js

MPA_PER_KSI = 6.894757
E = 203e3
"""The thesis's mean modulus. The stored curves have too few elastic points to measure their own."""


@jax.jit
def predicted(material: js.Material, strain: Any) -> tuple[Any, Any]:
    law = js.laws.TwoStageRambergOsgood(material)
    return law, law.stress(strain)


fitted_stress = jax.jit(js.laws.Law.stress)


def study(record: dict[str, Any]) -> dict[str, Any]:
    """Return one coupon's ratios and errors for the three cases of the thesis's §4.5."""
    strain, stress = (np.array(record["engCurve"]) * [1, MPA_PER_KSI]).T
    fit = js.fit_law(js.laws.TwoStageRambergOsgood(), strain, stress, E=E)
    fy, fu, eps_u = (float(x) for x in (fit.law.fy, fit.law.fu, fit.law.eps_u))
    peak = stress.argmax() + 1
    strain, stress = np.maximum.accumulate(strain[:peak]), stress[:peak]
    strain = strain - np.interp(0.3 * fy, np.maximum.accumulate(stress), strain) + 0.3 * fy / E
    points = np.linspace(fy / E + 0.002, [min(0.02, eps_u), eps_u], 200).T
    measured = np.interp(points, strain, stress)
    both, from_both = predicted(js.Material(fy, fu, E), points)
    one, from_one = predicted(js.Material(fy, E=E), points)
    curves = np.array([fitted_stress(fit.law, points), from_both, from_one])
    return {
        "plateau": np.interp(fy / E + 0.007, strain, stress) < 1.01 * fy,
        "fy": fy,
        "fy/listed": fy / (record["Fy"] * MPA_PER_KSI),
        "fu": float(one.fu) / fu,
        "eps_u": float(both.eps_u) / eps_u,
        "m": float(both.m / fit.law.m),
        "n": float(fit.law.n),
        "at_bound": bool(fit.at_bound),
        "converged": fit.converged,
        "stress": curves[1, 0, -1] / measured[0, -1],
        "errors": np.sqrt(np.mean((curves - measured) ** 2, -1)) / fy,
    }


def table(groups: dict[str, list[dict[str, Any]]]) -> None:
    def line(label: str, cell: Any) -> None:
        print(f"| {label} | " + " | ".join(cell(rows) for rows in groups.values()) + " |")

    def ratio(name: str) -> Any:
        def cell(rows: list[dict[str, Any]]) -> str:
            x = np.array([row[name] for row in rows])
            return f"{x.mean():.2f} ({x.std(ddof=1) / x.mean():.2f})"

        return cell

    def error(case: int, span: int) -> Any:
        def cell(rows: list[dict[str, Any]]) -> str:
            median, high = np.percentile([row["errors"][case, span] for row in rows], [50, 90])
            return f"{median:.1%} ({high:.1%})"

        return cell

    print("| | " + " | ".join(groups) + " |\n|---|" + "---|" * len(groups))
    line("Curves", lambda rows: str(len(rows)))
    for name, label in (("fu", "fu, Eq. 4.30"), ("eps_u", "εu, Eq. 4.27"), ("m", "m, Eq. 4.26")):
        line(f"{label}: predicted/test, mean (COV)", ratio(name))
    line("Stress at 2% from fy and fu: predicted/test, mean (COV)", ratio("stress"))
    line("Fitted n, median", lambda rows: f"{np.median([row['n'] for row in rows]):.1f}")
    line("Fits with n or m at a bound", lambda rows: str(sum(row["at_bound"] for row in rows)))
    for span, reach in enumerate(("2% strain", "εu")):
        for case, known in enumerate(("fitted", "from fy and fu", "from fy alone")):
            line(f"Error to {reach}, {known}", error(case, span))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="all-data.json")
    jax.config.update("jax_enable_x64", True)
    rows = []
    for record in json.loads(parser.parse_args().data.read_text()):
        try:
            rows.append(study(record))
        except js.InputError as error:
            print(f"Left out {record['name']}: {error}")
    rounded = [row for row in rows if not row["plateau"]]
    table(
        {
            "All": rows,
            "Rounded": rounded,
            "Rounded, fy 340–1200 MPa": [row for row in rounded if 340 <= row["fy"] <= 1200],
            "With a plateau": [row for row in rows if row["plateau"]],
        }
    )
    close = sum(abs(row["fy/listed"] - 1) < 0.02 for row in rows)
    print(f"{sum(row['converged'] for row in rows)} fits converged.")
    print(f"The proof stress is within 2% of the database's for {close} of {len(rows)} curves.")


if __name__ == "__main__":
    main()
