"""How each kind of problem is put to a program, and how the reply becomes its quantities."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from certify import registry
from certify.auditing.program import Job, Outcome, Task
from certify.datasets.dataset import Dataset, converted
from certify.scoring.judge import Answer
from certify.spec.kind import Option
from certify.text import counted
from certify.values.binary import nearest_float

Answers = Mapping[str, Any]
"""What a Python call returns, keyed by the name of a quantity or of a list of quantities."""

SOLE_RESULT = "(result)"
"""The key for a result that is not a mapping. `Conventions.result` says which quantity it is."""
CONVERGED = "converged"
"""The key under which an iterative fit says whether it converged."""
UNTAKEN = "(untaken)"
"""A key that begins with this, and has no numbers, names a keyword that a function lacks."""


class Derived(NamedTuple):
    """Columns that most programs are handed ready-made, and so already rounded."""

    what: str
    call: str
    """The Python that certifies the problem on those columns."""


class Inputs:
    """A job's data and options as NumPy values. A kind may subclass it; it must stay picklable."""

    def __init__(self, job: Job) -> None:
        dataset = job.dataset
        numbers = job.matrix()[:, : len(dataset.columns)]
        self.data: NDArray[Any] = np.ascontiguousarray(numbers, dataset.reading.binary.dtype)
        """The numeric columns, with a row for each observation."""
        self.options = dict(dataset.options)
        """The problem's options, with each real number as a double."""
        for option in dataset.spec.options:
            if option.type is Fraction:
                self.options[option.key] = converted(
                    option, self.options[option.key], nearest_float
                )

    @property
    def y(self) -> NDArray[Any]:
        return self.data[:, 0].copy()

    @property
    def x(self) -> NDArray[Any]:
        return self.data[:, 1:].copy()

    def source_of(self, name: str) -> str | None:
        """Source that computes this attribute in a script, or None to write out its value."""
        return None


class GroupInputs(Inputs):
    """The inputs of a problem whose rows are in groups."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.groups = job.matrix()[:, -1].astype(int)
        """The number of each row's group, from 1."""

    @property
    def samples(self) -> list[NDArray[Any]]:
        """The first column, split by group."""
        y = self.y
        return [y[self.groups == group] for group in np.unique(self.groups)]


class Conventions:
    """How one kind of problem is put to a program, and how the reply is read.

    Each kind's `audit` module has a subclass. The defaults suit a function of one column.
    """

    tasks: ClassVar[tuple[Task, ...]]
    usual: ClassVar[Task]
    """The task of a program that does not say otherwise."""
    for_function: ClassVar[Task | None] = None
    """The task of a user's function instead, if its `arguments` are computed from the data."""
    inputs: ClassVar[type[Inputs]] = Inputs
    signature: ClassVar[str] = "x"
    """The names of the `arguments`, as reports and scripts show them."""
    stand_ins: ClassVar[Mapping[str, Sequence[str]]] = {}
    """For a quantity that a family scores alone, others to score if it is not given, best first."""

    def arguments(self, inputs: Any) -> Sequence[Any]:
        """What a user's function is called with."""
        return [inputs.y]

    def by_name(self, inputs: Any) -> dict[str, Any]:
        """The same arguments by name, used instead if the function has these parameters."""
        return {}

    def keywords(self, inputs: Any) -> dict[str, Any]:
        """Keywords for options not at their defaults. A function without them skips the set."""
        return {}

    def result(self, dataset: Any) -> str:
        """The quantity or list that a function is taken to return, unless it returns a mapping."""
        return self.usual.headline(dataset)[0]

    def lists(self, dataset: Any) -> dict[str, list[str]]:
        """The names under which a program may give several quantities at once."""
        return {}

    def members(self, dataset: Dataset, name: str) -> list[str]:
        """The quantities of this dataset that a name stands for: itself, or those of a list."""
        return [
            each for each in self.lists(dataset).get(name, [name]) if each in dataset.quantities
        ]

    def derived(self, dataset: Any) -> Derived | None:
        """What the `usual` task hands over, if that is more than this dataset's own columns."""
        return None

    def may_stop_at(self, dataset: Any, given: int, wanted: int) -> bool:
        """Whether a program may give only the first `given` of a list's `wanted` numbers."""
        return False

    def protocol_lines(self, job: Job) -> Iterator[str]:
        """The lines of the text protocol that give an executable the problem's options."""
        for option in job.dataset.spec.options:
            value = job.dataset.options[option.json_key]
            if option.in_protocol and value is not None:
                yield f"{option.key} {_as_sent(option, value)}"

    def instructions(self, dataset: Any) -> str:
        """What a person who runs a program by hand is told of the problem."""
        given = [(option, dataset.options[option.json_key]) for option in dataset.spec.options]
        options = (f"{o.key} {_as_sent(o, value)}" for o, value in given if value is not None)
        return ", ".join(["all columns", *options])


def _as_sent(option: Option, value: Any) -> str:
    if option.type is Fraction:
        return " ".join(map(repr, np.ravel(converted(option, value, nearest_float)).tolist()))
    return str(int(value) if option.type is bool else value)


def coefficient_lists(names: Sequence[str]) -> dict[str, list[str]]:
    """The `Conventions.lists` of any kind that fits coefficients with these names."""
    prefixes = {"coefficients": "", "standard_errors": "se_", "p_values": "p_"}
    return {plural: [prefix + name for name in names] for plural, prefix in prefixes.items()}


def conventions(kind: str) -> Conventions:
    own: type[Conventions] = registry.subclass(kind, "audit", Conventions)
    return own()


def inputs_of(job: Job) -> Inputs:
    return conventions(job.dataset.kind).inputs(job)


def every_task() -> list[Task]:
    return [task for kind in registry.kinds() for task in conventions(kind).tasks]


def usual_tasks() -> list[Task]:
    return [conventions(kind).usual for kind in registry.kinds()]


def is_per_row(dataset: Dataset, name: str) -> bool:
    """Whether `name` is a vector with a number for each row.

    Other kinds' vectors count too: a nonlinear fit may return residuals, which are not scored.
    """
    if name in dataset.quantities:
        return dataset.quantities[name].per_row
    specs = (spec for kind in registry.kinds().values() for spec in kind.quantities)
    return any(spec.per_row and spec.name == name for spec in specs)


def unknown_names(dataset: Dataset, outcome: Outcome) -> set[str]:
    """The names in a reply that mean nothing for this problem, and so may be misspelt."""
    strays = outcome.answers.keys() - dataset.quantities.keys()
    listed = conventions(dataset.kind).lists(dataset).values() if strays else ()
    return {name for name in strays.difference(*listed) if not is_per_row(dataset, name)}


def unanswered(dataset: Dataset, names: Iterable[str]) -> dict[str, Answer]:
    """NaN for each of these quantities, to be scored in place of a call that broke down."""
    return {name: [math.nan] if is_per_row(dataset, name) else math.nan for name in names}


def outcome_of(
    dataset: Dataset, reply: Mapping[str, list[float]], error: str | None, warnings: Sequence[str]
) -> Outcome:
    """Split a reply into an answer for each quantity. A list of the wrong length becomes NaNs."""
    own = conventions(dataset.kind)
    lists = own.lists(dataset)
    answers: dict[str, Answer] = {}
    if untaken := [key.removeprefix(UNTAKEN) for key in reply if key.startswith(UNTAKEN)]:
        return Outcome(untaken=untaken)
    converged, sizes = None, {}
    for key, values in reply.items():
        if key == CONVERGED and key not in dataset.quantities:
            converged = all(value > 0 for value in values)
            continue
        name = own.result(dataset) if key == SOLE_RESULT else key
        sizes[name] = len(values)
        # The judge checks an array's length, which only the solution knows.
        if has_entries(dataset, name):
            answers[name] = values
            continue
        names = lists.get(name, [name])
        is_vector = is_per_row(dataset, name)
        given, wanted = len(values), dataset.n if is_vector else len(names)
        is_short = name in lists and 0 < given < wanted
        if given != wanted and not (is_short and own.may_stop_at(dataset, given, wanted)):
            error = f"it gave {counted(given, 'number')} for {name}, which has {wanted:,}"
            values = [math.nan] * wanted
        if is_vector:
            answers[name] = list(values)
        else:
            answers.update(zip(names, values, strict=False))
    return Outcome(gathered(dataset, answers), error, warnings, converged, list(reply), sizes=sizes)


def has_no_gaps(dataset: Dataset) -> bool:
    """The `Method.takes` of a call that cannot skip missing values."""
    return not dataset.gaps


def has_entries(dataset: Dataset, name: str) -> bool:
    return name in dataset.quantities and dataset.quantities[name].has_entries


def entry_of(dataset: Dataset, name: str) -> tuple[str, int] | None:
    """The array and index in a name such as `mean[7]`, or None for any other name."""
    found = re.fullmatch(r"(\w+)\[(\d{1,12})\]", name, re.ASCII)
    return (found[1], int(found[2])) if found and has_entries(dataset, found[1]) else None


def gathered(dataset: Dataset, answers: Mapping[str, Answer]) -> dict[str, Answer]:
    """The answers, with entries such as `mean[7]` collected into a mapping for each array."""
    whole: dict[str, Answer] = {}
    parts: dict[str, dict[int, float]] = defaultdict(dict)
    for name, answer in answers.items():
        if isinstance(answer, float) and (entry := entry_of(dataset, name)):
            parts[entry[0]][entry[1]] = answer
        else:
            whole[name] = answer
    return {**parts, **whole}
