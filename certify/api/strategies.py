"""Strategies for Hypothesis, an optional dependency, that draw the same problems as a hunt."""

from contextlib import suppress
from dataclasses import replace
from random import Random
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from certify.api.arguments import checked_whole
from certify.api.cases import Case
from certify.api.docstrings import documented
from certify.api.hunting import checked_terms
from certify.errors import InputError, Undecided
from certify.generate.plan import NamedSet
from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer
from certify.limits import MAX_HUNTED_ROWS
from certify.solving import solve

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

_TRIES = 20
"""How many problems are drawn in search of a usable one, before Hypothesis is told to reject."""


class _Drawn(Case):
    def __repr__(self) -> str:
        """Hypothesis prints a failing example's repr, but only if it parses as Python."""
        data = {name: column.tolist() for name, column in self.data.items()}
        groups = {} if self.groups is None else {"groups": self.groups.astype(int).tolist()}
        options = {
            key: value for key, value in self.problem.items() if key not in ("columns", "group")
        }
        fields = {"kind": self.kind, "data": data, **groups, **options}
        return f"Case({', '.join(f'{key}={value!r}' for key, value in fields.items())})"


@documented
def problems(
    kind: str | None = None,
    quantity: str | None = None,
    *,
    min_rows: int = 1,
    max_rows: int = 50,
    reading: str = "binary64",
    extremes: bool = True,
    **options: Any,
) -> "SearchStrategy[Case]":
    """Make a Hypothesis strategy for problems of one kind, each with its true values.

    The data have the offsets, spikes, ties and the like that `certify.hunt` tries. No value is
    missing. An option that a function would get as a keyword, such as `min_periods`, keeps its
    default unless it is given.

    Parameters
    ----------
    kind : str, optional
        The kind of problem, such as "linear". The default is the first kind that has the quantity
        and the options, or "univariate" if none is given.
    quantity : str, optional
        A result that the kind must have. For a distribution, it is the function to draw, such as
        "sf".
    $rows
    $data_format
    $extremes
    $options

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        It draws a `Case`, whose `arguments` are for the function and whose `certificate` is for
        `assert_accurate`.

    Examples
    --------
    >>> import numpy as np
    >>> from hypothesis import given, settings
    >>> from certify.testing import assert_accurate, problems
    >>> @settings(deadline=None, derandomize=True, max_examples=2)
    ... @given(problems("quantiles", q=0.5, extremes=False))
    ... def test_median(case):
    ...     x, q = case.arguments
    ...     assert_accurate(np.median(x), case.certificate["quantile"])
    ...     print(case.kind, q)
    >>> test_median()
    quantiles 0.5
    quantiles 0.5
    """
    least = checked_whole(min_rows, "min_rows", 1, MAX_HUNTED_ROWS)
    most = checked_whole(max_rows, "max_rows", least, MAX_HUNTED_ROWS)
    terms = replace(checked_terms(kind, quantity, reading, extremes, options), is_for_function=True)
    (drawer,) = terms.drawers([terms.first_kind])
    sources = _hypothesis().randoms(note_method_calls=False, use_true_random=False)
    cases: SearchStrategy[Any] = sources.map(lambda source: _case(drawer, source, least, most))
    return cases.filter(bool)


@documented
def samples(
    *, min_rows: int = 1, max_rows: int = 50, reading: str = "binary64", extremes: bool = True
) -> "SearchStrategy[NDArray[Any]]":
    """Make a Hypothesis strategy for samples with offsets, spikes, ties and the like.

    Parameters
    ----------
    $rows
    $data_format
    $extremes

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        It draws a one-dimensional NumPy array of finite floats.

    Examples
    --------
    >>> import certify, math
    >>> from hypothesis import given, settings
    >>> from certify.testing import assert_accurate, samples
    >>> @settings(deadline=None, derandomize=True, max_examples=2)
    ... @given(samples(min_rows=3, max_rows=3, extremes=False))
    ... def test_sum(x):
    ...     assert_accurate(math.fsum(x), certify.univariate(x)["sum"])
    ...     print(x.shape, x.dtype)
    >>> test_sum()
    (3,) float64
    (3,) float64
    """
    cases = problems(min_rows=min_rows, max_rows=max_rows, reading=reading, extremes=extremes)
    return cases.map(lambda case: case.y)


def _case(drawer: Drawer, source: Random, least: int, most: int) -> Case | None:
    """Draw a problem that has from `least` to `most` rows, and is a fair test. None if none is."""
    dice = Dice(source, drawer.binary)
    for _ in range(_TRIES):
        with np.errstate(all="ignore"):
            drawn = drawer.as_usual(drawer.draw(dice, dice.count(least, most)))
            specimen = drawer.stored(drawer.finished(dice, drawn))
        dataset = specimen and drawer.dataset(
            specimen, drawer.heading(specimen) or drawer.spec.name
        )
        if specimen and dataset and least <= dataset.n <= most:
            with suppress(InputError, Undecided):
                if drawer.is_fair(specimen, solve(dataset)):
                    return _Drawn(NamedSet.of(dataset), drawer.reading)
    return None


def _hypothesis() -> ModuleType:
    try:
        from hypothesis import strategies
    except ImportError:
        raise InputError("these strategies need Hypothesis: pip install hypothesis") from None
    return strategies
