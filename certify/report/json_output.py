"""The fields of the JSON documents. True values and answers are strings, so none is rounded."""

import math
import sys
from collections.abc import Iterable, Sequence

from certify.auditing.trial import Trial
from certify.generate.plan import Plan
from certify.proofs.findings import finding_fields
from certify.records import value_fields
from certify.report.scores import shown_p
from certify.scoring.recertify import Agreement, Check, Recertified
from certify.scoring.record import ScoredAnswer
from certify.values.rounding import round_rational

Fields = dict[str, object]


def recertified_fields(result: Recertified) -> Fields:
    problem = result.copy.problem
    starts = [{"start": start, "reached": reached} for start, reached in result.starts.items()]
    return _present(
        name=problem.name,
        kind=problem.kind,
        reading=result.reading,
        n=problem.n,
        difficulty=problem.difficulty,
        origin=problem.origin,
        source=result.copy.source,
        altered=result.copy.altered,
        model=problem.formula,
        method=result.method,
        **finding_fields(result.global_minimum, result.notes),
        starts=starts or None,
        agreement=result.agreement,
        error=result.failure,
        quantities={
            name: value_fields(value) | _check_fields(result.checks.get(name))
            for name, value in result.values.items()
        },
    )


def plan_fields(plan: Plan) -> Fields:
    return {
        "family": plan.family.name,
        "seed": plan.seed,
        "replicates": plan.replicates,
        "settings": plan.settings,
    }


def trial_fields(trials: Iterable[Trial]) -> Sequence[Fields]:
    return [score_fields(trial, score) for trial in trials for score in trial.scores]


def _check_fields(check: Check | None) -> Fields:
    if check is None:
        return {}
    agrees = check.agreement is Agreement.AGREES
    return _present(
        published=check.published, agrees=agrees, agreement=check.agreement, erratum=check.remark
    )


def score_fields(trial: Trial, score: ScoredAnswer) -> Fields:
    k = None if score.k is None else float(round_rational(score.k, 3))
    return {
        "software": trial.software,
        "version": trial.version,
        "dataset": trial.dataset,
        "reading": trial.reading.value,
        "quantity": score.quantity,
        "answer": None if score.answer is None else repr(score.answer),
        "lre": _tenths(score.lre),
        "lre_ceiling": _tenths(score.lre_ceiling),
        "lre_stored": _tenths(score.lre_stored),
        "k": _in_range(k),
        "p": None if score.p is None else _in_range(shown_p(score.p, 2)),
        "verdict": score.verdict.value,
        "conclusive": score.conclusive,
        "solved": score.solved,
        **_present(
            entry=score.entry.place if score.entry else None,
            note=score.note,
            warnings=list(trial.outcome.warnings) or None,
            converged=trial.outcome.converged,
        ),
    }


def _tenths(figure: float | None) -> float | None:
    return None if figure is None else round(figure, 1)


def _in_range(figure: float | None) -> float | None:
    """Infinity, which JSON lacks, becomes the largest double."""
    return sys.float_info.max if figure == math.inf else figure


def _present(**fields: object) -> Fields:
    return {name: value for name, value in fields.items() if value is not None}
