"""The condition number K of a distribution's value, and the answers that are right despite it.

`sensitivity` measures the slopes by finite differences. Where the value jumps, as a quantile of
counts does or a density at an end of its support, a slope says nothing, and `nearby` lists the
other values that a sound program may give. None of this is proved.
"""

from itertools import product

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.dataset import Distribution
from certify.kinds.distribution.forms.continuous import Continuous
from certify.kinds.distribution.law import Law, Parameter, Standard
from certify.kinds.distribution.laws import law_named
from certify.kinds.distribution.spec import DENSITIES, QUANTILES
from certify.proofs.arrays import Span
from certify.proofs.sensitivity import NEGLIGIBLE, Sensitivity
from certify.values.balls import to_ball
from certify.values.decimals import is_unbounded
from certify.values.precision import ball_bits, ball_precision
from certify.values.value import Exact, Infinite, Value

_MOST_EXTRA_BITS = 4_096
_MOST_COUNTS = 100  # more nearby quantiles than this are given as one span


def sensitivity(dataset: Distribution, value: Value) -> Sensitivity:
    """Σ |input × slope|, over the inputs that rounding can move."""
    if dataset.function not in DENSITIES or _end_within(dataset, mpq(0)) is None:
        return _by_differences(dataset, value)
    standard = _standard(dataset)
    if isinstance(standard, Continuous) and not standard.end_densities:
        return _by_differences(dataset, value, signs=(-1, 1))
    # A difference would cross the end. Only the scale, which divides the density, has a slope.
    slope = arb(0)
    if "scale" in dataset.numbers and not isinstance(value, Infinite):
        here = law_named(dataset.law).evaluate(dataset.function, dataset.numbers)
        slope = here.ball() if dataset.function == "pdf" else arb(1)
    found = _by_differences(dataset, value)
    return Sensitivity(slope, find_version_1=lambda: found)


def nearby(dataset: Distribution, error: mpq) -> list[Span]:
    """The other values that inputs within this relative error have, across a jump or an end."""
    law, function, numbers = law_named(dataset.law), dataset.function, dataset.numbers
    if function in QUANTILES:
        return _nearby_counts(dataset, error) if law.is_discrete else []
    if (end := _end_within(dataset, error)) is None:
        return []

    def at(x: mpq) -> Value:
        return law.evaluate(function, {**numbers, "x": x}).value()

    reach = _reach(dataset, error)
    if function in DENSITIES:
        nothing = Exact(mpq(0)) if function == "pdf" else Infinite(negative=True)
        sides = (law.evaluate(function, {**numbers, "x": end + step}) for step in (-reach, reach))
        outside = [nothing for side in sides if side.is_exact and side.value() == nothing]
        omitted = [nothing] if law.may_omit_ends else []
        return [(value, value) for value in (at(end), *outside, *omitted)]
    # With no loc and no scale, a program has no sum to round before it sees where x is.
    return [] if dataset.is_standard else [(at(numbers["x"] - reach), at(numbers["x"] + reach))]


def _standard(dataset: Distribution) -> Standard:
    law = law_named(dataset.law)
    return law.standard(*(dataset.numbers[shape.name] for shape in law.shapes))


def _real_shapes(law: Law) -> list[Parameter]:
    """The shapes that rounding can move, which are those that are not counts."""
    return [shape for shape in law.shapes if not shape.domain.is_whole]


def _reach(dataset: Distribution, error: mpq) -> mpq:
    """How far x − loc can move, if each has this relative error."""
    return error * (abs(dataset.numbers["x"]) + abs(dataset.numbers.get("loc", 0)))


def _end_within(dataset: Distribution, error: mpq) -> mpq | None:
    """The end of a continuous law's support that x is at, to within this relative error."""
    numbers, standard = dataset.numbers, _standard(dataset)
    if is_unbounded(numbers["x"]):
        return None
    for z in standard.ends if isinstance(standard, Continuous) else ():
        if z is not None:
            end = numbers.get("loc", 0) + numbers.get("scale", 1) * z
            if abs(numbers["x"] - end) <= _reach(dataset, error):
                return end
    return None


def _nearby_counts(dataset: Distribution, error: mpq) -> list[Span]:
    """The quantiles of counts for all inputs within this relative error.

    A quantile is monotone in the probability and in each shape, so the extreme inputs bound it.
    """
    law, numbers = law_named(dataset.law), dataset.numbers
    choices = {name: [number] for name, number in numbers.items()}
    for shape in _real_shapes(law):
        moved = (numbers[shape.name] * (1 + sign * error) for sign in (-1, 1))
        choices[shape.name] += [number for number in moved if number in shape.domain]
    if 0 < (x := numbers["x"]) < 1:
        choices["x"] = [x * (1 - error), min(x * (1 + error), (1 + x) / 2)]
    corners = (dict(zip(choices, each, strict=True)) for each in product(*choices.values()))
    values = [law.evaluate(dataset.function, corner).value() for corner in corners]
    counts = [int(value.rational) for value in values if isinstance(value, Exact)]
    if counts and max(counts) - min(counts) > _MOST_COUNTS:
        return [(Exact(mpq(min(counts))), Exact(mpq(max(counts))))]
    every = range(min(counts, default=0), max(counts, default=-1) + 1)
    return [(Exact(mpq(count)),) * 2 for count in every]


def _by_differences(
    dataset: Distribution, value: Value, signs: tuple[int, ...] = (-1,)
) -> Sensitivity:
    """The sensitivity, from a finite difference in each input.

    Counts and infinities are not moved, and nothing is if the tail is exactly 0 or 1. Each other
    input moves in the directions `signs`. Of two changes the smaller counts, since the larger has
    crossed an end of the support.
    """
    law, function, numbers = law_named(dataset.law), dataset.function, dataset.numbers
    finite = {name: number for name, number in numbers.items() if not is_unbounded(number)}
    moving = list(finite)
    if law.is_discrete:
        moving = [] if function in QUANTILES else [shape.name for shape in _real_shapes(law)]
    if function in ("cdf", "sf", "logcdf", "logsf") and value in (Exact(mpq(0)), Exact(mpq(1))):
        moving = []
    elif function in QUANTILES and numbers["x"] == 1:
        moving = [name for name in moving if name != "x"]
    # The step must also be small beside 1 − x and x − loc. Long numbers can make those tiny.
    lengths = [number.numerator.bit_length() for number in finite.values()]
    extra_bits = min(
        sum(lengths) + numbers.get("scale", mpq(1)).denominator.bit_length(), _MOST_EXTRA_BITS
    )
    step, total = mpq(1, 2 ** (ball_bits() // 4 + extra_bits)), arb(0)
    with ball_precision(ball_bits() + extra_bits):
        here = law.evaluate(function, numbers).ball()
        for name in moving:
            moved = ({**numbers, name: numbers[name] * (1 + sign * step)} for sign in signs)
            changes = (abs(here - law.evaluate(function, each).ball()) for each in moved)
            if known := [change for change in changes if change.is_finite()]:
                total += min(known, key=arb.mid) / to_ball(step)
    found = Sensitivity(total if total.abs_upper() > NEGLIGIBLE else arb(0))
    if law.is_discrete and not _real_shapes(law) and function not in QUANTILES and abs(here) > 0:
        # With only counts there is no slope to allow for, but the usual algorithms all round a
        # log before they raise e to it. A law with a real shape gets no such allowance, even where
        # its slope vanishes: Loader's method gives poisson.pmf(k, k) to one rounding for any k.
        return found.plus(abs(here * abs(here).log()))
    return found
