"""Two ways to log Σ exp(x)."""

import numpy as np

from kernels.compiling import Floats, Real, sample_kernel
from kernels.sums import total


@sample_kernel(least=1)
def naive_logsumexp(x: Floats) -> Real:
    """As it is written. Unstable: it overflows, and its error is about u even near a log of 0."""
    return np.log(total(np.exp(x)))


@sample_kernel(least=1)
def shifted_logsumexp(x: Floats) -> Real:
    """max x + log1p(Σ exp(x − max x)), where the sum leaves out the largest x.

    Stable: the error is about u (|max x| + |result|), plus u |x − max x| times each term's share.
    """
    top = np.argmax(x)
    shares = np.exp(x - x[top])
    shares[top] = 0
    return x[top] + np.log1p(total(shares))
