"""How finely a section and its path are divided."""

from typing import NamedTuple

DENSITIES = (0.5, 3)


class Resolution(NamedTuple):
    """The numbers of terms, points and steps. Every number of terms is odd."""

    deflection: tuple[int, ...] = (7, 5, 3)
    """Terms across a plate for w, with 1, 3, 5, ... half-waves along it."""
    axial: tuple[int, ...] = (5, 3)
    """The same for u, with 2, 4, ... half-waves."""
    transverse: tuple[int, ...] = (7, 5, 3)
    """The same for v, with 0, 2, 4, ... half-waves."""
    across: int = 12
    """Points across a plate, two of them in its junctions."""
    along: int = 4
    """Points from a crest of the buckle to its node."""
    layers: int = 2
    """Layers through a wall, of two points each. It is even."""
    step: float = 0.22
    """The logarithm of the factor by which a full step raises the strain."""
    tolerance: float = 1e-3
    """The last correction of a step, as a share of the deformation."""

    @staticmethod
    def of(density: float) -> "Resolution":
        """Return the usual resolution, scaled. From a density of 1.5 there is one more harmonic."""
        usual = Resolution()

        def scaled(counts: tuple[int, ...]) -> tuple[int, ...]:
            counts += counts[-1:] * (density >= 1.5)
            return tuple(max(2 * round((count - 1) / 2 * density) + 1, 3) for count in counts)

        return Resolution(
            *map(scaled, usual[:3]),
            across=2 * round((usual.across / 2 - 1) * density + 0.01) + 2,
            along=max(round(usual.along * density), 3),
            layers=usual.layers * (1 + (density >= 1.5)),
            step=usual.step / density,
            tolerance=usual.tolerance / max(density, 1) ** 4,
        )
