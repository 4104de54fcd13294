"""The rules that complete a domain, where the user's bounds leave a parameter free."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from gmpy2 import mpq

from certify.proofs.global_minimum import Domain
from certify.values.rounding import round_up

WIDE, NARROW = 100, 10
"""The factors by which a parameter may differ from its estimate, in the two sizes of domain."""
_DIGITS = 2


class Estimate(NamedTuple):
    value: mpq
    error: mpq
    """Its standard error, or 0 if it has none."""


def completed(
    bounds: Domain, estimates: Mapping[str, Estimate], factor: int, left_free: Collection[str] = ()
) -> Domain:
    """Fill in each missing bound at a factor from the estimate, except for those `left_free`."""
    domain = {}
    for name, estimate in estimates.items():
        low, high = bounds.get(name, (None, None))
        least, most = (None, None) if name in left_free else _around(estimate, factor)
        domain[name] = least if low is None else low, most if high is None else high
    return domain


def rule_of(factor: int, *, are_linear_free: bool) -> str:
    """The rule in words, as a claim states it."""
    whom = "linear parameters are free, and any other" if are_linear_free else "each parameter"
    return (
        f"where no bound was given, {whom} keeps its sign and stays within a factor of {factor} "
        "of its estimate; one within a standard error of 0 takes both signs"
    )


def _around(estimate: Estimate, factor: int) -> tuple[mpq, mpq]:
    """A range within a factor of the estimate, rounded outwards to two digits.

    An estimate within one standard error of 0 takes both signs, up to the factor times that error,
    or times 1 if the error is 0.
    """
    size = abs(estimate.value)
    if size <= estimate.error:
        reach = _raised(factor * (estimate.error or mpq(1)))
        return -reach, reach
    near, far = _lowered(size / factor), _raised(size * factor)
    return (near, far) if estimate.value > 0 else (-far, -near)


def _raised(size: mpq) -> mpq:
    return mpq(round_up(size, _DIGITS))


def _lowered(size: mpq) -> mpq:
    unit = mpq(10) ** (round_up(size, 2 * _DIGITS).adjusted() - _DIGITS + 1)
    return size // unit * unit
