"""NumPy. Its variances divide by n unless ddof is given."""

from certify.auditing.conventions import Answers, Inputs
from certify.auditing.drivers.python import Library
from certify.kinds.correlation.audit import PEARSON
from certify.kinds.linear.audit import DESIGN, PREDICTORS, LinearInputs
from certify.kinds.pca.audit import PCA, PcaInputs
from certify.kinds.univariate.audit import SD
from certify.values.formats import BINARY

SOFTWARE = Library("numpy")


@SOFTWARE.method(SD, readings=BINARY)
def summary(p: Inputs) -> Answers:
    import numpy as np

    return {
        "mean": np.mean(p.y),
        "variance": np.var(p.y, ddof=1),
        "sd": np.std(p.y, ddof=1),
        "population_variance": np.var(p.y),
        "population_sd": np.std(p.y),
    }


@SOFTWARE.method(PEARSON)
def correlation(p: Inputs) -> Answers:
    import numpy as np

    return {
        "covariances": np.cov(p.data, rowvar=False),
        "pearsons": np.corrcoef(p.data, rowvar=False),
    }


@SOFTWARE.method(DESIGN)
def lstsq(p: LinearInputs) -> Answers:
    import numpy as np

    b = np.linalg.lstsq(p.design, p.y)[0]
    return {"coefficients": b, "residuals": p.y - p.design @ b}


@SOFTWARE.method(
    PREDICTORS, "polyfit", takes=lambda data: data.intercept and len(data.columns) == 2
)
def polyfit(p: LinearInputs) -> Answers:
    import numpy as np

    b = np.polyfit(p.x[:, 0], p.y, p.degree)
    return {"coefficients": b[::-1], "residuals": p.y - np.polyval(b, p.x[:, 0])}


@SOFTWARE.method(PCA)
def svd(p: PcaInputs) -> Answers:
    import numpy as np

    _, values, components = np.linalg.svd(p.centred, full_matrices=False)
    return {"singular_values": values, "loadings": components}
