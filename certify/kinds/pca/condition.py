"""How far singular values, variances and loadings move when the data do. None of it is proved.

PCA depends on the columns' units, so K lets the whole matrix move by η times its norm, and not each
column by its own. A loading's term then has 1 added, since a unit vector is rounded as a whole, and
is tripled, as LAPACK's SVD needs.

Let G = XᵀX have the eigenvalue λ with the component v, and let R be the pseudo-inverse of λI − G.
Then dv = R dG v. So the gradient of v_j by column c has the squared length
λ R_jc² + v_c² (λ R² − R)_jj. Over all the columns, that adds up to

    Σ P_jj (λ + μ) / (λ − μ)²,

where μ runs over the other eigenvalues of G, and P projects on μ's eigenvectors.
"""

from functools import cache, cached_property
from typing import NamedTuple, cast

import numpy as np
from flint import arb, arb_mat, fmpz
from gmpy2 import mpq

from certify.kinds.pca.directions import Snapshot
from certify.kinds.pca.loadings import Loadings
from certify.progress import tracked
from certify.proofs.sensitivity import Sensitivity
from certify.proofs.spectrum.matrices import Integers, exact_product, integers, most_bits
from certify.values.balls import spanning, sqrt_of_nonnegative, to_ball
from certify.values.precision import ball_bits
from certify.values.value import Enclosed, Exact, Root, Value

_DEFLATION = 3
"""The factor on a loading's K.

LAPACK's SVD treats an off-diagonal entry of some tens of roundings as zero, which rotates its
vectors by more than one rounding would.
"""
_PLACES = 48
"""The binary places that are kept of fixed-point numbers whose errors are compared with 1."""


class _Slopes(NamedTuple):
    squares: Integers
    """By component and column: the squared slope of the loading, over 2^`places`."""
    places: int
    half_turns: list[arb]
    """For each component, half the sum of its squared slopes: the second-order term.

    A loading of ±1 has no slope, and moves only by this.
    """


class PcaConditions:
    """The sensitivities of one PCA. The work for the loadings is done once, when first needed."""

    def __init__(self, loadings: Loadings) -> None:
        self._loadings, self._products = loadings, loadings.products
        self._spectrum = loadings.spectrum
        self._by_columns = cache(self._find_by_columns)

    def of_eigenvalue(self, component: int, divisor: int | None) -> Sensitivity:
        """Of a singular value if `divisor` is None, and otherwise of its square over `divisor`."""

        def moved_by(change: arb) -> Sensitivity:
            if divisor is None:
                return Sensitivity(change)
            root = sqrt_of_nonnegative(self._eigenvalue(component, _PLACES))
            return Sensitivity(2 * root * change, change * change).times(1 / arb(divisor))

        def by_columns() -> Sensitivity:
            pairs = zip(self._sizes(), self._vector(component, ball_bits()), strict=True)
            return moved_by(sum((size * abs(v) for size, v in pairs), arb(0)))

        whole = moved_by(to_ball(self._squared_norm).sqrt())  # Weyl's bound, which is reached
        if not self._loadings.is_unique(component):
            return whole
        return Sensitivity(whole.first, whole.second, by_columns)

    def of_loading(self, component: int, column: int) -> Sensitivity:
        squares, places, half_turns = self._slopes
        slope = arb((squares[component, column], -places)).sqrt()
        return Sensitivity(
            _DEFLATION * (slope + 1),
            half_turns[component],
            lambda: Sensitivity(self._by_columns(component, ball_bits())[column]),
        )

    @cached_property
    def _squared_norm(self) -> mpq:
        return sum(self._products.squared_sizes, mpq(0))

    @cached_property
    def _slopes(self) -> _Slopes:
        directions, weights = self._loadings.directions, self._weights()
        # Large weights magnify the errors in the shares P_jj, which need more places to match. A
        # share is a square, so its vector needs only half as many. The exception is wide data,
        # whose last share is found by subtraction.
        places = max(most_bits(weights), _PLACES)
        found = directions.within(places if self._products.is_wide else (places + _PLACES) // 2)
        shares = self._shares(found, places)
        squares = exact_product(weights, shares)
        turns = weights @ shares.sum(axis=1)
        places += _PLACES
        return _Slopes(squares, places, [arb((turn, -places - 1)) for turn in turns])

    def _weights(self) -> Integers:
        """‖X‖² (λ + μ) / (λ − μ)² in fixed point, with a last μ = 0 for wide data."""
        spectrum = self._spectrum
        self._loadings.directions.within(_PLACES)  # makes each island narrow beside its gaps
        count = len(spectrum.eigenvalues)
        values = [spectrum.enclose_eigenvalue(k, _PLACES)[1] for k in range(count)]
        bits = spectrum.enclose().guess.bits
        fixed = [fmpz(int(value * 2**bits)) for value in values]
        others = [*filter(None, fixed), fmpz(0)] if self._products.is_wide else fixed
        norm = fmpz(int(self._squared_norm / self._products.unit * 2 ** (bits + _PLACES)))
        weights = (
            norm * (own + other) // (own - other) ** 2 if own != other else fmpz(0)
            for own in tracked(fixed, "weighing the gaps")
            for other in others
        )
        return integers(weights, len(fixed), len(others))

    def _shares(self, found: Snapshot, places: int) -> Integers:
        """The diagonal of each P, in fixed point. For wide data, that of μ = 0 is 1 − the rest."""
        is_wide, rows = self._products.is_wide, []
        pairs = list(zip(self._spectrum.eigenvalues, found.enclosures.islands, strict=True))
        for eigenvalue, island in tracked(pairs, "weighing the loadings"):
            if not (is_wide and eigenvalue.integer == 0):
                squares = found.approx_vectors[:, island.columns] ** 2
                rows.append(((squares << places) // squares.sum(axis=0)).sum(axis=1))
        if is_wide:
            rows.append(abs((fmpz(1) << places) - sum(rows)))
        return np.array(rows)

    def _find_by_columns(self, component: int, bits: int) -> list[arb]:
        """Version 1 of each loading's K, in which each column moves by η times its own norm."""
        v, value = self._vector(component, bits), self._eigenvalue(component, bits)
        gram, size = arb_mat(self._products.gram), range(len(v))
        shift, sizes = to_ball(self._squared_norm or mpq(1)), self._sizes()
        projector = arb_mat([[a * b for b in v] for a in v])
        identity = arb_mat([[int(i == j) for j in size] for i in size])
        r = (identity * value - gram + projector * shift).inv(nonstop=True) - projector / shift
        spread = r * r * value - r

        def length(j: int, c: int) -> arb:
            return sqrt_of_nonnegative(value * r[j, c] * r[j, c] + v[c] * v[c] * spread[j, j])

        return [sum((sizes[c] * length(j, c) for c in size), arb(0)) for j in size]

    def _sizes(self) -> list[arb]:
        return [to_ball(square).sqrt() for square in self._products.squared_sizes]

    def _eigenvalue(self, component: int, bits: int) -> arb:
        value = spanning(self._spectrum.enclose_eigenvalue(component, bits))
        return value * to_ball(self._products.unit)

    def _vector(self, component: int, bits: int) -> list[arb]:
        return [_ball(value.resolved(), bits) for value in self._loadings.of_component(component)]


def _ball(loading: Value, bits: int) -> arb:
    if isinstance(loading, Root):
        return to_ball(loading.square).sqrt() * (-1 if loading.negative else 1)
    if isinstance(loading, Enclosed):
        return spanning(loading.enclose(bits))
    return to_ball(cast(Exact, loading).rational)
