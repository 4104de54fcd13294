"""How a kind of problem is put to a program, and how its answers are named."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from certify import registry
from certify.auditing.program import Job, Task

Answers = Mapping[str, Any]
"""By quantity, or by the name of a list of them."""


class Inputs:
    """A job as a Python library sees it. A kind that needs more has a subclass, which pickles."""

    def __init__(self, job: Job) -> None:
        dataset = job.dataset
        numbers = job.matrix()[:, : len(dataset.columns)]
        self.data: NDArray[Any] = np.ascontiguousarray(numbers, dataset.reading.binary.dtype)
        """A row for each observation."""
        self.options = dataset.options

    @property
    def y(self) -> NDArray[Any]:
        return self.data[:, 0].copy()

    @property
    def x(self) -> NDArray[Any]:
        return self.data[:, 1:].copy()


class Conventions:
    """A kind's `audit` module has a subclass. These suit a function of one column."""

    tasks: ClassVar[tuple[Task, ...]]
    usual: ClassVar[Task]
    """The task of a program that does not say otherwise."""
    inputs: ClassVar[type[Inputs]] = Inputs
    signature: ClassVar[str] = "x"
    """The names of the `arguments`, for the record."""
    stand_ins: ClassVar[Mapping[str, Sequence[str]]] = {}
    """Where a family scores one quantity alone: what a program may give instead, best first."""

    def arguments(self, inputs: Any) -> Sequence[Any]:
        """What a user's function is called with."""
        return [inputs.y]

    def result(self, dataset: Any) -> str:
        """What that function's result is taken for, if it is no mapping."""
        return self.usual.headline(dataset)[0]

    def lists(self, dataset: Any) -> dict[str, list[str]]:
        """The names under which a program may give several quantities at once."""
        return {}

    def may_stop_at(self, dataset: Any, given: int, wanted: int) -> bool:
        """Whether a program may give only so many of the leading numbers of a list."""
        return False

    def protocol_lines(self, job: Job) -> Iterator[str]:
        """What an executable is told of the options."""
        for option in job.dataset.spec.options:
            value = job.dataset.options[option.json_key]
            if option.in_protocol:
                yield f"{option.key} {int(value) if option.type is bool else value}"

    def instructions(self, dataset: Any) -> str:
        """What a person who runs a program by hand is told of the problem."""
        options = (f"{key} {value}" for key, value in dataset.options.items())
        return ", ".join(["all columns", *options])


def coefficient_lists(names: Sequence[str]) -> dict[str, list[str]]:
    """The lists of any kind that fits coefficients."""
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
