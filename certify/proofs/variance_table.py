"""The split of a sum of squares into explained and residual parts, for ANOVA and regression."""

from dataclasses import dataclass

from gmpy2 import mpq

from certify.proofs.p_values import FTest
from certify.proofs.sensitivity import Sensitivity
from certify.values.balls import to_ball
from certify.values.value import Exact, Infinite, Undefined, Value, quotient

NO_RESIDUAL_FREEDOM = "there are no residual degrees of freedom"
_NO_MODEL_FREEDOM = "the model has no degrees of freedom"
_NO_VARIATION = "the response does not vary"


@dataclass(frozen=True, slots=True)
class VarianceTable:
    explained: mpq
    df_explained: int
    residual: mpq
    df_residual: mpq
    """Not whole, if frequency weights are not. Never below zero."""

    @property
    def ms_explained(self) -> Value:
        return quotient(self.explained, self.df_explained, undefined=_NO_MODEL_FREEDOM)

    @property
    def ms_residual(self) -> Value:
        return quotient(self.residual, self.df_residual, undefined=NO_RESIDUAL_FREEDOM)

    @property
    def r_squared(self) -> Value:
        return quotient(self.explained, self.explained + self.residual, undefined=_NO_VARIATION)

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

    def p_sensitivity(self, of_f: Sensitivity) -> Sensitivity:
        f = self.f.rational if isinstance(self.f, Exact) else 0
        of_root = of_f.first / (2 * to_ball(f).sqrt()) if f else of_f.second.sqrt()
        return self.test.sensitivity(of_root)
