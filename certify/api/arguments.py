"""Checks on the arguments of public functions."""

from enum import StrEnum
from numbers import Integral, Real
from typing import TypeVar

from certify.errors import InputError
from certify.limits import GLOBAL_SECONDS, MAX_DIGITS, MAX_SECONDS
from certify.registry import kinds
from certify.values.formats import BINARY, Reading

E = TypeVar("E", bound=StrEnum)


def checked_whole(value: object, name: str, least: int, most: int) -> int:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}")
    return int(value)


def checked_digits(digits: object) -> int:
    return checked_whole(digits, "digits", 1, MAX_DIGITS)


def global_seconds(prove_global: bool, seconds: object) -> float | None:
    """The time limit of a global proof, or None if none is wanted."""
    if seconds is None:
        return GLOBAL_SECONDS if prove_global else None
    if not prove_global:
        raise InputError("seconds limits a global proof, and so needs prove_global=True")
    if not isinstance(seconds, Real) or not 0 <= float(seconds) <= MAX_SECONDS:
        raise InputError(f"seconds must be a number from 0 to {MAX_SECONDS:,}, not {seconds!r}")
    return float(seconds)


def checked_choice(value: object, name: str, choices: type[E]) -> E:
    if value not in list(choices):
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return choices(str(value))


def checked_binary(reading: str) -> Reading:
    if reading not in BINARY:
        raise InputError(f"a program's reading is one of {', '.join(BINARY)}, not {reading!r}")
    return Reading(reading)


def checked_kind(kind: str | None) -> str | None:
    if kind not in (None, *kinds()):
        raise InputError(f"kind must be one of {', '.join(kinds())}, not {kind!r}")
    return kind


def checked_software(software: object) -> None:
    if not (isinstance(software, str) or callable(software)):
        raise InputError(
            f"the software must be a name or a function, not {type(software).__name__}"
        )
