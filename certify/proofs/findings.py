"""A solution's notes and its claim of a global minimum, to and from the fields of a record."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from gmpy2 import mpq

from certify.proofs.global_minimum import Domain, GlobalMinimum
from certify.values.decimals import exact_decimal, exact_text
from certify.values.printing import scientific


def finding_fields(claim: GlobalMinimum | None, notes: Sequence[str]) -> dict[str, Any]:
    """What a search found out besides the values. A field with nothing to say is left out."""
    fields = {"global_minimum": claim and global_fields(claim), "notes": list(notes)}
    return {key: value for key, value in fields.items() if value}


def global_fields(claim: GlobalMinimum) -> dict[str, Any]:
    status = "proved" if claim.is_proved else "unproved"
    fields: dict[str, Any] = {"status": status, "domain": _domain_field(claim.domain)}
    if claim.rss_at_least is None:
        fields["reason"] = claim.account
    else:
        fields |= {"rss_at_least": scientific(claim.rss_at_least), "method": claim.account}
    return fields | ({"rule": claim.rule} if claim.rule else {})


def _domain_field(domain: Domain | None) -> str | dict[str, Any]:
    if domain is None:
        return "all"
    return {
        name: [None if end is None else exact_text(end) for end in ends]
        for name, ends in domain.items()
    }


def check_findings(record: dict[str, Any]) -> None:
    """Raise ValueError or the like if a stored record's notes or global claim are malformed."""
    notes = record.get("notes", [])
    if not isinstance(notes, list) or not all(isinstance(note, str) for note in notes):
        raise ValueError("its notes are not a list of sentences")
    if "global_minimum" in record:
        global_minimum_of(record["global_minimum"])


def global_minimum_of(fields: dict[str, Any]) -> GlobalMinimum:
    """The inverse of `global_fields`. Raises ValueError or the like, if they are malformed."""
    is_proved = fields["status"] == "proved"
    if fields["status"] not in ("proved", "unproved") or is_proved != ("rss_at_least" in fields):
        raise ValueError("a global minimum is proved with a bound, or unproved with none")
    if not all(isinstance(value, str) for key, value in fields.items() if key != "domain"):
        raise ValueError("a field of the global minimum is not text")
    bound = None
    if is_proved:
        exact_decimal(fields["rss_at_least"])  # refuses NaN, and an absurd length or exponent
        bound = Decimal(fields["rss_at_least"])
    account = fields.get("method" if is_proved else "reason", "")
    return GlobalMinimum(_domain_of(fields["domain"]), bound, account, fields.get("rule", ""))


def _domain_of(field: Any) -> Domain | None:
    def end_of(text: str | None) -> mpq | None:
        if text is None:
            return None
        return mpq(text) if "/" in text else exact_decimal(text)

    if field == "all":
        return None
    if not isinstance(field, dict) or not all(isinstance(ends, list) for ends in field.values()):
        raise ValueError('a domain is "all", or has [low, high] for each parameter')
    return {name: (end_of(low), end_of(high)) for name, (low, high) in field.items()}
