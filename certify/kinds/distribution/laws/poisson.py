"""The Poisson distribution."""

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.forms.discrete import Counts
from certify.kinds.distribution.law import Law, Parameter
from certify.kinds.distribution.probability import Computed, Split, nonzero
from certify.kinds.distribution.special.long_sums import MassTerms, over_factorial
from certify.proofs.incomplete import gamma_tails
from certify.spec.quantities import NON_NEGATIVE
from certify.values.balls import to_ball


class Poisson(Counts):
    def __init__(self, mu: mpq) -> None:
        self.mean = self.variance = mu
        self.ends = 0, (None if mu else 0)
        self.masses = MassTerms(mu, (over_factorial(0, 1),))

    def _mass(self, k: int) -> Computed:
        def ball() -> arb:
            mu = to_ball(self.mean)
            return (k * mu.log() - mu - arb(k + 1).lgamma()).exp()

        return nonzero(ball)

    def _split(self, k: int) -> Split:
        return Split(lambda: gamma_tails(arb(k + 1), to_ball(self.mean))[::-1])


LAW = Law(
    "poisson",
    (Parameter("mu", NON_NEGATIVE),),
    Poisson,
    outside=("cdf 7 mu=4.5", "0.91341352835264"),
    hard=("mu=200", "pdf 200; cdf 10 110; sf 500; isf 1e-20"),
    is_discrete=True,
)
