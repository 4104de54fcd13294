"""A nonlinear fit in NIST's format, whose parameters are b1, b2, … and which has two starts."""

import re
from collections.abc import Sequence
from typing import Any

from certify.datasets.nist import NistForm
from certify.expressions.printing import sides_as_text
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.handing import is_elementary
from certify.values.decimals import decimal_text


class NonlinearForm(NistForm):
    def can_state(self, dataset: Nonlinear) -> bool:
        return (
            super().can_state(dataset)
            and len(dataset.columns) > 1
            and is_elementary(dataset)
            and not dataset.bounds
        )

    def parameters(self, dataset: Nonlinear) -> dict[str, str]:
        return {f"b{j}": name for j, name in enumerate(dataset.model.parameters, 1)}

    def fields(self, dataset: Nonlinear, columns: Sequence[str]) -> dict[str, Any]:
        text = " = ".join(sides_as_text(dataset.model, exact=True)).replace("^", "**")
        starts = [
            {f"b{j}": decimal_text(value) for j, value in enumerate(start, 1)}
            for start in dataset.starts.values()
        ][:2]
        return {
            "formula": re.sub(r"\bv(\d+)\b", lambda found: columns[int(found[1]) - 1], text),
            "starts": (starts[0], starts[-1]),
        }
