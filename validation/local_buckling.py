"""The local buckling table's error against the strip solver, over many rays, tension included."""

from typing import Any

import jax
import numpy as np

import jaxsteel as js
from jaxsteel.mechanics.buckling import BucklingGauge
from tests.mechanics.buckling_cases import random_loads, random_sections

STEEL = js.Material(fy=355)
TABLE, SOLVER = BucklingGauge(), BucklingGauge(exact=True)


def table_errors(section: Any, load: js.Load) -> np.ndarray:
    """Return the table's relative error in R on each ray that compresses something."""
    listed, exact = (np.asarray(gauge(section, STEEL, load)) for gauge in (TABLE, SOLVER))
    return exact[exact > 0] / listed[exact > 0] - 1


def validate(shape: str, rows: int = 50_000) -> None:
    section = random_sections(shape, rows, seed=2)
    errors = table_errors(section, random_loads(section, seed=3))
    median, rare = np.percentile(np.abs(errors), [50, 99.9])
    print(f"{shape}: table against solver, {len(errors)} rays: ", end="")
    print(f"{errors.min():+.2%} to {errors.max():+.2%}, median {median:.2%}, 99.9% {rare:.2%}")


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    validate("I")
    validate("RHS")
