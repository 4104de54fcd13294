"""Enclose the linear equations that a model's fitted values obey, at the precision in force.

Means. Rows of equal x share a *node*, with weighted mean y and total weight 1/σ². With fitted
values f at the nodes, the rss is E + ‖(y − f)/σ‖², where E is the pure error. If a sum of
exponentials has one value at x = 0 for all parameters, and 0 continues the grid, then 0 is a node
with that value for y, and σ = 0.

The relation. There are matrices Cⱼ and a space P such that, for any parameters, some real t ≠ 0
puts C(t) f = Σ tⱼ Cⱼ f in P. Each Cⱼ is banded, and the array of its bands is called a *stencil*.

- A linear model has a node for each row, t = 1 and C(t) f = f. P is spanned by the model's columns,
  with any pieces and limits.
- For a ratio p/q, t is the coefficients of q, and entry k of C(t) f is q(xₖ) fₖ. P is spanned by
  the powers of x in p.
- For exponentials, t is the coefficients of Π (z − exp(r Δx))^(1 + deg pᵣ) over the rates r that
  depend on parameters, and entry k of C(t) f is Σₘ tₘ fₖ₊ₘ. P is spanned by the terms whose rates
  do not.

The spacing Δx is checked in rationals. If the rates come in pairs ±r, as those of sinusoids do, the
product is a palindrome, and t is half of it. Rates that are equal, or aliases on the grid, only
repeat a root. If they make the vectors that span P dependent, `exclusion` cannot be set up, and
nothing is claimed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import acb, arb
from gmpy2 import mpq

from certify.expressions.evaluation import BALLS, Array, evaluate, integer_power
from certify.expressions.folding import folded_sums
from certify.expressions.model import Step, Tape
from certify.expressions.structure import is_affine, parameters_of
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.global_proof.annihilators.shapes import (
    Exponentials,
    Rate,
    Ratio,
    as_exponentials,
    as_ratio,
    exact_value_at_zero,
)
from certify.kinds.nonlinear.zeros import steps_with_limits
from certify.values.balls import to_ball


class Means(NamedTuple):
    """The data, reduced to one number at each of some nodes.

    With fitted values f at the nodes, the sum of squares is `pure_error` + Σ ((mean − f) / σ)².
    Where σ is zero, f equals the mean whatever the parameters, and the term is left out.
    """

    nodes: Sequence[mpq]
    values: Array
    sigmas: Array
    pure_error: arb


@dataclass(frozen=True, slots=True)
class Relation:
    """Wherever the model is defined, some real t ≠ 0 puts C(t) f in the span of `spanning`.

    Entry k of C(t) f is the sum over j and m of t[j] stencils[j, m, k] f[k + m].
    """

    means: Means
    stencils: Array
    spanning: Sequence[Array]
    description: str


def enclose_relation(dataset: Nonlinear) -> Relation | None:
    """The model's relation, whose balls need not be finite; or None if its shape is unknown."""
    steps, with_limits = dataset.model.steps, steps_with_limits(dataset)
    if is_affine(with_limits, range(len(dataset.model.parameters))):
        return _of_linear_model(with_limits, dataset)
    # The other shapes are read from the formula as written. They hold of a limit by continuity.
    right, left = steps[-1].operands
    for place, column in enumerate(dataset.columns.values()):
        x, tape = Step("column", (), place), Tape(steps[: right + 1])
        if ratio := as_ratio(tape.steps, x):
            observed = _enclose_known_steps(steps, dataset)[left]
            return _of_ratio(ratio, _means(dataset, list(column), observed, None))
        if terms := as_exponentials(tape, x):
            observed = _enclose_known_steps(steps, dataset)[left]
            at_zero = exact_value_at_zero(steps[: right + 1])
            if not _is_evenly_spaced(sorted({*column, mpq(0)})):
                at_zero = None
            means = _means(dataset, list(column), observed, at_zero)
            return _of_exponentials(terms, means, _enclose_known_steps(tape.steps, dataset))
    return None


def applied(stencil: Array, values: Array) -> Array:
    """The vector C f, for one stencil."""
    size = stencil.shape[1]
    return np.asarray(sum(band * values[m : m + size] for m, band in enumerate(stencil)))


def _of_linear_model(steps: Sequence[Step], dataset: Nonlinear) -> Relation:
    """The residual is r(0) + f, where f is in the span of the r(unit vector) − r(0)."""
    reads, data = folded_sums(steps, list(dataset.columns.values()))  # so x <= 0.1 is exact
    steps = [reads.get(position, step) for position, step in enumerate(steps)]
    count, columns = len(dataset.model.parameters), list(map(BALLS.array, data))
    points = [BALLS.array(mpq(j == k) for j in range(count)) for k in range(-1, count)]
    at_zero, *at_units = (evaluate(steps, BALLS, p, columns)[-1] for p in points)
    means = _means(dataset, list(map(mpq, range(dataset.n))), -at_zero, None)
    identity = np.full((1, 1, dataset.n), arb(1))
    return Relation(means, identity, [r - at_zero for r in at_units], "linear least squares")


def _of_ratio(ratio: Ratio, means: Means) -> Relation:
    """With t for the coefficients of q, the product q f is the polynomial p."""
    x = BALLS.array(means.nodes)
    stencils = np.array([[integer_power(x, power)] for power in sorted(ratio.below)])
    spanning = [integer_power(x, power) for power in sorted(ratio.above)]
    return Relation(means, stencils, spanning, "clearing the denominator of a ratio of polynomials")


def _of_exponentials(terms: Exponentials, means: Means, known: dict[int, Array]) -> Relation | None:
    """With t for the coefficients of Π (z − exp(r Δx))^count over the rates r that can vary.

    That polynomial is real, since conjugates come together. Read z as the shift to the next node.
    The polynomial then annihilates the terms with those rates, and turns each other term into one
    of the same rate and no higher degree.
    """
    fixed = [rate for rate in terms if all(s in known for s, _ in rate.real + rate.imaginary)]
    varying = {rate: count for rate, count in terms.items() if rate not in fixed}
    order = sum(varying.values())
    if not _is_evenly_spaced(means.nodes) or len(means.nodes) <= order:
        return None
    polynomials = np.eye(order + 1, dtype=int)
    if all(varying.get(rate.negated()) == count for rate, count in varying.items()):
        # Each pair of rates gives a factor z² − u z + 1, so the product is a palindrome.
        polynomials = (polynomials | polynomials[::-1])[: order // 2 + 1]
    x = BALLS.array(node - means.nodes[0] for node in means.nodes[: len(means.nodes) - order])
    stencils = polynomials.astype(object)[:, :, None] * np.full(len(x), arb(1))
    spanning = [
        integer_power(x, power) * _real_solution(rate, x, known)
        for rate in fixed
        for power in range(terms[rate])
    ]
    return Relation(means, stencils, spanning, "the recurrence of a sum of exponentials or waves")


def _real_solution(rate: Rate, x: Array, known: dict[int, Array]) -> Array:
    """The real part of exp(r x); but the imaginary part for one rate of each conjugate pair."""
    real, imaginary = (sum((k * known[s][0] for s, k in part), arb(0)) for part in rate)
    values = [(acb(real, imaginary) * node).exp() for node in x]
    return np.array([v.imag if rate < rate.conjugate() else v.real for v in values])


def _means(dataset: Nonlinear, x: Sequence[mpq], observed: Array, at_zero: mpq | None) -> Means:
    """Rows of equal x share a node. `at_zero` is the fitted value at x = 0, if that is known."""
    weights = BALLS.array(dataset.weight_values or [mpq(1)] * dataset.n)
    totals, sums = dict.fromkeys(x, arb(0)), dict.fromkeys(x, arb(0))
    for node, weight, value in zip(x, weights, observed, strict=True):
        totals[node] += weight
        sums[node] += weight * value
    means = {node: sums[node] / total for node, total in totals.items()}
    sigmas = {node: total.rsqrt() for node, total in totals.items()}
    if at_zero is not None:
        means[mpq(0)], sigmas[mpq(0)] = to_ball(at_zero), arb(0)
    scatter = observed - np.array([means[node] for node in x])
    nodes = sorted(means)
    return Means(
        nodes,
        np.array([means[node] for node in nodes]),
        np.array([sigmas[node] for node in nodes]),
        (weights * scatter) @ scatter,
    )


def _enclose_known_steps(steps: Sequence[Step], dataset: Nonlinear) -> dict[int, Array]:
    """By position, the results of the steps that use no parameter."""
    used, blank = parameters_of(steps), Step("number", (), mpq(0))
    known = [blank if parameters else step for step, parameters in zip(steps, used, strict=True)]
    results = evaluate(known, BALLS, np.array([]), list(map(BALLS.array, dataset.columns.values())))
    return {position: result for position, result in enumerate(results) if not used[position]}


def _is_evenly_spaced(nodes: Sequence[mpq]) -> bool:
    return len({b - a for a, b in pairwise(nodes)}) == 1
