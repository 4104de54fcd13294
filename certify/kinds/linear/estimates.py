"""A regression's coefficients, standard errors and table, as values.

A small fit is solved in rationals. In a large one (over about 50 terms) exact algebra is slow, and
is used only to settle a zero or a rounding tie, or when a fraction is asked for. Digits then come
from the enclosures of `normal_equations`:

- Every entry of the table is monotonic in the rss, and each p-value in its F, so the two ends of
  the rss's enclosure give all the others.
- A coefficient is still `exact`, since it is known to be rational.
- The residual sd is `proved` once its square is shown to be no square modulo some prime.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property, partial

from flint import arb
from gmpy2 import mpq

from certify.errors import Undecided
from certify.kinds.linear.normal_equations import NormalEquations
from certify.proofs.p_values import FTest
from certify.proofs.variance_table import VarianceTable
from certify.values.balls import Interval, endpoints, spanning, to_ball
from certify.values.precision import ball_precision
from certify.values.value import (
    CostlyRational,
    Deferred,
    Enclosed,
    Exact,
    Infinite,
    Shortcut,
    Undefined,
    Value,
    square_root,
)

_FIRST_BITS = 256


class Estimates:
    def __init__(self, equations: NormalEquations, perfect: VarianceTable) -> None:
        """`perfect` is the table that the fit would have if it left no residual."""
        self._equations, self._perfect = equations, perfect
        self._is_enclosed = not equations.is_small and self._is_nondegenerate()
        self.test = cache(self._test)

    @cached_property
    def approx_table(self) -> VarianceTable:
        """The table to some 20 digits, with any zero exact. It serves K, and is never certified."""
        return self._tables_around(_FIRST_BITS)[0] if self._is_enclosed else self._exact_table

    def table_values(self) -> dict[str, Value]:
        if not self._is_enclosed:
            return self._exact_table.values()
        exact = cache(lambda: self._exact_table.values())
        values = self._perfect.values()
        for name in values.keys() - {"df_regression", "df_residual"}:
            find = partial(lambda own: exact()[own], name)
            values[name] = CostlyRational(partial(self._enclose_entry, name), find)
        f = Shortcut(Enclosed(partial(self._enclose_entry, "f")), lambda: exact()["f"])
        values["p_value"] = FTest(f, self._perfect.df_explained, self._perfect.df_residual).p_value
        values["residual_sd"] = Deferred(self._residual_sd)
        return values

    def coefficient(self, i: int) -> Value:
        equations = self._equations
        if not self._is_enclosed:
            return Exact(equations.exact_coefficients[i])
        return CostlyRational(
            lambda bits: endpoints(equations.enclose_coefficients(bits)[i]),
            lambda: Exact(equations.exact_coefficients[i]),
        )

    def error(self, i: int) -> Value:
        """The standard error of coefficient i."""
        if not isinstance(square := self.approx_table.ms_residual, Exact) or not square.rational:
            return square
        return self._positive(
            lambda: square_root(Exact(self._exact_variance(i))),
            lambda bits: self._enclose_variance(i, bits).sqrt(),
        )

    def _test(self, i: int) -> FTest:
        return FTest(self._t_squared(i), 1, self._perfect.df_residual)

    def _t_squared(self, i: int) -> Value:
        equations, square = self._equations, self.approx_table.ms_residual
        if not isinstance(square, Exact):
            return square
        is_zero = not self.coefficient(i).rounded(1).number
        if not square.rational:
            both_zero = Undefined("the coefficient and its standard error are both zero")
            return both_zero if is_zero else Infinite()
        if is_zero:
            return Exact(mpq(0))

        def ball(bits: int) -> arb:
            b = equations.enclose_coefficients(bits)[i]
            return b * b / self._enclose_variance(i, bits)

        return self._positive(
            lambda: Exact(equations.exact_coefficients[i] ** 2 / self._exact_variance(i)), ball
        )

    def _positive(self, find: Callable[[], Value], ball: Callable[[int], arb]) -> Value:
        """A value known to be positive, which `find` gives exactly and `ball` encloses sooner."""

        def enclose(bits: int) -> Interval:
            enough = bits * 5 // 8  # so that 30 digits and 50 share one inverse
            with ball_precision(bits):
                return endpoints(ball(enough))

        return find() if self._equations.is_small else Shortcut(Enclosed(enclose), find)

    def _residual_sd(self) -> Value:
        def find() -> Value:
            return square_root(self._exact_table.ms_residual)

        if not self._equations.has_irrational_root(self._perfect.df_residual):
            return find()
        return self._positive(find, lambda bits: self._enclose_mean_square(bits).sqrt())

    def _exact_variance(self, i: int) -> mpq:
        square = self._equations.exact_rss / self._perfect.df_residual
        return square * self._equations.exact_inverse_diagonal(i)

    def _enclose_variance(self, i: int, bits: int) -> arb:
        diagonal: arb = self._equations.enclose_inverse(bits)[i, i]
        return self._enclose_mean_square(bits) * diagonal

    def _enclose_mean_square(self, bits: int) -> arb:
        equations = self._equations
        rss = equations.enclose_rss(bits) if self._is_enclosed else (equations.exact_rss,) * 2
        return spanning(rss) / to_ball(self._perfect.df_residual)

    def _enclose_entry(self, name: str, bits: int) -> Interval:
        """Each entry of the table is monotonic in rss."""
        ends = [table.values()[name] for table in self._tables_around(bits)]
        low, high = sorted(end.rational for end in ends if isinstance(end, Exact))
        return low, high

    def _is_nondegenerate(self) -> bool:
        """True proves that no sum of squares is zero, and that every entry is defined."""
        if self._perfect.df_explained and self._perfect.df_residual:
            with suppress(Undecided):
                return bool(self._tables_around(_FIRST_BITS))
        return False

    def _tables_around(self, bits: int) -> tuple[VarianceTable, VarianceTable]:
        """The tables at the two ends of an enclosure of the rss.

        Raises: Undecided unless both sums of squares are then known to 64 bits, and so are not
        zero.
        """
        low, high = self._equations.enclose_rss(bits)
        if not (high - low) * 2**64 < min(low, self._perfect.explained - high):
            raise Undecided("a sum of squares is too near zero for these balls")
        return self._table_with(low), self._table_with(high)

    @cached_property
    def _exact_table(self) -> VarianceTable:
        return self._table_with(self._equations.exact_rss)

    def _table_with(self, rss: mpq) -> VarianceTable:
        return replace(self._perfect, explained=self._perfect.explained - rss, residual=rss)
