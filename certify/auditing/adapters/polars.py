"""Polars. Its skewness and kurtosis are plain moments unless bias=False."""

from certify.auditing.conventions import Answers, Inputs
from certify.auditing.drivers.echo import ECHO
from certify.auditing.drivers.python import Library
from certify.kinds.correlation.audit import PEARSON
from certify.kinds.univariate.audit import SD

SOFTWARE = Library("polars")


@SOFTWARE.method(ECHO)
def echo(p: Inputs) -> Answers:
    import polars as pl

    return {"echo": pl.Series(p.y).to_list()}


@SOFTWARE.method(SD)
def summary(p: Inputs) -> Answers:
    import polars as pl

    x = pl.Series(p.y)
    return {
        "mean": x.mean(),
        "variance": x.var(),
        "sd": x.std(),
        "skewness": x.skew(),
        "excess_kurtosis": x.kurtosis(),
    }


@SOFTWARE.method(PEARSON)
def correlation(p: Inputs) -> Answers:
    import polars as pl

    frame = pl.DataFrame(p.data, orient="row")
    pairs = [(a, b) for a in frame.columns for b in frame.columns]
    return {
        "covariances": [frame.select(pl.cov(a, b)).item() for a, b in pairs],
        "pearsons": [frame.select(pl.corr(a, b)).item() for a, b in pairs],
        "spearmans": [frame.select(pl.corr(a, b, method="spearman")).item() for a, b in pairs],
    }
