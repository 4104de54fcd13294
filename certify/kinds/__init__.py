"""The kinds of problem. All that is known of one is in its folder, and it is registered here.

The other packages name no kind, and reach these folders through `certify.registry`.
"""

NAMES = (
    "univariate",
    "correlation",
    "anova",
    "linear",
    "nonlinear",
    "pca",
    "posterior",
    "axis",
    "grouped",
    "rolling",
    "ewm",
    "quantiles",
    "formula",
    "distribution",
)
"""The kinds' folders. The first is the default kind."""
