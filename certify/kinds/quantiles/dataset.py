"""A sample, and the quantiles that are wanted of it."""

from dataclasses import dataclass

from gmpy2 import mpq

from certify.datasets.dataset import Dataset, Options
from certify.kinds.quantiles.positions import interpolates, position
from certify.kinds.quantiles.spec import KIND
from certify.text import listed
from certify.values.binary import nearest_float


@dataclass(frozen=True, kw_only=True)
class Ranked(Dataset):
    spec = KIND

    q: mpq | list[mpq]
    method: str = "linear"

    @classmethod
    def least_rows(cls, options: Options, columns: int) -> tuple[int, str]:
        return 1, "a quantile"

    @property
    def probabilities(self) -> list[mpq]:
        return self.q if isinstance(self.q, list) else [self.q]

    def remarks(self) -> list[str]:
        """Warn where q as a double and q as a decimal pick different observations.

        The double 0.1 is slightly more than a tenth, which matters if the method jumps there.
        """
        if interpolates(self.method):
            return []
        texts = {q: repr(nearest_float(q)) for q in self.probabilities if q == nearest_float(q)}
        past = [
            text
            for q, text in texts.items()
            if position(self.method, self.n, q) != position(self.method, self.n, mpq(text))
        ]
        if not past:
            return []
        cure = f"for the decimal, give q as text, as in {past[0]!r}"
        return [f"as a double, q = {listed(past, 5)} is just off a jump of {self.method}; {cure}"]
