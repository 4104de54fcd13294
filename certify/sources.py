"""Tell what a word such as `Filip`, `tails` or `sd-mean` names, and fetch those data sets."""

import os
import re
from dataclasses import replace
from enum import Enum, auto
from functools import partial
from pathlib import Path

from certify import registry
from certify.datasets.nist import dataset_of
from certify.generate.families import families
from certify.generate.family import FixedSuite
from certify.generate.pair import Pair
from certify.generate.plan import NamedSet
from certify.release.reader import Release, is_release, is_zipped_data
from certify.values.formats import BINARY, Reading
from strd import Problem, mcmc
from strd.catalogue import KINDS
from strd.collection import WORDS, Copy


class SourceType(Enum):
    STRD = auto()
    SUITE = auto()
    FAMILY = auto()
    RELEASE = auto()
    FILE = auto()


def type_of(word: str, *, takes_families: bool = True) -> SourceType:
    """What the word names. A known name wins over a path.

    An unknown word gets the type that it most resembles, whose error can then suggest a spelling.
    """
    name, path = word.casefold(), Path(word)
    if name in ("strd", *map(str.casefold, WORDS)):
        return SourceType.STRD
    if any(suite.name == name for suite in _suite_parts()):
        return SourceType.SUITE
    if takes_families and name in families():
        return SourceType.FAMILY
    if os.path.exists(word):  # noqa: PTH110 (`Path.exists` raises if the name is too long)
        return (
            SourceType.RELEASE if is_release(path) and not is_zipped_data(path) else SourceType.FILE
        )
    if takes_families and _is_like_a_family(name):
        return SourceType.FAMILY
    return SourceType.STRD if word.isalnum() or not word else SourceType.FILE


def _is_like_a_family(name: str) -> bool:
    is_prefix = any(family.startswith(f"{name}-") for family in families())
    return is_prefix or bool(re.fullmatch(r"[a-z]+(-[a-z]+2?)+", name))


def by_type(words: list[str], *, takes_families: bool = True) -> dict[SourceType, list[str]]:
    types = [(word, type_of(word, takes_families=takes_families)) for word in words]
    return {sort: [word for word, own in types if own is sort] for sort in SourceType}


def strd_words(words: list[str]) -> list[str]:
    """The words, with `strd` replaced by the names of all NIST's categories."""
    return [each for word in words for each in (KINDS if word.lower() == "strd" else [word])]


def published_set(copy: Copy) -> NamedSet:
    """One of NIST's problems as a set, with its credit."""
    problem = copy.problem
    credit = {"origin": problem.origin}
    if problem.name not in mcmc.NAMES:
        whose = "altered from NIST StRD" if copy.altered else "NIST StRD"
        credit["origin"] = f"{whose}; {problem.origin}"
    if problem.difficulty:
        credit["difficulty"] = problem.difficulty
    return NamedSet(problem.name, partial(_published_pair, problem), credit)


def suite_sets(word: str) -> list[NamedSet]:
    return [
        replace(NamedSet.of(dataset, origin=part.origin), scored=part.scored)
        for part in _suite_parts()
        if part.name == word.casefold()
        for dataset in part.datasets()
    ]


def _suite_parts() -> list[FixedSuite]:
    """The fixed suites. Several kinds may each contribute a part under the same name."""
    return [part for own in registry.offers("families", "SUITES").values() for part in own]


def released_sets(release: Release) -> list[NamedSet]:
    return list(map(NamedSet.of, release.datasets()))


def doubt_of_reading(release: Release, reading: Reading) -> str | None:
    """A warning, if this release comes from a hunt in a number format other than `reading`."""
    path, sources = release.storage.path, release.index.get("sources")
    if not isinstance(sources, list):
        return None
    hunts = [each for each in sources if isinstance(each, dict)]
    found = [name for name in BINARY for each in hunts if each.get("readings") == [name]]
    if not found or reading in found:
        return None
    return f"{path} has faults that were found in {found[0]}, and the reading here is {reading}"


def _published_pair(problem: Problem) -> Pair:
    return Pair(dataset_of(problem))
