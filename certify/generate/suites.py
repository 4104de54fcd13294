"""The fixed suites beyond the StRD. Each kind brings its own share of one."""

from collections.abc import Iterable
from functools import cache

from certify import registry
from certify.datasets.dataset import Dataset


@cache
def suites() -> dict[str, str]:
    """The origin of each suite, by its name."""
    return {module.SUITE: module.ORIGIN for module in registry.parts("suite").values()}


def suite_datasets(name: str) -> Iterable[Dataset]:
    for module in registry.parts("suite").values():
        if name == module.SUITE:
            yield from module.datasets()
