"""Time proved answers beside the inexact ones that people use, and check that they agree.

python benchmarks/exact.py [--scale 10] [WORD ...]
"""

import argparse
import json
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import gmpy2
import mpmath
import numpy as np
import pandas
import polars
from flint import acb_mat, arb_mat, ctx, fmpz_mat
from scipy import optimize, special, stats
from timing import best_seconds, python

import certify
import kernels

LINE = "{:46} {:>8}  {:25} {:>8}  {}"
RANDOM = np.random.default_rng(1)
# Linux only. A child's ru_maxrss would count the memory of this process too.
PEAK = "print(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) // 1024)"


class Race(NamedTuple):
    work: str
    ours: Callable[[], Any]
    peer_name: str
    peer: Callable[[], Any]
    target: float | None
    expected: Any = None
    """What `ours` must give, where the peer's own answer will not do."""


def read(certificate: certify.Certificate, pattern: str) -> list[float]:
    """The time includes working out 30 digits of every quantity."""
    for quantity in certificate.values():
        quantity.digits(30)
    return digits_of(certificate.matching(pattern))


def digits_of(quantities: list[certify.Quantity]) -> list[float]:
    return [float(quantity.digits(30)) for quantity in quantities]


def scored(answers: Any, truths: list[certify.Quantity]) -> list[float]:
    assert certify.score(answers, truths).k
    return digits_of(truths)


def samples(scale: int) -> Iterator[Race]:
    x = RANDOM.normal(size=10**7 * scale)
    wide, short = x * 10.0 ** RANDOM.uniform(-300, 300, len(x)), x[: len(x) // 10]

    def sd(values: Any) -> list[float]:
        return read(certify.univariate(values, quantities=["mean", "sd"]), "sd")

    def total() -> list[float]:
        return read(certify.univariate(x, quantities=["sum"]), "sum")

    yield Race("sum", total, "numpy.sum", x.sum, 1.5)
    yield Race("mean and sd", lambda: sd(x), "numpy.var", lambda: x.var(ddof=1) ** 0.5, 0.5)
    yield Race(
        "all univariate quantities",
        lambda: read(certify.univariate(x), "excess_kurtosis"),
        "scipy.stats.describe",
        lambda: stats.describe(x).kurtosis,
        1,
    )
    skewness = stats.skew(short)
    yield Race(
        "skewness, proved and scored",
        lambda: scored([skewness], certify.univariate(short).matching("skewness")),
        "scipy.stats.skew",
        lambda: stats.skew(short),
        3,
    )
    rescaled = (wide / 1e300).std(ddof=1) * 1e300
    yield Race("mean and sd, 1e±300", lambda: sd(wide), "numpy.var", wide.var, 5, rescaled)
    yield Race("two_pass", lambda: kernels.two_pass(x), "numpy.var", lambda: x.var(ddof=1), 0.5)


def ranks(scale: int) -> Iterator[Race]:
    for rows in 2 * 10**5, 10**6:
        x, noise = RANDOM.normal(size=(2, rows * scale))
        y = x + noise
        yield Race(
            f"Spearman, {len(x):,} rows",
            lambda x=x, y=y: read(certify.correlation(x, y), "spearman_1_2"),
            "scipy.stats.spearmanr",
            lambda x=x, y=y: stats.spearmanr(x, y).statistic,
            1.5,
        )


def groups(scale: int) -> Iterator[Race]:
    y, labels = RANDOM.normal(size=10**7 * scale), RANDOM.integers(10, size=10**7 * scale)
    apart = [y[labels == label] for label in range(10)]
    yield Race(
        "ANOVA",
        lambda: read(certify.anova(y, labels), "f"),
        "scipy.stats.f_oneway",
        lambda: stats.f_oneway(*apart).statistic,
        1,
    )
    yield Race(
        "sd of each group",
        lambda: np.asarray(certify.grouped(y, labels, quantities=["sd"])["sd"]),
        "pandas",
        lambda: pandas.Series(y).groupby(labels).std().to_numpy(),
        None,
    )


def windows(scale: int) -> Iterator[Race]:
    x = RANDOM.normal(size=10**6 * scale)
    for window in 10, 1_000, 100_000, 500_000:
        yield Race(
            f"rolling variance, window of {window:,}",
            lambda w=window: np.asarray(certify.rolling(x, w)["variance"])[-9:],
            "pandas",
            lambda w=window: pandas.Series(x).rolling(w).var().to_numpy()[-9:],
            5,
        )


def formulas(scale: int) -> Iterator[Race]:
    x = RANDOM.normal(size=10**5 * scale)

    def with_k(formula: str) -> float:
        truth = certify.formula(formula, {"x": x})["value"]
        assert certify.score(float(truth), truth).k
        return float(truth)

    for name, formula, peer in (
        ("logsumexp", "log(sum(exp(x)))", special.logsumexp),
        ("kurtosis", "mean(((x - mean(x)) / std(x))^4) - 3", stats.kurtosis),
    ):
        work = f"formula and K, {name}"
        yield Race(work, lambda f=formula: with_k(f), "SciPy", lambda p=peer: p(x), None)


def fits(scale: int) -> Iterator[Race]:
    def proved(x: Any, y: Any) -> list[certify.Quantity]:
        return certify.linear(x, y, intercept=False).matching("b*")

    def every_quantity(x: Any, y: Any, _b: Any) -> list[float]:
        return read(certify.linear(x, y, intercept=False), "b*")

    for name, fit, rows, columns, target in (
        ("regression, proved and scored", lambda x, y, b: scored(b, proved(x, y)), 10**6, 20, 1),
        ("regression's coefficients", lambda x, y, _: digits_of(proved(x, y)), 10**4, 200, 8),
        ("all its quantities", every_quantity, 10**4, 200, None),
        ("householder_qr", lambda x, y, _: kernels.householder_qr(x, y).coefficients, 10**5, 20, 1),
    ):
        x = RANDOM.normal(size=(rows * scale, columns))
        y = x.sum(axis=1) + RANDOM.normal(size=len(x))
        yield Race(
            f"{name}, {columns} columns",
            partial(fit, x, y, np.linalg.lstsq(x, y)[0]),
            "numpy.linalg.lstsq",
            lambda x=x, y=y: np.linalg.lstsq(x, y)[0],
            target,
        )


def components(scale: int) -> Iterator[Race]:
    tall, wide = RANDOM.normal(size=(10**6 * scale, 20)), RANDOM.normal(size=(300 * scale, 200))

    def singular_values(x: Any) -> list[float]:
        return read(certify.pca(x, center=False), "singular_value_*")

    def by_arb() -> list[float]:
        with ctx.workprec(200):
            x = arb_mat(wide.tolist())
            eigenvalues, _ = acb_mat(x.transpose() * x).eig(right=True)
        return sorted((float(each.real) ** 0.5 for each in eigenvalues), reverse=True)

    yield Race(
        "PCA, 20 columns",
        lambda: singular_values(tall),
        "numpy.linalg.svd",
        lambda: np.linalg.svd(tall, full_matrices=False)[1],
        1,
    )
    yield Race("PCA, 200 columns", lambda: singular_values(wide), "acb_mat.eig", by_arb, 0.5)


def curves(scale: int) -> Iterator[Race]:
    x = RANDOM.uniform(0, 5, 10**5 * scale)
    data, start = {"x": x, "y": 2 * np.exp(-x) + RANDOM.normal(0, 0.1, len(x))}, {"b1": 1, "b2": 2}

    def by_scipy() -> Any:
        def model(x: Any, b1: float, b2: float) -> Any:
            return b1 * np.exp(-b2 * x)

        return optimize.curve_fit(model, x, data["y"], [1, 2], ftol=1e-15, xtol=1e-15)[0]

    yield Race(
        "nonlinear fit",
        lambda: read(certify.nonlinear("y = b1*exp(-b2*x)", data, start), "b*"),
        "scipy.optimize.curve_fit",
        by_scipy,
        None,
    )


def files(scale: int) -> Iterator[Race]:
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "sample.csv"))
        polars.DataFrame({"x": RANDOM.normal(size=10**7 * scale)}).write_csv(path)
        peak = PEAK if sys.platform == "linux" else "print('?')"
        run = f"import sys, certify.cli; certify.cli.main(sys.argv[1:]); {peak}"
        peaks = []

        def ours() -> float:
            text, used = python("-c", run, "solve", "univariate", path, "--json").rsplit(None, 1)
            peaks.append(used)
            return float(json.loads(text)["datasets"][0]["quantities"]["sd"]["value"])

        script = "import sys, pandas; print(pandas.read_csv(sys.argv[1]).x.std())"
        yield Race("solve, CSV", ours, "pandas", lambda: float(python("-c", script, path)), 1)
        print(f"solve, CSV: at most {peaks[-1]} MB")


def reference_sets(scale: int) -> Iterator[Race]:
    def ours() -> list[float]:
        sets = json.loads(python("-m", "certify", "strd", "--digits", "100", "--json"))["datasets"]
        found = {each["name"]: each["quantities"] for each in sets}
        return [float(Decimal(found[name][q]["value"])) for name, q in compared]

    def plain() -> dict[str, Any]:
        return json.loads(python(str(Path(__file__).with_name("plain_mpmath.py"))))

    if scale == 1:
        theirs = plain()
        compared = [(n, q) for n in theirs for q in theirs[n]]
        expected = [float(theirs[name][q]) for name, q in compared]
        yield Race("strd --digits 100", ours, "plain mpmath", plain, 1 / 3, expected)


def exact_peers(scale: int) -> Iterator[Race]:
    """On fewer rows, since the peers would take minutes."""
    x, design = RANDOM.normal(size=10**6), RANDOM.normal(size=(10**4, 21))
    listed, whole = x.tolist(), np.frompyfunc(int, 1, 1)(design * 2.0**100).tolist()

    def by_loop(number: Callable[[float], Any]) -> float:
        values = list(map(number, listed))
        return float((sum(v * v for v in values) - sum(values) ** 2 / len(x)) / (len(x) - 1))

    def by_gram(matrix: Any) -> list[float]:
        gram = np.array([float(v) for v in (matrix.transpose() * matrix).entries()]).reshape(21, 21)
        return list(np.linalg.solve(gram[1:, 1:], gram[1:, 0]))

    def variance() -> list[float]:
        return read(certify.univariate(x, quantities=["variance"]), "variance")

    def fit() -> list[float]:
        return read(certify.linear(design[:, 1:], design[:, 0], intercept=False), "b*")

    if scale == 1:
        for name, peer in {
            "statistics.variance": lambda: statistics.variance(listed),
            "gmpy2 loop": lambda: by_loop(gmpy2.mpq),
            "mpmath loop": lambda: by_loop(mpmath.mpf),
        }.items():
            yield Race("variance, 10⁶", variance, name, peer, None)
        for name, peer in {
            "fmpz_mat": lambda: by_gram(fmpz_mat(whole)),
            "arb_mat": lambda: by_gram(arb_mat(design.tolist())),
        }.items():
            yield Race("regression, 10⁴ × 20", fit, name, peer, None)


GROUPS = {
    f.__name__: f
    for f in (
        samples,
        ranks,
        groups,
        windows,
        formulas,
        fits,
        components,
        curves,
        files,
        reference_sets,
        exact_peers,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=int, default=1, help="multiply the rows by this")
    parser.add_argument("only", nargs="*", metavar="WORD", help=", ".join(GROUPS))
    options = parser.parse_args()
    print(LINE.format("work", "seconds", "peer", "ratio", "target"))
    for group in options.only or GROUPS:
        for race in GROUPS[group](options.scale):
            with np.errstate(over="ignore"):
                expected = race.peer() if race.expected is None else race.expected
                np.testing.assert_allclose(race.ours(), expected, 1e-8, 1e-100, err_msg=race.work)
                ours, peer = best_seconds(race.ours, race.peer)
            met = race.target and f"{race.target:.2g}{' missed' * (ours > race.target * peer)}"
            figures = f"{ours:.3f}", race.peer_name, f"{ours / peer:.2g}", met or ""
            print(LINE.format(race.work, *figures), flush=True)


if __name__ == "__main__":
    main()
