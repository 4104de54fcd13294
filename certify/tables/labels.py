"""Report the groups, and warn of labels that differ only in how they are written."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from gmpy2 import mpq

from certify.tables.bulk.columns import Labels, sizes_of
from certify.tables.cells import value_of
from certify.tables.options import Interface
from certify.tables.table import Table
from certify.text import folded, listed


def checked_labels(table: Table, labels: Sequence[str]) -> Sequence[str]:
    """The labels as they are, unless the user asked for those that are alike to be joined."""
    alike = _alike(list(sizes_of(labels)))
    shown = listed([" and ".join(names[:3]) for names in alike], 3)
    if alike and table.options.labels == "loose":
        labels = _renamed(labels, {name: names[0] for names in alike for name in names})
        table.notes.append(f"labels that are alike are one group: {shown}")
    elif alike and table.options.labels is None:
        join, keep = (table.spell("labels", how) for how in ("loose", "exact"))
        cure = f"{join} joins them, and {keep} does not"
        if table.options.interface is Interface.PYTHON:
            cure = "write them the same to join them"
        table.doubt(f"labels that are alike are kept apart: {shown}; {cure}")
    groups = [f"{label} ({size:,})" for label, size in sizes_of(labels).items()]
    table.notes.append(f"{len(groups):,} groups: {listed(groups)}")  # so that a typo shows
    return labels


def _alike(names: Sequence[str]) -> list[list[str]]:
    """The sets of labels that are the same number, or the same text in any case and spacing."""
    found = defaultdict(list)
    for name in names:
        number = number_in(name)
        found[folded(name) if number is None else number].append(name)
    return [same for same in found.values() if len(same) > 1]


def _renamed(labels: Sequence[str], new: Mapping[str, str]) -> Sequence[str]:
    if not isinstance(labels, Labels):
        return tuple(new.get(label, label) for label in labels)
    sizes: Counter[str] = Counter()
    for label, size in labels.sizes.items():
        sizes[new.get(label, label)] += size
    names = {code: new.get(label, label) for code, label in labels.names.items()}
    return replace(labels, names=names, sizes=sizes)


def number_in(label: str) -> mpq | int | None:
    """The number that a label stands for, if any. Integers are quick, as there may be millions."""
    digits = label.removeprefix("-")
    is_plain = digits.isascii() and digits.isdecimal() and len(digits) < 20
    return int(label) if is_plain else value_of(label)
