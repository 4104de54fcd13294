"""Run programs on a dataset and score what they answer."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from certify.audit.program import Program
from certify.data.dataset import Dataset
from certify.data.numbers import Reading
from certify.reference import solve_stored
from certify.reference.solution import Solution
from certify.scoring.blame import Standing, standing
from certify.scoring.judge import Judge
from certify.scoring.measures import eta
from certify.scoring.record import Score, Verdict


@dataclass(frozen=True, slots=True)
class Trial:
    """One program on one dataset."""

    program: Program
    dataset: str
    reading: Reading
    scores: list[Score]
    headline: Standing


def run_trials(
    written: Solution,
    programs: Iterable[Program],
    reading: Reading,
    quantities: Sequence[str] | None = None,
) -> list[Trial]:
    """Try each program that takes this kind of problem and gives the `quantities`.

    By default every single number that a program gives is scored.
    """
    dataset = written.dataset
    judges: list[tuple[Dataset, Judge]] = []
    trials = []
    for program in programs:
        task = program.task
        if task.kind != dataset.kind:
            continue
        headline = quantities or task.headline(dataset)
        if reading in task.readings:
            handed = task.handed(dataset, reading)
            outcome = program.run(handed)
            wanted = quantities or written.values
            answers = {name: answer for name, answer in outcome.answers.items() if name in wanted}
            if not answers:
                continue
            judge = next((judge for known, judge in judges if known == handed), None)
            if judge is None:
                judge = Judge(written, solve_stored(handed, written), eta(reading))
                judges.append((handed, judge))
            scores = judge.score_all(answers, breakdown=outcome.breakdown)
        else:
            note = f"it does not run in {reading}"
            scores = [Score(name, Verdict.UNSUPPORTED, note=note) for name in headline]
        summed = standing([score for score in scores if score.quantity in headline])
        trials.append(Trial(program, dataset.name, reading, scores, summed))
    return trials
