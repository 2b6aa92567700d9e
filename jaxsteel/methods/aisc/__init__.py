"""ANSI/AISC 360 for cross-sections and members."""

from jaxsteel.methods.aisc.method import AISC

__all__ = ["AISC"]
