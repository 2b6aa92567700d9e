"""EN 1993-1-1 for cross-sections and members."""

from jaxsteel.methods.ec3.method import EC3
from jaxsteel.methods.ec3.national import NationalAnnex

__all__ = ["EC3", "NationalAnnex"]
