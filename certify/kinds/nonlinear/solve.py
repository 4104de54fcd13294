"""Prove the lowest minimum that the search finds, and say what its reader should know."""

from collections.abc import Sequence
from dataclasses import replace

from gmpy2 import mpq

from certify.errors import InputError
from certify.exact.sums import exact_count
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.local_proof.faces import LocalMinimum
from certify.kinds.nonlinear.results.notes import bound_notes, search_notes, shape_notes
from certify.kinds.nonlinear.results.quantities import FitQuantities
from certify.kinds.nonlinear.search.lowest import MinimumSearch
from certify.proofs.solution import Solution

_METHOD = (
    "a strict local minimum: interval Newton shows one zero of the gradient in a box, "
    "over which the Hessian is positive definite"
)
_METHOD_ON_BOUNDS = (
    "a strict local minimum on a bound: the rss rises inwards from it, or is level and curves up, "
    "and interval Newton shows one zero of the gradient in the other parameters in a box, "
    "over which their Hessian is positive definite"
)


def solve(dataset: Nonlinear, leads: Sequence[Sequence[mpq]] = ()) -> Solution:
    """Certify the first start's minimum, unless another start, a lead or the search finds a lower.

    `leads` are further points to descend from, such as a global proof meets. If no start leads to
    the certified minimum, the solution's dataset has one more start, which does.
    """
    names, fixed = dataset.model.parameters, dataset.fixed
    reserved = {"residual_sd", "rss", "df_residual", *(f"se_{name}" for name in names)}
    for name in names:
        if name in reserved:
            raise InputError(f"the parameter {name} has the name of a result; rename it")
    if dataset.n < len(names):
        raise InputError(f"{len(names)} parameters cannot be fitted to {dataset.n} observations")
    search = MinimumSearch(dataset.holding(fixed) if fixed else dataset)
    varied = [j for j, name in enumerate(names) if name not in fixed]
    best = search.lowest([tuple(lead[j] for j in varied) for lead in leads])
    freedom = max(exact_count(dataset) - len(varied), mpq(0))
    results = FitQuantities(search.faces, best, fixed, freedom)
    notes = [
        *(search_notes(search, best) if dataset.looks_further else ()),
        *bound_notes(dataset, best.held),
        *search.faces.whole.notes(search.in_doubles(best)),
        *results.notes,
        *shape_notes(search.landscape, search.in_doubles(best), list(dataset.columns)),
    ]
    solved, reached = _as_solved(dataset, search, best)
    return Solution(
        solved,
        _METHOD_ON_BOUNDS if best.held else _METHOD,
        values=results.values(names),
        sensitivity=results.sensitivity,
        starts=reached,
        notes=tuple(notes),
    )


def _as_solved(
    dataset: Nonlinear, search: MinimumSearch, best: LocalMinimum
) -> tuple[Nonlinear, dict[int, bool]]:
    """The problem as it can be solved again with no further search, and which starts lead here."""
    found = search.found.by_start
    starts = {} if dataset.unstarted else dict(dataset.starts)
    reached = {number: number in found and best.is_same_as(found[number]) for number in starts}
    if not any(reached.values()):
        start = dict(zip(search.faces.names, search.start_for(best), strict=True)) | dataset.fixed
        number = max(starts, default=0) + 1
        starts[number], reached[number] = tuple(start[n] for n in dataset.model.parameters), True
    return replace(dataset, starts=starts, looks_further=False), reached
