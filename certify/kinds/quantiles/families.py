"""Generated samples whose values lie ever further apart."""

from gmpy2 import mpq

from certify.generate.draws import Draws
from certify.generate.family import Axis, Family, rows
from certify.generate.pair import Pair
from certify.generate.settings import Setting, choice
from certify.generate.streams import double
from certify.kinds.quantiles.dataset import Ranked
from certify.kinds.quantiles.spec import METHODS


def _spread(reach: mpq, draws: Draws, *, n: int, method: str) -> Pair:
    """A third of the values are standard normal, and the rest are normal with the sd `reach`."""
    x = tuple(double(draws.normal() * (reach if row % 3 else 1)) for row in range(n))
    q = [double(mpq(k, 20)) for k in range(21)]
    return Pair(Ranked(name="", columns={"x": x}, q=q, method=method))


FAMILIES = [
    Family(
        "quantiles-spread",
        "the 0%, 5%, ..., 100% quantiles of a sample whose tails grow",
        _spread,
        Axis("reach of the tails", "1", "1e30", 16),
        "the quantiles",
        lambda _: ["quantile"],
        {
            "n": rows(30, least=1),
            "method": Setting("linear", "a method of numpy.quantile", choice(*METHODS)),
        },
        grid=None,
        replicates=3,
    )
]
