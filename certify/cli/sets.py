"""Load the StRD sets that a command was asked for."""

import argparse
import re
from pathlib import Path

from certify.errors import InputError
from certify.generate.families import FAMILIES
from certify.report.terminal import tell
from strd.catalogue import KINDS
from strd.collection import WORDS, Collection, Copy, select


def is_strd_word(word: str) -> bool:
    return word.casefold() in (name.casefold() for name in WORDS)


def is_family_word(word: str) -> bool:
    """Also for a misspelt one, so that the error can suggest a family."""
    return re.fullmatch(r"[A-Za-z]+(-[A-Za-z]+2?)+", word) is not None and (
        word.lower() in FAMILIES or not Path(word[:255]).exists()
    )


def strd_words(words: list[str]) -> list[str]:
    """With `strd` spelt out as its kinds."""
    return [each for word in words for each in (KINDS if word.lower() == "strd" else [word])]


class Selection:
    def __init__(self, options: argparse.Namespace, words: list[str]) -> None:
        self._folder = options.data_dir
        chosen = select(words)
        collection = Collection(data_dir=options.data_dir, fetch=options.fetch)
        found = {name: collection.find(name) for name in chosen}
        self.copies: list[Copy] = [copy for copy in found.values() if copy]
        self.absent = sorted(name for name, copy in found.items() if copy is None)
        self.named = {name for name, by_name in chosen.items() if by_name}
        """The sets that were asked for one by one, and so are shown in detail."""
        if missing := sorted(self.named.intersection(self.absent)):
            raise InputError(self._how_to_get(missing))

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
                tell(
                    f"{copy.source} differs from NIST's original.", label="warning", style="yellow"
                )
        if self.absent:
            tell(self._how_to_get(self.absent))

    def _how_to_get(self, names: list[str]) -> str:
        missing = f"{', '.join(names)} {'is' if len(names) == 1 else 'are'} not packaged"
        if self._folder is None:
            return f"{missing}: add --fetch or --data-dir DIR."
        return f"{missing}, and {self._folder} has no {names[0]}.dat: add --fetch."
