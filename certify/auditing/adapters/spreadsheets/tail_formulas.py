"""The worksheet formulas for distributions: those of any spreadsheet, and Gnumeric's own."""

from certify.auditing.adapters.r_tails import (
    SHARED,
    Signatures,
    means_the_same,
    prefix_of,
    with_counts_from_zero,
)
from certify.kinds.distribution.dataset import Distribution
from certify.kinds.distribution.laws import law_named
from certify.kinds.distribution.spec import QUANTILES
from certify.values.decimals import is_unbounded

_FORMULAS = {
    "norm": {"cdf": "NORMSDIST({x})", "sf": "NORMSDIST(-{x})", "ppf": "NORMSINV({x})"},
    "t": {
        "cdf": "IF({x}<0,TDIST(-{x},{df},1),1-TDIST({x},{df},1))",
        "sf": "IF({x}<0,1-TDIST(-{x},{df},1),TDIST({x},{df},1))",
        "isf": "IF({x}<0.5,TINV(2*{x},{df}),-TINV(2-2*{x},{df}))",
    },
    "chi2": {
        "cdf": "GAMMADIST({x},{df}/2,2,1)",
        "sf": "CHIDIST({x},{df})",
        "isf": "CHIINV({x},{df})",
    },
    "f": {"sf": "FDIST({x},{dfn},{dfd})", "isf": "FINV({x},{dfn},{dfd})"},
    "gamma": {"cdf": "GAMMADIST({x},{a},1,1)", "ppf": "GAMMAINV({x},{a},1)"},
    "beta": {"cdf": "BETADIST({x},{a},{b})", "ppf": "BETAINV({x},{a},{b})"},
    "expon": {"cdf": "EXPONDIST({x},1,1)"},
    "weibull_min": {"cdf": "WEIBULL({x},{c},1,1)"},
    "lognorm": {"cdf": "LOGNORMDIST({x},0,{s})", "ppf": "LOGINV({x},0,{s})"},
    "binom": {
        "pdf": "BINOMDIST({x},{n},{p},0)",
        "cdf": "BINOMDIST({x},{n},{p},1)",
        "ppf": "CRITBINOM({n},{p},{x})",
    },
    "poisson": {"pdf": "POISSON({x},{mu},0)", "cdf": "POISSON({x},{mu},1)"},
    "hypergeom": {"pdf": "HYPGEOMDIST({x},{N},{n},{M})"},
    "nbinom": {"pdf": "NEGBINOMDIST({x},{n},{p})"},
}
# In a workbook's file, the functions added in Excel 2010 have the prefix _xlfn.
_NEWER = {
    "hypergeom": {"cdf": "_xlfn.HYPGEOM.DIST({x},{N},{n},{M},1)"},
    "nbinom": {"cdf": "_xlfn.NEGBINOM.DIST({x},{n},{p},1)"},
}
_OF_GNUMERIC = {
    "laplace": {"pdf": "LAPLACE({x},1)"},
    "logistic": {"pdf": "LOGISTIC({x},1)"},
    "pareto": {"pdf": "PARETO({x},{b},1)"},
}
_AS_IN_R: Signatures = {
    **SHARED,
    "norm": ("norm", "0, 1"),
    "gamma": ("gamma", "{a}, 1"),
    "expon": ("exp", "1"),
    "weibull_min": ("weibull", "{c}, 1"),
    "cauchy": ("cauchy", "0, 1"),
    "skewnorm": ("snorm", "{a}, 0, 1"),
}


def _listed(*tables: dict[str, dict[str, str]]) -> str:
    return "\n".join(
        f"{law} {function}: {formula.replace('{', '').replace('}', '')}"
        for table in tables
        for law, formulas in table.items()
        for function, formula in formulas.items()
    )


CALL = _listed(_FORMULAS, _NEWER)
GNUMERIC_CALL = (
    _listed(_FORMULAS, _OF_GNUMERIC) + "\notherwise: R.DNORM, R.PNORM, R.QNORM and the like"
)


def tail_formula(dataset: Distribution, call: str = CALL) -> str | None:
    """The formula, with a {field} for each number, in the spreadsheet whose method has `call`."""
    if dataset.shape or is_unbounded(dataset.numbers["x"]):
        return None  # a cell holds one finite number
    is_gnumeric = call == GNUMERIC_CALL
    if dataset.is_standard and _is_in_domain(dataset):
        for table in _FORMULAS, _OF_GNUMERIC if is_gnumeric else _NEWER:
            if formula := table.get(dataset.law, {}).get(dataset.function):
                return formula
    return _as_in_r(dataset) if is_gnumeric else None


def _as_in_r(dataset: Distribution) -> str | None:
    if dataset.law not in _AS_IN_R or not means_the_same(dataset):
        return None
    function, (stem, parameters) = dataset.function, _AS_IN_R[dataset.law]
    prefix = prefix_of(function)
    is_lower = [] if prefix == "d" else [not function.endswith("sf")]
    flags = [str(flag).upper() for flag in (*is_lower, function.startswith("log"))]
    name = f"R.{prefix}{stem}".upper()
    return with_counts_from_zero(dataset, name, [parameters, *flags]).replace(" ", "")


def _is_in_domain(dataset: Distribution) -> bool:
    """Whether the worksheet functions are meant to take these arguments.

    By design they give an error at or beyond the ends of the support, and they truncate degrees of
    freedom and numbers of successes to integers.
    """
    law, numbers, x = dataset.law, dataset.numbers, dataset.numbers["x"]
    if any(value % 1 for name, value in numbers.items() if name.startswith("df") or name == "n"):
        return False
    if dataset.function in QUANTILES or law == "beta":
        return bool(0 < x < 1)
    if law == "hypergeom":
        total, marked, drawn = numbers["M"], numbers["n"], numbers["N"]
        return bool(marked * drawn and max(0, marked + drawn - total) <= x <= min(marked, drawn))
    if law == "nbinom":
        return bool(x >= 0 and x + numbers["n"] > 1 and numbers["p"] < 1)
    if law_named(law).is_discrete:
        return bool(0 <= x <= numbers.get("n", x))
    return law in ("norm", "t", "laplace", "logistic") or bool(x > 0)
