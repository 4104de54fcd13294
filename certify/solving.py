"""Send a dataset to the reference solver of its kind."""

from dataclasses import replace

from certify import registry
from certify.datasets.dataset import Dataset
from certify.proofs.solution import Solution


def solve(dataset: Dataset) -> Solution:
    """The true values for these data. Raises Undecided where there is no proof."""
    solution: Solution = registry.part(dataset.kind, "solve").solve(dataset)
    return solution


def solve_stored(stored: Dataset, written: Solution) -> Solution:
    """`solve(stored)`, with no new work where storing the data has changed nothing."""
    if replace(stored, reading=written.dataset.reading) == written.dataset:
        return replace(written, dataset=stored)
    return solve(stored)
