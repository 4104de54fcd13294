"""The split of a sum of squares into explained and residual parts, for ANOVA and regression."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from flint import arb
from gmpy2 import mpq

from certify.proofs.arrays import Span
from certify.proofs.p_values import FTest
from certify.proofs.sensitivity import (
    Sensitivities,
    Sensitivity,
    SumOfSquares,
    first_order,
    residual_sensitivities,
)
from certify.values.balls import sqrt_of_nonnegative, to_ball
from certify.values.value import Exact, Infinite, Undefined, Value, quotient, square_root

NO_RESIDUAL_FREEDOM = "there are no residual degrees of freedom"
_NO_MODEL_FREEDOM = "the model has no degrees of freedom"
_NO_VARIATION = "the response does not vary"


@dataclass(frozen=True, slots=True)
class VarianceTable:
    """The explained and residual sums of squares, from which every other entry follows exactly.

    A perfect fit has a residual of exactly 0, and so an infinite F and a p-value of 0.
    """

    explained: mpq
    df_explained: int
    residual: mpq
    df_residual: mpq
    """It is never below zero, and need not be whole if frequency weights are not."""

    @property
    def ms_residual(self) -> Value:
        return quotient(self.residual, self.df_residual, undefined=NO_RESIDUAL_FREEDOM)

    @property
    def f(self) -> Value:
        if not self.df_explained or not self.df_residual:
            return Undefined(NO_RESIDUAL_FREEDOM if self.df_explained else _NO_MODEL_FREEDOM)
        if self.explained and not self.residual:
            return Infinite()
        top, bottom = self.explained * self.df_residual, self.residual * self.df_explained
        return quotient(top, bottom, undefined=_NO_VARIATION)

    @property
    def test(self) -> FTest:
        return FTest(self.f, self.df_explained, self.df_residual)

    def values(self) -> dict[str, Value]:
        """Every entry of the table, under the name that it has in a regression."""
        explained, residual = self.explained, self.residual
        return {
            "rss": Exact(residual),
            "ms_residual": self.ms_residual,
            "residual_sd": square_root(self.ms_residual),
            "ss_regression": Exact(explained),
            "ms_regression": quotient(explained, self.df_explained, undefined=_NO_MODEL_FREEDOM),
            "f": self.f,
            "p_value": self.test.p_value,
            "r_squared": quotient(explained, explained + residual, undefined=_NO_VARIATION),
            "df_regression": Exact(self.df_explained),
            "df_residual": Exact(self.df_residual),
        }

    def nearby(self, sensitivity: Sensitivities, quantity: str, error: mpq) -> list[Span]:
        """The ranges in which an answer counts as right, for a relative error in the data.

        K is no guide in two cases. In a nearly perfect fit, F and the p-value may be those of any
        effect and residual within that error. In a fit that explains almost nothing, the explained
        sum of squares is usually found by subtraction from the total, so it and F may be out by
        that error times the total.
        """
        entries = self.values()
        value = entries.get(quantity)
        effect, noise = entries["ms_regression"], entries["residual_sd"]

        def slopes() -> tuple[arb, arb]:
            of_effect = sqrt_of_nonnegative(sensitivity("ms_regression").second)
            return of_effect, sensitivity("residual_sd").first

        if quantity == "p_value":
            return self.test.nearby(square_root(effect), noise, slopes, error)
        if quantity not in ("ss_regression", "ms_regression", "f") or not isinstance(value, Exact):
            return []
        slack = error * (self.explained + self.residual)
        less, more = (replace(self, explained=self.explained + s).values() for s in (-slack, slack))
        spans = [(less[quantity], more[quantity])]
        if quantity == "f" and (
            ends := self.test.extremes(square_root(effect), noise, slopes, error)
        ):
            spans.append(ends)
        return spans

    def sensitivities(
        self, sizes: Sequence[arb], explained: SumOfSquares, residual: SumOfSquares
    ) -> dict[str, Sensitivity]:
        """The sensitivity of every entry. That of an undefined entry comes out as NaN.

        The infinite F of a perfect fit gets the sensitivity of 1/F. R² is usually computed as
        1 − rss / total, so its K is at least 1, however small it is.
        """
        e, r, df_residual = explained.value, residual.value, to_ball(self.df_residual)
        # F, 1/F and R² are functions of e/r, so their gradients are multiples of r ∇e − e ∇r.
        gradients = zip(explained.gradients, residual.gradients, strict=True)
        crossed = first_order(sizes, [de * r - dr * e for de, dr in gradients])
        of_explained, total = explained.sensitivity(sizes), e + r
        if r > 0:
            of_ratio = Sensitivity(crossed / (r * r), of_explained.second / r)
            of_f = of_ratio.times(df_residual / self.df_explained)
        else:
            of_f = residual.sensitivity(sizes).times(self.df_explained / (e * df_residual))
        f = self.f.rational if isinstance(self.f, Exact) else 0
        of_root_f = of_f.first / (2 * to_ball(f).sqrt()) if f else of_f.second.sqrt()
        of_share = Sensitivity(crossed / (total * total), of_explained.second / total)
        return residual_sensitivities(sizes, residual, self.df_residual) | {
            "ss_regression": of_explained,
            "ms_regression": of_explained.times(1 / arb(self.df_explained)),
            "df_regression": Sensitivity(arb(0)),
            "f": of_f,
            "p_value": self.test.sensitivity(of_root_f),
            "r_squared": of_share.plus(r / total),
        }
