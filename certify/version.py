"""The version, apart from the API so that any layer can state it."""

__version__ = "0.1.0"
