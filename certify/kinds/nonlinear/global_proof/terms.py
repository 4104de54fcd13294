"""Write the residuals as g(θ) + Σ a φ(θ), and enclose each term between parallel planes.

The a are parameters that enter linearly, and θ is the rest. On a box with centre m, Taylor's
theorem puts a term f in f(m) + ∇f(m)·(θ − m) + ½ (θ − m)ᵀ H (θ − m), where H encloses its Hessian.
That is used in the rows where f and its derivatives are SOUND, if it is the narrower. In the others
the planes are level, at the ends of f's plain interval.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from certify.expressions.derivatives import differentiate
from certify.expressions.folding import folded_sums
from certify.expressions.model import COMPARISONS, Step, Tape
from certify.expressions.structure import is_affine, parameters_of
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.global_proof.functions import LEFT_TO_ARB, OPERATIONS, PI
from certify.kinds.nonlinear.global_proof.intervals import (
    SOUND,
    TINY,
    UNDEFINED,
    Doubles,
    Intervals,
    chosen,
)
from certify.kinds.nonlinear.global_proof.verifier import Boxes, Mask

_HALF = Intervals.at(0.5)


class Slab(NamedTuple):
    """On each box, and in each row where it is defined, a term is in rest + slopes·(θ − m)."""

    rest: Intervals
    """By box and row."""
    slopes: Doubles
    """By box, own parameter and row."""
    is_undefined: Mask
    """By box: whether some row is defined nowhere in it."""
    blame: Doubles
    """Like `slopes`: the part of the width of `rest` that each parameter causes. It is a guess."""


def centres(boxes: Boxes) -> Doubles:
    """A point of each finite box."""
    return np.clip(boxes[..., 0] / 2 + boxes[..., 1] / 2, boxes[..., 0], boxes[..., 1])


def radii(boxes: Boxes) -> Doubles:
    """No point of a box is further than this from its centre, along each axis."""
    return (Intervals(boxes[..., 0], boxes[..., 1]) - Intervals.at(centres(boxes))).size


class Term:
    def __init__(self, tape: Tape, position: int) -> None:
        self.parameters = sorted(parameters_of(tape.steps)[position])
        self.value = position
        variables = [Step("parameter", (), j) for j in self.parameters]
        slopes = [differentiate(tape, [position], variable)[0] for variable in variables]
        self.slopes = [tape.number(0) if slope is None else slope for slope in slopes]
        self.curvatures = {
            (j, k): curvature
            for j, variable in enumerate(variables)
            for k, curvature in enumerate(differentiate(tape, slopes[: j + 1], variable))
            if curvature is not None
        }
        self.smooth_if_sound = [self.value, *self.slopes, *self.curvatures.values()]


class Terms:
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
        self.each = [Term(tape, tape.number(0) if at is None else at) for at in found]
        self._steps, self._columns = tape.steps, list(map(_data_intervals, columns))
        reads, exact = folded_sums(tape.steps, columns)
        self._constants = {
            at: Intervals.holding(exact[read.literal])
            for at, read in reads.items()
            if tape.steps[at].operation in COMPARISONS
        }
        unvarying = [at for at, used in enumerate(parameters_of(tape.steps)) if not used]
        with np.errstate(all="ignore"):
            self._constants = self._evaluate(unvarying, {})

    @property
    def cost(self) -> int:
        """Roughly, the time of a row, in that of a short formula's."""
        slow = sum(step.operation in LEFT_TO_ARB for step in self._steps)
        return 1 + len(self._steps) // 200 + 2 * slow

    def enclose(self, term: Term, boxes: Boxes) -> Slab:
        """`boxes` are finite, and their axes are the term's own parameters."""
        middle, reach = centres(boxes)[..., None], radii(boxes)[..., None]
        own = list(enumerate(term.parameters))
        spans = {p: Intervals(boxes[:, j, :1], boxes[:, j, 1:]) for j, p in own}
        over = self._evaluate(term.smooth_if_sound, spans)
        at = self._evaluate(
            [term.value, *term.slopes], {p: Intervals.at(middle[:, j]) for j, p in own}
        )
        steps = [Intervals(-reach[:, j], reach[:, j]) for j, _ in own]
        shape = len(boxes), len(own), self.n
        slopes, blame, rest = np.zeros(shape), np.zeros(shape), at[term.value]
        for j, slope in enumerate(at[position] for position in term.slopes):
            slopes[:, j] = slope.low
            rest += (slope - Intervals.at(slope.low)) * steps[j]
        for (j, k), position in term.curvatures.items():
            piece = over[position] * (steps[j].power(2) * _HALF if j == k else steps[j] * steps[k])
            rest += piece
            for cause in j, k:
                blame[:, cause] += (piece.high - piece.low) / 2
        plain = over[term.value]
        is_tilted = np.broadcast_to(rest.high - rest.low < plain.high - plain.low, shape[::2])
        for position in term.smooth_if_sound:
            is_tilted = is_tilted & (over[position].state == SOUND)
        return Slab(
            chosen(is_tilted, rest, plain),
            np.where(is_tilted[:, None], slopes, 0),
            np.asarray(np.broadcast_to(plain.state == UNDEFINED, is_tilted.shape).any(axis=1)),
            np.where(
                is_tilted[:, None],
                blame,
                _blame_of_level(plain, [over[at].size for at in term.slopes], reach, shape),
            ),
        )

    def _evaluate(
        self, wanted: Iterable[int], parameters: dict[int, Intervals]
    ) -> dict[int, Intervals]:
        """The intervals of these steps, and of all that they need."""
        results, needed = dict(self._constants), set(wanted)
        for position in reversed(range(max(needed, default=0) + 1)):
            if position in needed and position not in results:
                needed.update(self._steps[position].operands)
        for position in sorted(needed - set(results)):
            operation, operands, literal = self._steps[position]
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


def _blame_of_level(
    plain: Intervals, steepness: list[Doubles], reach: Doubles, shape: tuple[int, int, int]
) -> Doubles:
    """The width, shared out by how far each parameter could move the term."""
    moves = np.zeros(shape)
    for j, slope in enumerate(steepness):
        moves[:, j] = np.minimum(slope, 1e200) * reach[:, j]
    width = np.broadcast_to(np.minimum(plain.high - plain.low, 1e100), shape[::2])
    blame: Doubles = (moves + TINY) / (moves + TINY).sum(axis=1, keepdims=True) * width[:, None]
    return blame
