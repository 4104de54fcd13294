"""`certify.hunt`: search for the inputs that break a program."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

from certify.api.arguments import checked_binary, checked_kind, checked_software, checked_whole
from certify.api.cases import Case
from certify.api.docstrings import documented
from certify.api.formulas import FORMULA, formula_of
from certify.api.posing import option_value
from certify.api.scoring import Score, public_score
from certify.auditing.software_names import software_named
from certify.datasets.dataset import converted
from certify.errors import InputError
from certify.generate.plan import NamedSet
from certify.hunting.campaign import Campaign
from certify.hunting.exhibit import Exhibit
from certify.hunting.terms import Terms
from certify.limits import HUNT_TIMEOUT, MAX_HUNTED_ROWS
from certify.registry import kinds
from certify.report.hunt_reports import tracker_report
from certify.report.hunt_text import hunt_progress
from certify.report.terminal import tell
from certify.text import suggestion
from certify.values.binary import nearest_float


@dataclass(frozen=True, slots=True, repr=False)
class Finding:
    """A small input on which a program is at fault. `certify.hunt` returns a list of them.

    Attributes
    ----------
    case : Case
        The input, with its certificate. ``function(*case.arguments)`` makes the call again, given
        any keywords in ``case.problem``.
    quantity : str
        The name of the result that is wrong.
    answer : float or None
        What the program gave: NaN if it gave nothing, and None for a vector such as residuals.
    score : Score
        The score of that answer. For an array, both are of the entry that ``score.worst`` names.
    cause : str
        A guess, in a few words, at what goes wrong and on what sort of data.
    script : str or None
        A script that shows the fault without certify, and exits with 1 while the fault is there.
        It is None for one of certify's own kernels.
    report : str
        The input, the answer and the true value, in Markdown for a bug tracker.

    Examples
    --------
    >>> import certify
    >>> def mean(x):
    ...     return sum(x) // len(x)
    >>> finding = certify.hunt(mean, quantity="mean", trials=10, max_rows=3, extremes=False)[0]
    >>> finding.cause, finding.score.verdict
    ('wrong digits on very short data', 'unstable')
    >>> finding.case.y, finding.answer, finding.case.certificate["mean"]
    (array([1., 2.]), 1.0, <mean = 1.5 (exact)>)
    """

    case: Case
    quantity: str
    answer: float | None
    score: Score
    cause: str
    script: str | None
    report: str
    _summary: str = field(default="", compare=False)

    def __repr__(self) -> str:
        return f"<Finding: {self._summary}>"


@documented
def hunt(
    function: str | Callable[..., Any],
    kind: str | None = None,
    quantity: str | None = None,
    *,
    trials: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    reading: str = "binary64",
    max_rows: int | None = None,
    extremes: bool = True,
    timeout: float = HUNT_TIMEOUT,
    **options: Any,
) -> list[Finding]:
    """Search for inputs on which a program is unstable or fails, and make each one small.

    Parameters
    ----------
    function : str or callable
        A function, which is called as `certify.audit` describes; the name of one, as
        "module:function", which runs in another process and so may crash safely; a library or
        program that ``certify audit`` lists; or one of certify's own kernels.
    kind : str, optional
        The kind of problem, such as "linear". For a function, the default is the first kind that
        has the quantity and the options, or "univariate" if none is given. For other software, it
        is every kind that the software covers.
    quantity : str, optional
        The only result to test. For a function it says what is returned, and the default is as
        for `certify.audit`: the "sd" of a sample, for instance.
    trials : int, optional
        The number of problems to try for each kind, by default 1,500 for most kinds.
    seconds : float, optional
        Instead of `trials`, about how long the whole search may take.
    seed : int, default 0
        With the same seed and `trials`, the same machine and versions give the same findings.
    $data_format
    max_rows : int, optional
        The most rows in a problem. The default depends on the kind, and is at most 131,073.
    $extremes
    timeout : float, default 10.0
        The seconds allowed for one call. A call that takes longer is a finding, unless its data
        have over 5,000 rows. A function object is stopped only if it hangs in Python code, in the
        main thread, and not on Windows.
    $options

    Returns
    -------
    list of Finding
        One for each quantity and cause, with those on the most ordinary data first. It is empty if
        no fault was found. Ctrl-C returns the findings so far, if there are any.

    Raises
    ------
    InputError
        If nothing could be tested, so that an empty list always means a pass. That includes
        a function that always returns an array where its kind has one number, or the converse.

    Examples
    --------
    >>> import certify, statistics, numpy as np
    >>> certify.hunt(statistics.stdev, quantity="sd", trials=20, max_rows=10)
    []
    >>> def logsumexp(x):
    ...     return np.log(np.exp(x).sum())
    >>> certify.hunt(logsumexp, formula="log(sum(exp(x)))", trials=20, max_rows=3)[0].cause
    'no number on large values'
    """
    checked_software(function)
    if trials is not None and seconds is not None:
        raise InputError("give trials or seconds, but not both")
    if kind == FORMULA and callable(function):
        options.setdefault(FORMULA, function)
    if max_rows is not None:
        max_rows = checked_whole(max_rows, "max_rows", 1, MAX_HUNTED_ROWS)
    terms = replace(
        checked_terms(kind, quantity, reading, extremes, options),
        max_rows=max_rows,
        trials=None if trials is None else checked_whole(trials, "trials", 1, 10**9),
        seconds=None if seconds is None else _checked_seconds(seconds, "seconds"),
        seed=checked_whole(seed, "seed", 0, 2**64),
        timeout=_checked_seconds(timeout, "timeout"),
    )
    software = software_named(function, kind=terms.first_kind, quantity=quantity)
    campaign = Campaign([software], terms)
    with hunt_progress() as watch:
        campaign.run(watch)
    findings = list(map(_public, campaign.exhibits()))
    if campaign.is_interrupted:
        if not findings:  # an empty list would say that the function had passed
            raise KeyboardInterrupt
        tell("these are the findings so far", label="interrupted")
    if campaign.errors and not findings:
        raise campaign.errors[0]
    for note in (*campaign.errors, *campaign.notes(software)):
        tell(str(note), label="note")
    return findings


def checked_terms(
    kind: str | None, quantity: str | None, reading: str, extremes: bool, options: Mapping[str, Any]
) -> Terms:
    """Check the arguments that say which problems to draw, for a hunt or for a strategy."""
    if quantity is not None and not isinstance(quantity, str):
        raise InputError(f"quantity must be a name, not {quantity!r}")
    return Terms(
        kind=checked_kind(kind),
        quantity=quantity,
        fixed=_fixed_options(options),
        reading=checked_binary(reading),
        extremes=bool(extremes),
    )


def _fixed_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """The options as a hunt holds them: a real number as a double, and a formula as text."""
    known = {key: option for kind in kinds().values() for key, option in kind.fixable.items()}
    found = {}
    for key, value in given.items():
        if key not in known:
            hint = suggestion(key, known, f"the options are {', '.join(known)}")
            raise InputError(f"no argument or option is called {key!r}; {hint}")
        if key == FORMULA and callable(value):
            found[key] = formula_of(value)
        elif known[key].type is str and not isinstance(value, str):
            raise InputError(f"{key} must be text, not {value!r}")
        else:
            found[key] = converted(known[key], option_value(known[key], value), nearest_float)
    return found


def _checked_seconds(value: object, name: str) -> float:
    if not isinstance(value, Real) or not 0 < float(value) <= 10**7:
        raise InputError(f"{name} must be a number above 0, and up to 10,000,000, not {value!r}")
    return float(value)


def _public(exhibit: Exhibit) -> Finding:
    score, inputs = exhibit.score, "; ".join(map(" = ".join, exhibit.inputs.items()))
    public = public_score(score)
    if score.entry:
        public = replace(public, worst=score.entry.name, worst_index=score.entry.place)
    return Finding(
        Case(NamedSet.of(exhibit.dataset), exhibit.dataset.reading),
        score.quantity,
        score.answer,
        public,
        exhibit.defect.cause,
        exhibit.script.text if exhibit.script else None,
        tracker_report(exhibit),
        f"{exhibit.topic}: {exhibit.defect.cause}: {inputs}",
    )
