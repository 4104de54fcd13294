"""How a least-squares solution moves with its data, for linear and nonlinear models alike.

r is fitted less observed, J = ∂r/∂b, A = (JᵀJ)⁻¹, and H is the Hessian of rss / 2. A prime marks
the derivative of row i by that row's entry in one column of the data. With weights, every row of
r, J and the data is first multiplied by √w. Differentiating Jᵀr = 0,

    ∂b/∂x_i = −H⁻¹ (J_i r'_i + J'_i r_i).

The arrays hold balls or doubles. With doubles, the caller must check that the precision sufficed.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb

from certify.expressions.evaluation import Array
from certify.proofs.matrices import as_array, as_matrix, ball_product, largest_size
from certify.proofs.sensitivity import Sensitivity, SumOfSquares, first_order, length
from certify.values.balls import sqrt_of_nonnegative


@dataclass(frozen=True, slots=True)
class ColumnEffect:
    """What one column x of the data does to the fit: ‖x‖, r', and J' or None if that is zero."""

    size: arb
    on_residuals: Array
    on_jacobian: Array | None


class LocalFit:
    """A fit linearised at its solution, from which the sensitivities follow."""

    def __init__(
        self,
        residuals: Array,
        jacobian: Array,
        curvatures: Mapping[tuple[int, int], Array],
        effects: Sequence[ColumnEffect],
    ) -> None:
        """`curvatures` holds ∂²r / ∂b_j ∂b_k for k <= j, where it is not zero."""
        self._r, self._jacobian, self._effects = residuals, jacobian, effects
        self._curvatures = {**curvatures, **{(k, j): c for (j, k), c in curvatures.items()}}
        self._gram = _product(jacobian.T, jacobian)
        self.covariance = _inverse(self._gram)
        self._influence = _product(jacobian, self.covariance)
        self.sizes = [effect.size for effect in effects]
        self._rss = np.dot(residuals, residuals)
        self.rss = SumOfSquares(
            arb(self._rss),
            [2 * residuals * effect.on_residuals for effect in effects],
            sum((each.size * arb(largest_size(each.on_residuals)) for each in effects), arb(0)),
        )

    def of_parameters(self, names: Sequence[str], freedom: arb) -> dict[str, Sensitivity]:
        """Sensitivities of each parameter, and of its error √(A_jj rss / freedom)."""
        moves = self._parameter_gradients()
        spreads = self._covariance_gradients(moves)
        rss, found = self.rss, {}
        for j, name in enumerate(names):
            a, by_value = self.covariance[j, j], [move[:, j] for move in moves]
            found[name] = Sensitivity(first_order(self.sizes, by_value))
            if not rss.value > 0:
                found[f"se_{name}"] = Sensitivity(rss.root_bound * (a / freedom).sqrt())
                continue
            error = (a * rss.value / freedom).sqrt()
            by_log_error = [
                da[:, j] / (2 * a) + dr / (2 * self._rss)
                for da, dr in zip(spreads, rss.gradients, strict=True)
            ]
            found[f"se_{name}"] = Sensitivity(first_order(self.sizes, by_log_error) * error)
        return found

    def of_residuals(self) -> Sensitivity:
        """For a linear model: the root mean square of the residuals' K, minus their own.

        ∂r_i/∂x_l = δ_il r'_l − (J A)_i · g_l, where g_l is a row of `_pulls`. Its squared length
        expands into p × p products, so no n × n matrix is formed.

        With as many rows as coefficients, the two terms cancel exactly. A program still rounds the
        terms that it subtracts, so K then uses the first term alone.
        """
        k, is_square = abs(self._r), len(self._r) == len(self._gram)
        for effect, pull in zip(self._effects, self._pulls(), strict=True):
            own, spread = effect.on_residuals, _product(self._influence, _product(pull.T, pull))
            through_fit = (spread - pull * (2 * own)[:, None]) * self._influence
            squares = own * own + (0 if is_square else through_fit.sum(axis=1))
            k = k + np.array([effect.size * sqrt_of_nonnegative(arb(square)) for square in squares])
        return Sensitivity((length(k) - length(self._r)) / arb(len(k)).sqrt())

    def _pulls(self) -> list[Array]:
        """For each column of the data, the rows g_i = ∂(Jᵀr)/∂x_i = J_i r'_i + J'_i r_i."""
        return [
            self._jacobian * effect.on_residuals[:, None]
            + (0 if effect.on_jacobian is None else effect.on_jacobian * self._r[:, None])
            for effect in self._effects
        ]

    def _parameter_gradients(self) -> list[Array]:
        """For each column, ∂b_j/∂x_i at [i, j]."""
        hessian = self._gram.copy()
        for pair, curvature in self._curvatures.items():
            hessian[pair] += curvature @ self._r
        inverse = -_inverse(hessian)
        return [_product(pull, inverse) for pull in self._pulls()]

    def _covariance_gradients(self, moves: list[Array]) -> list[Array]:
        """For each column, ∂A_jj/∂x_i at [i, j]. dA_jj = −2 (J A)_jᵀ dJ A_j, and b moves J too."""
        through_parameters = np.full_like(self._gram, arb(0))
        for (k, m), curvature in self._curvatures.items():
            through_parameters[m] += (curvature @ self._influence) * self.covariance[k]
        gradients = []
        for effect, move in zip(self._effects, moves, strict=True):
            half = _product(move, through_parameters)
            if effect.on_jacobian is not None:
                half += self._influence * _product(effect.on_jacobian, self.covariance)
            gradients.append(-2 * half)
        return gradients


def _product(left: Array, right: Array) -> Array:
    return ball_product(left, right) if left.dtype == object else left @ right


def _inverse(array: Array) -> Array:
    return as_array(as_matrix(array).inv(nonstop=True)).astype(array.dtype)
