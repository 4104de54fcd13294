"""Read what a program answered, and lay it beside the true values that it is to be scored by."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from certify.api.quantities import Quantity, QuantityArray
from certify.api.truths import Constants
from certify.errors import InputError
from certify.proofs.arrays import Doubles
from certify.scoring.printing import ALL_DIGITS, PrintedNumber, Printing, printing_of, typed_answer
from certify.tables.cells import Cell, value_of
from certify.tables.items import cell_of, declared_format
from certify.tables.rows import label_of
from certify.text import listed
from certify.values.binary import nearest_float
from certify.values.formats import Reading, reading_of_type
from certify.values.value import Exact

Truth = Quantity | QuantityArray


class Form(NamedTuple):
    """How an answer came: in a binary format, or as text that was rounded, or neither."""

    reading: Reading | None = None
    printing: Printing | None = None
    typed: Sequence[PrintedNumber] = ()
    """Each answer as it was written, if any can have been text."""
    is_declared: bool = False
    """Whether its type names the format, as NumPy's do. A Python float may stand for any."""


def laid_out(answer: Any, truth: Any) -> tuple[Doubles, list[Truth], Form]:
    """The answers as a flat array, the truths in the same order, and the form of the answer."""
    truths = _flat(truth)
    if isinstance(truth, QuantityArray) and truth.labels and hasattr(answer, "keys"):
        answer = _in_order_of(truth, answer)
    numbers, own = _doubles(answer)
    wanted = sum(map(size_of, truths))
    if numbers.size != wanted and (square := _whole_matrix(truths, numbers.shape)):
        cells = {at: q for at, q in enumerate(square) if q is not None}
        typed = [shown for at, shown in enumerate(own.typed) if at in cells]
        return numbers.ravel()[list(cells)], list(cells.values()), own._replace(typed=typed)
    if numbers.size != wanted:
        names = " to ".join(dict.fromkeys([truths[0].name, truths[-1].name]))
        raise InputError(f"there are {numbers.size} answers for {wanted} true values ({names})")
    if not wanted:
        raise InputError(f"there is nothing to test: this part of {truths[0].name} is empty")
    if isinstance(truth, QuantityArray):
        given, true = ([n for n in shape if n > 1] for shape in (numbers.shape, truth.shape))
        if min(len(given), len(true)) > 1 and given != true:
            raise InputError(f"the answer's shape is {numbers.shape}, and not {truth.shape}")
    return numbers.ravel(), truths, own


def size_of(truth: Truth) -> int:
    return math.prod(truth.shape) if isinstance(truth, QuantityArray) else 1


def _flat(truth: Any) -> list[Truth]:
    if isinstance(truth, Quantity | QuantityArray):
        return [truth]
    if isinstance(truth, list | tuple | np.ndarray) and len(truth):
        return [quantity for part in truth for quantity in _flat(part)]
    raise InputError(
        "the truth must be a quantity such as certificate['sd'], or a list of them, "
        f"not {type(truth).__name__}"
    )


def _in_order_of(truth: QuantityArray, answer: Any) -> Any:
    """Reorder a mapping or a pandas Series, so that its keys follow the truth's labels."""
    keys, labels = (
        [label_of(label) for label in own] for own in (answer.keys(), truth.labels or ())
    )
    is_mapping = isinstance(answer, Mapping)
    if keys == labels and not is_mapping:
        return answer
    if sorted(keys) != sorted(labels):
        if not is_mapping and keys == list(map(str, range(len(keys)))):
            return answer  # such an index says nothing but the positions
        strays = listed(sorted(set(keys) ^ set(labels)), 4) or "one that is repeated"
        advice = "to go by position, pass its values alone"
        raise InputError(
            f"the answer's keys and the labels of {truth.name} differ in {strays}; {advice}"
        )
    place_of = {key: place for place, key in enumerate(keys)}
    order = [place_of[label] for label in labels]
    if not is_mapping:
        return answer.take(order)
    values = list(answer.values())
    return [values[place] for place in order]


def _doubles(answer: Any) -> tuple[Doubles, Form]:
    """The answer as doubles, with NaN for any missing value, and the form that it came in."""
    try:
        answers: Any = np.ma.asarray(answer)
    except ValueError:
        raise InputError("the answer's rows differ in length") from None
    if answers.dtype.kind in "UT":  # NumPy has made text of any numbers that were among the texts
        answers = np.ma.asarray(answer, dtype=object)
    own = reading_of_type(answers.dtype.name)
    if not own and answers.dtype.kind not in "iufO":
        raise InputError(f"the answer must be real numbers or their text, not {answers.dtype}")
    numbers: list[PrintedNumber] = []
    if answers.dtype.kind == "O":
        numbers = list(map(_number, answers.filled(math.nan).ravel().tolist()))
        answers = np.ma.array([number.value for number in numbers]).reshape(answers.shape)
    declared = declared_format(answer)
    form = Form(declared or own, printing_of(numbers), numbers, is_declared=declared is not None)
    return answers.astype(np.float64).filled(math.nan), form


def _number(item: Any) -> PrintedNumber:
    if isinstance(item, str):
        return typed_answer(item)
    return PrintedNumber(_double(cell_of(item)), ALL_DIGITS)


def _double(cell: Cell) -> float:
    number = value_of(cell) if isinstance(cell, str) else cell
    if number is None:
        raise InputError("the answer must be a real number or an array of them")
    return number if isinstance(number, float) else nearest_float(number)


def _whole_matrix(truths: list[Truth], shape: tuple[int, ...]) -> list[Quantity | None] | None:
    """The truth for each cell of a symmetric matrix; None unless `truths` are its upper triangle.

    Certificates omit the diagonal of a correlation matrix. It is taken to be 1, but is not scored
    (its cell is None) where the rest of its row is undefined.
    """
    first = truths[0]
    spec = first._source.truths.quantities.get(first.name)
    if spec is None or not spec.is_symmetric or len(shape) != 2 or shape[0] != shape[1]:
        return None
    known = {q.name: q for q in truths if isinstance(q, Quantity) and q._source is first._source}
    if list(known) != first._source.truths.quantities.members(spec):
        return None
    if shape[0] != len(first._source.heading["problem"]["columns"]):
        return None
    places = range(1, shape[0] + 1)
    cells = {
        (i, j): known.get(spec.name.format(*sorted((i, j)))) for i, j in product(places, places)
    }
    ones = Constants(first._source, {spec.name.format(i, i): Exact(mpq(1)) for i in places})
    for i in places:
        row = [q for j in places if (q := cells[i, j]) is not None]
        if cells[i, i] is None and any(q.status != "undefined" for q in row):
            cells[i, i] = Quantity(ones, spec.name.format(i, i))
    return list(cells.values())
