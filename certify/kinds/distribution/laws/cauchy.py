"""The Cauchy distribution, whose tail is an angle divided by π."""

from collections.abc import Callable
from functools import partial

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.forms.continuous import HALF, WHOLE_LINE, Continuous
from certify.kinds.distribution.law import CLOSED_FORM, Law
from certify.kinds.distribution.probability import Computed, Split, nonzero
from certify.values.balls import to_ball


class Cauchy(Continuous):
    """By Niven's theorem, only at the quartiles are a point and its tail both rational."""

    def density_inside(self, z: mpq, scale: mpq) -> Computed:
        return nonzero(lambda: 1 / (arb.pi() * to_ball((1 + z * z) * scale)))

    def split_inside(self, z: mpq) -> Split:
        if z in (-1, 0, 1):
            return Split.at(HALF + z / 4)
        return Split(lambda: (_upper_tail(-z), _upper_tail(z)))

    def quantile_inside(self, lower: mpq) -> mpq | Callable[[], arb]:
        if (4 * lower).denominator == 1:
            return 4 * lower - 2
        if 1 < 4 * lower < 3:
            return lambda: to_ball(lower - HALF).tan_pi()
        return lambda: -to_ball(lower if lower < HALF else lower - 1).cot_pi()


def _upper_tail(z: mpq) -> arb:
    return arb.atan2(arb(1), to_ball(z)) / arb.pi()


LAW = Law(
    "cauchy",
    (),
    partial(Cauchy, ends=WHOLE_LINE),
    outside=("cdf 1.5", "0.812832958189"),
    hard=("", "cdf -1e10 -1e200; sf 1e20; logpdf 1e200; ppf 1e-20 0.5000001"),
    quantile_proof=CLOSED_FORM,
)
