"""The hypergeometric distribution: of N drawn from M, how many are among the n that are marked."""

from gmpy2 import mpq

from certify.kinds.distribution.forms.discrete import COUNT, Counts
from certify.kinds.distribution.law import Law, Parameter, ShapeRule
from certify.kinds.distribution.probability import Computed, Split, nonzero
from certify.kinds.distribution.special.fourfold import Fourfold
from certify.kinds.distribution.special.long_sums import MassTerms, over_factorial
from certify.proofs.incomplete import Tails
from certify.spec.quantities import Range

_POPULATION = Range("a whole number from 1", low=1, is_whole=True)


class Hypergeometric(Counts):
    def __init__(self, total: mpq, marked: mpq, drawn: mpq) -> None:
        self.total, self.marked, self.drawn = int(total), int(marked), int(drawn)
        first, last = int(max(0, marked + drawn - total)), int(min(marked, drawn))
        self.ends = self.support = first, last
        self.mean = marked * drawn / total
        self.variance = self.mean * (1 - marked / total) * (total - drawn) / max(total - 1, 1)
        cells = map(over_factorial, self._table(0), (1, -1, -1, 1))
        self.masses = MassTerms(mpq(1), tuple(cells))
        self._mode = (marked + 1) * (drawn + 1) // (total + 2)
        self._bits = 2 * (last - first) * self.total.bit_length()

    def _table(self, k: int) -> Fourfold:
        """The two-by-two table of marked against drawn, when k of those drawn are marked."""
        left = self.total - self.marked - self.drawn + k
        return Fourfold(k, self.marked - k, self.drawn - k, left)

    def _mass(self, k: int) -> Computed:
        table = self._table(k)
        return nonzero(table.enclose_chance, table.exact_chance, self._bits)

    def _split(self, k: int) -> Split:
        """The tail that does not hold the mode is summed, so that its terms fall."""
        margins = (self.marked, self.drawn), (self.drawn, self.marked)
        # If one margin is half the total, the law is symmetric about half the other.
        if any(2 * one == self.total and 2 * k + 1 == other for one, other in margins):
            return Split.at(mpq(1, 2))
        if k >= self._mode:
            above = self._table(k + 1)
            return Split(lambda: _tails(above)[::-1], lambda: 1 - above.exact_tail(), self._bits)
        a, b, c, d = self._table(k)
        below = Fourfold(b, a, d, c)
        return Split(lambda: _tails(below), below.exact_tail, self._bits)


def _tails(table: Fourfold) -> Tails:
    tail = table.enclose_tail()
    return tail, 1 - tail


LAW = Law(
    "hypergeom",
    (
        Parameter("M", _POPULATION, (500, 5_000), is_costly=False),
        Parameter("n", COUNT, (20, 500)),
        Parameter("N", COUNT, (20, 500)),
    ),
    Hypergeometric,
    outside=("cdf 7 M=60 n=25 N=20", "0.3235721486536"),
    hard=("M=20000 n=8000 N=1500", "pdf 600; cdf 300; sf 900; logsf 1499; ppf 1e-20"),
    is_discrete=True,
    relations=(ShapeRule("n", "at most", "M"), ShapeRule("N", "at most", "M")),
)
