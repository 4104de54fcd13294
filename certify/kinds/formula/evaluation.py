"""Run a formula's steps on its columns, at the precision in force."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from flint import arb, fmpq

from certify.expressions.tokens import formula_error
from certify.kinds.formula import nodes
from certify.kinds.formula.library import FUNCTIONS, OPERATORS, gives_a_mask
from certify.kinds.formula.nodes import Node
from certify.kinds.formula.numbers import Numbers
from certify.kinds.formula.syntax import Call, Program
from certify.values.balls import to_fmpq
from certify.values.decimals import Column


def rationals(column: Column) -> Numbers:
    return np.fromiter(map(to_fmpq, column), object, len(column))


class Evaluation:
    """One run of a formula, which keeps the outcome of every step.

    Raises InputError for a step that makes no sense, and Undecided if the precision is too low to
    settle an index.
    """

    def __init__(
        self,
        program: Program,
        columns: Mapping[str, Numbers],
        base: "Evaluation | None" = None,
        frozen: Collection[int] = (),
        *,
        tilt: fmpq | None = None,
    ) -> None:
        """The last three arguments are for probes, which rerun a `base` on moved data.

        A probe copies the base's `frozen` steps, and uses the base's indexes. One with a `tilt`
        looks for jumps instead: it works out its own indexes, and scales each sum by 1 + tilt.
        """
        indexes_from = base if tilt is None else None
        self.columns = {name: nodes.column(values) for name, values in columns.items()}
        self.steps: dict[int, Any] = {}
        for position in program.needed():
            step = program.steps[position]
            try:
                if base and position in frozen:
                    found = base.steps[position]
                else:
                    found = self._run(step, indexes_from)
                if tilt and step.function in FUNCTIONS and getattr(found, "is_average", False):
                    found = found * Node(1 + tilt)
                if position == program.result:
                    self.result = nodes.node(found)
            except (IndexError, OverflowError, ValueError) as error:
                name = f"in {step.function}, " if step.function in FUNCTIONS else ""
                raise formula_error(
                    program.text, program.places[position], f"{name}{error}"
                ) from None
            self.steps[position] = found

    @property
    def work(self) -> int:
        """About how many numbers it makes."""
        return sum(found.size for found in self.steps.values() if isinstance(found, Node))

    def _run(self, step: Call, indexes_from: "Evaluation | None") -> Any:
        if step.function == "number":
            return Node(to_fmpq(step.literal))
        if step.function == "word":
            return _truth(step.literal) if isinstance(step.literal, bool) else step.literal
        if step.function == "name":
            if step.literal in self.columns:
                return self.columns[step.literal]
            return Node(arb.pi() if step.literal == "pi" else arb.const_e())
        operands = [self.steps[i] for i in step.operands]
        if indexes_from and step.function in ("index", "slice"):
            kept = 1 if step.function == "index" else 0
            operands[kept:] = [indexes_from.steps[i] for i in step.operands[kept:]]
        function = OPERATORS.get(step.function) or FUNCTIONS[step.function]
        found = function(*operands, **{key: self.steps[i] for key, i in step.keywords})
        if gives_a_mask(step.function, [getattr(each, "is_mask", False) for each in operands]):
            found.is_mask = True
        return found


def _truth(word: bool) -> Node:
    made = Node(fmpq(int(word)))
    made.is_mask = True
    return made
