"""How a hunt draws, mutates, simplifies and describes the problems of one kind."""

import sys
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify import registry
from certify.datasets.dataset import Dataset, converted
from certify.datasets.posing import dataset_type
from certify.errors import InputError
from certify.hunting.columns import draw_columns, greatest_sum
from certify.hunting.dice import Dice
from certify.hunting.mutations import mutated
from certify.hunting.short_numbers import plainer, short_text, steps_down
from certify.hunting.specimen import Specimen
from certify.hunting.traits import extreme_traits, strangeness, traits_of
from certify.proofs.arrays import Doubles
from certify.proofs.solution import Solution
from certify.spec.kind import GROUP, MIN_PERIODS, Option
from certify.values.arrays import Floats, round_doubles
from certify.values.decimals import Column
from certify.values.formats import HARDWARE, Reading, narrowest_holding

MISSING = "missing values"

_FEW_ROWS = 64


class Drawer:
    """Makes one kind's problems. The defaults follow from the roles and options in its spec.

    A kind that needs more has a subclass in its `hunt` module.
    """

    most_rows: ClassVar[int] = 10_001
    """Longer problems would take most of a hunt's time to prove."""
    most_groups: ClassVar[int] = 600
    usual_trials: ClassVar[int] = 1_500
    is_summed: ClassVar[bool] = True
    """Whether the kind sums its data. If so, no column is drawn whose sum could overflow in some
    order, since even `math.fsum` gives up on that."""
    unspoken: ClassVar[tuple[str, ...]] = ()
    """The options that a function is never passed, so that the user must say which it computes."""
    keywords: ClassVar[tuple[str, ...]] = ()
    """The options that a function is told only when they are not at their defaults."""
    named_by_quantity: ClassVar[str | None] = None
    """The option, if any, whose value is the name of the quantity that is hunted."""

    def __init__(
        self,
        kind: str,
        reading: Reading,
        fixed: Mapping[str, Any],
        *,
        extremes: bool = True,
        is_for_function: bool = False,
    ) -> None:
        """`fixed` has the options that every problem must have."""
        self.spec, self.reading, self.fixed = registry.kinds()[kind], reading, fixed
        self.binary, self.dataset_type = reading.binary, dataset_type(kind)
        self.refusal = "its numbers are out of range"
        """Why `dataset` last returned None."""
        self._extremes, self.is_for_function = extremes, is_for_function
        self._greatest_sum = narrowest_holding([reading], among=HARDWARE).binary.largest * 0.99

    def draw(self, dice: Dice, n: int) -> Specimen:
        """A problem of about n rows."""
        width = self.width(dice)
        options = {**self.options(dice, n), **self.fixed}
        n = max(n, self.dataset_type.least_rows(options, width)[0])
        rows = draw_columns(dice, n, width)
        if self.spec.missing.leaves_gaps and dice.chance(0.12):
            rows[dice.noise.random(rows.shape) < 0.25] = np.nan
        groups = _groups(dice, n, self.most_groups) if GROUP in self.spec.roles else None
        return Specimen(rows, options, groups)

    def finished(self, dice: Dice, specimen: Specimen) -> Specimen:
        """Finish a draw. Slow steps go here, as this is skipped if the program declines the
        variety."""
        return specimen

    def as_handed(self, specimen: Specimen) -> Specimen:
        """The problem that the program really gets, if the data are transformed on the way."""
        return specimen

    def as_usual(self, specimen: Specimen) -> Specimen:
        """The specimen with no missing values, and with each of `keywords` at its default."""
        usual = {
            option.json_key: option.default
            for option in self.spec.options
            if option.key in self.keywords and option.key not in self.fixed
        }
        rows = np.where(np.isnan(specimen.rows), 0, specimen.rows)
        return specimen.with_rows(rows).with_options(**usual)

    def width(self, dice: Dice) -> int:
        least, most = self._widths
        return dice.whole(least, min(most, least + 2))

    def options(self, dice: Dice, n: int) -> dict[str, Any]:
        """Draw the options. Each is at its default more often than not."""
        return {option.json_key: _drawn(dice, option) for option in self.spec.options}

    def names(self, width: int) -> tuple[str, ...]:
        return ("x",) if width == 1 else tuple(f"x{j}" for j in range(1, width + 1))

    def mutated(self, dice: Dice, specimen: Specimen) -> Specimen:
        if self.spec.options and dice.chance(0.15):
            key = dice.pick(self.spec.options).json_key
            drawn = {key: self.options(dice, specimen.n)[key]}
            return specimen.with_options(**{**drawn, **self.fixed})
        return mutated(dice, specimen)

    def with_plainer_options(self, specimen: Specimen) -> Iterator[Specimen]:
        for option in self.spec.options:
            if option.json_key not in self.fixed:
                for value in _plainer(option, specimen.options[option.json_key]):
                    yield specimen.with_options(**{option.json_key: value})

    def variety(self, specimen: Specimen) -> tuple[str, ...]:
        """The features that a program may fairly decline: unusual options, and missing values."""
        found = [
            f"{option.key}={value}"
            for option in self.spec.options
            if (value := specimen.options[option.json_key]) != option.default
            and (option.type is bool or option.choices)
        ]
        return (
            (*found, MISSING) if self.spec.missing.leaves_gaps and specimen.has_gaps else (*found,)
        )

    def conditions(self, specimen: Specimen) -> tuple[str, ...]:
        """The part of its variety that a finding's cause should name."""
        return self.variety(specimen)

    def heading(self, specimen: Specimen) -> str:
        """What is computed, apart from the quantity. Findings are merged only under one heading."""
        return "" if self.spec is registry.default_kind() else self.spec.name

    def traits(self, specimen: Specimen) -> list[str]:
        """What is unusual about its data, with the likeliest cause of a fault first."""
        return traits_of(specimen, self.binary, self.forced_rows)

    @property
    def forced_rows(self) -> int:
        """The rows that the fixed options call for, before there is any result to get wrong."""
        return self.fixed.get(MIN_PERIODS.key) or 0

    def traits_of_entry(self, specimen: Specimen, place: int) -> list[str]:
        """What is unusual about the data behind one entry of an array."""
        return []

    def traits_of_answer(self, specimen: Specimen, truth: mpq) -> list[str]:
        """The traits that show only in the true value. They are likelier causes than the rest."""
        return []

    def strangeness(self, specimen: Specimen) -> float:
        return strangeness(specimen)

    def effort(self, specimen: Specimen) -> float:
        """About how many small problems could be tried in the time that this one takes."""
        return 1 + specimen.rows.size / 200

    def is_fair(self, specimen: Specimen, solution: Solution) -> bool:
        """Whether a program can be blamed for missing this solution."""
        return True

    def statement(self, specimen: Specimen) -> dict[str, str]:
        """Each input by name, as short text for a report."""
        specimen = self.as_handed(specimen)
        names = specimen.names or self.names(specimen.width)
        found = {name: self._shown(x) for name, x in zip(names, specimen.rows.T, strict=True)}
        if specimen.groups is not None:
            found["groups"] = self._shown(specimen.group_numbers.astype(float))
        return found | self.options_stated(specimen)

    def options_stated(self, specimen: Specimen) -> dict[str, str]:
        found = {}
        for option in self.spec.options:
            if (value := specimen.options[option.json_key]) not in (option.default, None):
                is_real = option.type is Fraction
                found[option.key] = ", ".join(map(short_text if is_real else str, _each(value)))
        return found

    def stored(self, specimen: Specimen) -> Specimen | None:
        """The specimen rounded to the format, or None if a hunt may not use its shape or values."""
        least, most = self._widths
        if not specimen.n or not least <= specimen.width <= most:
            return None
        rows = round_doubles(self.binary, specimen.rows).astype(np.float64) + 0.0
        if np.isinf(rows).any() or not (self.spec.missing.leaves_gaps or rows.max() < np.inf):
            return None
        if self.is_summed and greatest_sum(rows) > self._greatest_sum:
            return None
        if not self._extremes and any(extreme_traits(abs(rows[abs(rows) > 0]), self.binary)):
            return None
        return specimen.with_rows(rows)

    def dataset(self, specimen: Specimen, name: str = "trial") -> Dataset | None:
        """A stored specimen as a dataset, or None if it is not a valid problem."""
        if np.isinf((specimen := self.as_handed(specimen)).rows).any():
            return None
        names = specimen.names or self.names(specimen.width)
        columns = dict(zip(names, specimen.rows.T, strict=True))
        gaps = {}
        if self.spec.missing.leaves_gaps:
            missing = {name: np.flatnonzero(np.isnan(x)).tolist() for name, x in columns.items()}
            gaps = {name: tuple(rows) for name, rows in missing.items() if rows}
        labels = {}
        if specimen.groups is not None:
            labels["group"] = tuple(map(str, specimen.group_numbers.tolist()))
        exact = {name: _exact(np.nan_to_num(x) if gaps else x) for name, x in columns.items()}
        try:
            options = self.exact_options(specimen)
            if specimen.n < self.dataset_type.least_rows(options, specimen.width)[0]:
                return None
            dataset = self.dataset_type.stated(
                options, name=name, columns=exact, labels=labels, gaps=gaps, reading=self.reading
            )
            if refusal := dataset.refusal():
                raise InputError(refusal)
        except InputError as error:
            self.refusal = str(error)
            return None
        return dataset

    def exact_options(self, specimen: Specimen) -> dict[str, Any]:
        """The options, with reals as exact rationals. Raises InputError if one is out of range."""
        found = {}
        for option in self.spec.options:
            value = specimen.options[option.json_key]
            found[option.json_key] = None if value is None else converted(option, value, mpq)
            if value is not None and not option.allows(value):
                raise InputError(f"{option.key} must be {option.wording}")
        return found

    @property
    def _widths(self) -> tuple[int, int]:
        roles = self.spec.number_roles
        return sum(r.least for r in roles) or 1, sum(r.most for r in roles) or sys.maxsize

    def _shown(self, x: Doubles) -> str:
        texts = [short_text(number, self.binary) for number in x[:13].tolist()]
        return ", ".join(texts if len(x) < 13 else [*texts[:4], f"... ({len(x):,} rows)"])


def drawer_type(kind: str) -> type[Drawer]:
    return registry.subclass(kind, "hunt", Drawer) if registry.has_part(kind, "hunt") else Drawer


def _exact(x: Doubles) -> Column:
    return tuple(map(mpq, x.tolist())) if len(x) <= _FEW_ROWS else Floats(x)


def _each(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _groups(dice: Dice, n: int, most: int) -> NDArray[np.int64]:
    """A group for each row. Groups are balanced, in blocks or interleaved, or of random sizes."""
    count = min(dice.pick((2, 3, dice.whole(2, 6), dice.whole(2, n // 2))), max(n - 1, 1), most)
    in_turn, shares = np.arange(n) % count, dice.noise.dirichlet(np.ones(count))
    return dice.pick((np.sort(in_turn), in_turn, dice.noise.choice(count, n, p=shares)))


def _drawn(dice: Dice, option: Option) -> Any:
    if (option.default is not None or option.is_optional) and not dice.chance(0.25):
        return option.default
    if option.type is bool:
        return not option.default
    if option.type is int:
        return dice.whole(option.least, min(option.most, option.least + 3))
    if option.type is Fraction:
        low, high = max(option.range.low, -10), min(option.range.high, 10)
        return dice.between(high, low)
    if not option.choices:
        raise InputError(f"a hunt cannot draw {option.key}; give it")
    return dice.pick(option.choices)


def _plainer(option: Option, value: Any) -> Iterator[Any]:
    """Simpler values to try for an option."""
    if value is None or value == option.default:
        return
    if option.default is not None or option.is_optional:
        yield option.default
    if isinstance(value, list) and option.may_be_several:
        yield from value
        yield from ([each] for each in value)
    elif option.type is int:
        yield from (value - step for step in steps_down(value - option.least))
    elif option.type is Fraction:
        yield from (0.5, *plainer(value))
