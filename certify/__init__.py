"""Proved reference values for statistics, and the digits that algorithms lose against them."""

from importlib import import_module
from typing import TYPE_CHECKING

from certify.errors import CheckFailed, DataWarning, InconclusiveWarning, InputError, Undecided
from certify.version import __version__

if TYPE_CHECKING:
    from certify.api.auditing import audit
    from certify.api.cases import Case, cases, mimic
    from certify.api.certificate import Certificate
    from certify.api.formulas import formula
    from certify.api.hunting import Finding, hunt
    from certify.api.quantities import Quantity, QuantityArray
    from certify.api.scoring import Score, score
    from certify.api.series import ewm, grouped, quantiles, rolling
    from certify.api.solvers import (
        anova,
        correlation,
        dist,
        linear,
        nonlinear,
        pca,
        posterior,
        univariate,
    )

__all__ = [
    "Case",
    "Certificate",
    "CheckFailed",
    "DataWarning",
    "Finding",
    "InconclusiveWarning",
    "InputError",
    "Quantity",
    "QuantityArray",
    "Score",
    "Undecided",
    "__version__",
    "anova",
    "audit",
    "cases",
    "correlation",
    "dist",
    "ewm",
    "formula",
    "grouped",
    "hunt",
    "linear",
    "mimic",
    "nonlinear",
    "pca",
    "posterior",
    "quantiles",
    "rolling",
    "score",
    "univariate",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """The API loads on first use, so that `certify --help` need not wait for NumPy."""
        if name == "testing":
            return import_module("certify.testing")
        if name in __all__:
            for module in (
                "solvers",
                "series",
                "certificate",
                "scoring",
                "formulas",
                "cases",
                "auditing",
                "hunting",
            ):
                if found := getattr(import_module(f"certify.api.{module}"), name, None):
                    return found
        raise AttributeError(f"module 'certify' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
