"""``jaxsteel reliability``: β and the probability of failure of the problem in a file."""

from pathlib import Path
from typing import Annotated

import typer

from jaxsteel.cli.options.methods import CoefficientFiles, MethodNames
from jaxsteel.cli.options.outputs import TableOutput


def command(
    problem: Annotated[Path, typer.Argument(help="A problem file in TOML.")],
    method: MethodNames = None,
    coefficients: CoefficientFiles = None,
    samples: Annotated[
        str | None,
        typer.Option(metavar="COUNT", help="In place of the file's number of samples, as in 1e8."),
    ] = None,
    seed: Annotated[int | None, typer.Option(help="In place of the file's seed.")] = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(help="Keep the sampling's state in this file, and go on from it."),
    ] = None,
    output: TableOutput = None,
    plot: Annotated[
        Path | None, typer.Option(help="Draw the results to a .png, .svg or .pdf.")
    ] = None,
) -> None:
    """Find the reliability index β of a section or a member, and the γM for a target β."""
    from jaxsteel.cli.reliability import results

    results.run(problem, method, coefficients, samples, seed, checkpoint, output, plot)
