"""Assessments and fits as tables of text, for the terminal and for the report alike."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from jaxsteel.studies.assessment import Assessment, annex_d_steps, governing_factor
from jaxsteel.studies.calibration.result import Fit
from jaxsteel.studies.partial_factors import AnnexD

Assessments = Mapping[str, Assessment]

_STATISTICS = ["rows", "left out", "mean", "COV", "min", "max", ">3% unsafe", ">10% unsafe", "γM"]


class Table(NamedTuple):
    """Cells of text under a header."""

    header: list[str]
    rows: list[list[str]]


def _number(value: float, form: str = ".3f") -> str:
    return format(value, form) if math.isfinite(value) else ""


def figures(each: Assessment) -> list[float]:
    """Return the numbers of one line of `statistics`."""
    spread = each.mean, each.cov, each.min, each.max, each.unsafe(0.03), each.unsafe(0.1)
    return [each.count, len(each.database) - each.count, *spread, governing_factor(each)]


def _statistics(each: Assessment) -> list[str]:
    return list(map(_number, figures(each), [","] * 2 + [".3f"] * 4 + [".1%"] * 2 + [".3f"]))


def statistics(assessments: Assessments, by: str | None = None) -> Table:
    """Return the statistics of test/predicted, overall or for each label of a column."""
    if by is None:
        return Table(["", *_STATISTICS], [[k, *_statistics(v)] for k, v in assessments.items()])
    parts = [list(each.by(by).items()) for each in assessments.values()]
    rows = [
        [str(label), title, *_statistics(part)]
        for alike in zip(*parts, strict=True)
        for title, (label, part) in zip(assessments, alike, strict=True)
    ]
    return Table([by, "", *_STATISTICS], rows)


def partial_factors(assessments: Assessments) -> Table:
    """Return the steps of Annex D."""
    rows = [
        [title, str(subset), f"{steps.n:,}", *map(_number, steps[1:])]
        for title, each in assessments.items()
        for subset, steps in annex_d_steps(each).items()
    ]
    return Table(["", "subset", "n", "kd,n", "b", "Vδ", "Vrt", "Vr", "γM"], rows)


def assumptions(annex_d: AnnexD) -> str:
    """Return the sentence that says what γM rests on."""
    b = "the mean of the ratios" if annex_d.b == "mean" else "by least squares"
    scatter = f"V_fy {annex_d.V_fy:g} and V_geometry {annex_d.V_geometry:g}"
    if annex_d.V_inputs is not None:
        inputs = {"fy": annex_d.V_fy, **annex_d.V_inputs}
        listed = ", ".join(f"V_{name} {V:g}" for name, V in inputs.items())
        scatter = f"and {listed} through the method's gradients"
    largest = f" It is the largest of the subsets by {annex_d.subsets}." if annex_d.subsets else ""
    return (
        f"γM follows EN 1990 Annex D, with b {b}, over-strength {annex_d.overstrength:g}, "
        f"{scatter}.{largest}"
    )


def caveats(assessments: Assessments) -> list[str]:
    """Return a line for each reason that left rows out, and for each flag."""
    lines = {}
    for title, each in assessments.items():
        lines[title] = [f"{_rows(count)} left out: {why}." for why, count in each.left_out.items()]
        lines[title] += [f"{_rows(count)} flagged {flag}." for flag, count in each.flagged.items()]
    return _merged(lines)


def cautions(assessments: Assessments) -> list[str]:
    """Return the assessments' notes, which must stand beside their statistics."""
    return _merged({title: list(each.notes) for title, each in assessments.items()})


def other_notes(result: Fit) -> list[str]:
    """Return the notes of a fit that are not among the `cautions` of its assessments."""
    shown = {note for each in result.assessments.values() for note in each.notes}
    return [note for note in result.notes if note not in shown]


def _merged(lines: Mapping[str, list[str]]) -> list[str]:
    """Give each line once, after the titles that it belongs to unless those are all of them."""
    titles: dict[str, list[str]] = {}
    for title, own in lines.items():
        for line in own:
            titles.setdefault(line, []).append(title)
    return [
        line if where == list(lines) else f"{', '.join(where)}: {line}"
        for line, where in titles.items()
    ]


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"


def coefficients(result: Fit) -> Table:
    """Return each free coefficient before and after, with its interval or why it was kept."""
    rows = []
    for name, value in result.coefficients.items():
        interval = result.intervals.get(name)
        ends = "" if interval is None else "{:.4g} to {:.4g}".format(*interval)
        kept = f"kept: {result.undetermined[name]}" if name in result.undetermined else ""
        rows.append([name, f"{result.initial[name]:.5g}", f"{value:.5g}", ends, kept])
    return Table(["coefficient", "before", "after", "95% interval", ""], rows)


def least_safe(assessment: Assessment, count: int = 10) -> Table:
    """Return the rows with the lowest ratios."""
    part = assessment[np.argsort(assessment.ratios, kind="stable")[: min(count, assessment.count)]]
    names = ["id", "source", "section", "level", "load_case"]
    columns = [*(part.database[name].tolist() for name in names), map(_number, part.ratios)]
    return Table([*names, "test/predicted"], [list(row) for row in zip(*columns, strict=True)])
