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
    return tree_sum(x, None)


@compiled
def tree_sum(x: Floats, centre: Real | None) -> Real:
    """The pairwise sum of x, or of (x − centre)², with no array in between."""
    pending = np.zeros(64, x.dtype)  # sums of finished subtrees, the largest first
    depth = done = 0
    while done < len(x):
        if done + 32 <= len(x):  # the same tree, with its lowest levels written out for speed
            left = _eight(x, done, centre) + _eight(x, done + 8, centre)
            pending[depth] = left + (_eight(x, done + 16, centre) + _eight(x, done + 24, centre))
            done += 32
            count = done >> 5
        else:
            pending[depth] = _term(x, done, centre)
            done += 1
            count = done
        depth += 1
        while count % 2 == 0:
            depth -= 1
            pending[depth - 1] += pending[depth]
            count //= 2
    for level in range(depth - 1, 0, -1):
        pending[level - 1] += pending[level]
    return pending[0]


@compiled
def _eight(x: Floats, i: int, c: Real | None) -> Real:
    left = (_term(x, i, c) + _term(x, i + 1, c)) + (_term(x, i + 2, c) + _term(x, i + 3, c))
    right = (_term(x, i + 4, c) + _term(x, i + 5, c)) + (_term(x, i + 6, c) + _term(x, i + 7, c))
    return left + right


@compiled
def _term(x: Floats, i: int, centre: Real | None) -> Real:
    value = x[np.uint64(i)]  # unsigned, so that no test for a negative index is compiled
    if centre is None:
        return value
    return (value - centre) * (value - centre)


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
