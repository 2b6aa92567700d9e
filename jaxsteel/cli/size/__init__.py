"""``jaxsteel size``."""
