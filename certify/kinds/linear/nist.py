"""A regression in NIST's format."""

from dataclasses import replace

from certify.datasets.nist import NistForm
from certify.datasets.request import Request
from certify.kinds.linear.dataset import Linear
from strd import Problem


class LinearForm(NistForm):
    def can_state(self, dataset: Linear) -> bool:
        """NIST's format has no way to state the powers of several predictors."""
        return super().can_state(dataset) and (dataset.degree == 1 or len(dataset.columns) == 2)

    def parameters(self, dataset: Linear) -> dict[str, str]:
        return {name: name for name in dataset.coefficients}

    def completed(self, request: Request, problem: Problem, notes: list[str]) -> Request:
        """Use the file's model only if the user has given no part of one."""
        completed = super().completed(request, problem, notes)
        if request.options or "predictors" in request.columns:
            return replace(completed, options=request.options)
        notes.append("the model is the file's own")
        return completed
