"""The problems that a hunt draws, as strategies for Hypothesis, which is an extra."""

from contextlib import suppress
from random import Random
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from certify.api.arguments import checked_binary, checked_kind, checked_whole
from certify.api.cases import Case
from certify.api.hunting import fixed_options
from certify.errors import InputError, Undecided
from certify.generate.plan import NamedSet
from certify.hunting.dice import Dice
from certify.hunting.drawing import Drawer
from certify.hunting.terms import Terms
from certify.limits import MAX_HUNTED_ROWS
from certify.solving import solve

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

_TRIES = 20


class _Drawn(Case):
    def __repr__(self) -> str:
        """Hypothesis shows this for a failure, but only if it reads as Python."""
        data = {name: column.tolist() for name, column in self.data.items()}
        groups = {} if self.groups is None else {"groups": self.groups.astype(int).tolist()}
        options = {
            key: value for key, value in self.problem.items() if key not in ("columns", "group")
        }
        fields = {"kind": self.kind, "data": data, **groups, **options}
        return f"Case({', '.join(f'{key}={value!r}' for key, value in fields.items())})"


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
    """A Hypothesis strategy for cases of one kind, with offsets, spikes, ties and the like.

    The arguments are those of `certify.hunt`. Options that a function would get as keywords keep
    their defaults unless given, and no value is missing.

    Parameters
    ----------
    kind : str, optional
        The kind of problem, such as "linear".
    quantity : str, optional
        The quantity that the function returns, such as "sd".
    min_rows : int
        The fewest rows.
    max_rows : int
        The most rows.
    reading : str
        The floating-point format of the data, such as "binary32".
    extremes : bool
        Whether to include data of extreme magnitudes.
    **options
        Options to fix for every problem.

    Returns
    -------
    SearchStrategy
        It draws a `Case`.
    """
    least = checked_whole(min_rows, "min_rows", 1, MAX_HUNTED_ROWS)
    most = checked_whole(max_rows, "max_rows", least, MAX_HUNTED_ROWS)
    terms = Terms(
        kind=checked_kind(kind),
        quantity=quantity,
        fixed=fixed_options(options),
        reading=checked_binary(reading),
        extremes=bool(extremes),
        is_for_function=True,
    )
    (drawer,) = terms.drawers([terms.first_kind])
    sources = _hypothesis().randoms(note_method_calls=False, use_true_random=False)
    cases: SearchStrategy[Any] = sources.map(lambda source: _case(drawer, source, least, most))
    return cases.filter(bool)


def samples(
    *, min_rows: int = 1, max_rows: int = 50, reading: str = "binary64", extremes: bool = True
) -> "SearchStrategy[NDArray[Any]]":
    """A Hypothesis strategy for arrays of floats, with offsets, spikes, ties and the like.

    Parameters
    ----------
    min_rows : int
        The fewest rows.
    max_rows : int
        The most rows.
    reading : str
        The floating-point format of the data, such as "binary32".
    extremes : bool
        Whether to include data of extreme magnitudes.

    Returns
    -------
    SearchStrategy
        It draws an array.
    """
    cases = problems(min_rows=min_rows, max_rows=max_rows, reading=reading, extremes=extremes)
    return cases.map(lambda case: case.y)


def _case(drawer: Drawer, source: Random, least: int, most: int) -> Case | None:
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
