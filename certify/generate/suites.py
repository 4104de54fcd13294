"""The fixed suites beyond the StRD: Wilkinson's quiz, and the tails of distributions."""

from collections.abc import Callable, Iterator

from gmpy2 import mpq

from certify.data.numbers import Column, exact_decimal
from certify.generate.pair import Pair
from certify.kinds.correlation.dataset import Correlation
from certify.kinds.distribution.dataset import Distribution
from certify.kinds.linear.dataset import Linear
from certify.kinds.univariate.dataset import Univariate

_TAILS = {
    "norm": ({}, "cdf -5 -20 -37 -40; sf 5 9 20 37; ppf 1e-10 1e-300; logsf 40"),
    "t": ({"df": "10"}, "cdf -30 -1e10; sf 1e-9 30 1e10; isf 1e-10 1e-100"),
    "chi2": ({"df": "100"}, "cdf 1 30; sf 100 265 1500; isf 1e-10 1e-100"),
    "f": ({"dfn": "5", "dfd": "20"}, "cdf 1e-10; sf 50 1e10; isf 1e-10"),
    "gamma": ({"a": "500000"}, "cdf 490000 500000; sf 510000; ppf 1e-10"),
    "beta": ({"a": "0.5", "b": "200"}, "cdf 1e-20; sf 0.5; ppf 1e-10"),
    "expon": ({}, "cdf 1e-20 2; sf 700; ppf 1e-20"),
    "weibull_min": ({"c": "2.5"}, "cdf 1e-10 2; sf 10"),
    "lognorm": ({"s": "0.5"}, "cdf 1e-4; sf 1e4; ppf 1e-20"),
    "binom": ({"n": "1030", "p": "0.5"}, "pdf 515; cdf 100 400; sf 900; ppf 1e-20"),
    "poisson": ({"mu": "200"}, "pdf 200; cdf 10 110; sf 500; isf 1e-20"),
}


def tails() -> Iterator[Pair]:
    for law, (parameters, questions) in _TAILS.items():
        for function, *arguments in map(str.split, questions.split(";")):
            for x in arguments:
                columns = {k: (exact_decimal(v),) for k, v in {"x": x, **parameters}.items()}
                name = f"{law}.{function}.{x}"
                yield Pair(Distribution(name=name, columns=columns, law=law, function=function), {})


def nasty() -> dict[str, Column]:
    """From Wilkinson's "Statistics Quiz" (1985), less MISS, which holds no number to hand over."""
    lines = {
        "X": ("0", "1"),
        "ZERO": ("0", "0"),
        "BIG": ("99999990", "1"),
        "LITTLE": ("0.9999999", "1e-8"),
        "HUGE": ("0", "1e12"),
        "TINY": ("0", "1e-12"),
        "ROUND": ("-0.5", "1"),
    }
    return {
        name: tuple(exact_decimal(start) + mpq(i) * exact_decimal(step) for i in range(1, 10))
        for name, (start, step) in lines.items()
    }


def wilkinson() -> Iterator[Pair]:
    data = nasty()
    for name, column in data.items():
        yield Pair(Univariate(name=f"nasty.{name}", columns={name: column}), {})
    varying = {name: column for name, column in data.items() if name != "ZERO"}
    yield Pair(Correlation(name="nasty.varying", columns=varying), {})
    yield Pair(
        Correlation(name="nasty.X_with_ZERO", columns={n: data[n] for n in ("X", "ZERO")}), {}
    )
    data |= {
        "X_again": data["X"],
        **{f"X{k}": tuple(x**k for x in data["X"]) for k in range(2, 10)},
    }
    for name, columns in {
        "BIG_on_X": ["BIG", "X"],
        "X_on_X": ["X", "X_again"],
        "X_on_BIG_LITTLE": ["X", "BIG", "LITTLE"],
        "ZERO_on_X": ["ZERO", "X"],
        "X_on_powers": ["X", *(f"X{k}" for k in range(2, 10))],
    }.items():
        fit = Linear(name=f"nasty.{name}", columns={column: data[column] for column in columns})
        yield Pair(fit, {})


SUITES: dict[str, Callable[[], Iterator[Pair]]] = {"wilkinson": wilkinson, "tails": tails}
ORIGINS = {"wilkinson": "L. Wilkinson, Statistics Quiz (SYSTAT, 1985)", "tails": "certify"}
