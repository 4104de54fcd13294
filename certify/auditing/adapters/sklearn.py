"""scikit-learn. Its scaler divides by n, and only TruncatedSVD leaves data uncentred."""

from certify.auditing.conventions import Answers, GroupInputs, Inputs
from certify.auditing.drivers.python import Library
from certify.kinds.anova.audit import ANOVA
from certify.kinds.axis.audit import AXIS_SD, AxisInputs
from certify.kinds.correlation.audit import PEARSON
from certify.kinds.linear.audit import DESIGN, LinearInputs
from certify.kinds.pca.audit import PCA, PcaInputs
from certify.kinds.univariate.audit import SD

SOFTWARE = Library("sklearn", "scikit-learn")


@SOFTWARE.method(SD)
def scaler(p: Inputs) -> Answers:
    from sklearn.preprocessing import StandardScaler

    found = StandardScaler().fit(p.data)
    return {
        "mean": found.mean_,
        "population_variance": found.var_,
        "population_sd": found.var_**0.5,
    }


@SOFTWARE.method(PEARSON)
def r_regression(p: Inputs) -> Answers:
    from sklearn.feature_selection import r_regression

    return {"pearsons": [r_regression(p.data, column) for column in p.data.T]}


@SOFTWARE.method(ANOVA)
def f_classif(p: GroupInputs) -> Answers:
    from sklearn.feature_selection import f_classif

    f, p_value = f_classif(p.y[:, None], p.groups)
    return {"f": f, "p_value": p_value}


@SOFTWARE.method(DESIGN)
def linear_regression(p: LinearInputs) -> Answers:
    from sklearn.linear_model import LinearRegression

    fit = LinearRegression(fit_intercept=p.intercept).fit(p.x, p.y)
    coefficients = [fit.intercept_] * p.intercept + list(fit.coef_)
    return {"coefficients": coefficients, "residuals": p.y - fit.predict(p.x)}


@SOFTWARE.method(PCA)
def pca(p: PcaInputs) -> Answers:
    from sklearn.decomposition import PCA, TruncatedSVD

    found = (PCA() if p.center else TruncatedSVD(min(p.data.shape), random_state=0)).fit(p.data)
    return {"singular_values": found.singular_values_, "loadings": found.components_}


@SOFTWARE.method(AXIS_SD, takes=lambda data: data.axis == 0)
def standard_scaler(p: AxisInputs) -> Answers:
    from sklearn.preprocessing import StandardScaler

    return {"population_variance": StandardScaler().fit(p.data).var_}
