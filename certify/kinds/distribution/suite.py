"""The hard points of each law."""

from collections.abc import Iterator

from certify.data.numbers import exact_decimal
from certify.kinds.distribution.dataset import Distribution

SUITE, ORIGIN = "tails", "certify"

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


def datasets() -> Iterator[Distribution]:
    for law, (parameters, questions) in _TAILS.items():
        for function, *arguments in map(str.split, questions.split(";")):
            for x in arguments:
                columns = {k: (exact_decimal(v),) for k, v in {"x": x, **parameters}.items()}
                name = f"{law}.{function}.{x}"
                yield Distribution(name=name, columns=columns, law=law, function=function)
