"""Proved reference values for statistics, and the digits that algorithms lose against them."""

__version__ = "0.1.0"

__all__ = ["__version__"]
