"""Write the residuals as g(θ) + Σ a φ(θ), and enclose each term about a quadratic in θ.

The a are parameters that enter linearly, and θ is the rest. On a box with centre m, and with
δ = θ − m, Taylor's theorem puts a term f in f(m) + ∇f(m)·δ + ½ δᵀHδ, where H encloses its Hessian.
Each coefficient is cut into one double and an interval, and the intervals are gathered into a rest.
That serves in the rows where f and its derivatives are SOUND. In the others, or wherever it seems
better, the quadratic is 0 and the rest is f's plain interval.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from certify.expressions.derivatives import differentiate
from certify.expressions.folding import folded_sums
from certify.expressions.model import COMPARISONS, Step, Tape
from certify.expressions.structure import is_affine, parameters_of
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.global_proof.separation.functions import OPERATIONS, PI
from certify.kinds.nonlinear.global_proof.separation.intervals import (
    SOUND,
    TINY,
    UNDEFINED,
    Doubles,
    Intervals,
    chosen,
)
from certify.kinds.nonlinear.global_proof.verifier import Boxes, Mask

_HALF = Intervals.at(0.5)


Monomial = tuple[int, ...]
"""(j,) stands for δⱼ, (j, k) for δⱼδₖ, and (j, j) for δⱼ²/2. They are places of parameters."""


class Slab(NamedTuple):
    """On each box, and in each row where it is defined, a term is in rest + Σ slope × monomial."""

    rest: Intervals
    """By box and row."""
    slopes: Doubles
    """By box, the term's monomial, and row."""
    is_undefined: Mask
    """By box: whether some row is defined nowhere in it."""
    blame: Doubles
    """By box, the term's parameter, and row: a guess at how much of the looseness it causes."""


def centres(boxes: Boxes) -> Doubles:
    """A point of each finite box."""
    return np.clip(boxes[..., 0] / 2 + boxes[..., 1] / 2, boxes[..., 0], boxes[..., 1])


def radii(boxes: Boxes) -> Doubles:
    """No point of a box is further than this from its centre, along each axis."""
    return (Intervals(boxes[..., 0], boxes[..., 1]) - Intervals.at(centres(boxes))).size


def enclose_monomial(monomial: Monomial, reach: Mapping[int, Doubles] | Doubles) -> Intervals:
    """`reach` gives each parameter's radii."""
    first, last = (Intervals(-reach[j], reach[j]) for j in (monomial[0], monomial[-1]))
    if len(monomial) == 1:
        return first
    return first.power(2) * _HALF if monomial[0] == monomial[1] else first * last


class ModelTerm:
    def __init__(self, tape: Tape, position: int) -> None:
        self.value, self.parameters = position, sorted(parameters_of(tape.steps)[position])
        self.derivatives: dict[Monomial, int] = {}
        """The step that gives each monomial's coefficient, unless that is identically 0."""
        for j in self.parameters:
            self._differentiate(tape, position, (j,))
        for (j,), slope in list(self.derivatives.items()):
            for k in self.parameters[self.parameters.index(j) :]:
                self._differentiate(tape, slope, (j, k))

    def _differentiate(self, tape: Tape, position: int, monomial: Monomial) -> None:
        [found] = differentiate(tape, [position], Step("parameter", (), monomial[-1]))
        if found is not None:
            self.derivatives[monomial] = found


class ModelTerms:
    """The first term is g, which includes −y. Each is multiplied by √w."""

    def __init__(self, dataset: Nonlinear, linear: Sequence[int]) -> None:
        if not is_affine(dataset.model.steps, linear):
            raise ValueError("those parameters do not enter linearly")
        self.n, self.linear = dataset.n, list(linear)
        tape, columns = Tape(dataset.model.steps), list(dataset.columns.values())
        residual = len(tape.steps) - 1
        if dataset.weights:
            root = tape.record("sqrt", tape.record("column", literal=len(columns)))
            residual = tape.record("mul", root, residual)
            columns.append(dataset.weights.values)
        multiplied = [differentiate(tape, [residual], Step("parameter", (), a))[0] for a in linear]
        found = [_at_zero(tape, residual, linear), *multiplied]
        self.each = [ModelTerm(tape, tape.number(0) if at is None else at) for at in found]
        self.monomials = list(dict.fromkeys(m for term in self.each for m in term.derivatives))
        self.steps, self._columns = tape.steps, list(map(_data_intervals, columns))
        reads, exact = folded_sums(tape.steps, columns)
        self._constants = {
            at: Intervals.holding(exact[read.literal])
            for at, read in reads.items()
            if tape.steps[at].operation in COMPARISONS
        }
        unvarying = [at for at, used in enumerate(parameters_of(tape.steps)) if not used]
        with np.errstate(all="ignore"):
            self._constants = self._evaluate(unvarying, {})

    def enclose(self, term: ModelTerm, boxes: Boxes) -> Slab:
        """`boxes` are finite, and their axes are the term's own parameters."""
        sides = dict(zip(term.parameters, np.moveaxis(boxes[:, :, None], 1, 0), strict=True))
        reach = {j: radii(side) for j, side in sides.items()}
        used = [term.value, *term.derivatives.values()]
        over = self._evaluate(used, {j: Intervals(s[..., 0], s[..., 1]) for j, s in sides.items()})
        gradient = [at for monomial, at in term.derivatives.items() if len(monomial) == 1]
        middle = {j: Intervals.at(centres(side)) for j, side in sides.items()}
        at_middle = self._evaluate([term.value, *gradient], middle)

        slopes = np.zeros((len(boxes), len(term.derivatives), self.n))
        plain, rest = over[term.value], at_middle[term.value]
        for place, (monomial, position) in enumerate(term.derivatives.items()):
            coefficient = (at_middle if len(monomial) == 1 else over)[position]
            slopes[:, place] = slope = np.nan_to_num(coefficient.low / 2 + coefficient.high / 2)
            rest += (coefficient - Intervals.at(slope)) * enclose_monomial(monomial, reach)

        is_expanded = np.broadcast_to(rest.width < plain.width / 2, (len(boxes), self.n))
        for position in used:
            is_expanded = is_expanded & (over[position].state == SOUND)
        return Slab(
            chosen(is_expanded, rest, plain),
            np.where(is_expanded[:, None], slopes, 0),
            np.asarray(np.broadcast_to(plain.state == UNDEFINED, is_expanded.shape).any(axis=1)),
            _approx_blame(term, over, reach, is_expanded),
        )

    def _evaluate(
        self, wanted: Iterable[int], parameters: dict[int, Intervals]
    ) -> dict[int, Intervals]:
        """The intervals of these steps, and of all that they need."""
        results, needed = dict(self._constants), set(wanted)
        for position in reversed(range(max(needed, default=0) + 1)):
            if position in needed and position not in results:
                needed.update(self.steps[position].operands)
        for position in sorted(needed - set(results)):
            operation, operands, literal = self.steps[position]
            match operation:
                case "number":
                    results[position] = Intervals.holding([literal])
                case "pi":
                    results[position] = PI
                case "parameter":
                    results[position] = parameters[literal]
                case "column":
                    results[position] = self._columns[literal]
                case "integer_power":
                    results[position] = results[operands[0]].power(literal)
                case _:
                    results[position] = OPERATIONS[operation](*(results[i] for i in operands))
        return results


def _data_intervals(column: Sequence[mpq]) -> Intervals:
    """A zero is widened upwards, since the model may be defined there by its limit from above."""
    found = Intervals.holding(column)
    is_zero = (found.low == 0) & (found.high == 0)
    return Intervals(found.low, np.where(is_zero, TINY, found.high), found.state)


def _at_zero(tape: Tape, target: int, linear: Sequence[int]) -> int | None:
    """The step that gives the target when these parameters are 0; or None, if that is 0 too."""
    new: list[int | None] = []
    for operation, operands, literal in tape.steps[: target + 1]:
        inner = [new[i] for i in operands]
        if (
            (operation == "parameter" and literal in linear)
            or (operation in ("neg", "mul", "div") and None in inner)
            or (operation in ("add", "sub") and inner == [None, None])
        ):
            new.append(None)
        else:
            kept = (tape.number(0) if at is None else at for at in inner)
            new.append(tape.record(operation, *kept, literal=literal))
    return new[target]


def _approx_blame(
    term: ModelTerm, over: Mapping[int, Intervals], reach: Mapping[int, Doubles], is_expanded: Mask
) -> Doubles:
    """Of an expansion, its curvature. Of a plain interval, its width, shared out by the slopes."""
    moves, bends = np.zeros((2, len(term.parameters), *is_expanded.shape))
    for monomial, position in term.derivatives.items():
        size = np.minimum(over[position].size, 1e200) * enclose_monomial(monomial, reach).width
        for j in monomial:
            (moves if len(monomial) == 1 else bends)[term.parameters.index(j)] += size + TINY
    shares = (moves + TINY) / (moves + TINY).sum(axis=0)
    blame: Doubles = np.where(
        is_expanded, bends, shares * np.minimum(over[term.value].width, 1e100)
    )
    return np.moveaxis(blame, 0, 1)
