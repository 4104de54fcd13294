"""Find rows that summarise the others, such as totals and means: by label, and by arithmetic.

A label alone proves little, since SD is a state and Total a company. Nor does arithmetic alone,
since 3 is 1 + 2. Where the evidence is strong we stop, and where it is weak we warn.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Context, Decimal
from itertools import takewhile
from typing import Any

import numpy as np

from certify.errors import InputError
from certify.tables.cells import TOTAL, CellType, cell_type
from certify.tables.picking import as_spans, picked
from certify.tables.rows import EDGE, MOST_TOTALS, Notable, Rows
from certify.tables.screening.sketch import Sketch
from certify.tables.table import Table

_WORDS = {
    "sum": "(grand |sub-?|column )?(totals?|sums?)|all|overall|totale|totaal|summe|(ins)?gesamt"
    "|somme|suma|razem|итого|всего|合計|合计|总计|Σ",
    "mean": "(grand |overall )?(means?|averages?|avg)|mittelwert|moyenne|media|promedio|média",
    "median": "median|mediana|médiane",
    "sd": r"s\.?d|st\.? ?dev|std\.?( ?dev)?|standard deviation|stabw|écart.type",
    "error": r"s\.?e\.?m?|std\.? ?err(or)?|standard error",
    "variance": "var|variance",
    "min": "min(imum)?",
    "max": "max(imum)?",
    "count": "n|count",
    "other": r"%? ?(cv|rsd) ?%?|\d\d ?%( ci)?|ci|iqr|range|q[13]",
}
_LABELS = {
    name: re.compile(rf"({words})[.:]? ?(\(.*\))?:?", re.I) for name, words in _WORDS.items()
}
_STATISTICS: dict[str, Callable[[Any], Any]] = {
    "median": np.median,
    "sd": lambda x: x.std(ddof=1),
    "error": lambda x: x.std(ddof=1) / math.sqrt(len(x)),
    "variance": lambda x: x.var(ddof=1),
    "min": np.min,
    "max": np.max,
    "count": len,
}
_ALSO_NAMES = re.compile("all|overall|media|suma|somme", re.IGNORECASE)
"""Words for a sum or a mean that are also ordinary labels."""
_SURE_DIGITS = 3
"""A match to so many digits is taken as no coincidence."""
_MOST_ROWS_IN_MEMORY = 10**7
_NOISE = 1e-12
"""The rounding error allowed in a sum of doubles, relative to the column's largest value."""


def check_summaries(
    table: Table, rows: Rows, notable: Sequence[Notable], sketches: Mapping[int, Sketch]
) -> None:
    """Raise InputError if some row is likely to be a summary, and warn if one only may be."""
    search = _Search(table, rows, notable, sketches)
    likely, doubtful = search.suspects()
    suspects = [notable[i] for i in sorted(likely | doubtful)]
    if not suspects:
        return
    first = notable[min(likely or doubtful)]
    label = search.label(first)
    labels = {search.label(row) for row in suspects}
    # One label names all its rows, even those beyond the ones that were looked at.
    named = (
        label
        if label and len(suspects) > 3 and labels == {label}
        else as_spans(row.line for row in suspects)
    )
    drop, keep = (table.spell(key, [named]) for key in ("drop_rows", "keep_rows"))
    what = f"the row {label[:40]!r}" if label else "this row"
    more = "" if len(suspects) < MOST_TOTALS else " (there may be more)"
    cure = f"add {drop} to leave such rows out{more}, or {keep} if they are data"
    place = f"{table.row_word} {first.line}"
    if likely:
        raise InputError(f"{table.source}, {place}: {what} sums up the others; {cure}")
    table.doubt(f"{place} is used as data, but {what} may sum up the others; {cure}")


class _Search:
    """Each `_weigh_` method tries one pattern, and adds rows to `_likely` or `_doubtful`.

    Rows are known by their positions in `notable`. A `body` is a pair of those, and stands for all
    the table's rows strictly between them; -1 and `len(notable)` stand for the table's ends.
    """

    def __init__(
        self, table: Table, rows: Rows, notable: Sequence[Notable], sketches: Mapping[int, Sketch]
    ) -> None:
        self._table, self._rows, self._notable, self._sketches = table, rows, notable, sketches
        self._label_columns = [j for j in range(len(notable[0].cells)) if j not in sketches]
        n, count = rows.n, len(notable)
        self._top = [i for i in range(min(EDGE, count)) if notable[i].place == i]
        self._foot = [i for i in reversed(range(count)) if notable[i].place == n - count + i][:EDGE]
        self._likely: set[int] = set()
        self._doubtful: set[int] = set()

    def suspects(self) -> tuple[set[int], set[int]]:
        """The rows that most likely are summaries, and those that may be."""
        top, foot = (list(takewhile(self._is_marked, edge)) for edge in (self._top, self._foot))
        if len(top) + len(foot) >= self._rows.n:  # the whole table is a list of statistics
            return set(), set()
        # The rows between these two are the ones that a summary would be of.
        body = len(top) - 1, len(self._notable) - len(foot)
        self._weigh_block(top, body)
        self._weigh_block(foot, body)
        self._weigh_footer(body[0])
        if not self._likely:
            for count in range(1, min(4, len(self._notable))):
                self._weigh_unlabelled(self._foot[:count], (body[0], len(self._notable) - count))
            self._weigh_unlabelled(self._top[:1], (0, body[1]))
        self._weigh_subtotals(body)
        formulas = self._table.summary_lines(self._sketches)
        self._likely |= {i for i, row in enumerate(self._notable) if row.line in formulas}
        keep = picked(self._table.options.keep_rows)
        kept = {i for i, row in enumerate(self._notable) if keep.has_row(row.line, row.cells)}
        return self._likely - kept, self._doubtful - kept

    def label(self, row: Notable) -> str:
        """The row's first label that names a statistic or says "total"; or else an empty text."""
        texts = [cell for j in self._label_columns if isinstance(cell := row.cells[j], str)]
        return next((text for text in texts if _statistic_named(text) or TOTAL.search(text)), "")

    def _is_marked(self, i: int) -> bool:
        """Whether it is labelled as a statistic, or lacks the label that other rows have."""
        return bool(self.label(self._notable[i])) or self._lacks_its_label(i)

    def _lacks_its_label(self, i: int) -> bool:
        """Whether it is blank in a column that nearly every row fills."""
        for j in self._label_columns:
            if self._notable[i].cells[j] == "":
                filled = sum(
                    cell_type(row.cells[j]) is not CellType.MISSING for row in self._notable
                )
                if filled >= max(2, len(self._notable) - 3):
                    return True
        return False

    def _weigh_block(self, block: list[int], body: tuple[int, int]) -> None:
        """Weigh the marked rows at one end together, since they stand or fall together."""
        labels = [self.label(self._notable[i]) for i in block]
        named = {_statistic_named(label) for label in labels} - {None}
        inner = [self.label(row) for row in self._notable[body[0] + 1 : body[1]]]
        is_sure = len(named) > 1 and bool(named & {"sum", "mean"})
        for i, label in zip(block, labels, strict=True):
            statistic = _statistic_named(label)
            is_category = label in inner or labels.count(label) > 1
            if not label:
                tried = ["sum", "mean"]
            elif is_category and statistic != "sum":
                tried = []  # Average may be a rating, among Good and Poor
            else:
                tried = [statistic or "sum"]
            could_be_total = statistic == "sum" and not is_category and self._is_largest(i)
            is_match = any(self._matches(i, each, body) for each in tried)
            if could_be_total or (is_match and self._is_no_coincidence(i, label)):
                is_sure = True
            elif self._is_suspect(i, label, is_category):
                self._doubtful.add(i)
        if is_sure:
            self._likely.update(block)

    def _is_no_coincidence(self, i: int, label: str) -> bool:
        """Whether a row's match with its statistic is convincing.

        A total or a mean is. A person called Max may really be the oldest, so min, max and count
        never are. Others, such as SD (also a state), must match to several digits.
        """
        statistic = _statistic_named(label)
        if statistic in (None, "sum", "mean") and not _ALSO_NAMES.fullmatch(label):
            return True
        return statistic not in ("min", "max", "count") and self._digits(i) >= _SURE_DIGITS - 1

    def _is_suspect(self, i: int, label: str, is_category: bool) -> bool:
        """Whether a marked row deserves a warning, although arithmetic does not confirm it."""
        if not label:
            return self._is_largest(i)
        statistic = _statistic_named(label)
        is_plain = statistic == "sum" or label.lower() == "mean"
        return statistic != "other" and (is_plain or not is_category)

    def _digits(self, i: int) -> float:
        """How many digits its longest number has after the first."""
        values = (sketch.values[i] for sketch in self._sketches.values())
        return max(
            (math.log10(abs(x) / _last_place([x])) for x in values if 0 < abs(x) < math.inf),
            default=0,
        )

    def _weigh_footer(self, top: int) -> None:
        """If a row near the end is the mean of all above it, the rows below are statistics too."""
        labels = [self.label(row) for row in self._notable]
        for depth, i in enumerate(self._foot):
            is_mean = _statistic_named(labels[i]) == "mean" and labels.count(labels[i]) == 1
            is_sure = labels[i].lower() == "mean" or self._digits(i) >= 1
            if is_mean and is_sure and depth and self._matches(i, "mean", (top, i)):
                self._likely.update(self._foot[: depth + 1])

    def _matches(self, i: int, statistic: str, body: tuple[int, int]) -> bool:
        """Whether in some column the row has that statistic of the body, to its own last digit."""
        count = self._count(body)
        if count < 2:
            return False
        for column, sketch in self._sketches.items():
            if statistic in ("sum", "mean"):
                found = sketch.total(*body) / (count if statistic == "mean" else 1)
            elif 2 < count <= _MOST_ROWS_IN_MEMORY and statistic in _STATISTICS:
                found = float(_STATISTICS[statistic](self._numbers(column, body)))
            else:
                continue
            value = sketch.values[i]
            if (
                _is_above_noise(value, sketch)
                and sketch.low < sketch.high
                and abs(value - found) <= _tolerance(value, sketch)
            ):
                return True
        return False

    def _weigh_unlabelled(self, edge: list[int], body: tuple[int, int]) -> None:
        """Weigh rows at one end by arithmetic alone: by the digits, over all columns, to which the
        innermost of them is the sum or the mean of the body."""
        count, i = self._count(body), edge[-1] if edge else 0
        if not edge or count < 2 or i in self._doubtful:
            return
        as_sum, as_mean, is_near = 0.0, 0.0, False
        for sketch in self._sketches.values():
            value, total, unit = sketch.values[i], sketch.total(*body), _last_place(sketch.values)
            if not _is_above_noise(value, sketch) or not math.isfinite(total + value):
                continue
            is_sum = abs(value - total) <= _NOISE * max(sketch.largest, abs(total))
            if is_sum and sketch.nonzero - len(edge) > 1 and not _is_in_doubling_run(sketch, i):
                digits = math.log10(abs(value) / unit)
                as_sum += digits if abs(value) >= sketch.largest else digits - 2
            elif value >= sketch.largest and abs(value - total) <= count * unit / 2 <= value / 200:
                is_near |= not _is_in_doubling_run(
                    sketch, i
                )  # a total of numbers that were then rounded
            elif (
                abs(value - total / count) <= _tolerance(value, sketch) and sketch.low < sketch.high
            ):
                as_mean += math.log10(
                    (sketch.high - sketch.low) / max(unit, _tolerance(value, sketch))
                )
        needed = _SURE_DIGITS if count > 2 and len(edge) == 1 else _SURE_DIGITS + 1
        if as_sum >= needed:
            self._likely.update(edge)
        elif ((as_sum > 0 or is_near) and count > 2 and len(edge) == 1) or as_mean >= needed:
            self._doubtful.update(edge)

    def _weigh_subtotals(self, body: tuple[int, int]) -> None:
        """Marked rows within the table are summaries if most match the run above or below them."""
        inner = {i: self.label(self._notable[i]) for i in range(body[0] + 1, body[1])}
        means = [i for i, label in inner.items() if _statistic_named(label) == "mean"]
        sums = [
            i
            for i, label in inner.items()
            if _statistic_named(label) == "sum" or TOTAL.search(label)
        ]
        blanks = [i for i, label in inner.items() if not label and self._notable[i].cells[0] == ""]
        ends = sorted({*body, *means, *sums, *blanks})
        runs = {i: ((a, i), (i, b)) for a, i, b in zip(ends, ends[1:], ends[2:], strict=False)}
        for marked, statistic in (sums, "sum"), (means, "mean"), (blanks, "sum"):
            found = [i for i in marked if any(self._matches(i, statistic, r) for r in runs[i])]
            is_plain = marked is sums or all(inner[i].lower() == "mean" for i in marked)
            is_long = sum(self._digits(i) + 1 for i in found) >= _SURE_DIGITS
            if found and 2 * len(found) >= len(marked) and (is_plain or is_long):
                self._likely.update(marked, self._doubtful)
            elif is_plain:
                self._doubtful.update(i for i in marked if marked is means or self._says_total(i))

    def _says_total(self, i: int) -> bool:
        """As `Total` and `North total` do, and `Total cholesterol` does not."""
        label = self.label(self._notable[i])
        found = TOTAL.search(label)
        return found is not None and (_statistic_named(label) == "sum" or found.end() == len(label))

    def _is_largest(self, i: int) -> bool:
        return any(abs(sketch.values[i]) >= sketch.largest for sketch in self._sketches.values())

    def _span(self, body: tuple[int, int]) -> slice:
        first, last = body
        start = self._notable[first].place + 1 if first >= 0 else 0
        stop = self._notable[last].place if last < len(self._notable) else self._rows.n
        return slice(start, stop)

    def _count(self, body: tuple[int, int]) -> int:
        span = self._span(body)
        return int(span.stop - span.start)

    def _numbers(self, column: int, body: tuple[int, int]) -> Any:
        whole = np.concatenate([chunk[0] for chunk in self._rows.doubles([column])])
        return whole[self._span(body)]


def _statistic_named(label: str) -> str | None:
    return next((name for name, words in _LABELS.items() if words.fullmatch(label)), None)


def _last_place(numbers: Sequence[float]) -> float:
    """The last decimal place that any of the numbers fills, as far as 12 digits show."""
    places = [
        Decimal(f"{x:.12g}").normalize(Context()).as_tuple().exponent
        for x in numbers
        if x and math.isfinite(x)
    ]
    return max(10.0 ** int(min(places, default=0)), 1e-300)


def _is_above_noise(value: float, sketch: Sketch) -> bool:
    """Whether the value is well above the rounding error of a sum, which would match anything."""
    return abs(value) > 1000 * _NOISE * sketch.largest


def _tolerance(value: float, sketch: Sketch) -> float:
    """Half a unit in the value's last place, and room for the rounding of a sum of doubles."""
    return min(_last_place([value]), 1.0) / 2 + _NOISE * sketch.largest


def _is_in_doubling_run(sketch: Sketch, i: int) -> bool:
    """Whether it is in a run such as 1, 1, 2, 4, 8, where each is the sum of those before it."""
    neighbours = sketch.values[max(i - 1, 0) : i + 2]
    return sketch.values[i] / 2 in neighbours and sketch.values[i] / 4 in sketch.values
