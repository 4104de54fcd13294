"""Send a dataset to the reference solver of its kind."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from gmpy2 import mpq

from certify import registry
from certify.datasets.dataset import Dataset
from certify.errors import InputError
from certify.proofs.global_minimum import Domain, Effort
from certify.proofs.solution import Solution
from certify.workers import mapped, processes

R = TypeVar("R")

_GLOBAL_PART = "globally"


def solve(dataset: Dataset) -> Solution:
    """The true values for these data. Raises Undecided where there is no proof."""
    solution: Solution = registry.part(dataset.kind, "solve").solve(dataset)
    return solution


def solve_stored(stored: Dataset, written: Solution) -> Solution:
    """Solve the data as rounded to a format, reusing `written` if rounding changed nothing."""
    if is_unchanged(stored, written.dataset):
        return replace(written, dataset=stored)
    return solve(stored)


def is_unchanged(stored: Dataset, written: Dataset) -> bool:
    """Whether the two datasets differ only in the name of their reading."""
    return replace(stored, reading=written.reading) == written


def has_global_proof(kind: str) -> bool:
    return registry.has_part(kind, _GLOBAL_PART)


def check_global_proof(kind: str) -> None:
    if not has_global_proof(kind):
        able = " or ".join(filter(has_global_proof, registry.kinds()))
        raise InputError(f"{kind} has no global minimum to prove; only {able} has")


def solve_globally(local: Solution, effort: Effort) -> Solution:
    """Try to prove that a local minimum is global, moving to a lower one if that turns up.

    If the effort runs out, the solution says that its global claim is unproved.
    """
    check_global_proof(kind := local.dataset.kind)
    solution: Solution = registry.part(kind, _GLOBAL_PART).solve_globally(local, effort)
    return solution


def prove_bound(solution: Solution, domain: Domain | None, bound: mpq, effort: Effort) -> None:
    """Proves: no parameters of the domain give a residual sum of squares under `bound`.

    Raises: CheckFailed if some do, and Undecided if the effort runs out.
    """
    check_global_proof(kind := solution.dataset.kind)
    registry.part(kind, _GLOBAL_PART).prove_bound(solution, domain, bound, effort)


def each_with_effort(
    work: Callable[..., R], sets: Sequence[object], *, seconds: float, jobs: int
) -> Iterator[R]:
    """Yield `work(set, effort=...)` for each set, with `seconds` for each global proof.

    Several sets are shared among the processes. A single set gets them all, for its own search.
    """
    if len(sets) == 1:
        with processes(jobs) as pool:
            yield work(sets[0], effort=Effort(seconds, pool, jobs))
    else:
        yield from mapped(partial(work, effort=Effort(seconds)), sets, jobs)


def settled(solution: Solution) -> Dataset:
    """The problem that was solved, with only those starts that lead to this solution."""
    return solution.dataset.with_starts([n for n, reached in solution.starts.items() if reached])
