"""What a report says, and in what order."""

import json
from collections.abc import Iterable, Iterator, Mapping
from importlib import metadata
from typing import Any

import numpy as np

from jaxsteel.core.adapter import AnyMethod, name_of
from jaxsteel.core.errors import InputError
from jaxsteel.execution.settings import in_float64
from jaxsteel.io import recipes
from jaxsteel.io.output import summaries
from jaxsteel.io.output.files import REPORT_SUFFIXES, PathLike, atomic
from jaxsteel.io.output.summaries import Assessments, Table
from jaxsteel.plots.report import charts, curves, markup
from jaxsteel.studies.assessment import Assessment
from jaxsteel.studies.calibration.result import Fit
from jaxsteel.studies.database import Database, describe

_USUAL_GROUPINGS = ("kind", "source", "level", "shape", "process", "load_case")
_MOST_LABELS = 12
_READING = (
    "A ratio is the load at failure over the predicted resistance, so below 1 is unsafe. A row is "
    "over 3% unsafe if the prediction exceeds the test by more than 3%. Every row counts equally."
)


def write_report(
    result: Fit | Assessment | Assessments, path: PathLike, *, by: Iterable[str] | None = None
) -> None:
    """Write a fit, an assessment, or a dict of assessments of one database, as a ``.html`` file.

    The file stands alone, with no script. ``by`` names the columns that split the statistics; by
    default, those of kind, source, level, shape, process and load case that have a few labels.

    >>> write_report(result, "report.html")
    >>> write_report({"CSM": assess(csm, tests), "OIC": assess(oic, tests)}, "report.html")
    """
    by = [by] if isinstance(by, str) else by
    with atomic(path, suffixes=REPORT_SUFFIXES) as temporary, in_float64():
        if isinstance(result, Fit):
            title, parts = f"Calibration of {name_of(result.method)}", _fit(result, by)
        else:
            assessments = _titled(result)
            title, parts = f"Assessment of {', '.join(assessments)}", _comparison(assessments, by)
        temporary.write_text(markup.document(title, parts), encoding="utf-8")


def _titled(result: Any) -> dict[str, Assessment]:
    if isinstance(result, Assessment):
        return {name_of(result.method): result}
    parts = list(result.values()) if isinstance(result, Mapping) else []
    if not parts or not all(isinstance(part, Assessment) for part in parts):
        raise InputError(f"a report needs the result of fit or assess, not {result!r:.60}")
    databases = {id(part.database): part.database for part in parts}.values()
    if len({each.hash for each in databases}) > 1 or any(
        part.annex_d != parts[0].annex_d for part in parts
    ):
        raise InputError("the assessments of one report must share their database and annex_d")
    return {str(title): part for title, part in result.items()}


def _fit(result: Fit, by: Iterable[str] | None) -> Iterator[str]:
    assessments, settings = result.assessments, result.settings
    yield markup.paragraph(_contents(result.before.database))
    if result.converged:
        yield markup.paragraph(f"The fit converged in {result.steps} steps.")
    else:
        yield markup.warning(result.notes[0])
    yield from _summary(assessments)
    if result.held_out is not None:
        yield markup.paragraph(
            f"Held out: the rows were split into {settings['folds']} folds by "
            f"{settings['group_by']}, and each fold was predicted by a fit to the others."
        )
    yield markup.heading("Coefficients")
    yield markup.table(summaries.coefficients(result))
    yield markup.bullets(summaries.other_notes(result)[not result.converged :])
    if len(result.undetermined) < len(result.coefficients):
        caption = f"Bars are 95% intervals from {settings['bootstrap']} bootstrap samples."
        caption = caption if result.intervals else "No bootstrap was run, so there is no interval."
        yield markup.figure(charts.image(charts.changes, result), "Changes", caption)
    yield markup.heading("Before and after")
    yield from _charts(assessments, {"before": result.before.method, "after": result.method})
    yield markup.heading("Least safe rows after the fit", 3)
    yield markup.table(summaries.least_safe(result.after))
    yield from _details(assessments, by)
    rows = [[name, _text(value)] for name, value in settings.items() if value is not None]
    yield from _record(result.before.database, {"method before": result.before.method}, rows)


def _comparison(assessments: Assessments, by: Iterable[str] | None) -> Iterator[str]:
    database = next(iter(assessments.values())).database
    yield markup.paragraph(_contents(database))
    yield from _summary(assessments)
    for title, each in assessments.items():
        if each.count:
            yield markup.heading(title)
            yield from _charts({title: each}, {title: each.method})
            yield markup.heading("Least safe rows", 3)
            yield markup.table(summaries.least_safe(each))
    yield from _details(assessments, by)
    yield from _record(database, {title: each.method for title, each in assessments.items()}, [])


def _contents(database: Database) -> str:
    tests = np.count_nonzero(database["kind"] == "test")
    groups = "; ".join(f"{describe(group)}: {len(group.rows):,}" for group in database.groups)
    return f"The data hold {tests:,} tests and {len(database) - tests:,} FE results ({groups})."


def _summary(assessments: Assessments) -> Iterator[str]:
    yield markup.heading("Test over predicted")
    yield markup.table(summaries.statistics(assessments))
    yield from map(markup.warning, summaries.cautions(assessments))
    yield markup.paragraph(_READING)
    yield markup.bullets(summaries.caveats(assessments))


def _charts(assessments: Assessments, methods: Mapping[str, AnyMethod]) -> Iterator[str]:
    leading = assessments[list(methods)[-1]]
    rows = curves.plotted_rows(leading)
    shown, sample = {title: each[rows] for title, each in assessments.items()}, leading[rows]
    caption = "The shaded side is unsafe. The slenderness is the method's own"
    if np.isnan(sample.slenderness).any():
        caption += " where it has one, or else √(Rpl/Rcr) of a section and √(Npl/Ncr) of a member"
    if len(rows) < leading.count:
        caption += f". Of {leading.count:,} rows, {len(rows):,} are drawn, the extremes among them"
    image = charts.image(charts.ratios, shown, curves.slenderness(sample))
    yield markup.figure(image, "Ratio against slenderness", caption + ".")
    image = charts.image(charts.histograms, assessments)
    yield markup.figure(image, "Histograms", "Every row that has a prediction is counted.")
    if panels := list(curves.panels(sample, methods)):
        caption = (
            "Each curve is the method applied to one row, with its wall thickness varied, or its "
            "length for a member. Other rows differ in proportions, material and load, so their "
            "predictions need not lie on it. The rows are, panel by panel: "
            f"{', '.join(panel.row_id for panel in panels)}."
        )
        image = charts.image(charts.design_curves, panels)
        yield markup.figure(image, "Curves over the data", caption)


def _details(assessments: Assessments, by: Iterable[str] | None) -> Iterator[str]:
    first = next(iter(assessments.values()))
    yield markup.heading("Partial factor")
    yield markup.table(summaries.partial_factors(assessments))
    yield markup.paragraph(summaries.assumptions(first.annex_d))
    if by is None:
        covered = np.any([each.covered for each in assessments.values()], axis=0)
        labels = {name: len(np.unique(first.database[name][covered])) for name in _USUAL_GROUPINGS}
        by = [name for name, count in labels.items() if 1 < count <= _MOST_LABELS]
    for column in by:
        yield markup.heading(f"By {column}")
        yield markup.table(summaries.statistics(assessments, column))


def _record(
    database: Database, methods: Mapping[str, AnyMethod], settings: list[list[str]]
) -> Iterator[str]:
    rows = [["jaxsteel", metadata.version("jaxsteel")], ["SHA-256 of the data", database.hash]]
    rows += [[title, _specification(method)] for title, method in methods.items()]
    yield markup.heading("Record")
    yield markup.table(Table(["setting", "value"], rows + settings))


def _specification(method: AnyMethod) -> str:
    """Name a method with its options, and with each coefficient that is not the published one."""
    built_in, changed = recipes.is_built_in(method), recipes.changed_coefficients(method)
    options = recipes.options_of(method)[0] if built_in else recipes.plain_options(method)
    listed = options | {name: np.round(value, 8).tolist() for name, value in changed.items()}
    return f"{name_of(method)}({', '.join(f'{k}={_text(v)}' for k, v in listed.items())})"


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
