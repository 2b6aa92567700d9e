"""Design by nonlinear analysis: the solver of `mechanics`, with the codes' bows and strains."""

from jaxsteel.methods.gmnia.method import GMNIA

__all__ = ["GMNIA"]
