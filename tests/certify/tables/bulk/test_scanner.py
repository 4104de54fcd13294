"""The compiled scanner against regular expressions, and the compiled rounding against float()."""

import random
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from certify.tables.bulk.nearest import decimals_to_doubles
from certify.tables.bulk.scanner import LABEL, scan

NUMBER = re.compile(r"[-+]?(?=\.?\d)(\d*)\.?(\d*)(?:[eE]([-+]?\d+))?", re.ASCII)


def scanned(text, slots):
    return scan(ord(","), np.array(slots), np.array([ord(".")]), text.encode())


def drawn_number(draw):
    def digits():
        zeros = "0" * draw.choice([0, 0, 0, 1, 7, 30, 31, 32, 33, 70])
        return zeros + "".join(draw.choices("01999", k=draw.choice([0, 1, 2, draw.randrange(27)])))

    text = draw.choice(["", "-", "+"]) + digits() + draw.choice([".", ".", ""]) + digits()
    if draw.random() < 0.3:
        text += draw.choice(["e", "E-", "e+"]) + digits()
    if draw.random() < 0.2:
        at = draw.randint(0, len(text))
        text = text[:at] + draw.choice("/:.-eé\x00°") + text[at:]  # the first two flank the digits
    return text


def test_a_plain_number_is_read_exactly_and_nothing_else_is_plain():
    draw = random.Random(1)
    cells = [drawn_number(draw) for _ in range(30_000)]
    cells += [str(2**bits + step) for bits in (63, 64) for step in range(-12, 3)]
    found = scanned(
        "".join(cell + draw.choice(["\n", "\r\n", " \r"]) for cell in cells if cell) + "1\n", [0]
    )
    cells = [*filter(None, cells), "1"]
    rows = zip(
        cells, found.plain, found.mantissas[0].tolist(), found.exponents[0].tolist(), strict=True
    )
    for cell, plain, mantissa, exponent in rows:
        match = NUMBER.fullmatch(cell)
        if plain:
            assert match, cell
            assert Decimal(f"{mantissa}e{exponent}") == Decimal(cell), cell
        elif match:
            is_long = int(match[1] + match[2]) >= 9 * 10**18 or len(cell) > 100
            assert is_long or abs(int(match[3] or 0) - len(match[2])) > 400, cell
    assert 5_000 < found.plain.sum() < 25_000


def test_lines_labels_and_texts_are_found_wherever_they_fall():
    draw = random.Random(2)
    stems = ["", "a", "abcdefgh", "é" * 20, "x" * 70]
    for _ in range(200):
        labels = [
            draw.choice(stems) + draw.choice("abc") * draw.randrange(3)
            for _ in range(draw.randint(1, 60))
        ]
        ends = [*draw.choices(["\n", "\r", "\r\n"], k=len(labels) - 1), "\n"]
        found = scanned(
            "".join(f"{a},1{end}" for a, end in zip(labels, ends, strict=True)), [LABEL, 0]
        )
        assert [found.line(row) for row in range(len(found.plain))] == [f"{a},1" for a in labels]
        names, codes = found.labels()
        assert (names, [names[code] for code in codes]) == (list(dict.fromkeys(labels)), labels)
        for text in "c", "hb", "x" * 70 + "a", "1\0":
            holding = [row for row, label in enumerate(labels) if text in label]
            assert sorted(set(found.lines_with([text.encode()], 999))) == holding
            assert found.lines_with([text.encode()], 1) == holding[:1]


def near_midpoints(draw):
    """The decimals of 17 to 19 digits on either side of the midpoint of two doubles, or on it."""
    for _ in range(5_000):
        power = draw.choice([draw.randint(-1130, 975), draw.randint(-4, 9)])
        odd = draw.choice([2**53 + 1, 2**54 - 1, draw.randrange(2**53 + 1, 2**54, 2)])
        midpoint = odd * Fraction(2) ** power
        exponent = int((power + 54) * 0.30103) - draw.randint(16, 17)
        below = int(midpoint / Fraction(10) ** exponent)
        yield from ((below + step, exponent) for step in range(-2, 3) if below < 2**63 - 3)


def of_any_size(draw):
    for _ in range(30_000):
        yield draw.getrandbits(draw.randint(0, 63)), draw.randint(-400, 400)


@pytest.mark.parametrize("decimals", [near_midpoints, of_any_size])
def test_each_decimal_gets_its_nearest_double(decimals):
    draw = random.Random(3)
    pairs = [(draw.choice([-1, 1]) * size, exponent) for size, exponent in decimals(draw)]
    mantissas, exponents = np.array(pairs).T
    found = decimals_to_doubles(mantissas, exponents.astype("i2"))
    assert found.tolist() == [float(f"{mantissa}e{exponent}") for mantissa, exponent in pairs]
