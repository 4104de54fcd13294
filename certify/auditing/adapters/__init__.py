"""An adapter for each program that certify can drive, calling it as its users would."""

from importlib import import_module

from certify.auditing.program import Software

NAMES = (
    *("numpy", "scipy", "pandas", "polars", "statsmodels", "sklearn", "duckdb"),
    *("pyarrow", "bottleneck", "jax"),
    *("r", "octave", "libreoffice", "gnumeric"),
)


def adapter(name: str) -> Software:
    software: Software = import_module(f"{__name__}.{name}").SOFTWARE
    return software
