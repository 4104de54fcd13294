"""A defect made ready to show: a named dataset, a script, and the facts of a report."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from certify.auditing.faults import Fault, Reproducer, plain_name, truth_text
from certify.auditing.program import Software
from certify.auditing.trial import Trial, name_with_variant
from certify.datasets.dataset import Dataset
from certify.hunting.defects import Defect
from certify.scoring.blame import standing
from certify.scoring.record import ScoredAnswer
from certify.values.printing import readable

_LONGEST_NAME = 90
_DIGITS_OF_A_DOUBLE = 17


@dataclass(frozen=True, eq=False)
class Exhibit:
    name: str
    software: Software
    version: str
    defect: Defect

    @property
    def score(self) -> ScoredAnswer:
        return self.defect.sighting.score

    @cached_property
    def dataset(self) -> Dataset:
        """Exactly the floats that the program was handed."""
        handed = self.defect.sighting.job.dataset
        columns = {name: tuple(column) for name, column in handed.columns.items()}
        return replace(handed, name=self.name, columns=columns)

    @cached_property
    def trial(self) -> Trial:
        seen, dataset = self.defect.sighting, self.dataset
        job = replace(seen.job, dataset=dataset)
        return Trial(
            software=name_with_variant(self.software, job),
            version=self.version,
            task=job.method.task,
            call=job.method.call,
            dataset=self.name,
            reading=dataset.reading,
            scores=seen.fellows,
            headline=standing(seen.fellows),
            quantities=dataset.quantities,
            job=job,
            outcome=seen.outcome,
        )

    @cached_property
    def script(self) -> Reproducer | None:
        assert self.trial.job is not None
        return Fault(self.software, self.trial, self.trial.job).reproducer

    @property
    def topic(self) -> str:
        """Such as `rolling variance` or `t ppf`."""
        return _topic(self.defect)

    @property
    def also(self) -> list[str]:
        return [each.score.quantity for each in self.defect.also]

    @property
    def inputs(self) -> dict[str, str]:
        seen = self.defect.sighting
        return seen.drawer.statement(seen.specimen)

    @property
    def truth(self) -> str:
        return truth_text(self.score, _DIGITS_OF_A_DOUBLE)

    @property
    def sign_is_free(self) -> bool:
        return bool(self.dataset.quantities[self.score.quantity].sign_group)

    @property
    def answer(self) -> str:
        """The program's answer as text: a number, or why there is none."""
        answer, breakdown = self.score.answer, self.trial.outcome.breakdown
        if breakdown and (answer is None or math.isnan(answer)):
            return f"no number ({breakdown})"
        if answer is None:
            return "other numbers"
        return readable(Decimal(repr(answer)), trim=True) if math.isfinite(answer) else repr(answer)


def name_for(software: Software, defect: Defect) -> str:
    whose = plain_name(name_with_variant(software, defect.sighting.job))[:40]
    return plain_name(f"{whose} {_topic(defect)} {defect.trait}")[:_LONGEST_NAME].replace(".", "_")


def _topic(defect: Defect) -> str:
    seen = defect.sighting
    if len(seen.drawer.spec.quantities) == 1:
        return seen.subject.heading
    return f"{seen.subject.heading} {seen.score.quantity}".strip()
