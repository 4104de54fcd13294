"""Numbers as text. No digit is added or dropped here, except the zeros that end an exact value."""

from decimal import Decimal

from certify.values.value import Rounded


def scientific(number: Decimal, *, trim: bool = False) -> str:
    """`trim` drops trailing zeros, which is right only if the number is the exact value."""
    if number.is_nan():
        return "nan"
    if number.is_infinite():
        return "-inf" if number < 0 else "inf"
    text = f"{number:e}" if number else "0"
    return _trimmed(text) if trim else text


def readable(number: Decimal, *, trim: bool = False) -> str:
    """Positional notation, unless it needs padding with zeros that would pass for digits."""
    if not number.is_finite() or not number:
        return scientific(number)
    magnitude, count = number.adjusted(), len(number.as_tuple().digits)
    positional = -5 <= magnitude < (21 if trim else min(count, 21))
    text = f"{number:f}" if positional else f"{number:e}"
    return _trimmed(text) if trim else text


def _trimmed(text: str) -> str:
    body, marker, exponent = text.partition("e")
    return (body.rstrip("0").removesuffix(".") if "." in body else body) + marker + exponent


def value_text(value: Rounded) -> str:
    """As a reader sees it: with its radius if it is only bounded, or why it is undefined."""
    if value.number is None:
        return f"({value.reason})"
    text = readable(value.number, trim=value.complete)
    return text if value.radius is None else f"{text} +/- {scientific(value.radius)}"


def number_text(value: Rounded) -> str:
    """In scientific notation, with its radius if it is only bounded; "nan" if it is undefined."""
    if value.number is None:
        return "nan"
    text = scientific(value.number)
    return text if value.radius is None else f"{text} +/- {scientific(value.radius)}"
