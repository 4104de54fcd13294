"""`certify.formula`: the proved value of any statistic that can be written down."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from certify.api.arguments import checked_choice
from certify.api.certificate import Certificate
from certify.api.docstrings import documented
from certify.api.posing import Handling, proved
from certify.datasets.posing import provenance_of
from certify.datasets.request import Provenance
from certify.errors import InputError, Undecided
from certify.kinds.formula.dataset import Formula, bound, columns_named
from certify.kinds.formula.evaluation import Evaluation, rationals
from certify.kinds.formula.ladder import FIRST_BITS
from certify.kinds.formula.nodes import Node
from certify.kinds.formula.numbers import Numbers
from certify.kinds.formula.syntax import parse_formula, spelt
from certify.kinds.formula.tracing.functions import call_of, traced_text
from certify.kinds.formula.tracing.stand_ins import Trace
from certify.tables.arrays import Series, columns_of, is_frame, shape_of, table_of_series
from certify.tables.items import type_name
from certify.tables.rows import Choice, SiftedRows
from certify.tables.screening.checks import screen
from certify.tables.table import Table
from certify.text import listed
from certify.values.decimals import Column
from certify.values.formats import Reading
from certify.values.precision import ball_precision

FORMULA = "formula"
"""The name of the kind, and of its one option."""

_TRACED_ON = ((0.0, 7), (-1.0, 12), (0.5, 31))
"""The least value and the length of each random sample that `formula_of` traces a function on."""


@documented
def formula(
    formula: str | Callable[..., Any],
    data: Any,
    *,
    reading: str | None = None,
    drop_missing: bool = False,
) -> Certificate[Any]:
    """Prove the value of any statistic that can be written as a formula.

    Give the textbook definition. It is evaluated without rounding error, so it does not matter
    how unstable it would be in floating point.

    Parameters
    ----------
    formula : str or callable
        Text in NumPy's notation without the ``np.``, such as "m = mean(x); sum((x - m)^2)". Or a
        function in ordinary NumPy, whose parameters are named as the data are.
    data : mapping, data frame or array_like
        The values of the formula's names: numbers, columns of any lengths, or matrices. A bare
        array is called `x`.
    $reading
    drop_missing : bool, default False
        By default a missing value, such as None or NaN, is an error. If True, its row is left out
        of every column of that length that the formula uses.

    Returns
    -------
    Certificate
        Its one quantity, ``value``, is a `Quantity`, or a `QuantityArray` if the result is an
        array. It is undefined where the formula is, as for ``log(0)`` or ``1/0``.

    Examples
    --------
    >>> import certify, numpy as np
    >>> certify.formula("log(sum(exp(x)))", {"x": [1000, 1000]})["value"]
    <value = 1000.69314718055994530941723212 (proved)>
    >>> certify.formula(lambda x: np.mean(x**2) - np.mean(x) ** 2, {"x": [1e9, 1e9 + 1]})["value"]
    <value = 0.25 (exact)>
    """
    if not (isinstance(formula, str) or callable(formula)):
        raise InputError(f"the formula must be text or a function, not {type(formula).__name__}")
    named = _Data(data, checked_choice(reading or "decimal", "reading", Reading), drop_missing)
    notes: list[str] = []
    doubts: list[str] = []
    if isinstance(formula, str):
        text = formula
    else:
        trace, call = Trace(named.evaluated, set(named.names)), call_of(formula, named.names)
        if drop_missing:
            named.arguments = tuple(call.names)
        text = traced_text(formula, call, trace, named.masks)
        notes, doubts = _remarks_on(trace, named.has_series)
    dataset, provenance = named.posed(text)
    provenance = replace(
        provenance,
        notes=[*provenance.notes, *dataset.remarks(), *notes, *doubts],
        warnings=[*provenance.warnings, *doubts],
    )
    return proved(dataset, provenance, Handling(reading, drop_missing, None, None))


def formula_of(function: Callable[..., Any]) -> str:
    """Trace a function into a formula, which must not depend on the data's values or length."""
    advice = 'give the definition as text, as in formula="log(sum(exp(x)))"'
    try:
        parameters = inspect.signature(function).parameters.values()
        names = [p.name for p in parameters if p.default is p.empty and p.kind < p.VAR_POSITIONAL]
        draw = np.random.default_rng(0).uniform
        samples = ({name: draw(least, 1, n) for name in names} for least, n in _TRACED_ON)
        texts = {formula(function, data)._source.heading["problem"]["formula"] for data in samples}
    except (TypeError, Undecided, ValueError) as error:
        raise InputError(f"the function cannot be its own definition ({error}); {advice}") from None
    if len(texts) > 1:
        raise InputError(
            f"what the function computes depends on the data's length or values; {advice}"
        )
    return str(texts.pop())


def _remarks_on(trace: Trace, has_series: bool) -> tuple[list[str], list[str]]:
    """The notes, and the warnings, about what a traced function may not have meant."""
    notes, doubts = [], []
    cure = "write it exactly, as in Fraction(1, 3), pass it as data, or give the formula as text"
    if trace.rounded:
        shown = listed(list(dict.fromkeys(map(repr, trace.rounded))), 3)
        doubts.append(f"the function's constant {shown} is taken as that very double; {cure}")
    elif trace.has_doubles and trace.has_told_a_length:
        doubts.append(f"a constant in the formula may have been worked out in floats; {cure}")
    elif trace.has_doubles:
        notes.append("each float in the function is taken as the exact double that it stores")
    if trace.has_bare_spread and has_series:
        doubts.append(".var() and .std() are taken as NumPy's, and divide by n; state ddof")
    return notes, doubts


def _are_booleans(values: Any) -> bool:
    if isinstance(values, list):
        return bool(values) and all(isinstance(each, bool | np.bool_) for each in values)
    return type_name(values).startswith("bool")


class _Data:
    """A user's data as columns. A number is a column of one, and a matrix is several columns."""

    def __init__(self, data: Any, reading: Reading, drop_missing: bool) -> None:
        self._reading, self._drop_missing = reading, drop_missing
        self.arguments: tuple[str, ...] = ()
        """If set, these names are always read together, so that the same rows are dropped."""
        self.masks: set[str] = set()
        """The names whose values are booleans."""
        self.has_series = is_frame(data) and not isinstance(data, Mapping)
        self._series: dict[str, list[Series]] = {}
        self._definitions: dict[str, str] = {}
        """For a number, a matrix or a mask, the formula that rebuilds it from its columns."""
        if isinstance(data, Mapping):
            given = [(str(name), values) for name, values in data.items()]
        elif is_frame(data) or getattr(getattr(data, "dtype", None), "names", None):
            given = [(each.name, each.values) for each in columns_of(data, "c")]
        else:
            given = [("x", data)]
        self.names = [name for name, _ in given]
        for name, values in given:
            if self.names.count(name) > 1 or "`" in name or not name:
                raise InputError(f"a formula cannot refer to {name!r}; rename that column")
            self._add(name, values)
            self.has_series |= hasattr(values, "to_frame")
            if all(_are_booleans(each.values) for each in self._series[name]):
                self.masks.add(name)
                self._definitions[name] = f"{self._definitions.get(name, spelt(name))} != 0"
        self._read, self._rationals = cache(self._read_anew), cache(self._rationals_anew)

    def _add(self, name: str, values: Any) -> None:
        values = list(values) if isinstance(values, Iterator) else values
        if not shape_of(values):
            self._series[name] = [Series(name, [values])]
            self._definitions[name] = f"{spelt(name)}[0]"
            return
        columns = columns_of(values, name)
        if len(shape_of(values)) == 1:
            self._series[name] = [columns[0]._replace(name=name)]
            return
        self._series[name] = [c._replace(name=f"{name}[:, {j}]") for j, c in enumerate(columns)]
        parts = ", ".join(spelt(each.name) for each in self._series[name])
        self._definitions[name] = f"column_stack({parts})"

    def prelude(self, names: Iterable[str]) -> str:
        """The definitions of these names, to go in front of a formula that uses them."""
        defined = (name for name in names if name in self._definitions)
        return "".join(f"{spelt(name)} = {self._definitions[name]}; " for name in defined)

    def evaluated(self, text: str) -> Node:
        """Evaluate part of a formula, for a traced function that needs a shape or a count."""
        used = self.arguments or tuple(columns_named(text, self.names))
        with ball_precision(FIRST_BITS):
            return Evaluation(
                parse_formula(self.prelude(used) + text), self._rationals(used)
            ).result

    def _rationals_anew(self, names: Sequence[str]) -> dict[str, Numbers]:
        return {name: rationals(column) for name, column in self._read(names)[0].items()}

    def posed(self, text: str) -> tuple[Formula, Provenance]:
        """The dataset for a formula, with only the columns that it uses."""
        header = Table("", self.names, [[] for _ in self.names], [])
        places = bound(text, header)
        renamed = [
            f"{spelt(n)} = {spelt(self.names[j])}; "
            for n, j in places.items()
            if n != self.names[j]
        ]
        used = tuple(self.names[j] for j in places.values())
        text = self.prelude(used) + "".join(renamed) + text
        columns, formats, parts = self._read(self.arguments or used)
        dataset = Formula(
            name="data", formula=text, columns={n: columns[n] for n in columns_named(text, columns)}
        )
        provenance = Provenance(
            "",
            None,
            dataset.n,
            sum(part.dropped for part in parts),
            {"columns": list(used)},
            [name for name in self.names if name not in used],
            [*header.notes, *(note for part in parts for note in part.notes)],
            [doubt for part in parts for doubt in part.warnings],
        )
        return dataset.as_stored(formats), provenance

    def _read_anew(
        self, names: Sequence[str]
    ) -> tuple[dict[str, Column], set[Reading], list[Provenance]]:
        """Read columns of equal length as one table, so that a dropped row leaves them all."""
        by_length = defaultdict(list)
        for each in (each for name in names for each in self._series[name]):
            by_length[len(each.values)].append(each)
        columns: dict[str, Column] = {}
        formats, provenances = set(), []
        for series in by_length.values():
            table = table_of_series(series)
            choice = Choice({"columns": range(len(series))}, self._reading, self._drop_missing)
            rows = SiftedRows(table, choice)
            if not rows.n:
                raise InputError(f"{series[0].name} has no values")
            columns |= {each.name: rows.numbers(j) for j, each in enumerate(series)}
            screen(table, choice, rows)
            formats |= set(table.formats.values())
            provenances.append(provenance_of(table, choice, rows))
        return columns, formats, provenances
