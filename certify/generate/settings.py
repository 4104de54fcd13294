"""A family's parameters, given as text on the command line or as numbers in Python."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq

from certify.errors import InputError
from certify.text import suggestion
from certify.values.decimals import exact_decimal

_LIMIT = mpq(10) ** 100


@dataclass(frozen=True, slots=True)
class Setting:
    """One parameter: its default as text, its help, and the parser that checks a value."""

    default: str
    meaning: str
    parse: Callable[[str], Any]


def real(text: str) -> mpq:
    number = exact_decimal(text)
    if number and not 1 / _LIMIT <= abs(number) <= _LIMIT:
        raise InputError(f"{text[:40]} is outside the limits of 1e-100 and 1e100")
    return number


def positive(text: str) -> mpq:
    number = real(text)
    if number <= 0:
        raise InputError(f"{text} is not above 0")
    return number


def at_least(least: int) -> Callable[[str], mpq]:
    def parse(text: str) -> mpq:
        if (number := real(text)) < least:
            raise InputError(f"{text} is below {least}")
        return number

    return parse


def whole(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        number = exact_decimal(text)
        if number.denominator != 1 or not least <= number <= most:
            raise InputError(f"{text[:40]} is not a whole number from {least:,} to {most:,}")
        return int(number)

    return parse


def choice(*options: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text.lower() not in options:
            raise InputError(f"{text[:40]!r} is not one of {', '.join(options)}")
        return text.lower()

    return parse


def flag(text: str) -> bool:
    return choice("true", "false")(text) == "true"


def several(parse: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    return lambda text: [parse(part.strip()) for part in text.split(",")] if text else []


def as_text(value: object) -> str:
    """A Python value as it would be typed. A float means its shortest decimal: 0.1 is a tenth."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(as_text, value))
    return str(value).strip()


def resolve(
    settings: Mapping[str, Setting], given: Mapping[str, str], *, owner: str
) -> dict[str, Any]:
    """Parse every setting, from `given` or its default. Errors name the family, `owner`."""
    for name in given:
        if name not in settings:
            hint = suggestion(name, settings, f"it has {', '.join(settings)}")
            raise InputError(f"{owner} has no setting {name!r}; {hint}")
    values = {}
    for name, setting in settings.items():
        try:
            values[name] = setting.parse(given.get(name, setting.default))
        except InputError as error:
            raise InputError(f"{owner}, setting {name}: {error}") from None
    return values
