"""``jaxsteel check``."""
