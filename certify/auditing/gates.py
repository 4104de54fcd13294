"""The checks --min-lre, --max-p and --baseline, which work on scores in their JSON form."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from certify.errors import InputError
from certify.scoring.remarks import ONLY_ZERO

Fields = Mapping[str, Any]
Key = tuple[str, str, str, str]
"""The software, dataset, reading and quantity of a score."""

SLACK = 0.5
"""A score may fall this many digits, as on another processor, before that is a regression."""

_RANKS = {"stable": 0, "unstable": 1, "failed": 2, "unsupported": 3}
_LRES = ("lre", "lre_stored")


def read_baseline(path: Path) -> dict[Key, Fields]:
    try:
        document = json.loads(path.read_bytes())
        if (schema := document["schema"]) != "certify/1":
            raise InputError(f"{path}: its schema is {schema!r}; this release reads certify/1")
        for score in document["scores"]:
            if score["verdict"] not in _RANKS:
                raise ValueError("no such verdict")
            for name in _LRES:
                float(score[name] or 0)  # raises unless it is a number or null
        return {_key(score): score for score in document["scores"]}
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except InputError:
        raise
    except (KeyError, RecursionError, TypeError, ValueError):
        raise InputError(f"{path}: this is not the output of certify audit --json") from None


def failures(
    scores: Sequence[Fields],
    *,
    min_lre: float | None,
    max_p: float | None,
    baseline: Mapping[Key, Fields] | None,
) -> list[str]:
    """A line for each check that fails. Having nothing to check is an error, and never a pass."""
    scored = [score for score in scores if score["verdict"] != "unsupported"]
    found = []
    if min_lre is not None or max_p is not None:
        if not scored:
            raise InputError("nothing was scored, so there is nothing to check")
        for score in scored:
            found += [f"{_place(_key(score))}: {why}" for why in _shortfall(score, min_lre, max_p)]
    if baseline is not None:
        found += _regressions({_key(score): score for score in scores}, baseline)
    if min_lre is not None or max_p is not None or baseline is not None:
        tested = {score["software"] for score in scored if score["conclusive"]}
        for name in dict.fromkeys(s["software"] for s in scored if s["software"] not in tested):
            found.append(
                f"{name}: every result is inconclusive, so nothing was shown; use easier data"
            )
    return found


def _shortfall(score: Fields, min_lre: float | None, max_p: float | None) -> Iterator[str]:
    if score["verdict"] == "failed":
        yield f"failed ({score.get('note')})"
    elif min_lre is not None and score["lre"] is not None and score["lre"] < min_lre:
        yield f"LRE {score['lre']} is under {min_lre:g} (the ceiling is {score['lre_ceiling']})"
    elif max_p is not None and score["p"] > max_p:
        reason = f" ({ONLY_ZERO})" if score.get("note") == ONLY_ZERO else ""
        yield f"P = {score['p']:.4g} is over {max_p:g}{reason}"


def _regressions(now: Mapping[Key, Fields], baseline: Mapping[Key, Fields]) -> Iterator[str]:
    """Compare the programs and sets in both runs. A score that has vanished is a regression."""
    if not now.keys() & baseline.keys():
        raise InputError("the baseline has no score in common with this audit")
    ran = {key[:3] for key in now}
    for key, old in baseline.items():
        new = now.get(key, {"verdict": "unsupported"})
        if key[:3] not in ran or old["verdict"] == "unsupported":
            continue
        # Older releases called an out-of-range answer unstable. The same answer now fails, which is
        # no regression.
        is_renamed = old["verdict"] == "unstable" and old.get("answer") == (new.get("answer") or "")
        if _RANKS[new["verdict"]] > _RANKS[old["verdict"]] and not is_renamed:
            yield f"{_place(key)}: was {old['verdict']}, and is now {new['verdict']}"
            continue
        for name in _LRES:
            if None not in (old[name], new[name]) and new[name] < float(old[name]) - SLACK:
                yield f"{_place(key)}: {name} fell from {old[name]} to {new[name]}"
                break


def _key(score: Fields) -> Key:
    reading = score.get("reading", "binary64")
    return str(score["software"]), str(score["dataset"]), str(reading), str(score["quantity"])


def _place(key: Key) -> str:
    software, dataset, _, quantity = key
    return f"{software}, {dataset}, {quantity}"
