"""The NASTY data of Wilkinson's quiz, on which several kinds pose problems."""

from functools import partial

from gmpy2 import mpq

from certify.generate.family import FixedSuite
from certify.values.decimals import Column, exact_decimal

share = partial(FixedSuite, "wilkinson", "L. Wilkinson, Statistics Quiz (SYSTAT, 1985)")


def columns() -> dict[str, Column]:
    """The columns of Wilkinson's "Statistics Quiz" (1985), except MISS, which is all missing."""
    lines = {
        "X": ("0", "1"),
        "ZERO": ("0", "0"),
        "BIG": ("99999990", "1"),
        "LITTLE": ("0.9999999", "1e-8"),
        "HUGE": ("0", "1e12"),
        "TINY": ("0", "1e-12"),
        "ROUND": ("-0.5", "1"),
    }
    return {
        name: tuple(exact_decimal(start) + mpq(i) * exact_decimal(step) for i in range(1, 10))
        for name, (start, step) in lines.items()
    }
