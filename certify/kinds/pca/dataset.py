"""A matrix, with a row for each observation."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from certify.datasets.dataset import Dataset
from certify.kinds.pca.spec import KIND, SINGULAR_VALUES
from certify.spec.quantities import Description

MAX_COMPONENTS = 200


@dataclass(frozen=True, kw_only=True)
class Pca(Dataset):
    spec = KIND
    is_matrix = True

    center: bool = True

    @classmethod
    def facts(cls, problem: Description) -> Iterator[tuple[str, str]]:
        yield "centred", "yes" if problem["center"] else "no"

    def refusal(self) -> str | None:
        if len(self.components) > MAX_COMPONENTS:
            return f"{len(self.components)} components are over the limit of {MAX_COMPONENTS}"
        return None

    @property
    def components(self) -> range:
        return range(1, min(self.n, len(self.columns)) + 1)

    @property
    def loadings(self) -> list[list[str]]:
        """The names of each component's loadings."""
        return self.quantities.sign_groups

    @property
    def decomposition(self) -> list[str]:
        """The names of the singular values and the loadings."""
        return [*self.quantities.members(SINGULAR_VALUES), *chain(*self.loadings)]
