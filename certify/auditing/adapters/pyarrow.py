"""Apache Arrow's compute functions. Its variances divide by n unless ddof is given."""

from typing import Any

from certify.auditing.conventions import Answers, GroupInputs, Inputs
from certify.auditing.drivers.echo import ECHO
from certify.auditing.drivers.python import Library
from certify.kinds.grouped.audit import GROUP_SD, GROUP_SUM
from certify.kinds.quantiles.audit import QUANTILE, QuantileInputs, by_method
from certify.kinds.rolling.audit import CUMULATIVE_SUM, WindowInputs, is_cumulative
from certify.kinds.univariate.audit import SD

SOFTWARE = Library("pyarrow")


@SOFTWARE.method(ECHO)
def echo(p: Inputs) -> Answers:
    import pyarrow as pa

    return {"echo": pa.array(p.y).to_pylist()}


@SOFTWARE.method(SD)
def summary(p: Inputs) -> Answers:
    import pyarrow.compute as pc

    found = {
        "sum": pc.sum(p.y),
        "mean": pc.mean(p.y),
        "variance": pc.variance(p.y, ddof=1),
        "sd": pc.stddev(p.y, ddof=1),
        "population_sd": pc.stddev(p.y),
    }
    if hasattr(pc, "skew"):  # it came with Arrow 20
        found |= {"skewness": pc.skew(p.y), "excess_kurtosis": pc.kurtosis(p.y)}
    return {name: scalar.as_py() for name, scalar in found.items()}


@SOFTWARE.method(GROUP_SUM)
def sums_by_group(p: GroupInputs) -> Answers:
    import pyarrow.compute as pc

    of_none_too = pc.ScalarAggregateOptions(min_count=0)
    return {"sum": _by_group(p, "sum", of_none_too), "mean": _by_group(p, "mean", None)}


@SOFTWARE.method(GROUP_SD)
def spreads_by_group(p: GroupInputs) -> Answers:
    import pyarrow.compute as pc

    unbiased = pc.VarianceOptions(ddof=1)
    return {"variance": _by_group(p, "variance", unbiased), "sd": _by_group(p, "stddev", unbiased)}


@SOFTWARE.method(CUMULATIVE_SUM, "cumsum", takes=is_cumulative)
def cumulative_sum(p: WindowInputs) -> Answers:
    import pyarrow.compute as pc

    return {"sum": pc.cumulative_sum(p.y).to_pylist()}


@SOFTWARE.method(QUANTILE, takes=by_method("linear", "lower", "higher", "midpoint", "nearest"))
def quantile(p: QuantileInputs) -> Answers:
    import pyarrow.compute as pc

    return {"quantile": pc.quantile(p.y, p.probabilities, interpolation=p.method).to_pylist()}


def _by_group(p: GroupInputs, statistic: str, options: Any) -> Any:
    import pyarrow as pa

    table = pa.table({"x": pa.array(p.y, from_pandas=True), "group": p.groups})
    found = table.group_by("group").aggregate([("x", statistic, options)]).sort_by("group")
    return found[f"x_{statistic}"].to_pylist()
