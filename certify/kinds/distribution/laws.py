"""The distributions and their parameters, with the names and the domains of scipy.stats."""

from collections.abc import Mapping

from gmpy2 import mpq

from certify.data.numbers import exact_text
from certify.errors import InputError
from certify.kinds.distribution.spec import FUNCTIONS, QUANTILES

DISCRETE = ("binom", "poisson")
SHAPES = {
    "norm": (),
    "t": ("df",),
    "chi2": ("df",),
    "f": ("dfn", "dfd"),
    "gamma": ("a",),
    "beta": ("a", "b"),
    "expon": (),
    "weibull_min": ("c",),
    "lognorm": ("s",),
    "uniform": (),
    "binom": ("n", "p"),
    "poisson": ("mu",),
}
"""Each distribution, with the parameters that it must be given."""


def parameters_of(law: str) -> tuple[str, ...]:
    return (*SHAPES[law], "loc") if law in DISCRETE else (*SHAPES[law], "loc", "scale")


def check_question(law: str, function: str, numbers: Mapping[str, mpq]) -> None:
    """`numbers` has the argument `x`, and the parameters that were given."""
    if law not in SHAPES:
        raise InputError(f"no distribution is called {law!r}; there are {', '.join(SHAPES)}")
    if function not in FUNCTIONS:
        raise InputError(f"no function is called {function!r}; there are {', '.join(FUNCTIONS)}")
    for name in (name for name in numbers if name not in ("x", *parameters_of(law))):
        raise InputError(f"{law} has no parameter {name!r}; it has {', '.join(parameters_of(law))}")
    for name in (name for name in SHAPES[law] if name not in numbers):
        raise InputError(f"{law} needs its parameter {name}, as in {name}=1")
    for name, value in numbers.items():
        if rule := _broken_rule(law, function, name, value):
            what = "the probability" if name == "x" else name
            raise InputError(f"{law} {function}: {what} must be {rule}, not {_brief(value)}")


def _broken_rule(law: str, function: str, name: str, value: mpq) -> str | None:
    if name == "p" or (name == "x" and function in QUANTILES):
        return None if 0 <= value <= 1 else "from 0 to 1"
    if name == "n":
        return None if value.denominator == 1 and value >= 0 else "a whole number from 0"
    if name == "loc":
        return "a whole number" if law in DISCRETE and value.denominator != 1 else None
    if name == "mu":
        return None if value >= 0 else "0 or more"
    return None if name == "x" or value > 0 else "above 0"


def _brief(value: mpq) -> str:
    text = exact_text(value)
    return text[:40] + "..." * (len(text) > 40)
