"""A second opinion on a solution, in mpmath and by other algorithms. It is evidence, not proof."""

from decimal import Decimal
from typing import Any

import mpmath

from certify import registry
from certify.errors import Undecided
from certify.opinions.stated import Stated
from certify.proofs.solution import Solution
from certify.values.decimals import decimal_text
from certify.values.value import Status

_SPARE_DIGITS = (60, 300, 1500)


def cross_check_faults(solution: Solution, digits: int) -> tuple[int, list[str]]:
    """How many values were compared, and those that differ. Undefined values are not compared."""
    dataset = solution.dataset
    truths = {name: value.rounded(digits) for name, value in solution.values.items()}
    for name, array in solution.arrays.items():
        truths |= {f"{name}[{i}]": array.value(i).rounded(digits) for i in range(len(array))}
    numbers = {name: t.number for name, t in truths.items() if t.number is not None}
    places = {n: digits + 10 if t.status is Status.BOUNDED else digits for n, t in truths.items()}
    for spare in _SPARE_DIGITS:
        mp = mpmath.mp.clone()
        mp.dps = digits + spare
        problem = Stated(
            mp,
            dataset.description(),
            [dataset.filled(name, decimal_text, "") for name in dataset.columns],
            next(iter(dataset.labels.values()), ()),
            list(map(decimal_text, dataset.weight_values or ())),
            # A search would find whichever minimum it pleased, so Newton is started at ours.
            lambda name: str(solution[name].rounded(20).number),
            dataset.group_order,
        )
        try:
            found = registry.part(dataset.kind, "second_opinion").recompute(problem)
        except (ArithmeticError, RecursionError) as error:
            trouble = f"{type(error).__name__}: {error}"
            found = {}
            continue
        _align_signs(found, numbers, solution)
        differing = [n for n, c in numbers.items() if not _agrees(mp, found.get(n), c, places[n])]
        if not differing:
            return len(numbers), []
    if not found:
        raise Undecided(f"mpmath could not recompute it ({trouble})")
    return len(numbers), [
        f"{n}: mpmath gives {mp.nstr(found.get(n), 20)}, and not {numbers[n]:.19e}"
        for n in differing
    ]


def _align_signs(found: dict[str, Any], numbers: dict[str, Decimal], solution: Solution) -> None:
    """Flip each of mpmath's principal components, if need be, to match the sign of ours."""
    for group in solution.quantities.sign_groups:
        is_defined = all(name in numbers for name in group)
        if is_defined and sum(found[name] * float(numbers[name]) for name in group) < 0:
            found |= {name: -found[name] for name in group}


def _agrees(mp: Any, found: Any, stated: Decimal, digits: int) -> bool:
    """Whether mpmath agrees to half a unit in the last place.

    Its rounding errors turn a true zero into a tiny number, and a true infinity into a huge one.
    """
    if not isinstance(found, mp.mpf | int):
        return False
    extreme = mp.mpf(10) ** (mp.dps // 2)
    if not stated.is_finite():
        return bool((found if stated > 0 else -found) > extreme)
    if not stated:
        return bool(abs(found) < 1 / extreme)
    unit = mp.mpf(10) ** (stated.adjusted() - digits + 1)
    return bool(abs(found - mp.mpf(str(stated))) <= unit * mp.mpf("0.500001"))
