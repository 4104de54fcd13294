"""Upper tails at points ever further out."""

from collections.abc import Iterator
from functools import partial

from gmpy2 import mpq

from certify.errors import InputError
from certify.generate.draws import Draws
from certify.generate.family import Axis, Family, FixedSuite
from certify.generate.pair import Pair
from certify.generate.settings import Setting, at_least, positive
from certify.kinds.distribution.dataset import Distribution
from certify.kinds.distribution.laws import NAMES, law_named
from certify.values.value import nearest_double


def _tail(law: str, rarity: mpq, draws: Draws, **shapes: mpq) -> Pair:
    """The double nearest the point whose tail is within a tenth of 1 / rarity."""
    tail = mpq(900 + draws.below(201), 1000) / rarity
    point = law_named(law).evaluate("isf", {"x": tail, **shapes}).value()
    if (x := nearest_double(point)) == float("inf"):
        raise InputError("with these settings the point is beyond the largest double")
    columns = {name: (value,) for name, value in {"x": mpq(x), **shapes}.items()}
    return Pair(Distribution(name="", columns=columns, law=law, function="sf"))


def _family(law: str, title: str, **defaults: str) -> Family:
    return Family(
        f"tail-{law}",
        f"the upper tail of {title}, ever further out",
        partial(_tail, law),
        Axis("1 / tail", "10", "1e24", 24, at_least(2)),
        "the upper tail",
        lambda _: ["sf"],
        {name: Setting(text, "degrees of freedom", positive) for name, text in defaults.items()},
        grid=None,
        replicates=3,
    )


FAMILIES = [
    _family("norm", "the normal"),
    _family("chi2", "chi-squared", df="100"),
    _family("t", "Student's t", df="10"),
    _family("f", "F", dfn="5", dfd="20"),
]


def _tails() -> Iterator[Distribution]:
    """The hard points of each law."""
    for law in NAMES:
        shapes, points = law_named(law).hard
        for function, *arguments in map(str.split, filter(None, points.split(";"))):
            for x in arguments:
                yield Distribution.written(f"{law}.{function}.{x}", law, function, x, shapes)


SUITE = FixedSuite("tails", "certify", _tails)
