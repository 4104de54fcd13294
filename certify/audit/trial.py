"""Run programs on a dataset and score what they answer."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from certify.audit.program import Program
from certify.data.dataset import Dataset
from certify.data.numbers import Reading
from certify.reference import solve
from certify.reference.certificate import Certificate
from certify.scoring.blame import Standing, standing
from certify.scoring.score import Judge, Score, Verdict


@dataclass(frozen=True, slots=True)
class Trial:
    """One program on one dataset."""

    program: Program
    dataset: str
    reading: Reading
    scores: list[Score]
    headline: Standing


def run_trials(written: Certificate, programs: Iterable[Program], reading: Reading) -> list[Trial]:
    """Try each of the programs that takes this kind of problem."""
    dataset = written.dataset
    judges: list[tuple[Dataset, Judge]] = []
    trials = []
    for program in programs:
        task = program.task
        if task.kind != dataset.kind:
            continue
        headline = task.headline(dataset)
        if reading in task.readings:
            handed = task.handed(dataset, reading)
            judge = next((judge for known, judge in judges if known == handed), None)
            if judge is None:
                judge = Judge(written, solve(handed))
                judges.append((handed, judge))
            outcome = program.run(handed)
            scores = [
                judge.score(name, answer, note=outcome.breakdown if math.isnan(answer) else None)
                for name, answer in outcome.answers.items()
            ]
        else:
            note = f"it does not run in {reading}"
            scores = [Score(name, Verdict.UNSUPPORTED, note=note) for name in headline]
        summed = standing([score for score in scores if score.quantity in headline])
        trials.append(Trial(program, dataset.name, reading, scores, summed))
    return trials
