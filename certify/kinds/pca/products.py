"""The exact cross-products of the data, as the integer matrix whose spectrum is wanted."""

from functools import cached_property, reduce

import numpy as np
from flint import fmpq_mat, fmpz
from gmpy2 import mpq

from certify.exact.long_integers import over_one_denominator
from certify.exact.sums import exact_centred_gram, exact_gram, exact_power_sums
from certify.kinds.pca.dataset import Pca
from certify.progress import tracked
from certify.proofs.spectrum.matrices import Integers, exact_product, from_flint, integers


class CrossProducts:
    """X is the data after any centring. XXᵀ has the same nonzero eigenvalues as XᵀX."""

    matrix: Integers
    """The smaller of XᵀX and XXᵀ, divided by `unit`."""
    unit: mpq
    columns: Integers | None = None
    """For wide data: Xᵀ, divided by the square root of `unit`."""

    def __init__(self, dataset: Pca) -> None:
        self._given, self._centred = list(dataset.columns.values()), dataset.center
        self.width, self.is_wide = len(self._given), dataset.n < len(self._given)
        if self.is_wide:
            self.columns, scale = _in_lowest_terms(*self._whole_columns(dataset.n))
            self.matrix, self.unit = exact_product(self.columns.T, self.columns), scale * scale
        else:
            numerators, denominator = self.gram.numer_denom()
            self.matrix, self.unit = _in_lowest_terms(from_flint(numerators), int(denominator))

    @cached_property
    def gram(self) -> fmpq_mat:
        """XᵀX."""
        return (exact_centred_gram if self._centred else exact_gram)(self._given)

    @cached_property
    def squared_sizes(self) -> list[mpq]:
        """Each column's sum of squares, before any centring."""
        columns = tracked(self._given, "measuring the columns")
        return [exact_power_sums(column, 2, lowest=2)[0] for column in columns]

    def _whole_columns(self, n: int) -> tuple[Integers, int]:
        """The numerators of Xᵀ, and their common denominator."""
        numbers = [x for column in tracked(self._given, "reading the columns") for x in column]
        numerators, common = over_one_denominator(numbers)
        columns = integers(map(fmpz, map(int, numerators)), self.width, n)
        if not self._centred:
            return columns, int(common)
        return columns * n - columns.sum(axis=1)[:, np.newaxis], int(common) * n


def _in_lowest_terms(numerators: Integers, denominator: int) -> tuple[Integers, mpq]:
    """Write the fractions as integers with no common factor, times one rational."""
    factor = reduce(fmpz.gcd, numerators.flat, fmpz(0)) or 1
    return numerators if factor == 1 else numerators // factor, mpq(int(factor), denominator)
