"""Numbers and points as notes and refusals show them."""

from collections.abc import Iterable
from decimal import Decimal

from gmpy2 import mpq

from certify.text import listed
from certify.values.decimals import decimal_text, is_finite_decimal
from certify.values.printing import readable
from certify.values.rounding import round_rational


def point_text(point: Iterable[tuple[str, mpq]]) -> str:
    return listed([f"{name} = {short_text(value)}" for name, value in point])


def short_text(number: mpq) -> str:
    """Rounded to six significant digits."""
    rounded = round_rational(number, 6).normalize()
    return f"{rounded:f}" if abs(rounded.adjusted()) < 6 else f"{rounded:g}"


def unrounded_text(number: mpq) -> str:
    """Every digit, but with an exponent in place of a long run of zeros. It may be a fraction."""
    if not is_finite_decimal(number):
        return str(number)
    return readable(Decimal(decimal_text(number)), trim=True)
