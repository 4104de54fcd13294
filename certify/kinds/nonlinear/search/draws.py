"""Starting points drawn at random, at the sizes that the formula and the data suggest.

A wanted value is handed down the formula until it reaches a parameter. Terms of a sum should be
alike in size, or cancel at some row; what goes into a function should vary by about 1. So in
exp(−((x − c)/w)²) the centre c falls among the x, and the width w is a part of their spread,
whatever their units. No model is known by name.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from certify.expressions.evaluation import DOUBLES, Array, evaluate
from certify.expressions.structure import parameters_of
from certify.kinds.nonlinear.search.landscape import WAVES, Landscape

_Want = tuple[int, Array, Array | None]
"""The arguments of a call to `_Draw._fill`: a step, its wanted size, and its level."""
_Wants = Iterator[_Want]

_SUMS = ("add", "sub", "min", "max", "less", "equal")
_BASES = {"log": np.e, "log1p": np.e, "log2": 2.0, "log10": 10.0}
_ROWS = 48
"""A step's size is judged from this many random rows, and those at the ends of each column."""


@np.errstate(all="ignore")
def approx_starts(
    landscape: Landscape, given: Mapping[int, float], count: int, random: np.random.Generator
) -> Array:
    """`count` random points within the bounds, each with the `given` values of parameters."""
    return _Draw(landscape, given, count, random).points()


class _Draw:
    """Draws all the points at once: every array has an entry for each point."""

    def __init__(
        self,
        landscape: Landscape,
        given: Mapping[int, float],
        count: int,
        random: np.random.Generator,
    ) -> None:
        self._landscape, self._count, self._random = landscape, count, random
        self._steps, self._uses = landscape.steps, parameters_of(landscape.steps)
        self._varies: list[bool] = []
        for step in self._steps:
            inner = any(self._varies[i] for i in step.operands)
            self._varies.append(inner or step.operation == "column")
        ends = [find(column) for column in landscape.columns for find in (np.argmin, np.argmax)]
        rows = np.union1d(random.permutation(landscape.n)[:_ROWS], ends)
        self._columns = [column[rows] for column in landscape.columns]
        self._points = np.ones((count, len(landscape.low)))
        for j in landscape.linear:
            self._points[:, j] = abs(landscape.observed).max() * self._between(0.5, 2)
        for j, value in given.items():
            self._points[:, j] = value
        self._drawn = {*landscape.linear, *given}
        self._results: dict[int, Array] = {}

    def points(self) -> Array:
        right, left = self._steps[-1].operands
        # A stack, since a long sum nests deeper than Python recurses.
        under_way = [self._fill(right, self._at_a_row(left), np.zeros(self._count))]
        while under_way:
            if request := next(under_way[-1], None):
                under_way.append(self._fill(*request))
            else:
                under_way.pop()
        return self._points

    def _fill(self, position: int, wanted: Array, level: Array | None) -> _Wants:
        """Draw the parameters of a step, so that it is about `wanted`. It yields its operands'
        wants.

        A step that varies by row should instead vary by about `wanted`, around `level`. The level
        is None for an angle, where any will do.
        """
        operation, operands, literal = self._steps[position]
        if self._is_drawn(position):
            return
        zero = np.zeros(self._count)
        if operation == "parameter":
            self._set(literal, wanted)
        elif operation in _SUMS:
            yield from self._sum(operation == "add", operands, wanted, level)
        elif operation in ("mul", "div"):
            yield from self._product(operation == "div", operands, wanted, level)
        elif operation == "pow":
            yield from self._power(operands[0], operands[1], wanted)
        elif operation == "integer_power":
            yield operands[0], abs(wanted) ** (1 / (literal or 1)), zero
        elif operation == "sqrt":
            yield operands[0], wanted**2, zero
        elif operation in ("neg", "abs", "where"):
            for operand in operands:
                yield operand, -wanted if operation == "neg" else wanted, level
        elif operation in _BASES:
            is_constant = not self._varies[position]
            yield operands[0], _BASES[operation] ** wanted if is_constant else self._noise(), zero
        elif operation == "exp":
            yield self._exponent(operands[0], wanted, np.ones(self._count))
        elif operation in WAVES and self._varies[position]:
            most = np.pi * self._landscape.n
            yield operands[0], self._either(most * self._uniform(), self._between(1, most)), None
        else:
            yield operands[0], self._between(0.3, 30), zero

    def _sum(
        self, adds: bool, operands: tuple[int, ...], wanted: Array, level: Array | None
    ) -> _Wants:
        first, second = self._in_order(operands)
        yield first, -wanted if first == operands[1] and not adds else wanted, level
        alike = self._size(first) * self._noise()
        if self._varies[second] or not self._varies[first]:
            is_alone = not self._varies[first] and level is None
            yield second, wanted if is_alone else alike * self._signs(), level
            return
        low, high = self._extremes(first)
        # The other term cancels this one at some row, between rows, or a little beyond them.
        beyond = (high - low) * self._between(1e-3, 10)
        places = self._at_a_row(first), low + (high - low) * self._uniform()
        centre = self._either(*places, *places, self._either(low - beyond, high + beyond))
        if level is None:
            value = self._either(2 * np.pi * self._uniform(), -centre if adds else centre)
        else:
            value = self._either(level - centre, level - centre, alike if adds else -alike)
            value = value if adds else -value
        yield second, value, level

    def _product(
        self, divides: bool, operands: tuple[int, ...], wanted: Array, level: Array | None
    ) -> _Wants:
        first, second = self._in_order(operands)
        zero = np.zeros(self._count)
        yield first, self._noise(), None if level is None else zero
        size = self._size(first)
        if not divides:
            value = wanted / size
        else:
            value = size / wanted if first == operands[0] else wanted * size
        if not self._varies[first]:  # a constant factor such as −0.5 has a sign to allow for
            value = value * np.sign(self._at_a_row(first))
        yield second, value, None if level is None else zero

    def _power(self, base: int, exponent: int, wanted: Array) -> _Wants:
        zero = np.zeros(self._count)
        if not self._varies[exponent]:
            yield exponent, self._between(0.2, 6) * self._signs(), zero
            root = abs(wanted) ** (1 / self._at_a_row(exponent))
            yield base, self._noise() if self._varies[base] else root, zero
        elif self._is_drawn(base):
            yield self._exponent(exponent, wanted, np.log(self._size(base)))
        else:
            yield exponent, self._noise(), zero
            yield base, np.exp(self._rate() / self._size(exponent)), zero

    def _exponent(self, position: int, wanted: Array, log_base: Array) -> _Want:
        level = np.log(abs(wanted)) / log_base
        return position, self._rate() / log_base if self._varies[position] else level, level

    def _rate(self) -> Array:
        """A random change of an exponent over the rows. Most are negative, as for a decay."""
        return -self._between(0.1, 100) * self._signs()

    def _set(self, parameter: int, wanted: Array) -> None:
        """Give a parameter the wanted value, or another if its bounds do not allow that."""
        low, high = self._landscape.low[parameter], self._landscape.high[parameter]
        value = np.where(np.isfinite(wanted) & (wanted != 0), wanted, self._noise())
        value = np.where((low <= value) & (value <= high), value, -value)
        if np.isfinite(high - low):
            inside = low + (high - low) * self._either(self._uniform(), self._between(1e-4, 1))
        else:
            inside = low + abs(value) if np.isfinite(low) else high - abs(value)
        self._points[:, parameter] = np.where((low <= value) & (value <= high), value, inside)
        self._drawn.add(parameter)

    def _is_drawn(self, position: int) -> bool:
        return self._uses[position] <= self._drawn

    def _in_order(self, operands: tuple[int, ...]) -> list[int]:
        """The operands, with the one that can give the other its size first."""
        return sorted(operands, key=lambda i: (not self._is_drawn(i), not self._varies[i]))

    def _values(self, position: int) -> Array:
        """A drawn step's results, by point and then row, with NaN for any that is infinite."""
        if position not in self._results:
            parameters = self._points.T[:, :, None]
            results = evaluate(self._steps[: position + 1], DOUBLES, parameters, self._columns)
            for i in filter(self._is_drawn, range(position + 1)):
                self._results[i] = results[i]
        found = np.broadcast_to(self._results[position], (1, self._count, len(self._columns[0])))
        return np.where(np.isfinite(found[0]), found[0], np.nan)

    def _at_a_row(self, position: int) -> Array:
        values = self._values(position)
        return values[
            np.arange(self._count), self._random.integers(0, values.shape[1], len(values))
        ]

    def _extremes(self, position: int) -> tuple[Array, Array]:
        values = self._values(position)
        return np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)

    def _size(self, position: int) -> Array:
        """At random, a step's spread over the rows, or its size at one of them."""
        low, high = self._extremes(position)
        size = self._either(high - low, abs(self._at_a_row(position)))
        return np.where(size > 0, size, np.maximum(abs(low), abs(high)))

    def _either(self, *choices: Array) -> Array:
        """For each point, one of the choices at random."""
        return np.asarray(np.choose(self._random.integers(0, len(choices), self._count), choices))

    def _uniform(self) -> Array:
        return self._random.random(self._count)

    def _between(self, low: float, high: float) -> Array:
        """Log-uniform random numbers."""
        return np.asarray(low * (high / low) ** self._uniform())

    def _noise(self) -> Array:
        """A factor that is seldom beyond 30 either way."""
        return np.asarray(10 ** self._random.normal(0, 0.8, self._count))

    def _signs(self) -> Array:
        """Random signs, of which 70% are positive."""
        return np.where(self._uniform() < 0.7, 1.0, -1.0)
