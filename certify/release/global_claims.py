"""Check a release's claim that a fit is a global minimum, and prove it again."""

from collections.abc import Iterator
from decimal import Decimal

from gmpy2 import mpq

from certify.errors import CheckFailed, Undecided
from certify.proofs.findings import global_minimum_of
from certify.proofs.global_minimum import RSS_DIGITS, Domain, Effort
from certify.proofs.solution import Solution
from certify.records import Record
from certify.release.claims import foreign_fields
from certify.solving import has_global_proof, prove_bound
from certify.values.value import Value, decimal_enclosure

_FIELDS = {"status", "domain", "rss_at_least", "method", "reason", "rule"}
_DIGITS_COMPARED = 30
_MOST_SHORTFALL = mpq(101, 100) / 10**RSS_DIGITS
"""How far a bound may be below the rss, relatively. The extra 1% allows for rounding it down."""


def claim_faults(solution: Solution, fields: Record) -> Iterator[str]:
    """The faults that show without a search: a bound or domain that does not fit the minimum."""
    claim, dataset = global_minimum_of(fields), solution.dataset
    yield from foreign_fields(fields, _FIELDS)
    if not has_global_proof(dataset.kind):
        yield f"{dataset.kind} has no global minimum"
    elif claim.rss_at_least is not None:
        yield from _bound_faults(solution["rss"], claim.rss_at_least)
        if claim.domain is not None:
            yield from _domain_faults(solution, claim.domain)


def prove_again(solution: Solution, fields: Record, effort: Effort) -> None:
    """Proves: the claim's bound holds over its domain. Raises: CheckFailed, or Undecided."""
    claim, dataset = global_minimum_of(fields), solution.dataset
    try:
        prove_bound(solution, claim.domain, mpq(claim.rss_at_least), effort)
    except CheckFailed as failure:
        raise CheckFailed(f"global minimum, {dataset.reading}: {failure}") from None
    except Undecided as refusal:
        raise Undecided(f"global minimum, {dataset.reading}: {refusal}") from None


def _bound_faults(rss: Value, bound: Decimal) -> Iterator[str]:
    low, high = _ends(rss)
    if mpq(bound) > high:
        yield "its bound is above the rss of the certified minimum"
    elif mpq(bound) < max(low, 0) * (1 - _MOST_SHORTFALL):
        yield f"its bound is not the certified rss to {RSS_DIGITS} digits"


def _domain_faults(solution: Solution, domain: Domain) -> Iterator[str]:
    if set(domain) != set(solution.dataset.searched_for):
        yield "its domain is not of the model's parameters"
        return
    for name, (least, most) in domain.items():
        low, high = _ends(solution[name])
        if (least is not None and high < least) or (most is not None and low > most):
            yield f"its domain leaves out the certified {name}"


def _ends(value: Value) -> tuple[mpq, mpq]:
    ends = decimal_enclosure(value, _DIGITS_COMPARED)
    if ends is None:
        raise Undecided("a value of the minimum is undefined")
    return mpq(ends[0]), mpq(ends[1])
