"""Analysis programs whose tables are known by their headers."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from jaxsteel.io.fields import Header


class Program(NamedTuple):
    """How a program writes member forces. Names are in `key` form.

    Attributes:
        loads: the names of N, My and Mz.
        compression: the sign that compression has.
        foreign: names that show the loads to mean something else.
    """

    name: str
    loads: Mapping[str, set[str]]
    compression: str
    foreign: set[str]

    @property
    def names(self) -> set[str]:
        """The names of all its loads."""
        return set().union(*self.loads.values())


# Frame forces have no M1. Beside it, M2 is more likely the moment at the other end.
CSI = Program(
    "SAP2000/ETABS frame forces",
    {"N": {"p"}, "My": {"m3", "m33"}, "Mz": {"m2", "m22"}},
    "negative",
    {"m1"},
)


def recognise(headers: Sequence[Header]) -> Program | None:
    """Return the program whose axial force and one of whose moments are among the headers."""
    present = {header.key for header in headers} & CSI.names
    return CSI if present > CSI.loads["N"] else None
