"""Prove that a minimum is the lowest, over the widest domain possible; or find a lower one.

This chooses the bound, the domains and the time for each. `global_proof` has the argument.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import NamedTuple, cast

from gmpy2 import mpq

from certify.errors import CheckFailed, Undecided
from certify.expressions.evaluation import BALLS
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.evaluation.objective import Expansion, Objective
from certify.kinds.nonlinear.global_proof import domains
from certify.kinds.nonlinear.global_proof.annihilators.strategy import strategy_for
from certify.kinds.nonlinear.global_proof.branching import LowerFit, Strategy, exhaust
from certify.kinds.nonlinear.global_proof.separation.strategy import strategy_over, terms_of
from certify.kinds.nonlinear.solve import solve
from certify.kinds.nonlinear.wording import point_text, short_text
from certify.proofs.global_minimum import RSS_DIGITS, Domain, Effort, GlobalMinimum
from certify.proofs.solution import Solution
from certify.values.balls import Interval, endpoints
from certify.values.precision import ball_precision
from certify.values.rounding import round_up
from certify.values.value import Exact, Value, decimal_enclosure

_HINT_DIGITS, _BITS = 40, 256
_BOXES_IF_FREE, _BOXES_IF_WIDE = 5_000, 20_000
"""The most boxes for the wide domain, with the linear parameters free and with them bounded."""
_MOST_PARAMETERS_IF_WIDE = 3
"""The wide, bounded domain is tried only with at most this many parameters that are not linear."""


class _Attempt(NamedTuple):
    """One method over one domain, with its limits."""

    domain: Domain | None
    rule: str
    """How the ends that the user did not give were chosen, if there are any."""
    strategy: Callable[[], Strategy | None]
    share_of_time: float
    """Its share of the time that is left, so that a later attempt has its chance."""
    most_boxes: float = math.inf


def solve_globally(solution: Solution, effort: Effort) -> Solution:
    """The solution with a global claim, proved or not. A lower minimum that is met replaces it."""
    deadline = time.monotonic() + effort.seconds
    while (found := _claimed_or_bettered(solution, effort, deadline)).global_minimum is None:
        was = short_text(_ends(solution["rss"])[0])
        note = f"The global search met this minimum, which is lower than one with rss {was}."
        solution = replace(found, notes=(*found.notes, note))
    return found


def prove_bound(solution: Solution, domain: Domain | None, bound: mpq, effort: Effort) -> None:
    """Proves: no parameters of the domain give a sum of squares under the bound.

    The solution's values are only hints. Raises: CheckFailed if some do, or else Undecided.
    """
    if bound <= 0:
        return
    dataset, hint = cast(Nonlinear, solution.dataset), _minimiser(solution)
    deadline = time.monotonic() + effort.seconds
    everywhere = partial(strategy_for, dataset, hint, bound)
    attempts = [_Attempt(None, "", everywhere, 1 if domain is None else 1 / 2)]
    if domain is not None:
        over = partial(strategy_over, domain, dataset, terms_of(dataset), hint, bound)
        attempts.append(_Attempt(domain, "", over, 1))
    for attempt in attempts:
        try:
            _account_of(attempt, effort, deadline)
            return
        except Undecided as refusal:
            reason = str(refusal)
        except LowerFit as lower:
            place = _spelled(dataset, lower.parameters)
            reason = f"a lower fit seems to lie at {place}"
            if _is_counterexample(dataset, domain or {}, lower.parameters, bound):
                raise CheckFailed(f"the sum of squares is under the bound at {place}") from None
    raise Undecided(reason)


def _claimed_or_bettered(solution: Solution, effort: Effort, deadline: float) -> Solution:
    """The solution with a claim, or else one that is proved lower and has none yet."""
    dataset, (least, most) = cast(Nonlinear, solution.dataset), _ends(solution["rss"])
    if least <= 0:
        claim = GlobalMinimum(_given(dataset), Decimal(0), "a sum of squares is never negative")
        return replace(solution, global_minimum=claim)
    bound = round_up(most * (1 - mpq(1, 10**RSS_DIGITS)), RSS_DIGITS + 3)
    doubts: list[str] = []
    for attempt in _attempts(solution, mpq(bound)):
        try:
            account = _account_of(attempt, effort, deadline)
            claim = GlobalMinimum(attempt.domain, bound, account, attempt.rule)
            return replace(solution, global_minimum=claim, notes=[*solution.notes, *doubts[:1]])
        except Undecided as refusal:
            reason = str(refusal)
        except LowerFit as lower:
            with suppress(Undecided):
                found = solve(dataset, [list(map(mpq, lower.parameters))])
                if _ends(found["rss"])[1] < least:
                    return found
            place = _spelled(dataset, lower.parameters)
            reason = f"a fit seems better at {place}, but no minimum was proved there"
            doubts.append(f"Outside the domain, {reason}.")
    return replace(
        solution, global_minimum=GlobalMinimum(attempt.domain, None, reason, attempt.rule)
    )


def _attempts(solution: Solution, bound: mpq) -> Iterator[_Attempt]:
    """The attempts to make, from the widest domain to the narrowest."""
    dataset, hint = cast(Nonlinear, solution.dataset), _minimiser(solution)
    given, everywhere = _given(dataset), partial(strategy_for, dataset, hint, bound)
    yield _Attempt(given, "", everywhere, share_of_time=1 / 2)
    names, terms = dataset.model.parameters, terms_of(dataset)
    errors = [_approx(solution.values.get(f"se_{name}", Exact(mpq(0)))) for name in names]
    estimates = dict(zip(names, map(domains.Estimate, hint, errors), strict=True))

    def over(factor: int, free: Sequence[str], share: float, boxes: float = math.inf) -> _Attempt:
        domain = domains.completed(dataset.bounds, estimates, factor, free)
        rule = "" if domain == given else domains.rule_of(factor, are_linear_free=bool(free))
        strategy = partial(strategy_over, domain, dataset, terms, hint, bound)
        return _Attempt(domain, rule, strategy, share, boxes)

    last, wider = over(domains.NARROW, [], share=1), []
    # Linear parameters can be left free only if the curves that they multiply move together. Where
    # two separate curves come to coincide, huge multiples of them cancel, and no box is excluded.
    varying = [term.parameters for term in terms.each[1:] if term.parameters]
    if terms.linear and all(own == varying[0] for own in varying):
        wider.append(over(domains.WIDE, [names[j] for j in terms.linear], 1 / 3, _BOXES_IF_FREE))
    if len(names) - len(terms.linear) <= _MOST_PARAMETERS_IF_WIDE:
        wider.append(over(domains.WIDE, [], 1 / 3, _BOXES_IF_WIDE))
    yield from (attempt for attempt in wider if attempt.domain != last.domain)
    yield last


def _account_of(attempt: _Attempt, effort: Effort, deadline: float) -> str:
    """Prove the bound, and say how. Raises: Undecided or LowerFit."""
    now = time.monotonic()
    if (strategy := attempt.strategy()) is None:
        raise Undecided("no proof over all real parameters is known for this model and these data")
    count = exhaust(
        strategy,
        deadline=now + attempt.share_of_time * (deadline - now),
        most_boxes=attempt.most_boxes,
        executor=effort.executor,
        jobs=effort.jobs,
    )
    boxes = "box" if count == 1 else "boxes"
    return f"branch and bound over {count:,} {boxes}, by {strategy.description}"


def _given(dataset: Nonlinear) -> Domain | None:
    """The domain that the user's bounds allow; None, for all real parameters, if there are none."""
    every = {name: dataset.bounds.get(name, (None, None)) for name in dataset.model.parameters}
    return every if dataset.bounds else None


def _is_counterexample(
    dataset: Nonlinear, domain: Domain, parameters: Sequence[float], bound: mpq
) -> bool:
    """True proves that the nearest point of the domain has an rss under the bound."""
    within = replace(dataset, bounds=domain)
    point = map(within.clipped, dataset.model.parameters, map(mpq, parameters))
    with suppress(Undecided), ball_precision(_BITS):
        [rss] = Objective(dataset).sums(BALLS.array(point), BALLS, Expansion.rss, order=0)
        return bool(endpoints(rss)[1] < bound)
    return False


def _minimiser(solution: Solution) -> list[mpq]:
    return [_approx(solution[name]) for name in cast(Nonlinear, solution.dataset).model.parameters]


def _approx(value: Value) -> mpq:
    """The value as a hint for the search: 0 if it is undefined, infinite or unproved."""
    with suppress(Undecided):
        if (number := value.rounded(_HINT_DIGITS).number) and number.is_finite():
            return mpq(number)
    return mpq(0)


def _ends(rss: Value) -> Interval:
    low, high = cast(tuple[Decimal, Decimal], decimal_enclosure(rss, 2 * RSS_DIGITS))
    return mpq(low), mpq(high)


def _spelled(dataset: Nonlinear, parameters: Sequence[float]) -> str:
    return point_text(zip(dataset.model.parameters, map(mpq, parameters), strict=True))
