"""The functions of one number that a formula can use, each with its domain and its slope."""

from collections.abc import Callable
from dataclasses import dataclass

from flint import arb, fmpq

from certify.kinds.formula.numbers import (
    Absent,
    Number,
    rational_if_exact,
    rational_root,
    unsettled,
)


@dataclass(frozen=True)
class Elementary:
    """A function of one number. Calling it gives a rational, a ball, or an `Absent`."""

    name: str
    enclose: Callable[[arb], arb]
    """Its result must not be finite unless the function is defined throughout the ball."""
    slope: Callable[[arb, arb], arb]
    """The derivative, given the argument and the function's value."""
    is_outside: Callable[[Number], bool] = lambda _: False
    """Whether an argument is proved to lie outside the domain."""
    outside: str = ""
    """Such an argument in words, for the reason that a value is undefined."""

    def __call__(self, number: Number) -> Number:
        if type(number) is Absent:
            return number
        if self.name == "sqrt" and (root := rational_root(number)) is not None:
            return root
        found = self.enclose(arb(number))
        if found.is_finite():
            return rational_if_exact(found)
        if self.is_outside(number):
            return Absent(f"it takes {self.name} of {self.outside}")
        return unsettled(f"whether {self.name} has a value")


def _erf_slope(u: arb) -> arb:
    return 2 * (-u * u).exp() / arb.const_sqrt_pi()


def _log_gamma(u: arb) -> arb:
    """The log of |Γ|, as in SciPy."""
    return u.lgamma() if u > 0 else abs(u.gamma()).log()


def _log_erfc(u: arb) -> arb:
    return u.erfc().log()


def _normal_cdf(u: arb) -> arb:
    return (-u / arb(2).sqrt()).erfc() / 2


def _log_normal_cdf(u: arb) -> arb:
    return (-_normal_cdf(-u)).log1p() if u > 0 else _normal_cdf(u).log()


def _normal_pdf(u: arb) -> arb:
    return (-u * u / 2).exp() / (2 * arb.pi()).sqrt()


def _cube_root(u: arb) -> arb:
    return u if u == 0 else -(-u).root(3) if u < 0 else u.root(3) if u > 0 else arb.nan()


def _is_pole(u: Number) -> bool:
    return bool(u <= 0 and (u.q == 1 if type(u) is fmpq else u.is_integer()))


_NOT_POSITIVE = lambda u: u <= 0, "a number that is not above 0"
_BEYOND_ONE = lambda u: abs(u) > 1, "a number beyond ±1"
_NOT_WITHIN_ONE = lambda u: abs(u) >= 1, "a number that is not strictly within ±1"
_POLES = _is_pole, "0 or a negative whole number"

_ALL = (
    Elementary("exp", arb.exp, lambda _, f: f),
    Elementary("expm1", arb.expm1, lambda u, _: u.exp()),
    Elementary("log", arb.log, lambda u, _: 1 / u, *_NOT_POSITIVE),
    Elementary(
        "log2", lambda u: u.log_base(2), lambda u, _: 1 / (u * arb.const_log2()), *_NOT_POSITIVE
    ),
    Elementary(
        "log10", lambda u: u.log_base(10), lambda u, _: 1 / (u * arb.const_log10()), *_NOT_POSITIVE
    ),
    Elementary("log1p", arb.log1p, lambda u, _: 1 / (1 + u), lambda u: u <= -1, "−1 or less"),
    Elementary("sqrt", arb.sqrt, lambda _, f: 1 / (2 * f), lambda u: u < 0, "a negative number"),
    Elementary("cbrt", _cube_root, lambda _, f: 1 / (3 * f * f)),
    Elementary("sin", arb.sin, lambda u, _: u.cos()),
    Elementary("cos", arb.cos, lambda u, _: -u.sin()),
    Elementary("tan", arb.tan, lambda _, f: 1 + f * f),
    Elementary("asin", arb.asin, lambda u, _: (1 - u * u).rsqrt(), *_BEYOND_ONE),
    Elementary("acos", arb.acos, lambda u, _: -(1 - u * u).rsqrt(), *_BEYOND_ONE),
    Elementary("atan", arb.atan, lambda u, _: 1 / (1 + u * u)),
    Elementary("sinh", arb.sinh, lambda u, _: u.cosh()),
    Elementary("cosh", arb.cosh, lambda u, _: u.sinh()),
    Elementary("tanh", arb.tanh, lambda u, _: u.sech() * u.sech()),
    Elementary("asinh", arb.asinh, lambda u, _: (1 + u * u).rsqrt()),
    Elementary(
        "acosh", arb.acosh, lambda u, _: (u * u - 1).rsqrt(), lambda u: u < 1, "a number below 1"
    ),
    Elementary("atanh", arb.atanh, lambda u, _: 1 / (1 - u * u), *_NOT_WITHIN_ONE),
    Elementary("erf", arb.erf, lambda u, _: _erf_slope(u)),
    Elementary("erfc", arb.erfc, lambda u, _: -_erf_slope(u)),
    Elementary("erfinv", arb.erfinv, lambda _, f: 1 / _erf_slope(f), *_NOT_WITHIN_ONE),
    Elementary("log_erfc", _log_erfc, lambda u, _: -_erf_slope(u) / u.erfc()),
    Elementary("ndtr", _normal_cdf, lambda u, _: _normal_pdf(u)),
    Elementary("log_ndtr", _log_normal_cdf, lambda u, _: _normal_pdf(u) / _normal_cdf(u)),
    Elementary("gamma", arb.gamma, lambda u, f: f * u.digamma(), *_POLES),
    Elementary("lgamma", _log_gamma, lambda u, _: u.digamma(), *_POLES),
)
ELEMENTARY = {function.name: function for function in _ALL}
