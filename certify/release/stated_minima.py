"""Solve a release's set again. Where it has several minima, the stated one is the one to prove."""

from collections.abc import Sequence

from gmpy2 import mpq

from certify.datasets.dataset import Dataset
from certify.proofs.solution import Solution
from certify.records import Record
from certify.release.reader import MALFORMED, Release, read_json
from certify.release.storage import Unreadable
from certify.solving import is_unchanged, solve, solve_stored
from certify.values.decimals import exact_decimal
from certify.values.formats import Reading


def solutions_as_stated(
    dataset: Dataset, release: Release, entry: Record
) -> tuple[Solution, Solution]:
    """For the data as written and as doubles. A stated value only guides the search."""
    doubles = dataset.read_as(Reading.BINARY64)
    written = solve(dataset, _stated_point(dataset, release, entry))
    if is_unchanged(doubles, dataset):
        return written, solve_stored(doubles, written)
    return written, solve(doubles, _stated_point(doubles, release, entry))


def _stated_point(dataset: Dataset, release: Release, entry: Record) -> Sequence[mpq]:
    """Nothing, if the file is damaged. That is reported when its values are checked."""
    if not dataset.searched_for:
        return ()
    try:
        certificates = read_json(release.storage.read(entry["certificate"]))["datasets"]
        (own,) = (each for each in certificates if each["reading"] == dataset.reading)
        return [exact_decimal(own["quantities"][name]["value"]) for name in dataset.searched_for]
    except (Unreadable, *MALFORMED):
        return ()
