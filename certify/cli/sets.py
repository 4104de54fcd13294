"""Load the StRD sets that a command was asked for, and tell the user of any that are left out."""

import argparse

from certify.errors import InputError
from certify.generate.plan import NamedSet
from certify.report.terminal import tell
from certify.sources import published_set, strd_words
from strd.collection import Collection, Copy, select


def fit_for_programs(sets: list[NamedSet]) -> list[NamedSet]:
    """Leave out the sets with weights or bounds, which programs are not given, and say so."""
    kept = []
    for each in sets:
        if untold := each.make().dataset.untold:
            tell(f"{each.name} is left out, as it has {untold}")
        else:
            kept.append(each)
    return kept


class PublishedSets:
    """The StRD sets that some names and kinds select, less any that are not downloaded."""

    def __init__(self, options: argparse.Namespace, words: list[str]) -> None:
        self._folder = options.data_dir
        chosen = select(strd_words(words))
        collection = Collection(data_dir=options.data_dir, fetch=options.fetch)
        found = {name: collection.find(name) for name in chosen}
        self.copies: list[Copy] = [copy for copy in found.values() if copy]
        self.absent = sorted(name for name, copy in found.items() if copy is None)
        self.named = {name for name, by_name in chosen.items() if by_name}
        """The sets that were asked for one by one, and so are shown in detail."""
        if missing := sorted(self.named.intersection(self.absent)):
            raise InputError(self._how_to_get(missing))

    def named_sets(self) -> list[NamedSet]:
        self.mention_sources(altered=True)
        return list(map(published_set, self.copies))

    def mention_sources(self, *, altered: bool) -> None:
        """Say what is missing, and what did not come from where the user may think."""
        own = [copy for copy in self.copies if copy.is_users]
        if self._folder is not None and len(own) < len(self.copies):
            tell(
                f"{self._folder} has NAME.dat for {len(own)} of these {len(self.copies)} sets; "
                "the rest are certify's own copies."
            )
        for copy in own:
            if altered and copy.altered:
                warning = f"{copy.source} differs from NIST's original."
                tell(warning, label="warning")
        if self.absent:
            tell(self._how_to_get(self.absent))

    def _how_to_get(self, names: list[str]) -> str:
        missing = f"{', '.join(names)} {'is' if len(names) == 1 else 'are'} not packaged"
        if self._folder is None:
            return f"{missing}: add --fetch or --data-dir DIR."
        return f"{missing}, and {self._folder} has no {names[0]}.dat: add --fetch."
