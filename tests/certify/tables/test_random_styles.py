"""A random table in a random ordinary style gives the clean result, or stops and says why."""

import gzip
import random
import re
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from statistics import mean, variance

import pytest

LABELS = ["north", "south", "Zürich", "A1", "control"]
DRESSES = ["plain"] * 4 + ["percent", "money", "accounts", "grouped", "exponent", "hexadecimal"]
HEADERS = ["words", "words", "units", "none", "years", "pandas", "R"]
FOOTERS = ["", "", "", "total", "total first", "mean", "unlabelled", "statistics", "source"]


class Styled:
    """A table of a label and two numbers, of which the last is wanted."""

    def __init__(self, seed, rows):
        self.draw = draw = random.Random(seed)
        self.delimiter = draw.choice([",", ",", ", ", ";", "\t", "|", "   "])
        self.mark = draw.choice(".," if self.delimiter in ";\t" else ".")
        self.dress, self.header = draw.choice(DRESSES), draw.choice(HEADERS)
        self.footer, self.gap = (
            draw.choice(FOOTERS),
            draw.choice(["", "", "NA", "-", "***", "-999"]),
        )
        self.quotes_all = draw.random() < 0.2
        places, size = draw.randrange(4), 10 ** draw.randrange(2, 7)
        low = draw.choice([1, -size])
        numbers = [Decimal(draw.randrange(low, size)).scaleb(-places) for _ in range(2 * rows)]
        if self.dress == "hexadecimal":
            numbers = [Decimal(float(number)) for number in numbers]
        self.x, self.y = numbers[:rows], numbers[rows:]
        self.flags = "--drop-missing" if self.gap else ""
        self.flags += f" '--missing={self.gap}'" if self.gap in ("***", "-999") else ""
        if self.gap == "-999":
            self.y = [y + 1 if y == -999 else y for y in self.y]
        if not places and (self.mark == ",") != (self.delimiter == ";"):
            self.flags += f" --decimal {self.mark}"  # nothing in such a file can show what 1.234 is
        self.flags += f" --column {4 if self.header in ('pandas', 'R') else 3}"

    def number(self, value, dress="plain"):
        size = abs(value)
        text = {
            "percent": f"{value:f}%",
            "money": f"{'-' * (value < 0)}${size:,f}",
            "accounts": f"({size:,f})" if value < 0 else f"{size:,f}",
            "grouped": f"{value:,f}",
            "exponent": f"{value:E}",
            "hexadecimal": float(value).hex(),
        }.get(dress, f"{value:f}")
        is_swapped = self.mark == "," and dress != "hexadecimal"
        return text.translate(str.maketrans(".,", ",.")) if is_swapped else text

    def row(self, label, x, y):
        return [label, self.number(x), self.number(y, self.dress)]

    def rows(self):
        draw, x, y = self.draw, self.x, self.y
        body = [self.row(draw.choice(LABELS), *pair) for pair in zip(x, y, strict=True)]
        for _ in range(2 if self.gap else 0):
            body.insert(draw.randrange(len(body)), ["north", self.number(Decimal(0)), self.gap])
        if self.footer == "total first":
            body.insert(0, self.row("Total", sum(x), sum(y)))
        averages = round(mean(x), 4), round(mean(y), 4)
        body += {
            "total": [self.row("Total", sum(x), sum(y))],
            "mean": [self.row("Average", *averages)],
            "unlabelled": [self.row("", sum(x), sum(y))],
            "statistics": [self.row("Mean", *averages), self.row("Max", max(x), max(y))],
            "source": [["Source: a survey"]],
        }.get(self.footer, [])
        if self.header in ("pandas", "R"):
            body = [
                [str(i) if self.header == "pandas" else f"r{i}", *r] for i, r in enumerate(body)
            ]
        head = {
            "units": [["site", "depth", "mass"], ["", "m", "kg"]],
            "none": [],
            "years": [["country", "2019", "2020"]],
            "pandas": [["", "site", "depth", "mass"]],
        }.get(self.header, [["site", "depth", "mass"]])
        return head + body

    def cell(self, text):
        needs_quotes = self.delimiter[0] in text or (not text and self.delimiter == "   ")
        return f'"{text}"' if needs_quotes or self.quotes_all else text

    def content(self):
        draw = self.draw
        lines = [self.delimiter.join(map(self.cell, row)) for row in self.rows()]
        if draw.random() < 0.3:
            lines.insert(draw.randrange(3, len(lines)), draw.choice(["", "# checked in 2024"]))
        lines[:0] = draw.choice([[], [], ["Field trial", ""], ["# exported 2024-04-02"]])
        text = draw.choice(["\n", "\r\n"]).join(lines) + draw.choice(["", "\n"])
        raw = text.encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        return gzip.compress(raw) if draw.random() < 0.1 else raw


def outcome(found, table):
    if found.code:
        assert found.code == 2
        assert re.search(r"line \d+.*: .* --[a-z]+", found.err), "a place, a cause and a flag"
        return "stopped"
    clean = list(map(Fraction, table.y))
    assert (found["mean"], found["variance"]) == (mean(clean), variance(clean)), found.notes
    return "clean"


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(4))
def test_a_random_table_is_read_right_or_refused(solve, in_bulk, batch):
    outcomes = Counter()
    for seed in range(50 * batch, 50 * batch + 50):
        table = Styled(seed, rows=70 if seed % 2 else 4 + seed % 9)
        raw = table.content()
        small = outcome(solve(raw, table.flags), table)
        streamed = outcome(solve(raw, table.flags, within=in_bulk(must=False)), table)
        assert small == streamed, seed
        outcomes[small, bool(table.footer)] += 1
    # To refuse everything would pass so far. Without a summary row, few need a flag.
    assert outcomes["clean", False] > 2 * outcomes["stopped", False]
    assert outcomes["stopped", True] > 0
