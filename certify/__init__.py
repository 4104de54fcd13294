"""Proved reference values for statistics, and verdicts on other programs' answers.

To get true values, call `univariate`, `correlation`, `anova`, `linear`, `nonlinear`, `pca`,
`posterior`, `grouped`, `rolling`, `ewm`, `quantiles`, `dist` or `formula`. Each returns a
`Certificate`. To judge one answer, call `score`, or in a test `testing.assert_accurate`. To judge a
whole program, `audit` runs it on ready-made `cases`, and `hunt` searches for inputs that break it.

Examples
--------
>>> import certify
>>> truth = certify.univariate(["1000000.1", "1000000.2", "1000000.3"])["variance"]
>>> truth
<variance = 0.01 (exact)>
>>> certify.score(0.0100098, truth).verdict
'unstable'
"""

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

# The modules of `certify.api` that define those names. The slowest to import come last.
_API_MODULES = (
    *("solvers", "series", "certificate", "quantities"),
    *("scoring", "formulas", "cases", "auditing", "hunting"),
)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """The API loads on first use, so that `certify --help` need not wait for NumPy."""
        if name == "testing":
            return import_module("certify.testing")
        if name in __all__:
            for module in _API_MODULES:
                if found := getattr(import_module(f"certify.api.{module}"), name, None):
                    return found
        raise AttributeError(f"module 'certify' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
