"""Two ways to the sums of squares of a one-way analysis of variance."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kernels.compiling import Floats, Real, as_floats, compiled
from kernels.sums import total


class AnovaSums(NamedTuple):
    ss_between: float
    ss_within: float


def raw_anova(y: ArrayLike, groups: ArrayLike) -> AnovaSums:
    """Differences of Σy², Σ(group total)²/size and (Σy)²/n.

    Unstable: the absolute error is about u Σy² log₂ n, so either sum can come out negative.
    """
    return AnovaSums(*_raw(*_sorted_by_group(y, groups)))


def centred_anova(y: ArrayLike, groups: ArrayLike) -> AnovaSums:
    """Subtract the grand mean, and then square the deviations from the means that remain.

    Stable: an offset common to the data leaves before anything is squared, and costs nothing.
    """
    return AnovaSums(*_centred(*_sorted_by_group(y, groups)))


@compiled
def _raw(y: Floats, edges: NDArray[np.intp]) -> tuple[Real, Real]:
    real = y.dtype.type
    fitted = np.zeros(len(edges) - 1, y.dtype)
    for g in range(len(fitted)):
        group = y[edges[g] : edges[g + 1]]
        subtotal = total(group)
        fitted[g] = subtotal * subtotal / real(len(group))
    grand = total(y)
    return total(fitted) - grand * grand / real(len(y)), total(y * y) - total(fitted)


@compiled
def _centred(y: Floats, edges: NDArray[np.intp]) -> tuple[Real, Real]:
    real = y.dtype.type
    shifted = y - total(y) / real(len(y))
    grand_mean = total(shifted) / real(len(y))
    between, within = np.zeros(len(edges) - 1, y.dtype), np.zeros(len(edges) - 1, y.dtype)
    for g in range(len(between)):
        group = shifted[edges[g] : edges[g + 1]]
        mean = total(group) / real(len(group))
        between[g] = real(len(group)) * (mean - grand_mean) * (mean - grand_mean)
        within[g] = total((group - mean) * (group - mean))
    return total(between), total(within)


def _sorted_by_group(y: ArrayLike, groups: ArrayLike) -> tuple[Floats, NDArray[np.intp]]:
    """The observations group by group, and the edges between the groups."""
    values, labels = as_floats(y, "y", ndim=1), np.asarray(groups)
    if labels.shape != values.shape or not len(values):
        shapes = f"{values.shape}, {labels.shape}"
        raise ValueError(f"y and groups need one length above 0, not {shapes}")
    is_nan = labels != labels  # np.isnan would refuse labels that are text
    if np.any(is_nan):
        raise ValueError("a group's label is NaN")
    _, group, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    return values[np.argsort(group, kind="stable")], np.append(0, np.cumsum(sizes))
