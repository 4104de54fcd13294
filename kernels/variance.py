"""Four ways to the sample variance (divisor n − 1).

The relative errors are to leading order, in the condition number κ = √(Σx² / Σ(x − x̄)²), which is
about mean / sd. The two-pass kernels add pairwise, which brings in L = log₂ n.
"""

from kernels.compiling import Floats, Real, sample_kernel
from kernels.sums import total, tree_sum


@sample_kernel(least=2)
def textbook(x: Floats) -> Real:
    """(Σx² − (Σx)²/n) / (n − 1), in one pass. Unstable: the error is about n κ² u.

    The two terms cancel, and the result is returned as it falls, even if it is negative.
    """
    real = x.dtype.type
    first = second = real(0)
    for value in x:
        first += value
        second += value * value
    return (second - first * first / real(len(x))) / real(len(x) - 1)


@sample_kernel(least=2)
def two_pass(x: Floats) -> Real:
    """The mean, and then Σ(x − x̄)². The error is about L u + (L κ u)²."""
    real = x.dtype.type
    return tree_sum(x, total(x) / real(len(x))) / real(len(x) - 1)


@sample_kernel(least=2)
def corrected_two_pass(x: Floats) -> Real:
    """Two passes, less (Σ(x − x̄))²/n for the mean's own error. About L u + L³ κ² u³."""
    real = x.dtype.type
    deviations = x - total(x) / real(len(x))
    drift = total(deviations)
    return (total(deviations * deviations) - drift * drift / real(len(x))) / real(len(x) - 1)


@sample_kernel(least=2)
def welford(x: Floats) -> Real:
    """One pass that updates the mean and the sum of squares. The error is about n κ u."""
    real = x.dtype.type
    mean = squares = real(0)
    for i in range(len(x)):
        before = x[i] - mean
        mean += before / real(i + 1)
        squares += before * (x[i] - mean)
    return squares / real(len(x) - 1)
