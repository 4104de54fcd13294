"""Hunt for the inputs that break a program, from Python."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

from certify.api.arguments import checked_binary, checked_kind, checked_software, checked_whole
from certify.api.cases import Case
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
    """A small input on which a program is at fault."""

    case: Case
    """The input, with its certificate."""
    quantity: str
    answer: float | None
    """What the program gave: NaN if it gave nothing, and None for a vector such as residuals."""
    score: Score
    """Of that answer. For an array it is of the entry that `worst` names."""
    cause: str
    """A few words: what goes wrong, and on what sort of data."""
    script: str | None
    """It needs no certify, and exits with 1 while the fault is there. A kernel has none."""
    report: str
    """In Markdown, for a bug tracker."""
    _summary: str = field(default="", compare=False)

    def __repr__(self) -> str:
        return f"<Finding: {self._summary}>"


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
    """The faults that a search finds, each made small, with the most ordinary data first.

    `function` is called as `certify.audit` calls it, and by default gives the `sd` of a sample.
    It may also be "module:function", which survives a crash, or an adapter's name. `options` fix
    those of the problems, as in `window=4`, `distribution="t"` or `formula="log(sum(exp(x)))"`.
    The same `seed` and `trials` give the same findings. Ctrl-C returns any found so far.

    Parameters
    ----------
    function : str or callable
        The program to test.
    kind : str, optional
        The kind of problem, such as "linear".
    quantity : str, optional
        The quantity that the function returns, such as "sd".
    trials : int, optional
        The most problems to try.
    seconds : float, optional
        The time allowed for the search.
    seed : int
        The seed of the search.
    reading : str
        The floating-point format of the data, such as "binary32".
    max_rows : int, optional
        The most rows in a problem.
    extremes : bool
        Whether to include data of extreme magnitudes.
    timeout : float
        The seconds allowed for an answer.
    **options
        Options to fix for every problem.

    Returns
    -------
    list of Finding
        It is empty if no fault was found.
    """
    checked_software(function)
    if trials is not None and seconds is not None:
        raise InputError("give trials or seconds, but not both")
    if quantity is not None and not isinstance(quantity, str):
        raise InputError(f"quantity must be a name, not {quantity!r}")
    if kind == FORMULA and callable(function):
        options.setdefault(FORMULA, function)
    terms = Terms(
        kind=checked_kind(kind),
        quantity=quantity,
        fixed=fixed_options(options),
        reading=checked_binary(reading),
        extremes=bool(extremes),
        max_rows=None
        if max_rows is None
        else checked_whole(max_rows, "max_rows", 1, MAX_HUNTED_ROWS),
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
        tell("these are the findings so far", label="interrupted", style="yellow")
    if campaign.errors and not findings:
        raise campaign.errors[0]
    for note in (*campaign.errors, *campaign.notes(software)):
        tell(str(note), label="note")
    return findings


def fixed_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """As a hunt holds them: a real number as a double, and a formula as text."""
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
