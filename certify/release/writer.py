"""Write sets and their certificates as a folder that needs no certify to read."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from certify.data.dataset import Dataset
from certify.data.numbers import Reading, decimal_text
from certify.data.tables.writing import csv_text, guarded
from certify.generate.pair import Pair, checked_solution
from certify.reference import solve_stored
from certify.release.files import new_folder
from certify.report.json_output import SCHEMA, Fields
from certify.report.record import record_of, value_fields
from certify.version import __version__

FORMAT = "certify-release"
VERSION = 1
INDEX, SUMS = "release.json", "SHA256SUMS"


def write_release(
    out: Path, pairs: Iterable[Pair], *, source: Mapping[str, object], digits: int, force: bool
) -> list[Fields]:
    """Returns the index's entry for each set."""
    with new_folder(out, force=force, is_ours=is_release) as draft:
        (draft / "sets").mkdir()
        sums, entries = {}, []

        def put(name: str, text: str) -> str:
            (draft / name).write_bytes(text.encode())
            sums[name] = hashlib.sha256(text.encode()).hexdigest()
            return name

        for pair in pairs:
            dataset = pair.dataset
            graded = (
                {}
                if pair.parameter is None
                else {"parameter": float(pair.parameter), "replicate": pair.replicate}
            )
            entries.append(
                {
                    "name": dataset.name,
                    "kind": dataset.kind,
                    "n": dataset.n,
                    **graded,
                    "exact_in_binary64": dataset.is_exact_in(Reading.BINARY64),
                    "problem": dataset.description(),
                    "data": put(f"sets/{dataset.name}.csv", _csv(dataset)),
                    "certificate": put(f"sets/{dataset.name}.json", _json(_answers(pair, digits))),
                }
            )
        index = {"format": FORMAT, "version": VERSION, "certify": __version__, "digits": digits}
        put(INDEX, _json({**index, "source": source, "sets": entries}))
        put(SUMS, "".join(f"{digest}  {name}\n" for name, digest in sorted(sums.items())))
    return entries


def is_release(folder: Path) -> bool:
    """Whether the folder is a release, with no file of anyone else's in it."""
    try:
        index = json.loads((folder / INDEX).read_bytes())
        lines = (folder / SUMS).read_text(encoding="utf-8").splitlines()
        own = {folder / line.partition("  ")[2] for line in lines} | {folder / SUMS}
        found = {path for path in folder.rglob("*") if not path.is_dir()}
        return index["format"] == FORMAT and found <= own
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _answers(pair: Pair, digits: int) -> Fields:
    written = checked_solution(pair)
    stored = solve_stored(pair.dataset.read_as(Reading.BINARY64), written)
    intended = {name: value_fields(v.rounded(digits))["value"] for name, v in pair.intended.items()}
    return {
        "schema": SCHEMA,
        "datasets": [
            record_of(solution, None, digits, with_k=True) for solution in (written, stored)
        ],
        "intended": {"met_exactly": pair.exact, "values": intended},
    }


def _csv(dataset: Dataset) -> str:
    cells = {name: map(decimal_text, column) for name, column in dataset.columns.items()}
    labels = {name: map(guarded, column) for name, column in dataset.labels.items()}
    table = {**labels, **cells}
    return csv_text([map(guarded, table), *zip(*table.values(), strict=True)])


def _json(document: object) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"
