"""What a fit returns."""

import dataclasses
from typing import Any

from jaxsteel.core.adapter import name_of
from jaxsteel.studies.assessment import Assessment, governing_factor


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """A method with fitted coefficients, and the evidence for them. Print it for a summary."""

    method: Any
    """The method with the fitted coefficients."""
    initial: dict[str, float]
    """The free coefficients before the fit. An entry of a table is named ``table[i]``."""
    coefficients: dict[str, float]
    """The free coefficients after the fit."""
    undetermined: dict[str, str]
    """The free coefficients that kept their initial values, each with the reason."""
    intervals: dict[str, tuple[float, float]]
    """The 95% bootstrap interval of each determined coefficient. Empty without a bootstrap."""
    before: Assessment
    after: Assessment
    held_out: Assessment | None
    """Each row as predicted by a fit that never saw its group. None without folds."""
    converged: bool
    steps: int
    notes: tuple[str, ...]
    """What a reader should know before using the coefficients."""
    settings: dict[str, Any]
    """The arguments of the fit, as a coefficient file records them."""

    @property
    def assessments(self) -> dict[str, Assessment]:
        """`before`, `after` and, if there were folds, `held_out`, under short titles."""
        found = {"before": self.before, "after": self.after, "held out": self.held_out}
        return {title: each for title, each in found.items() if each is not None}

    def __repr__(self) -> str:
        state = "converged" if self.converged else "DID NOT CONVERGE"
        rows = f"{self.before.count} of {len(self.before.database)} rows"
        lines = [f"Fit of {name_of(self.method)} to {rows}: {state} in {self.steps} steps"]
        for title, each in self.assessments.items():
            figures = f"mean {each.mean:.3f}, COV {each.cov:.3f}, γM {governing_factor(each):.3f}"
            lines.append(f"  test/predicted {title + ':':9} {figures}")
        for name, value in self.coefficients.items():
            line = f"  {name}: {self.initial[name]:.5g}"
            if name in self.undetermined:
                line += f", kept: {self.undetermined[name]}"
            else:
                line += f" → {value:.5g}"
            if name in self.intervals:
                line += " ({:.4g} to {:.4g})".format(*self.intervals[name])
            lines.append(line)
        lines += [f"  {count} left out: {why}" for why, count in self.before.left_out.items()]
        return "\n".join([*lines, *(f"  {note}" for note in self.notes)])
