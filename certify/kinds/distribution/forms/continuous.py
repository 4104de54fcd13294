"""Base classes for continuous laws: any such law, and one that is a gamma or beta in disguise."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.law import Standard
from certify.kinds.distribution.probability import (
    Computed,
    Split,
    log_of,
    nonzero,
    possibly_zero,
    seldom_zero,
)
from certify.kinds.distribution.special.cores import Core, Odds, Quantile
from certify.proofs.incomplete import Tails
from certify.values.balls import to_ball
from certify.values.value import Exact, Infinite

HALF = mpq(1, 2)
WHOLE_LINE = (None, None)


@dataclass(frozen=True, kw_only=True)
class Continuous(Standard):
    """Handles the ends of the support, so that a subclass deals only with points inside it."""

    ends: tuple[mpq | None, mpq | None] = (mpq(0), None)
    """The ends of the support in z. None stands for an infinite one."""
    end_densities: tuple[Exact | Infinite, ...] = ()
    """The density at each finite end. If this is empty, `density_inside` serves there too."""

    @abstractmethod
    def density_inside(self, z: mpq, scale: mpq) -> Computed: ...

    def log_density_inside(self, z: mpq, scale: mpq) -> Computed:
        return self.density_inside(z, scale).log()

    @abstractmethod
    def split_inside(self, z: mpq) -> Split: ...

    @abstractmethod
    def quantile_inside(self, lower: mpq) -> mpq | Callable[[], arb]:
        """The quantile in z, for 0 < lower < 1: a rational, or a function that encloses it.

        A quantile of 0 must be given as a rational.
        """

    def density(self, z: mpq, scale: mpq) -> Computed:
        return self._density_at_or_beyond_an_end(z, scale) or self.density_inside(z, scale)

    def log_density(self, z: mpq, scale: mpq) -> Computed:
        known = self._density_at_or_beyond_an_end(z, scale)
        return known.log() if known else self.log_density_inside(z, scale)

    def _density_at_or_beyond_an_end(self, z: mpq, scale: mpq) -> Computed | None:
        first, last = self.ends
        if z in self.ends and self.end_densities:
            height = self.end_densities[self.ends.index(z)]
            if isinstance(height, Exact):
                return Computed.exactly(height.rational / scale)
            return Computed.infinite()
        if (first is not None and z < first) or (last is not None and z > last):
            return Computed.exactly(mpq(0))
        return None

    def split(self, z: mpq) -> Split:
        first, last = self.ends
        if first is not None and z <= first:
            return Split.at(mpq(0))
        if last is not None and z >= last:
            return Split.at(mpq(1))
        return self.split_inside(z)

    def quantile(self, lower: mpq, loc: mpq, scale: mpq) -> Computed:
        z = self.ends[int(lower)] if lower in (0, 1) else self.quantile_inside(lower)
        if z is None:
            return Computed.infinite(negative=not lower)
        if not callable(z):
            return Computed.exactly(loc + scale * z)

        def ball() -> arb:
            enclosure: arb = z()
            return to_ball(loc) + to_ball(scale) * enclosure

        return possibly_zero(ball) if loc else nonzero(ball)


@dataclass(frozen=True)
class OnCore(Continuous):
    """A law that a change of variable, from z to v, turns into one of the `cores`."""

    core: Core
    to_core: Callable[[mpq], arb]
    """Gives v from z."""
    from_core: Callable[[arb, int], arb]
    """Gives z from v, and from the side of the centre that z is on: −1 or 1."""
    log_height: Callable[[mpq], arb]
    """The log of the standard form's density at z."""
    centre: mpq | None = None
    """The median of a two-sided law, such as the normal. v then grows with the distance from it on
    either side."""
    rational_odds: Callable[[mpq], mpq] | None = None
    """Gives v exactly, where the core is `Odds` and v is a rational function of z."""
    rational_height: Callable[[mpq], mpq | None] = field(default=lambda _: None)
    """Gives the density at z if it is rational. That alone can prove that its log is zero."""

    def height(self, z: mpq) -> arb:
        """The standard form's density at z."""
        return self.log_height(z).exp()

    def density_inside(self, z: mpq, scale: mpq) -> Computed:
        return nonzero(lambda: self.height(z) / to_ball(scale))

    def log_density_inside(self, z: mpq, scale: mpq) -> Computed:
        if (height := self.rational_height(z)) is not None:
            return Computed.exactly(height / scale).log()
        return seldom_zero(lambda: self.log_height(z) - log_of(scale))

    def split_inside(self, z: mpq) -> Split:
        core, centre = self.core, self.centre
        if z == centre:
            return Split.at(HALF)

        def tails() -> Tails:
            within, beyond = core.tails(self.to_core(z))
            if centre is None:
                return within, beyond
            return (beyond / 2, (1 + within) / 2) if z < centre else ((1 + within) / 2, beyond / 2)

        if self.rational_odds and isinstance(core, Odds):
            rest = 1 / (1 + self.rational_odds(z))
            if core.a == core.b and rest == HALF:
                return Split.at(HALF)
            if core.a.denominator == core.b.denominator == 1:  # then it is a binomial sum
                n, k = int(core.a + core.b - 1), int(core.b - 1)
                return Split.binomial(tails, k, n, rest)
        return Split(tails)

    def quantile_inside(self, lower: mpq) -> mpq | Callable[[], arb]:
        if self.centre is not None and lower == HALF:
            return self.centre
        side = 1 if lower > HALF else -1
        root = Quantile(self.core, lower if self.centre is None else abs(2 * lower - 1))
        return lambda: self.from_core(root.enclose(), side)


def density_at_end(exponent: mpq, height: mpq) -> Exact | Infinite:
    """The limit, at an end of the support, of the density height × distance^(exponent − 1)."""
    return Infinite() if exponent < 1 else Exact(mpq(height if exponent == 1 else 0))
