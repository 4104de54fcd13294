"""Three ways to add a column. Every bound assumes that nothing overflows."""

import numpy as np

from kernels.compiling import Floats, Real, compiled, sample_kernel


@sample_kernel(least=0)
def naive_sum(x: Floats) -> Real:
    """Left to right. |error| <= γ(n − 1) Σ|x|."""
    running = x.dtype.type(0)
    for term in x:
        running += term
    return running


@sample_kernel(least=0)
def pairwise_sum(x: Floats) -> Real:
    """Along a balanced tree. |error| <= γ(⌈log₂ n⌉) Σ|x|."""
    return total(x)


@compiled
def total(x: Floats) -> Real:
    """The pairwise sum, for other kernels to call."""
    pending = np.zeros(64, x.dtype)  # sums of finished subtrees, the largest first
    depth = 0
    for i in range(len(x)):
        pending[depth] = x[i]
        depth += 1
        count = i + 1
        while count % 2 == 0:
            depth -= 1
            pending[depth - 1] += pending[depth]
            count //= 2
    for level in range(depth - 1, 0, -1):
        pending[level - 1] += pending[level]
    return pending[0]


@sample_kernel(least=0)
def compensated_sum(x: Floats) -> Real:
    """Each addition's rounding error is found exactly, and all are added back at the end.

    |error| <= u |Σx| + γ(n − 1)² Σ|x|: as if summed in twice the precision.
    """
    running = lost = x.dtype.type(0)
    for term in x:
        new = running + term
        kept = new - running
        lost += (running - (new - kept)) + (term - kept)
        running = new
    return running + lost
