"""The base classes from which a law builds its standard form."""
