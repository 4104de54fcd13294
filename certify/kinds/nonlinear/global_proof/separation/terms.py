"""Write the residuals as g(θ) + Σ a φ(θ), and enclose each term about a quadratic in θ.

Terms. The a are parameters that enter linearly, and θ is the rest. g is the weighted residual r at
a = 0, and φₗ = ∂r/∂aₗ. Each term is defined wherever r is.

Comparisons of data and constants are decided in rationals, where they can be. Elsewhere a zero in
the data is widened to [0, 2⁻¹⁰⁰⁰], and that covers a model which is defined there by its limit.
Such a limit is taken only of a formula that is defined for all small positive values. So the row is
never found UNDEFINED, and an inequality in r that holds for each of those values holds in the
limit, even if single terms have none.

Slabs. Let m be the centre of θ's box, and δ = θ − m. The *monomials* q are δⱼ, δⱼδₖ and δⱼ²/2. In
each row, a term f lies in the *slab* R + Σ s_q q(δ), for an interval R (the rest) and doubles s_q
(the slopes).

- Where f and its first and second derivatives are SOUND, f is twice continuously differentiable,
  and Taylor's theorem puts it in f(m) + Σ C_q q(δ). Here C_q encloses a first derivative at m, or a
  second over the box. For any s_q, R = f(m) + Σ (C_q − s_q) q(box) then serves.
- Anywhere, R may be f's own interval, with every s_q = 0. That is used where the expansion does not
  hold, or would not halve the width.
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
"""(j,) stands for δⱼ, (j, k) for δⱼδₖ, and (j, j) for δⱼ²/2, where j and k number parameters."""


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
    """For each axis, a distance from the centre that no point of the box exceeds."""
    return (Intervals(boxes[..., 0], boxes[..., 1]) - Intervals.at(centres(boxes))).size


def enclose_monomial(monomial: Monomial, reach: Mapping[int, Doubles] | Doubles) -> Intervals:
    """The range of a monomial over each box. `reach` gives each parameter's radii."""
    first, last = (Intervals(-reach[j], reach[j]) for j in (monomial[0], monomial[-1]))
    if len(monomial) == 1:
        return first
    return first.power(2) * _HALF if monomial[0] == monomial[1] else first * last


class ModelTerm:
    """One of g and the φ: its step on the tape, the θ that it uses, and its derivatives by them."""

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
    """All the terms of a fit, each multiplied by √w. The first is g, which includes −y."""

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
        """The term's slab on each box. The boxes are finite, and in the term's own parameters."""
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
    """Guess how much of a slab's thickness each parameter causes, to choose where to cut.

    An expansion is thick through its curvature. A plain interval's width is shared among the
    parameters in proportion to their first-order effects.
    """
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
