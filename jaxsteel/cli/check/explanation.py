"""One row's calculation as text that a checker can follow."""

from typing import Any

from jaxsteel.cli.console import say, table
from jaxsteel.core.display import HEADER, step_line
from jaxsteel.core.flags import Flag
from jaxsteel.core.method import Method
from jaxsteel.io.output.descriptions import describe_part
from jaxsteel.model.materials import Material
from jaxsteel.model.members import Member, section_of


def print_explanation(method: Method, part: Any, material: Material, load: Any) -> None:
    """Print the inputs, every step with its unit and source, and the result."""
    details = method.explain(part, material, load)
    for line in describe_part(part, material):
        say(line)
    lines = [step_line("N", load.N, "N", "applied; compression is positive")]
    lines += [step_line(name, getattr(load, name), "Nmm", "applied") for name in ("My", "Mz")]
    unused = () if isinstance(part, Member) else ("It", "Iw")
    lines += [line for line in section_of(part).properties._lines() if line[0] not in unused]
    table(HEADER, lines + details._lines())
    for flag in Flag(int(details.flags)):
        say(f"Flag: {flag.name}")
