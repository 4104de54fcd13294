"""The sensitivities of a regression. They need only its Gram matrix, unless it has powers.

Let A = (XᵀX)⁻¹, and let r be the fitted values minus the observed. For coefficient j, let h = X
A_j / √A_jj, which has unit length. Fix one column of the data. A prime is the derivative of each
row by its own entry in that column, and products of vectors are entry by entry. Then the gradients
by that column are

    of b_j:       −√A_jj u,    where u = r'h + r h',
    of log se_j:  v / rss,     where v = r'r − rss h'h,
    of rss:       2 r'r.

With no powers, r' is a coefficient and h' is an entry of A over √A_jj, the same in every row. As r
is orthogonal to h, the lengths then follow with no pass over the rows (`slopes`). With powers they
vary from row to row, and must be summed (`powers`).
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from flint import arb
from gmpy2 import mpq

from certify.expressions.evaluation import BALLS
from certify.kinds.linear.dataset import Linear
from certify.kinds.linear.normal_equations import NormalEquations
from certify.kinds.linear.powers import slopes_of_powers
from certify.kinds.linear.slopes import Fitted, RowSlopes, constant_slopes, roots
from certify.proofs.sensitivity import Sensitivity, SumOfSquares, per_precision
from certify.proofs.variance_table import VarianceTable
from certify.values.balls import to_ball
from certify.values.precision import ball_bits


class Condition:
    """Each method gives a first-order sensitivity, at the precision in force."""

    def __init__(
        self,
        dataset: Linear,
        basis: list[int],
        equations: NormalEquations,
        table: VarianceTable,
        squares: Sequence[mpq],
    ) -> None:
        """`basis` lists the design's independent columns.

        `squares` has Σ w x² for each column of the design, and then for the response.
        """
        self._dataset, self._basis, self._equations, self._table = dataset, basis, equations, table
        firsts = range(int(dataset.intercept), len(squares) - 1, dataset.degree)
        self._squares = [squares[k] for k in (-1, *firsts)]
        self._at = cache(self._expand)
        self.of_table = per_precision(self._of_table)

    def of_coefficient(self, j: int) -> arb:
        fit, slopes = self._at(ball_bits())
        return arb(fit.inverse[j, j].sqrt() * (fit.sizes @ roots(slopes.products(j).uu)))

    def of_error(self, j: int) -> arb:
        """Of a coefficient's standard error."""
        fit, slopes = self._at(ball_bits())
        scale = (fit.inverse[j, j] / to_ball(self._table.df_residual)).sqrt()
        lengths = roots(slopes.products(j).vv / fit.rss) if fit.rss > 0 else slopes.steepest
        return arb(scale * (fit.sizes @ lengths))

    def of_t(self, j: int) -> arb:
        """Of b_j / se_j, in a fit that is not perfect."""
        fit, slopes = self._at(ball_bits())
        uu, uv, vv = slopes.products(j)
        share = fit.coefficients[j] / fit.inverse[j, j].sqrt() / fit.rss
        lengths = roots(uu + uv * (2 * share) + vv * (share * share))
        return arb((to_ball(self._table.df_residual) / fit.rss).sqrt() * (fit.sizes @ lengths))

    def _of_table(self) -> dict[str, Sensitivity]:
        """Of each entry of the analysis-of-variance table.

        By the response, the gradients of the two sums of squares are orthogonal. By a predictor
        they are opposite, since their total is fixed. So two coordinates describe each gradient.
        """
        fit, slopes = self._at(ball_bits())
        explained, zero = to_ball(self._table.explained), arb(0)
        of_rss = [np.array([zero, 2 * length]) for length in roots(slopes.of_rss)]
        of_explained = [np.array([2 * explained.sqrt(), zero]), *(-each for each in of_rss[1:])]
        root_bound = fit.sizes[0] + fit.sizes @ roots(slopes.leverage_slopes * fit.rss)
        return self._table.sensitivities(
            list(fit.sizes),
            SumOfSquares(explained, of_explained, root_bound),
            SumOfSquares(fit.rss, of_rss, fit.sizes.dot(slopes.steepest)),
        )

    def _expand(self, bits: int) -> tuple[Fitted, RowSlopes]:
        dataset, basis = self._dataset, self._basis
        terms = len(dataset.coefficients)
        coefficients, inverse = np.full(terms, arb(0)), np.full((terms, terms), arb(0))
        inverse[np.ix_(basis, basis)] = self._equations.enclose_inverse(bits)
        if self._table.explained:
            coefficients[basis] = self._equations.enclose_coefficients(bits)
        else:  # the slopes are all zero, which no precision would show of their balls
            coefficients[basis] = BALLS.array(self._equations.exact_coefficients)
        sizes = roots(BALLS.array(self._squares))
        fit = Fitted(coefficients, inverse, to_ball(self._table.residual), sizes)
        if dataset.degree == 1:
            return fit, constant_slopes(fit, int(dataset.intercept))
        return fit, slopes_of_powers(dataset, fit)
