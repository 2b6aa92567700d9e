"""Print test/predicted statistics for `GMNIA` on physical tests.

    python -m validation.member_tests [master.csv]

The optional file is ``data/master.csv`` of github.com/ikerdecimavilla/MSc-Dissertation-124, a
compilation of stainless steel column tests that is not distributed with this project.
"""

import argparse
from pathlib import Path
from typing import Any

import jax
import numpy as np
import polars as pl

import jaxsteel as js

jax.config.update("jax_enable_x64", True)

FAMILIES = {"lean_duplex": "duplex"}
LEAST_IMPERFECTION = 1e-4
"""Over the length. A test that reports less still had some."""


def summary(name: str, ratios: np.ndarray) -> None:
    """Print one table row. Failed analyses are counted apart."""
    good = ratios[np.isfinite(ratios)]
    cov = f"{good.std(ddof=1) / good.mean():.3f}" if len(good) > 1 else ""
    figures = f"{good.mean():.3f} | {cov}"
    failed = f" ({len(ratios) - len(good)} failed)" if len(good) < len(ratios) else ""
    print(f"| {name} | {len(good)}{failed} | {figures} | {good.min():.2f} | {good.max():.2f} |")


def hollow_members(name: str) -> None:
    """Report on Hayeck's beam-columns, with and without stronger corners."""
    database = js.database(name)
    members = database[database["level"] == "member"]
    ratios, cornered = np.empty((2, len(members)))
    slender = np.empty(len(members), bool)
    for rows, member, material, load in members.groups:
        details = js.GMNIA().explain(member, material, load)
        ratios[rows] = cornered[rows] = details.utilisation
        slender[rows] = details.has(js.Flag.LOCAL_BUCKLING_IGNORED)
        if member.section.process == "cold-formed":
            cornered[rows] = 1 / js.GMNIA(corner=js.laws.ScaledCorner())(member, material, load)
    rhs, own = members["shape"] == "RHS", np.char.startswith(members["id"], "T")
    print(name)
    summary("all", ratios)
    summary("hot-rolled CHS", ratios[~rhs])
    summary("cold-formed RHS, T1 to T6", ratios[rhs & own])
    summary("cold-formed RHS, Semi-Comp", ratios[~own])
    summary("not flagged for local buckling", ratios[~slender])
    summary("flagged for local buckling", ratios[slender])
    summary("all, with corners 15% stronger", cornered)


def with_curves(table: pl.DataFrame) -> pl.DataFrame:
    """Add the second stage of the law for one family, predicting fu where none is given."""
    fy, fu, E, n = (
        table[k].cast(pl.Float64).to_numpy() for k in ("sigma_02", "sigma_u", "E0", "n")
    )
    family = table["family"][0]
    predicted = js.laws.TwoStageRambergOsgood(js.Material(fy, None, E, family)).fu
    material = js.Material(fy, np.where(np.isnan(fu), predicted, fu), E, family)
    law = js.laws.TwoStageRambergOsgood(material, n=n)
    return table.with_columns(**{k: np.asarray(getattr(law, k)) for k in ("fu", "m", "eps_u")})


def stainless_ratios(table: pl.DataFrame, **options: Any) -> np.ndarray:
    """Return test/GMNIA for columns of one shape."""

    def column(name: str) -> np.ndarray:
        return table[name].cast(pl.Float64).to_numpy()

    shape, t = table["shape"][0], column("t")
    if shape == "I":
        plates = (column(name) for name in ("h", "b", "t_w", "t_f"))
        section = js.ISection(*plates, process="welded")
    elif shape == "CHS":
        section = js.CHS(column("b"), t, "cold-formed")
    else:
        h, b = np.maximum(column("h"), column("b")), np.minimum(column("h"), column("b"))
        radius = np.where(table["forming_route"] == "welded", 0.0, 2 * t)
        section = js.RHS(h, b, t, radius, "cold-formed")
    # The rigs let a column buckle about one axis only.
    length, major = column("Le"), (table["buckling_axis"] == "major").to_numpy()
    lengths = {"buckling_length_y": np.where(major, length, length / 100)}
    lengths["buckling_length_z"] = np.where(major, length / 100, length)
    member = js.Member(section, length, torsion_restrained=True, **lengths)
    material = js.Material(column("sigma_02"), column("fu"), column("E0"))
    law = js.laws.TwoStageRambergOsgood(n=column("n"), m=column("m"), eps_u=column("eps_u"))
    method = js.GMNIA(
        np.maximum(abs(column("w_total")) / length, LEAST_IMPERFECTION), law=law, **options
    )
    return 1 / np.asarray(method(member, material, js.Load(N=1e3 * column("N_u"))))


def stainless_columns(path: Path) -> None:
    """Report on the columns that the compilation puts in Classes 1 to 3."""
    table = pl.read_csv(path, infer_schema_length=None).filter(pl.col("section_class") < 4)
    table = table.with_columns(
        pl.col("t_w", "t_f").fill_null(pl.col("t")),
        shape=pl.col("section_type").replace("SHS", "RHS"),
        family=pl.col("material_type").replace(FAMILIES),
    )
    groups = pl.concat(map(with_curves, table.partition_by("family"))).partition_by("shape")
    table = pl.concat(group.with_columns(ratio=stainless_ratios(group)) for group in groups)
    print("stainless columns")
    summary("all", table["ratio"].to_numpy())
    for key in ("shape", "source_id"):
        for (name,), group in table.sort(key).group_by(key, maintain_order=True):
            summary(str(name), group["ratio"].to_numpy())
    laser = table.filter(pl.col("forming_route") == "laser_welded")
    summary("laser-welded I, no residual stress", stainless_ratios(laser, residual_stresses=None))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("stainless", nargs="?", type=Path, help="the compilation's master.csv")
    options = parser.parse_args()
    hollow_members("hollow-tests")
    hollow_members("hollow-fe")
    if options.stainless:
        stainless_columns(options.stainless)


if __name__ == "__main__":
    main()
