"""Small networks that reproduce `LocalGMNIA`."""

from jaxsteel.methods.emulator.method import Emulator

__all__ = ["Emulator"]
