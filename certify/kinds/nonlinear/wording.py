"""Numbers and points as notes and refusals show them, to six digits."""

from collections.abc import Iterable

from gmpy2 import mpq

from certify.text import listed
from certify.values.rounding import round_rational


def point_text(point: Iterable[tuple[str, mpq]]) -> str:
    return listed([f"{name} = {short_text(value)}" for name, value in point])


def short_text(number: mpq) -> str:
    rounded = round_rational(number, 6).normalize()
    return f"{rounded:f}" if abs(rounded.adjusted()) < 6 else f"{rounded:g}"
