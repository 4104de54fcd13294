"""Limits and names that the command line must know before it loads any library."""

MAX_DIGITS = 100_000
MAX_DEGREE = 50

FUNCTIONS = ("pdf", "cdf", "sf", "logcdf", "logsf", "ppf", "isf")
SHAPES = {
    "norm": (),
    "t": ("df",),
    "chi2": ("df",),
    "f": ("dfn", "dfd"),
    "gamma": ("a",),
    "beta": ("a", "b"),
    "expon": (),
    "weibull_min": ("c",),
    "lognorm": ("s",),
    "uniform": (),
    "binom": ("n", "p"),
    "poisson": ("mu",),
}
"""Each distribution, with the parameters that it must be given."""
