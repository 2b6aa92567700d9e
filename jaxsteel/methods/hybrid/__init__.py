"""This project's own closed form for cross-sections."""

from jaxsteel.methods.hybrid.method import Hybrid

__all__ = ["Hybrid"]
