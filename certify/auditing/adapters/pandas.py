"""pandas. Its skewness and kurtosis are the adjusted ones. Its `autocorr` is not NIST's."""

from certify.auditing.conventions import Answers, Inputs
from certify.auditing.drivers.echo import ECHO
from certify.auditing.drivers.python import Library
from certify.kinds.correlation.audit import PEARSON
from certify.kinds.univariate.audit import SD
from certify.values.formats import HARDWARE, Reading

SOFTWARE = Library("pandas")


@SOFTWARE.method(ECHO)
def echo(p: Inputs) -> Answers:
    import pandas as pd

    return {"echo": pd.Series(p.y).tolist()}


@SOFTWARE.method(SD, readings=(*HARDWARE, Reading.BINARY16))
def summary(p: Inputs) -> Answers:
    import pandas as pd

    pd.set_option("compute.use_bottleneck", False)  # so that what else is installed does not matter
    x = pd.Series(p.y)
    return {
        "sum": x.sum(),
        "mean": x.mean(),
        "variance": x.var(),
        "sd": x.std(),
        "adjusted_skewness": x.skew(),
        "adjusted_excess_kurtosis": x.kurt(),
    }


@SOFTWARE.method(PEARSON)
def correlation(p: Inputs) -> Answers:
    import pandas as pd

    frame = pd.DataFrame(p.data)
    return {
        "covariances": frame.cov(),
        "pearsons": frame.corr(),
        "spearmans": frame.corr("spearman"),
    }
