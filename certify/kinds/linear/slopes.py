"""The sums over the rows that a regression's sensitivities need. `condition` has the notation."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import arb

from certify.expressions.evaluation import Array
from certify.values.balls import sqrt_of_nonnegative


class Fitted(NamedTuple):
    """A fit in balls. A term that is a combination of earlier ones has zeros in both arrays."""

    coefficients: Array
    inverse: Array
    rss: arb
    sizes: Array
    """The length of each column of the data, with the response first."""


class Products(NamedTuple):
    """The dot products u·u, u·v and v·v, for each column of the data."""

    uu: Array
    uv: Array
    vv: Array


class RowSlopes(NamedTuple):
    """Each array has a ball for each column of the data, with the response first."""

    products: Callable[[int], Products]
    """Gives them for coefficient j."""
    of_rss: Array
    """The squared length of r'r."""
    steepest: Array
    """The largest |r'|."""
    leverage_slopes: Array
    """The largest x'ᵀ A x' over the design's rows x. It bounds how fast the fitted space turns."""


def constant_slopes(fit: Fitted, first: int) -> RowSlopes:
    """The sums in closed form, where the terms from `first` on are predictors with no powers."""
    on_residuals = np.array([arb(-1), *fit.coefficients[first:]])
    squares, zeros = on_residuals * on_residuals, np.full(len(on_residuals), arb(0))

    def products(j: int) -> Products:
        entries = np.array([arb(0), *fit.inverse[j, first:]])
        uu = squares + entries * entries * (fit.rss / fit.inverse[j, j])
        return Products(uu, zeros, uu * fit.rss)

    leverage_slopes = np.array([arb(0), *np.diag(fit.inverse)[first:]])
    return RowSlopes(products, squares * fit.rss, abs(on_residuals), leverage_slopes)


def roots(squares: Array) -> Array:
    return np.fromiter(map(sqrt_of_nonnegative, squares), object, len(squares))
