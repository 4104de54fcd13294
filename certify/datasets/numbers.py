"""The numbers and ranges in a problem's options, from the text of a flag or a manifest."""

from gmpy2 import mpq

from certify.errors import InputError
from certify.values.decimals import exact_decimal

Ends = tuple[mpq | None, mpq | None]
"""A range's low and high ends. One that is open is None."""

_OPEN_BELOW = ("", "-inf", "\N{MINUS SIGN}inf")
_OPEN_ABOVE = ("", "inf", "+inf")


def number_in(text: str, place: str) -> mpq:
    try:
        return exact_decimal(text.replace("\N{MINUS SIGN}", "-"))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def range_in(text: str, place: str) -> Ends:
    """The ends of a range such as `0.1:10` or `0:`."""
    if text.count(":") != 1:
        raise InputError(f"{place}: write LOW:HIGH, with nothing for an open end, not {text!r}")
    low, high = map(str.strip, text.split(":"))
    return (
        None if low.lower() in _OPEN_BELOW else number_in(low, place),
        None if high.lower() in _OPEN_ABOVE else number_in(high, place),
    )
