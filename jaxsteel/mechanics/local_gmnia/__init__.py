"""Nonlinear analysis of a section whose walls buckle locally."""

from jaxsteel.mechanics.local_gmnia.method import LocalGMNIA

__all__ = ["LocalGMNIA"]
