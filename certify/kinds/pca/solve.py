"""Principal components, from the exact spectrum of the cross-product matrix."""

from dataclasses import replace
from functools import cache, cached_property, partial

from flint import arb, arb_mat, fmpq_mat, fmpq_poly
from gmpy2 import mpq

from certify.exact.sums import exact_centred_gram, exact_gram, exact_power_sums
from certify.kinds.pca.dataset import Pca
from certify.proofs.sensitivity import Sensitivity
from certify.proofs.solution import Solution
from certify.proofs.spectrum import Eigenvalue, Factor, Spectrum
from certify.values.balls import endpoints, from_fmpq, sqrt_of_nonnegative, to_ball, to_fmpq
from certify.values.precision import ball_bits, ball_precision
from certify.values.value import Deferred, Enclosed, Exact, NotUnique, Undefined, Value, square_root

_METHOD = (
    "the characteristic polynomial of the exact cross-product matrix, factored over the rationals, "
    "with its roots isolated in balls"
)
_DEFLATION = 3
"""LAPACK's SVD takes a coupling of some tens of roundings for zero, which turns its vectors."""


def solve(dataset: Pca) -> Solution:
    analysis = _Analysis(dataset)
    components = dict(enumerate(analysis.components, 1))
    values = {f"singular_value_{i}": c.scaled(1, root=True) for i, c in components.items()}
    for i, component in components.items():
        if dataset.n > 1:
            values[f"variance_{i}"] = component.scaled(mpq(1, dataset.n - 1), root=False)
        else:
            values[f"variance_{i}"] = Undefined("it needs at least 2 observations")
    for component, names in zip(analysis.components, dataset.loadings, strict=True):
        if component.is_unique:
            values |= {n: Deferred(partial(component.loading, j)) for j, n in enumerate(names)}
        else:
            values |= dict.fromkeys(names, NotUnique("not unique: this singular value is repeated"))
    return Solution(dataset, _METHOD, values=values, sensitivity=analysis.sensitivity)


class _Analysis:
    def __init__(self, dataset: Pca) -> None:
        self.n, self._given = dataset.n, list(dataset.columns.values())
        self.is_wide = dataset.n < len(self._given)
        self._centred = dataset.center
        # XXᵀ has the same nonzero eigenvalues as XᵀX, and for wide data it is the smaller.
        self.spectrum = Spectrum(self._rows.transpose() * self._rows if self.is_wide else self.gram)
        self.components = [_Component(self, value) for value in self.spectrum.eigenvalues]
        self.eigenvector = cache(self._eigenvector)

    @cached_property
    def gram(self) -> fmpq_mat:
        """XᵀX, after any centring."""
        return (exact_centred_gram if self._centred else exact_gram)(self._given)

    @cached_property
    def squared_sizes(self) -> list[mpq]:
        return [exact_power_sums(column, 2)[2] for column in self._given]

    @cached_property
    def _rows(self) -> fmpq_mat:
        """Xᵀ, after any centring."""
        means = [sum(column) / self.n if self._centred else 0 for column in self._given]
        pairs = zip(self._given, means, strict=True)
        return fmpq_mat([[to_fmpq(x - mean) for x in column] for column, mean in pairs])

    def _eigenvector(self, factor: Factor) -> tuple[list[fmpq_poly], list[fmpq_poly]]:
        """An eigenvector of XᵀX of any length, and the squares of its entries."""
        vector = self.spectrum.exact_eigenvector(factor)
        if self.is_wide:
            vector = [
                sum((u * x for u, x in zip(vector, row, strict=True)), fmpq_poly())
                for row in self._rows.table()
            ]
        return vector, [entry * entry % factor.polynomial for entry in vector]

    def sensitivity(self, quantity: str) -> Sensitivity:
        """PCA depends on the columns' units, so the whole matrix moves, by η times its norm."""
        measure, *places = quantity.removeprefix("singular_").split("_")
        component = self.components[int(places[0]) - 1]
        if measure == "loading":
            return component.loading_sensitivities(ball_bits())[int(places[1]) - 1]

        def moved_by(change: arb) -> Sensitivity:
            if measure == "value":
                return Sensitivity(change)
            value = sqrt_of_nonnegative(component.eigenvalue.enclose(ball_bits()))
            return Sensitivity(2 * value * change, change * change).times(1 / arb(self.n - 1))

        whole = moved_by(to_ball(sum(self.squared_sizes)).sqrt())  # Weyl's bound, which is reached
        if not component.is_unique:
            return whole
        pairs = zip(self.squared_sizes, component.enclose_loadings(ball_bits()), strict=True)
        by_columns = sum((to_ball(square).sqrt() * abs(v) for square, v in pairs), arb(0))
        return replace(whole, in_version_1=moved_by(by_columns))


class _Component:
    def __init__(self, analysis: _Analysis, eigenvalue: Eigenvalue) -> None:
        self._analysis, self.eigenvalue = analysis, eigenvalue
        # If XXᵀ is singular, then the larger XᵀX has at least two zero eigenvalues.
        hidden_twin = analysis.is_wide and eigenvalue.rational == 0
        self.is_unique = eigenvalue.factor.multiplicity == 1 and not hidden_twin
        self.enclose_loadings = cache(self._enclose_loadings)
        self.loading_sensitivities = cache(self._loading_sensitivities)

    def scaled(self, factor: mpq, *, root: bool) -> Value:
        """The eigenvalue times `factor`, or the square root of that."""
        if (rational := self.eigenvalue.rational) is not None:
            return square_root(Exact(rational * factor)) if root else Exact(rational * factor)

        def enclose(bits: int) -> arb:
            with ball_precision(bits):
                ball = self.eigenvalue.enclose(bits) * to_ball(mpq(factor))
                return sqrt_of_nonnegative(ball) if root else ball

        return Enclosed(lambda bits: endpoints(enclose(bits)))

    def loading(self, j: int) -> Value:
        _, squares = self._analysis.eigenvector(self.eigenvalue.factor)
        length = sum(squares, fmpq_poly())
        ratio = squares[j][length.degree()] / length[length.degree()]
        if squares[j] == length * ratio:  # the loading's square is rational, or zero
            negative = bool(self.enclose_loadings(128)[j] < 0)
            return square_root(Exact(from_fmpq(ratio)), negative=negative)
        return Enclosed(lambda bits: endpoints(self.enclose_loadings(bits)[j]))

    @cached_property
    def _leading(self) -> int:
        """The loading that is made positive: the largest in size, and the first of any that tie."""
        return self.eigenvalue.largest(self._analysis.eigenvector(self.eigenvalue.factor)[1])

    def _enclose_loadings(self, bits: int) -> list[arb]:
        """Each loading is exactly zero, or has nearly `bits` right bits and so a known sign."""
        vector, _ = self._analysis.eigenvector(self.eigenvalue.factor)
        entries = self.eigenvalue.enclose_at(vector, bits)
        with ball_precision(bits):
            length = sum((entry * entry for entry in entries), arb(0)).sqrt()
            signed = length if entries[self._leading] > 0 else -length
            return [entry / signed for entry in entries]

    def _loading_sensitivities(self, bits: int) -> list[Sensitivity]:
        """With R the inverse of λI − G away from v, dv = R dG v.

        So the gradient of v_j by column c has the squared length λ R_jc² + v_c² (λ R² − R)_jj.
        """
        v, value = self.enclose_loadings(bits), self.eigenvalue.enclose(bits)
        gram, size = arb_mat(self._analysis.gram), range(len(v))
        shift = to_ball(sum(self._analysis.squared_sizes) or mpq(1))
        projector = arb_mat([[a * b for b in v] for a in v])
        identity = arb_mat([[int(i == j) for j in size] for i in size])
        r = (identity * value - gram + projector * shift).inv(nonstop=True) - projector / shift
        spread = r * r * value - r
        sizes = [to_ball(square).sqrt() for square in self._analysis.squared_sizes]

        squares = [
            [value * r[j, c] * r[j, c] + v[c] * v[c] * spread[j, j] for c in size] for j in size
        ]
        slopes = [shift * sum(row, arb(0)) for row in squares]
        turn = sum(slopes, arb(0))  # squared; it alone moves a loading of 1

        def of_loading(j: int) -> Sensitivity:
            lengths = zip(sizes, map(sqrt_of_nonnegative, squares[j]), strict=True)
            by_columns = Sensitivity(sum((a * b for a, b in lengths), arb(0)))
            # A unit vector is rounded as a whole, so each entry's error is relative to 1.
            return Sensitivity(
                _DEFLATION * (sqrt_of_nonnegative(slopes[j]) + 1), turn / 2, by_columns
            )

        return list(map(of_loading, size))
