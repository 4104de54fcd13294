"""Tools for a library's own tests.

`assert_accurate` takes its tolerance from how hard the problem is. `samples` and `problems` are
Hypothesis strategies for the sorts of data that go wrong in practice.
"""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from certify.api.docstrings import documented
from certify.api.marking import Judged, Marking
from certify.api.strategies import problems, samples
from certify.errors import InconclusiveWarning, InputError
from certify.report.scores import figure
from certify.scoring.blame import badness
from certify.scoring.record import SOLVED, ScoredAnswer, Verdict

__all__ = ["InconclusiveWarning", "assert_accurate", "problems", "samples"]

_MOST_SHOWN = 5
_MOST_COUNTED = 400  # entries that are scored exactly only to count the faults


@documented
def assert_accurate(
    answer: Any,
    truth: Any,
    max_p: float = 1.0,
    min_lre: float | None = None,
    *,
    reading: str | None = None,
) -> None:
    """Fail unless an answer is as accurate as a stable algorithm's would be.

    The tolerance comes from the problem's condition number, so one test serves easy and hard data
    alike. Every entry of an array is tested.

    Parameters
    ----------
    $answer
    $truth
    max_p : float, default 1.0
        An entry fails if its P is this or more. P is the number of digits lost beyond those that a
        stable algorithm may lose.
    min_lre : float, optional
        If given, each entry must have this many correct digits, and `max_p` is ignored. Use it for
        an optimiser, which stops at its tolerance; 4 is the usual standard.
    $working_format

    Raises
    ------
    AssertionError
        If an entry is not accurate. The message counts such entries, names the first, and explains
        up to five, worst first. A count of more than a few hundred is an estimate, and says so.
    InputError
        If the answer does not have the truth's shape, or the data determine none of the values.

    Warns
    -----
    InconclusiveWarning
        If an entry passes with no correct digit, because the problem is too hard to be a test.

    Examples
    --------
    >>> import certify
    >>> from certify.testing import assert_accurate
    >>> truth = certify.univariate([1, 3])["sd"]
    >>> assert_accurate(2**0.5, truth)
    >>> assert_accurate(1.41421, truth)
    Traceback (most recent call last):
    AssertionError: sd: unstable (P = 9.54 digits lost beyond a stable algorithm, ...)
      answer       1.41421
      true value   1.41421356237309504880168872421
      digits right 5.6
      attainable   15.0 digits, by a stable algorithm
      ceiling      15.0 digits, with the data in binary64
      note         it looks rounded; to have it judged as printed, pass it as text
    """
    __tracebackhide__ = True  # pytest then points at the caller
    marking = Marking(answer, truth, reading)
    decisive = marking.decisive()
    judged = list(decisive.values())
    if all(each.score.verdict is Verdict.UNSUPPORTED for each in judged):
        raise InputError(f"there is nothing to test: {judged[0].quantity!r}")
    faults = [(each, why) for each in judged if (why := _shortfall(each.score, max_p, min_lre))]
    if faults:
        if judged[0].score.entry:
            faults.sort(key=lambda fault: badness(fault[0].score), reverse=True)
        lines = [_explain(*fault) for fault in faults[:_MOST_SHOWN]]
        if len(marking) > 1:
            lines.insert(0, _tally(marking, decisive, max_p, min_lre))
        raise AssertionError("\n".join(lines))
    if inconclusive := [each for each in judged if not each.score.conclusive]:
        first, *rest = inconclusive
        others = f" and {len(rest)} more" if rest else ""
        message = f"{first.quantity.name}{others}: inconclusive ({first.note})"
        warnings.warn(message, InconclusiveWarning, stacklevel=2)


def _tally(
    marking: Marking, known: Mapping[int, Judged], max_p: float, min_lre: float | None
) -> str:
    """Say how many answers are at fault, and which is the first. Those `known` are scored."""
    faults = {at: each for at, each in known.items() if _shortfall(each.score, max_p, min_lre)}

    def is_fault(at: int) -> bool:
        if _shortfall((each := marking.at(at)).score, max_p, min_lre):
            faults[at] = each
        return at in faults

    suspects = marking.suspects(max_p, min_lre)
    suspects, first = suspects[~np.isin(suspects, list(known))], "the first"
    certain = len(faults)
    if len(suspects) <= _MOST_COUNTED:
        count = f"{certain + sum(map(is_fault, suspects.tolist())):,}"
    else:  # count from a sample, with a fixed seed so that the message is always the same
        sample = np.random.default_rng(0).choice(suspects, _MOST_COUNTED)
        share = sum(map(is_fault, sample.tolist())) / _MOST_COUNTED
        count = f"{'about' if share else 'at least'} {certain + round(share * len(suspects)):,}"
        earlier = suspects[suspects < min(faults)]
        is_found = any(map(is_fault, earlier[:_MOST_COUNTED].tolist()))
        if len(earlier) > _MOST_COUNTED and not is_found:
            first = "the first found"
    tally = f"{count} of {len(marking):,} answers are not accurate"
    return tally if count == "1" else f"{tally}; {first} is {faults[min(faults)].quantity.name}"


def _shortfall(score: ScoredAnswer, max_p: float, min_lre: float | None) -> str | None:
    """Why an answer does not meet the standard, or None if it does."""
    if score.verdict is Verdict.FAILED:
        return f"failed ({score.note})"
    if min_lre is not None:
        # A truth beyond the format's range is rightly answered by 0 or infinity, with no digits.
        is_rounded = score.verdict is Verdict.STABLE and score.conclusive and not score.lre_stored
        is_enough = score.lre is None or round(score.lre, 1) >= min_lre or is_rounded
        return None if is_enough else f"{figure(score.lre)} digits are right, of {min_lre:g} needed"
    if (score.p or 0) < max_p:
        return None
    loss = f"P = {score.p:.2f} digits lost beyond a stable algorithm, where {max_p:g} is the limit"
    return f"{score.verdict} ({loss})"


def _explain(judged: Judged, why: str) -> str:
    score, quantity = judged.score, judged.quantity
    spec = quantity._source.truths.quantities.get(quantity._key)
    sign_is_free = spec is not None and spec.sign_group
    facts = {
        "answer": repr(score.answer),
        "true value": f"{quantity}, up to the component's sign" if sign_is_free else str(quantity),
        "digits right": figure(score.lre),
        "attainable": f"{figure(score.attainable)} digits, by a stable algorithm",
        "ceiling": f"{figure(score.lre_ceiling)} digits, with the data in {judged.reading}",
    }
    if note := judged.assumption if score.verdict is Verdict.FAILED else judged.note:
        facts["note"] = note
    elif score.solved and "P = " in why:
        facts["note"] = f"it is solved, and optimisers stop at a tolerance; try min_lre={SOLVED}"
    lines = [f"  {label:13}{text}" for label, text in facts.items()]
    return "\n".join([f"{quantity.name}: {why}", *lines])
