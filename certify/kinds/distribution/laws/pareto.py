"""The Pareto distribution: from z = 1 on, the upper tail is z to the power −b."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.forms.continuous import Continuous
from certify.kinds.distribution.law import CLOSED_FORM, Law, Parameter
from certify.kinds.distribution.probability import Computed, Split, log_of, nonzero
from certify.kinds.distribution.special.rationals import exact_powers
from certify.proofs.incomplete import Tails
from certify.spec.quantities import POSITIVE
from certify.values.balls import to_ball


@dataclass(frozen=True)
class Pareto(Continuous):
    b: mpq

    def density_inside(self, z: mpq, scale: mpq) -> Computed:
        factor = self.b / (z * scale)
        if (upper := exact_powers((z, -self.b))) is not None:
            return Computed.exactly(upper * factor)
        return nonzero(lambda: self._log_upper(z).exp() * to_ball(factor))

    def split_inside(self, z: mpq) -> Split:
        def tails() -> Tails:
            logarithm = self._log_upper(z)
            return -logarithm.expm1(), logarithm.exp()

        upper = exact_powers((z, -self.b))
        return Split(tails) if upper is None else Split.at(1 - upper)

    def quantile_inside(self, lower: mpq) -> mpq | Callable[[], arb]:
        if (z := exact_powers((1 - lower, -1 / self.b))) is not None:
            return z
        return lambda: (log_of(1 - lower) / to_ball(-self.b)).exp()

    def _log_upper(self, z: mpq) -> arb:
        return to_ball(-self.b) * log_of(z)


LAW = Law(
    "pareto",
    (Parameter("b", POSITIVE, is_costly=False),),
    partial(Pareto, ends=(mpq(1), None)),
    outside=("cdf 1.5 b=2.5", "0.63711263069879"),
    hard=("b=2.5", "cdf 1.0000000001; sf 1e100; logsf 1e200; logpdf 1e200; isf 1e-100"),
    quantile_proof=CLOSED_FORM,
)
