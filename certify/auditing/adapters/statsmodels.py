"""statsmodels. Its `acf` is NIST's autocorrelation, and its PCA standardises unless told not to."""

from typing import Any

from certify.auditing.conventions import Answers, GroupInputs, Inputs
from certify.auditing.drivers.python import Library
from certify.kinds.anova.audit import ANOVA
from certify.kinds.axis.audit import AXIS_SD, AxisInputs
from certify.kinds.correlation.audit import PEARSON
from certify.kinds.linear.audit import DESIGN, LinearInputs
from certify.kinds.pca.audit import PCA, PcaInputs
from certify.kinds.quantiles.audit import QUANTILE, QuantileInputs, by_method
from certify.kinds.univariate.audit import SD

SOFTWARE = Library("statsmodels")


@SOFTWARE.method(SD)
def summary(p: Inputs) -> Answers:
    from statsmodels.stats.weightstats import DescrStatsW
    from statsmodels.tsa.stattools import acf

    x = DescrStatsW(p.y, ddof=1)
    return {
        "sum": x.sum,
        "mean": x.mean,
        "variance": x.var,
        "sd": x.std,
        "autocorrelation": acf(p.y, nlags=1)[1],
    }


@SOFTWARE.method(PEARSON)
def correlation(p: Inputs) -> Answers:
    from statsmodels.stats.weightstats import DescrStatsW

    x = DescrStatsW(p.data, ddof=1)
    return {"covariances": x.cov, "pearsons": x.corrcoef}


@SOFTWARE.method(ANOVA)
def anova_lm(p: GroupInputs) -> Answers:
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm

    between, within = anova_lm(ols("y ~ C(g)", {"y": p.y, "g": p.groups}).fit()).to_numpy()
    return {
        "ss_between": between[1],
        "ss_within": within[1],
        "f": between[3],
        "p_value": between[4],
    }


@SOFTWARE.method(ANOVA, "oneway")
def anova_oneway(p: GroupInputs) -> Answers:
    from statsmodels.stats.oneway import anova_oneway

    found = anova_oneway(p.samples, use_var="equal")
    return {"f": found.statistic, "p_value": found.pvalue}


@SOFTWARE.method(DESIGN)
def ols(p: LinearInputs) -> Answers:
    from statsmodels.api import OLS

    return _results(OLS(p.y, p.design, hasconst=p.intercept).fit())


@SOFTWARE.method(DESIGN, "qr")
def ols_by_qr(p: LinearInputs) -> Answers:
    from statsmodels.api import OLS

    return _results(OLS(p.y, p.design, hasconst=p.intercept).fit(method="qr"))


@SOFTWARE.method(PCA)
def pca(p: PcaInputs) -> Answers:
    from statsmodels.multivariate.pca import PCA

    found = PCA(p.data, standardize=False, demean=p.center, normalize=False)
    return {"singular_values": found.eigenvals**0.5, "loadings": found.loadings.T}


@SOFTWARE.method(AXIS_SD, takes=lambda data: data.axis == 0 and not data.gaps)
def spreads_of_columns(p: AxisInputs) -> Answers:
    from statsmodels.stats.weightstats import DescrStatsW

    x = DescrStatsW(p.data, ddof=1)
    return {"variance": x.var, "sd": x.std}


@SOFTWARE.method(QUANTILE, takes=by_method("averaged_inverted_cdf"))
def quantile(p: QuantileInputs) -> Answers:
    from statsmodels.stats.weightstats import DescrStatsW

    return {"quantile": DescrStatsW(p.y).quantile(p.probabilities, return_pandas=False)}


def _results(fit: Any) -> Answers:
    return {
        "coefficients": fit.params,
        "standard_errors": fit.bse,
        "p_values": fit.pvalues,
        "rss": fit.ssr,
        "r_squared": fit.rsquared,
        "f": fit.fvalue,
        "residuals": fit.resid,
    }
