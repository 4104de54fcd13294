"""Auditing: a program is given the formula's columns, and must already know the formula."""

from collections.abc import Iterator, Sequence
from typing import Any

from certify.auditing.conventions import Conventions, Inputs
from certify.auditing.kernel_programs import Kernel, outcome, response, rivals
from certify.auditing.program import Job, Outcome, Task
from certify.kinds.formula.dataset import Formula
from certify.kinds.formula.syntax import parse_formula, spelt

FORMULA = Task("Formulas", "formula", lambda _: ["value"])
LOG_SUM_EXP = "log(sum(exp(x)))"


class FormulaInputs(Inputs):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        lengths = map(len, job.dataset.columns.values())
        self.columns = [self.data[:n, j].copy() for j, n in enumerate(lengths)]
        self.names = list(job.dataset.columns)


class FormulaConventions(Conventions):
    tasks, usual = (FORMULA,), FORMULA
    inputs, signature = FormulaInputs, "*columns"

    def arguments(self, inputs: FormulaInputs) -> Sequence[Any]:
        return inputs.columns

    def by_name(self, inputs: FormulaInputs) -> dict[str, Any]:
        return dict(zip(inputs.names, inputs.columns, strict=True))

    def protocol_lines(self, job: Job) -> Iterator[str]:
        names = " ".join(map(spelt, job.dataset.columns))
        for line in f"formula {job.dataset.options['formula']}", f"columns {names}":
            yield " ".join(line.split()).encode("ascii", "backslashreplace").decode()


def is_log_sum_exp(dataset: Formula) -> bool:
    """Whether the formula is log(sum(exp(x))), whatever its column is called."""
    own, usual = (parse_formula(text).steps for text in (dataset.formula, LOG_SUM_EXP))
    return own[0].function == "name" and own[1:] == usual[1:]


def _run_kernel(kernel: Kernel, dataset: Formula) -> Outcome:
    return outcome({"value": kernel(response(dataset))})


KERNELS = rivals(FORMULA, _run_kernel, "naive_logsumexp shifted_logsumexp", takes=is_log_sum_exp)
