"""Generated data for log Σ exp(x), in which one term ever more outweighs the rest."""

from gmpy2 import mpq

from certify.generate.draws import Draws
from certify.generate.family import Axis, Family, rows
from certify.generate.pair import Pair
from certify.generate.streams import noise
from certify.kinds.formula.audit import LOG_SUM_EXP
from certify.kinds.formula.dataset import Formula


def _dominated(gap: mpq, draws: Draws, *, n: int) -> Pair:
    x = draws.shuffled([mpq(0), *noise(draws, n - 1, -gap, mpq(1, 4))])
    return Pair(Formula(name="", columns={"x": tuple(x)}, formula=LOG_SUM_EXP))


FAMILIES = [
    Family(
        "formula-logsumexp",
        "the log-sum-exp of 0 and values ever further below it",
        _dominated,
        Axis("gap", "2", "50", 25, logarithmic=False),
        "the log-sum-exp",
        lambda _: ["value"],
        {"n": rows(5, least=2)},
        grid=None,
        replicates=3,
    )
]
