"""Sum up each program's results on a suite in one sentence."""

from collections.abc import Iterable, Iterator, Sequence

from certify.auditing.trial import NOT_TAKEN, Trial
from certify.report.scores import best_of, grouped, shares_of, supported
from certify.report.terminal import ALGORITHM, KEPT, OUTDONE
from certify.scoring.blame import is_outdone
from certify.scoring.record import Verdict
from certify.text import counted, listed


def program_summaries(trials: Sequence[Trial]) -> list[tuple[str, str, str]]:
    """A name, a style and a sentence for each program. Those with nothing amiss share one line."""
    lines, gaps = [], _gaps(supported(trials))
    stable: list[str] = []
    unsupported: list[str] = []
    by_name = grouped(trials, lambda trial: trial.software)
    order = list(dict.fromkeys(name.partition(":")[0] for name in by_name))
    for name in sorted(by_name, key=lambda name: order.index(name.partition(":")[0])):
        tried = supported(by_name[name])
        direct = [trial for trial in tried if trial.headline.solved is None]
        faults, doubts = list(_faults(direct)), [*_doubts(by_name[name]), *gaps.get(name, ())]
        searches = list(_searches([trial for trial in tried if trial.headline.solved is not None]))
        if direct and not faults and (doubts or searches):
            sure = sum(trial.headline.conclusive for trial in direct)
            faults = [f"stable on {sure} of {_how_many(direct)}"] if sure else []
        if faults or doubts or searches:
            style = ALGORITHM if any(t.faults for t in tried) else OUTDONE if doubts else KEPT
            lines.append((name, style, "; ".join(faults + doubts + searches)))
        else:
            (stable if tried else unsupported).append(name)
    if stable:
        lines.append(("stable on every set", KEPT, ", ".join(stable)))
    if unsupported:
        lines.append(("unsupported here", "dim", ", ".join(unsupported)))
    if misfits := list(dict.fromkeys(t.dataset for t in trials if t.is_out_of_range)):
        lines.append((f"too large for {trials[0].reading}", "dim", listed(misfits)))
    return lines + [(name, "", caveat) for name, caveat in caveats(trials)]


def caveats(trials: Iterable[Trial]) -> list[tuple[str, str]]:
    """Each program's name with anything that was done for it, and so was not tested."""
    return list(dict.fromkeys((trial.software, trial.caveat) for trial in trials if trial.caveat))


def _faults(trials: Sequence[Trial]) -> Iterator[str]:
    by_verdict = grouped(trials, lambda trial: trial.headline.verdict)
    if unstable := by_verdict.get(Verdict.UNSTABLE):
        worst = max(unstable, key=lambda trial: trial.headline.p or 0)
        share = f"{len(unstable)} of {_how_many(trials)}{_warned(unstable)}"
        is_for_zero = any(s.misses_zero and s.p == worst.headline.p for s in worst.scores)
        reason = ", where only an exact 0 is right" if is_for_zero else ""
        yield f"unstable on {share}, worst on {worst.dataset}{reason}"
    if failed := by_verdict.get(Verdict.FAILED):
        yield f"failed on {listed(_sets(failed), 5)}{_warned(failed)}"
    others = [(t.dataset, s.quantity) for t in trials if not t.headline.at_fault for s in t.faults]
    if others:
        datasets, quantities = (list(dict.fromkeys(part)) for part in zip(*others, strict=True))
        yield f"faults in {listed(quantities, 3)} on {listed(datasets, 2)}, not shown in the tables"


def _sets(trials: Sequence[Trial]) -> list[str]:
    return list(dict.fromkeys(trial.dataset for trial in trials))


def _how_many(trials: Sequence[Trial]) -> str:
    """Count them as sets, or as results if a set was used for several tasks."""
    is_one_each = len(_sets(trials)) == len(trials)
    return counted(len(trials), "set" if is_one_each else "result")


def _warned(trials: Sequence[Trial]) -> str:
    count = sum(bool(trial.alerts) for trial in trials)
    return f" ({count} with a warning)" if count else ""


def _doubts(trials: Sequence[Trial]) -> Iterator[str]:
    if empty := _sets([trial for trial in trials if trial.headline.finding == "inconclusive"]):
        yield f"inconclusive on {listed(empty, 3)}"
    # A program could look good by skipping the hard sets of a kind that it otherwise takes.
    kinds = {trial.task.kind for trial in supported(trials)}
    unanswered = [t for t in trials if t.headline.verdict is Verdict.UNSUPPORTED]
    skipped = [t for t in unanswered if t.task.kind in kinds and not t.is_out_of_range]
    for why, alike in grouped(skipped, lambda trial: trial.headline.note or NOT_TAKEN).items():
        reason = "" if why == NOT_TAKEN else f" ({why})"
        yield f"no answer on {listed(_sets(alike), 3)}{reason}"


def _searches(fits: Sequence[Trial]) -> Iterator[str]:
    """How many iterative fits were solved, and how many missed without saying so."""
    if fits:
        missed = [fit for fit in fits if not fit.headline.solved]
        silent = sum(not (fit.alerts or fit.outcome.breakdown) for fit in missed)
        tried = counted(len(fits), f"{fits[0].task.kind} fit")
        unannounced = f" ({silent} not solved, with no warning)" if silent else ""
        yield f"solved {len(fits) - len(missed)} of {tried}{unannounced}"


def _gaps(trials: Sequence[Trial]) -> dict[str, list[str]]:
    """For each program that is stable where a rival does much better, its widest such gap."""
    widest: dict[str, tuple[float, str]] = {}
    for rivals in grouped(trials, lambda trial: (trial.task, trial.dataset)).values():
        best = best_of(rivals)
        for trial, share in zip(rivals, shares_of(rivals), strict=True):
            gap = share.reach - share.kept
            if is_outdone(trial.headline, share) and gap > widest.get(trial.software, (0,))[0]:
                phrase = f"{gap:.1f} digits behind {best.software} on {trial.dataset}"
                widest[trial.software] = gap, phrase
    return {name: [phrase] for name, (_, phrase) in widest.items()}
