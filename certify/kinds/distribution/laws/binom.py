"""The binomial distribution."""

from flint import arb
from gmpy2 import comb, mpq

from certify.kinds.distribution.forms.discrete import COUNT, Counts
from certify.kinds.distribution.law import Law, Parameter
from certify.kinds.distribution.probability import Computed, Split, nonzero
from certify.kinds.distribution.special.long_sums import MassTerms, over_factorial
from certify.kinds.distribution.special.rationals import binomial_bits
from certify.proofs.incomplete import beta_tails
from certify.spec.quantities import UNIT
from certify.values.balls import to_ball


class Binomial(Counts):
    def __init__(self, n: mpq, p: mpq) -> None:
        self.n, self.p = int(n), p
        self.ends = (self.n if p == 1 else 0), (self.n if p else 0)
        self.mean, self.variance = n * p, n * p * (1 - p)
        self.support = 0, self.n
        if 0 < p < 1:
            self.masses = MassTerms(p / (1 - p), (over_factorial(0, 1), over_factorial(n, -1)))

    def _mass(self, k: int) -> Computed:
        n, p = self.n, self.p

        def ball() -> arb:
            ways = arb(n + 1).lgamma() - arb(k + 1).lgamma() - arb(n - k + 1).lgamma()
            return (ways + k * to_ball(p).log() + (n - k) * to_ball(1 - p).log()).exp()

        return nonzero(ball, lambda: comb(n, k) * p**k * (1 - p) ** (n - k), binomial_bits(n, p))

    def _split(self, k: int) -> Split:
        n, p = self.n, self.p
        if 2 * k + 1 == n and 2 * p == 1:
            return Split.at(p)
        a, b = arb(n - k), arb(k + 1)  # whole numbers are exact at any precision
        return Split.binomial(lambda: beta_tails(a, b, to_ball(1 - p), to_ball(p)), k, n, p)


LAW = Law(
    "binom",
    (Parameter("n", COUNT, (30, 50_000)), Parameter("p", UNIT, (0.2, 0.8))),
    Binomial,
    outside=("cdf 7 n=20 p=0.25", "0.89818814307728"),
    hard=("n=1030 p=0.5", "pdf 515; cdf 100 400; sf 900; ppf 1e-20"),
    is_discrete=True,
)
