"""Record a formula whose shape depends on the signs of some of its parts, as a tree of `where`."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import partial, reduce
from itertools import count

from gmpy2 import mpq, sign

from certify.expressions.model import COMPARISONS, Tape
from certify.expressions.structure import parameters_of

_MAX_CASES = 1_000
_MAX_SIGNS = 50
_MAY_BE_UNDEFINED = (
    *("div", "pow", "integer_power", "sqrt", "tan", "asin", "acos"),
    *("log", "log1p", "log2", "log10", *COMPARISONS),
)


class Unsettled(Exception):
    """In this case there is no answer, or none that the rules can find."""


class _SignNeeded(Exception):
    def __init__(self, position: int) -> None:
        self.position = position


class SignCase:
    """Symbolic arithmetic on the steps of a tape, assuming the signs of some of them."""

    def __init__(self, tape: Tape, signs: Mapping[int, int]) -> None:
        self.tape, self._signs = tape, signs
        self.zero, self.one = tape.number(0), tape.number(1)
        self._must_be_defined: dict[int, None] = {}

    def kept(self, position: int) -> int:
        """Note that the case's answer is defined only where this step is, and return the step."""
        operation, _, literal = self.tape.steps[position]
        if operation in _MAY_BE_UNDEFINED and not (operation == "integer_power" and literal >= 0):
            self._must_be_defined[position] = None
        return position

    def record(self, operation: str, *operands: int, literal: mpq = None) -> int:
        return self.kept(self.tape.record(operation, *operands, literal=literal))

    def plus(self, u: int, v: int) -> int:
        return self._summed(self._terms(u, v))

    def times(self, u: int, v: int) -> int:
        """Rational factors are kept outside, so that (−h)s and hs can cancel."""
        (a, u), (b, v) = self._factored(u), self._factored(v)
        rest = v if u == self.one else u if v == self.one else self.record("mul", *sorted((u, v)))
        return self._summed({rest: a * b})

    def negated(self, u: int) -> int:
        return self.times(self.tape.number(-1), u)

    def sign(self, position: int) -> int:
        """−1, 0 or 1. If it is not yet known, `by_cases` starts again with each in turn."""
        factor, rest = self._factored(position)  # so that h, −h and 2h are one question
        if rest == self.one or self.tape.steps[rest].operation == "exp":
            return int(sign(factor))
        if rest not in self._signs:
            raise _SignNeeded(rest)
        return int(sign(factor)) * self._signs[rest]

    def guarded(self, answer: int) -> int:
        """A step equal to `answer`, but undefined wherever a step that was `kept` is."""
        for position in self._must_be_defined:
            answer = self.tape.record("add", answer, self.tape.record("mul", self.zero, position))
        return answer

    def _factored(self, position: int) -> tuple[mpq, int]:
        """Split a step into a rational factor and a rest, which all its multiples share."""
        if not (terms := self._terms(position)):
            return mpq(0), self.one
        factor = terms[min(terms)]
        return factor, self._summed({at: weight / factor for at, weight in terms.items()})

    def _summed(self, terms: Mapping[int, mpq]) -> int:
        parts = [self._multiple(terms[at], at) for at in sorted(terms) if terms[at]]
        return reduce(partial(self.tape.record, "add"), parts) if parts else self.zero

    def _multiple(self, weight: mpq, position: int) -> int:
        if position == self.one:
            return self.tape.number(weight)
        return position if weight == 1 else self.record("mul", self.tape.number(weight), position)

    def _terms(self, *positions: int) -> dict[int, mpq]:
        """The steps' sum as a rational weight for each other step, so that h − h cancels."""
        steps, terms = self.tape.steps, defaultdict[int, mpq](mpq)
        waiting = defaultdict[int, mpq](mpq, Counter(positions))
        while waiting:
            weight = waiting.pop(at := max(waiting))
            operation, operands, literal = steps[at]
            if operation == "number":
                terms[self.one] += weight * literal
            elif operation in ("add", "sub", "neg"):
                if operation != "neg":
                    waiting[operands[0]] += weight
                waiting[operands[-1]] += weight if operation == "add" else -weight
            elif operation == "mul" and steps[operands[0]].operation == "number":
                waiting[operands[1]] += weight * steps[operands[0]].literal
            elif operation == "mul" and steps[operands[1]].operation == "number":
                waiting[operands[0]] += weight * steps[operands[1]].literal
            else:
                terms[at] += weight
        return {at: weight for at, weight in terms.items() if weight}


def by_cases(tape: Tape, answer: Callable[[SignCase], int], *, otherwise: int) -> int:
    """A step that is `answer` in whichever case holds, or `otherwise` where that is Unsettled.

    It is also `otherwise` where a sign that depends on a parameter is 0: the answer may jump there.
    """
    return _tree(tape, answer, otherwise, {}, count())


def _tree(
    tape: Tape,
    answer: Callable[[SignCase], int],
    otherwise: int,
    signs: dict[int, int],
    tried: Iterator[int],
) -> int:
    """The answer given these signs. Where it needs one more, branch on each value of that sign."""
    if next(tried) > _MAX_CASES or len(signs) > _MAX_SIGNS:
        return otherwise
    case = SignCase(tape, signs)
    try:
        return case.guarded(answer(case))
    except Unsettled:
        return otherwise
    except _SignNeeded as needed:
        asked = needed.position

    def given(its_sign: int) -> int:
        return _tree(tape, answer, otherwise, signs | {asked: its_sign}, tried)

    if tape.steps[asked].operation in COMPARISONS:
        return tape.record("where", asked, given(1), given(0))
    result = at_zero = otherwise if parameters_of(tape.steps[: asked + 1])[-1] else given(0)
    for its_sign, sides in ((-1, (asked, case.zero)), (1, (case.zero, asked))):
        if (branch := given(its_sign)) != otherwise or at_zero != otherwise:
            result = tape.record("where", tape.record("less", *sides), branch, result)
    return result
