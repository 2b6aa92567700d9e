"""``jaxsteel reliability``."""
