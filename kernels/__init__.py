"""Floating-point algorithms for statistics, stable and unstable, compiled by Numba.

A kernel works in the precision of its input: binary32 for float32 arrays, and otherwise binary64.
In the error bounds, u is the unit roundoff (2⁻⁵³ or 2⁻²⁴) and γ(k) = k u / (1 − k u).
"""

from kernels.anova import AnovaSums, centred_anova, raw_anova
from kernels.correlation import centred_correlation, raw_correlation
from kernels.fit import Breakdown, Fit
from kernels.linear import (
    classical_gram_schmidt,
    givens_qr,
    householder_qr,
    modified_gram_schmidt,
    normal_equations,
    normalised_qr,
)
from kernels.nonlinear import gauss_newton, levenberg_marquardt
from kernels.pca import Components, eigen, svd
from kernels.sums import compensated_sum, naive_sum, pairwise_sum
from kernels.tails import one_minus_cdf, upper_tail
from kernels.variance import corrected_two_pass, textbook, two_pass, welford

__all__ = [
    "AnovaSums",
    "Breakdown",
    "Components",
    "Fit",
    "centred_anova",
    "centred_correlation",
    "classical_gram_schmidt",
    "compensated_sum",
    "corrected_two_pass",
    "eigen",
    "gauss_newton",
    "givens_qr",
    "householder_qr",
    "levenberg_marquardt",
    "modified_gram_schmidt",
    "naive_sum",
    "normal_equations",
    "normalised_qr",
    "one_minus_cdf",
    "pairwise_sum",
    "raw_anova",
    "raw_correlation",
    "svd",
    "textbook",
    "two_pass",
    "upper_tail",
    "welford",
]
