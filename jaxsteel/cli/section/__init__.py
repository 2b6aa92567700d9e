"""``jaxsteel section``."""
