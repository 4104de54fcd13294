"""The geometric distribution: the trials up to and including the first success."""

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.forms.discrete import CHANCE, Counts
from certify.kinds.distribution.law import Law, Parameter
from certify.kinds.distribution.probability import Computed, Split, nonzero
from certify.proofs.incomplete import Tails
from certify.values.balls import to_ball


class Geometric(Counts):
    support = 1, None

    def __init__(self, p: mpq) -> None:
        self.p = p
        self.ends = 1, (1 if p == 1 else None)
        self.mean, self.variance = 1 / p, (1 - p) / p**2

    def _mass(self, k: int) -> Computed:
        p = self.p
        return nonzero(
            lambda: to_ball(p) * self._log_all_fail(k - 1).exp(),
            lambda: p * (1 - p) ** (k - 1),
            k * p.denominator.bit_length(),
        )

    def _split(self, k: int) -> Split:
        def tails() -> Tails:
            log_beyond = self._log_all_fail(k)
            return -log_beyond.expm1(), log_beyond.exp()

        return Split(tails, lambda: 1 - (1 - self.p) ** k, k * self.p.denominator.bit_length())

    def _log_all_fail(self, trials: int) -> arb:
        """The log of the chance that so many trials all fail."""
        p = self.p
        return trials * (to_ball(-p).log1p() if 2 * p < 1 else to_ball(1 - p).log())


LAW = Law(
    "geom",
    (Parameter("p", CHANCE, (0.01, 0.8), is_costly=False),),
    Geometric,
    outside=("cdf 7 p=0.15", "0.67942291171875"),
    hard=("p=1e-10", "pdf 1e12; cdf 3; sf 1e12; logcdf 1e12; isf 1e-20"),
    is_discrete=True,
)
