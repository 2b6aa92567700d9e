"""``jaxsteel surface``."""
