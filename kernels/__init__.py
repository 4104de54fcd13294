"""Floating-point algorithms for statistics, stable and unstable, compiled by Numba.

A kernel works in the precision of its input: binary32 for float32 arrays, and otherwise binary64.
In the error bounds, u is the unit roundoff (2⁻⁵³ or 2⁻²⁴) and γ(k) = k u / (1 − k u).
"""

from kernels.anova import AnovaSums, centred_anova, raw_anova
from kernels.correlation import centred_correlation, raw_correlation
from kernels.decay import centred_ewm, raw_ewm
from kernels.fit import Breakdown, Fit
from kernels.generators import Randu, Ranuni, Xoshiro256
from kernels.linear import (
    classical_gram_schmidt,
    givens_qr,
    householder_qr,
    modified_gram_schmidt,
    normal_equations,
    normalised_qr,
)
from kernels.log_sum_exp import naive_logsumexp, shifted_logsumexp
from kernels.nonlinear import gauss_newton, levenberg_marquardt
from kernels.pca import Components, eigen, svd
from kernels.sums import compensated_sum, naive_sum, pairwise_sum
from kernels.tails import one_minus_cdf, upper_tail
from kernels.variance import corrected_two_pass, textbook, two_pass, welford
from kernels.windows import Windows, add_subtract, two_stacks

__all__ = [
    "AnovaSums",
    "Breakdown",
    "Components",
    "Fit",
    "Randu",
    "Ranuni",
    "Windows",
    "Xoshiro256",
    "add_subtract",
    "centred_anova",
    "centred_correlation",
    "centred_ewm",
    "classical_gram_schmidt",
    "compensated_sum",
    "corrected_two_pass",
    "eigen",
    "gauss_newton",
    "givens_qr",
    "householder_qr",
    "levenberg_marquardt",
    "modified_gram_schmidt",
    "naive_logsumexp",
    "naive_sum",
    "normal_equations",
    "normalised_qr",
    "one_minus_cdf",
    "pairwise_sum",
    "raw_anova",
    "raw_correlation",
    "raw_ewm",
    "shifted_logsumexp",
    "svd",
    "textbook",
    "two_pass",
    "two_stacks",
    "upper_tail",
    "welford",
]
