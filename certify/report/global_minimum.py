"""Say in words whether a fit is proved a global minimum, from a record's `global_minimum`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from certify.proofs.global_minimum import RSS_DIGITS
from certify.records import Record
from certify.values.printing import readable

ALL_REAL = "all real parameters"


def minimum_facts(claim: Record | None) -> Iterator[tuple[str, str]]:
    """The labelled lines that say whether a minimum is local or global."""
    if claim is None:
        yield "minimum", "local: a global proof was not asked for"
        return
    if claim["status"] == "proved":
        bound = Decimal(claim["rss_at_least"])
        closeness = f", to {RSS_DIGITS} digits of the rss" if bound else ""
        yield "minimum", f"proved global{closeness}"
        yield "bound", f"no parameters in the domain give an rss under {readable(bound)}"
        yield "domain", domain_text(claim)
    else:
        yield "minimum", "local: that it is global is UNPROVED"
        yield "tried", domain_text(claim)
    for label, key in (("rule", "rule"), ("search", "method"), ("reason", "reason")):
        if claim.get(key):
            yield label, claim[key]


def domain_text(claim: Record) -> str:
    if claim["domain"] == "all":
        return ALL_REAL
    by_range = defaultdict(list)
    for name, ends in claim["domain"].items():
        by_range[_range_text(*ends)].append(name)
    return "; ".join(f"{', '.join(names)} {text}" for text, names in by_range.items())


def global_tally(claims: Sequence[Record]) -> str:
    proved = [claim for claim in claims if claim["status"] == "proved"]
    everywhere = sum(claim["domain"] == "all" for claim in proved)
    return f"{len(proved)} of {len(claims)} proved global, {everywhere} over {ALL_REAL}"


def _range_text(low: str | None, high: str | None) -> str:
    if low is None:
        return "free" if high is None else f"<= {_short(high)}"
    return f">= {_short(low)}" if high is None else f"in [{_short(low)}, {_short(high)}]"


def _short(end: str) -> str:
    return end if "/" in end else readable(Decimal(end), trim=True)
