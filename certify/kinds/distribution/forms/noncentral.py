"""The standard form of the noncentral χ² and F, in which a multiple of z is a Poisson mixture."""

from dataclasses import dataclass

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.forms.inversion import Inverted
from certify.kinds.distribution.probability import Computed, Split, nonzero
from certify.kinds.distribution.special.mixture import Mixture
from certify.proofs.incomplete import Tails
from certify.values.balls import to_ball
from certify.values.precision import ball_bits


@dataclass(frozen=True)
class OnMixture(Inverted):
    mixture: Mixture
    rate: mpq
    """The mixture's v is z times this."""

    def tails(self, z: arb) -> Tails:
        return self.mixture.tails(z * to_ball(self.rate))

    def height(self, z: arb) -> arb:
        return self.mixture.slope(z * to_ball(self.rate)) / z

    def split_inside(self, z: mpq) -> Split:
        split = super().split_inside(z)
        if self.mixture.b is not None:
            return split
        return _GammaSplit(split.tails, mixture=self.mixture, v=z * self.rate)

    def typical_size(self) -> mpq:
        return (self.mixture.a + self.mixture.mean) / (self.mixture.b or 1) / self.rate

    def density(self, z: mpq, scale: mpq) -> Computed:
        """At 0 only the first member counts, with its irrational weight exp(−λ).

        That matters only if a is 1. Otherwise the density there is 0 or infinite.
        """
        if z == 0 and self.mixture.a == 1:
            central = self.rate * (self.mixture.b or 1) / scale
            return nonzero(lambda: to_ball(-self.mixture.mean).exp() * to_ball(central))
        return super().density(z, scale)

    def log_density(self, z: mpq, scale: mpq) -> Computed:
        """`end_densities` lacks the first member's weight, so only `density` is right at 0."""
        return self.density(z, scale).log()


@dataclass(frozen=True, kw_only=True)
class _GammaSplit(Split):
    """Far out, where the upper tail may be too long to sum, a bound on it settles the cdf."""

    mixture: Mixture
    v: mpq

    def tail(self, function: str) -> Computed:
        return nonzero(self._cdf) if function == "cdf" else super().tail(function)

    def _cdf(self) -> arb:
        # Markov's inequality for exp(v / 2), whose mean is 2ᵃ exp(λ), and so below exp(a + λ).
        beyond = to_ball(self.mixture.a + self.mixture.mean - self.v / 2).exp()
        return 1 + beyond * arb(0, 1) if beyond < arb(2) ** -ball_bits() else self.tails()[0]
