"""Generated problems: families of upper tails ever further out, and the fixed suite `tails`."""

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
from certify.values.decimals import exact_decimal
from certify.values.value import nearest_double


def _tail(law: str, rarity: mpq, draws: Draws, **shapes: mpq) -> Pair:
    """The upper tail at a double, which is chosen so that the tail is within 10% of 1 / rarity."""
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


# Points with other shapes than a law's `hard` ones, at which real libraries have gone wrong.
_OTHER_SHAPES = [
    ("gamma", "a=1e8", "cdf 99950000"),
    ("t", "df=3.01", "ppf 4.61e-288"),
    ("f", "dfn=10 dfd=5e5", "ppf 0.95"),
    ("hypergeom", "M=1e12 n=1e5 N=10", "sf 9"),
    ("nct", "df=8 nc=8.25", "cdf -5; pdf -3"),
    ("nct", "df=10 nc=40", "sf 100"),
    ("ncf", "dfn=5 dfd=20 nc=100", "cdf 0.01; sf 1000 1e6; logcdf 1e-150; isf 1e-12"),
]
# A point of logpdf for each law whose `hard` points lack one. The density often underflows there.
_LOG_DENSITIES = {
    "norm": "40",
    "t": "1e200",
    "chi2": "5000",
    "f": "1e100",
    "gamma": "400000",
    "beta": "0.999",
    "expon": "1000",
    "weibull_min": "100",
    "lognorm": "1e20",
    "uniform": "0.5",
    "nct": "-30",
    "ncx2": "10000",
    "ncf": "1e200",
    "skewnorm": "-10",
    "invgauss": "1e15",
    "binom": "1",
    "poisson": "2000",
    "hypergeom": "1500",
    "nbinom": "5",
    "geom": "1e14",
}


def _hard_points() -> Iterator[Distribution]:
    """Stored results refer to these by name, so a point is never renamed, changed or dropped."""
    own = [(law, *law_named(law).hard) for law in NAMES]
    logs = [(law, law_named(law).hard[0], f"logpdf {x}") for law, x in _LOG_DENSITIES.items()]
    for law, shapes, points in [*own, *_OTHER_SHAPES, *logs]:
        given = (shape.split("=") for shape in shapes.split())
        parameters = {name: (exact_decimal(text),) for name, text in given}
        for function, *arguments in map(str.split, filter(None, points.split(";"))):
            for x in arguments:
                name, columns = f"{law}.{function}.{x}", {"x": (exact_decimal(x),), **parameters}
                yield Distribution(name=name, columns=columns, law=law, function=function)


SUITES = [FixedSuite("tails", "certify", _hard_points)]
