"""The study behind the database ``section-gmnia``."""
