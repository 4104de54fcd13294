"""Load the StRD sets that a command was asked for."""

import argparse

from certify.errors import InputError
from certify.report.terminal import tell
from strd.collection import Collection, Copy, select


class Selection:
    def __init__(self, options: argparse.Namespace) -> None:
        chosen = select(options.sets)
        collection = Collection(data_dir=options.data_dir, fetch=options.fetch)
        found = {name: collection.find(name) for name in chosen}
        self.copies: list[Copy] = [copy for copy in found.values() if copy]
        self.absent = sorted(name for name, copy in found.items() if copy is None)
        self.named = {name for name, by_name in chosen.items() if by_name}
        """The sets that were asked for one by one, and so are shown in detail."""
        if missing := sorted(self.named.intersection(self.absent)):
            raise InputError(_how_to_get(missing))

    def mention_absent(self) -> None:
        if self.absent:
            tell(_how_to_get(self.absent))


def _how_to_get(names: list[str]) -> str:
    verb = "is" if len(names) == 1 else "are"
    return f"{', '.join(names)} {verb} not packaged: add --fetch or --data-dir DIR."
