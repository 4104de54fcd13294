"""What the noncentral χ² and F share: a multiple of z is a Poisson mixture of their cores."""

from dataclasses import dataclass

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.inversion import Inverted
from certify.kinds.distribution.mixture import Mixture
from certify.kinds.distribution.probability import Computed, nonzero
from certify.proofs.incomplete import Tails
from certify.values.balls import to_ball


@dataclass(frozen=True)
class OnMixture(Inverted):
    mixture: Mixture
    rate: mpq
    """The mixture's v is z times this."""

    def tails(self, z: arb) -> Tails:
        return self.mixture.tails(z * to_ball(self.rate))

    def height(self, z: arb) -> arb:
        return self.mixture.slope(z * to_ball(self.rate)) / z

    def typical_size(self) -> mpq:
        return (self.mixture.a + self.mixture.mean) / (self.mixture.b or 1) / self.rate

    def density(self, z: mpq, scale: mpq) -> Computed:
        """At 0 only the first member counts. If its density is finite, its weight is irrational."""
        if z == 0 and self.mixture.a == 1:
            central = self.rate * (self.mixture.b or 1) / scale
            return nonzero(lambda: to_ball(-self.mixture.mean).exp() * to_ball(central))
        return super().density(z, scale)
