"""The negative binomial distribution: the failures before success n, which need not be whole."""

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.forms.discrete import CHANCE, Counts
from certify.kinds.distribution.law import Law, Parameter
from certify.kinds.distribution.probability import Computed, Split, nonzero
from certify.kinds.distribution.special.long_sums import GammaFactor, MassTerms, over_factorial
from certify.kinds.distribution.special.rationals import exact_root, exact_series
from certify.proofs.incomplete import Tails, beta_tails
from certify.spec.quantities import POSITIVE
from certify.values.balls import to_ball


class NegativeBinomial(Counts):
    """Each probability is a rational multiple of pⁿ, so it is rational if and only if pⁿ is."""

    def __init__(self, n: mpq, p: mpq) -> None:
        self.n, self.p = n, p
        self.ends = 0, (0 if p == 1 else None)
        self.mean, self.variance = n * (1 - p) / p, n * (1 - p) / p**2
        if n > 1:
            self.masses = MassTerms(1 - p, (GammaFactor(n, 1, 1), over_factorial(0, 1)))
        self._root = exact_root(p, int(n.denominator))

    def _mass(self, k: int) -> Computed:
        n, p = self.n, self.p

        def ball() -> arb:
            ways = to_ball(n + k).lgamma() - to_ball(n).lgamma() - arb(k + 1).lgamma()
            return (ways + to_ball(n) * to_ball(p).log() + k * to_ball(1 - p).log()).exp()

        def rational() -> mpq:
            return self._exact_cdf(k) - (self._exact_cdf(k - 1) if k else 0)

        return nonzero(ball, rational if self._root else None, self._bits(k))

    def _split(self, k: int) -> Split:
        n, p = self.n, self.p
        if k + 1 == n and 2 * p == 1:
            return Split.at(p)

        def tails() -> Tails:
            return beta_tails(to_ball(n), arb(k + 1), to_ball(p), to_ball(1 - p))

        return Split(tails, (lambda: self._exact_cdf(k)) if self._root else None, self._bits(k))

    def _exact_cdf(self, k: int) -> mpq:
        def ratio(j: int) -> tuple[int, int]:
            step = (self.n + j) * (1 - self.p) / (j + 1)
            return step.numerator, step.denominator

        return self._root**self.n.numerator * exact_series(ratio, k + 1)

    def _bits(self, k: int) -> int:
        """About how large the cdf at k is, as a rational."""
        each = (self.n + k).numerator.bit_length() + self.n.denominator.bit_length()
        return int((self.n + k + 1) * self.p.denominator.bit_length() + k * each)


LAW = Law(
    "nbinom",
    (Parameter("n", POSITIVE), Parameter("p", CHANCE, (0.05, 0.8))),
    NegativeBinomial,
    outside=("cdf 7 n=2.5 p=0.25", "0.585302430205"),
    hard=("n=200 p=0.01", "pdf 19800; cdf 5000; sf 60000; logcdf 5; ppf 1e-20"),
    is_discrete=True,
)
