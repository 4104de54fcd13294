"""The worksheet formulas for distributions, in the older functions that every spreadsheet has."""

from certify.kinds.distribution.dataset import Distribution
from certify.kinds.distribution.laws import law_named
from certify.kinds.distribution.spec import QUANTILES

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
}
CALL = "\n".join(
    f"{law} {function}: {formula.replace('{', '').replace('}', '')}"
    for law, formulas in _FORMULAS.items()
    for function, formula in formulas.items()
)


def tail_formula(dataset: Distribution) -> str | None:
    """The formula, with a {field} for each number. Sheets cut degrees of freedom to integers."""
    whole = all(v.denominator == 1 for name, v in dataset.numbers.items() if name.startswith("df"))
    if not (whole and dataset.is_standard and _is_in_domain(dataset)):
        return None
    return _FORMULAS.get(dataset.law, {}).get(dataset.function)


def _is_in_domain(dataset: Distribution) -> bool:
    """A sheet's functions are defined to give an error beyond the support, or at its ends."""
    numbers = dataset.numbers
    if dataset.function in QUANTILES or dataset.law == "beta":
        return bool(0 < numbers["x"] < 1)
    if law_named(dataset.law).is_discrete:
        return bool(0 <= numbers["x"] <= numbers.get("n", numbers["x"]))
    return dataset.law in ("norm", "t") or bool(numbers["x"] > 0)
