"""Find a set: in the user's folder, in the package, in the cache, or at NIST, in that order."""

import difflib
import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from importlib import resources
from pathlib import Path

from strd import mcmc
from strd.catalogue import KIND_OF, KINDS, UNBUNDLED, names
from strd.dat import read_dat
from strd.download import cached, download
from strd.origins import ORIGINS
from strd.problem import Problem, StrdError, fingerprint
from strd.setfile import read_set

WORDS = (*KINDS, mcmc.GROUP, *KIND_OF, *mcmc.NAMES)
"""All that `select` takes."""

_BY_FOLDED_NAME = {name.casefold(): name for name in KIND_OF}
_SEARCH_PATTERNS = ("*", "*/*", "*/*/*")


@dataclass(frozen=True, slots=True)
class Copy:
    """A set and where it came from."""

    problem: Problem
    source: str
    """`package`, `cache`, `download`, or the path of a file."""
    altered: bool = False
    """Whether a user's file has other numbers, another model or other starts than NIST's."""

    @property
    def is_users(self) -> bool:
        return self.source not in ("package", "cache", "download")

    @property
    def place(self) -> str:
        """What to call it in an error."""
        return self.source if self.is_users else self.problem.name


class Collection:
    """The sets that are at hand, given the user's folder and whether to download."""

    def __init__(self, *, data_dir: str | os.PathLike[str] | None, fetch: bool) -> None:
        if data_dir == "":
            raise StrdError("the name of the data folder is empty")
        self._files = {} if data_dir is None else _find_files(Path(data_dir))
        self._fetch = fetch

    def find(self, name: str) -> Copy | None:
        """The set of exactly this name, or None if it is not shipped and not at hand."""
        if name in mcmc.NAMES:
            return Copy(mcmc.reconstructed(name), "package")
        if name in self._files:
            path, *others = self._files[name]
            if others:
                raise StrdError(f"two copies of {name}: {path} and {others[0]}; remove one")
            return _compared_with_nist(name, read_dat(path), path)
        if name not in UNBUNDLED:
            return Copy(_bundled(name), "package")
        if problem := cached(name):
            return Copy(problem, "cache")
        return Copy(download(name), "download") if self._fetch else None


def load(
    name: str, *, data_dir: str | os.PathLike[str] | None = None, fetch: bool = False
) -> Problem:
    """Load one of the 58 sets. A NAME.dat under `data_dir` is preferred to the packaged copy.

    Lew, Lottery and Mavro are not packaged: they need `data_dir`, or `fetch` once.
    """
    name = _known_name(name, [*KIND_OF, *mcmc.NAMES])
    copy = Collection(data_dir=data_dir, fetch=fetch).find(name)
    if copy is None:
        raise StrdError(f"{name} is not packaged: pass fetch=True, or a data_dir with {name}.dat")
    return copy.problem


def select(words: Iterable[str]) -> dict[str, bool]:
    """The sets that these names and kinds ask for, each with whether it was named itself."""
    chosen: dict[str, bool] = {}
    for word in words:
        known = _known_name(word, WORDS)
        if known in (*KINDS, mcmc.GROUP):
            group = mcmc.NAMES if known == mcmc.GROUP else names(known)
            chosen |= {name: chosen.get(name, False) for name in group}
        else:
            chosen[known] = True
    return chosen or dict.fromkeys(KIND_OF, False)


def _known_name(word: str, choices: Iterable[str]) -> str:
    folded = {choice.casefold(): choice for choice in choices}
    if word.casefold() in folded:
        return folded[word.casefold()]
    near = difflib.get_close_matches(word.casefold(), folded, n=1)
    hint = f"the names are {', '.join(folded.values())}"
    if near:
        hint = f"did you mean {folded[near[0]]}?"
    if word.lower().endswith(".dat"):
        hint = "give the set's name, and the folder that holds its file as the data directory"
    raise StrdError(f"the StRD has no set called {word!r}; {hint}")


def _bundled(name: str) -> Problem:
    file = resources.files("strd") / "sets" / f"{name}.toml"
    return read_set(file.read_text(encoding="utf-8"), source=str(file))


def copy_in_file(path: Path) -> Copy:
    """Read any file in NIST's format. One with a NIST set's name is compared with that set."""
    problem = read_dat(path)
    name = _BY_FOLDED_NAME.get(problem.name.casefold())
    if name and KIND_OF[name] == problem.kind:
        return _compared_with_nist(name, problem, path)
    return Copy(problem, str(path))


def _compared_with_nist(name: str, problem: Problem, path: Path) -> Copy:
    """A user's copy of a NIST set, marked as altered if it differs from the original."""
    if (problem.name.casefold(), problem.kind) != (name.casefold(), KIND_OF[name]):
        raise StrdError(f"{path}: holds the {problem.kind} set {problem.name!r}, not {name}")
    if name in UNBUNDLED:
        altered, difficulty = fingerprint(problem) != UNBUNDLED[name], None
    else:
        known = _bundled(name)
        same_text = (problem.columns, problem.published) == (known.columns, known.published)
        altered = not same_text and fingerprint(problem) != fingerprint(known)
        altered |= _model(problem) != _model(known)
        difficulty = known.difficulty
    problem = replace(
        problem, name=name, origin=ORIGINS[name], difficulty=problem.difficulty or difficulty
    )
    return Copy(problem, str(path), altered)


def _model(problem: Problem) -> object:
    """The formula and the starts, in a form that ignores spaces, brackets and notation."""
    formula = (problem.formula or "").translate(str.maketrans("[]", "()", " "))
    starts = [{name: Decimal(text) for name, text in start.items()} for start in problem.starts]
    return formula, starts


def _find_files(folder: Path) -> dict[str, list[Path]]:
    files: dict[str, list[Path]] = {}
    try:
        if not folder.is_dir():
            raise StrdError(f"{folder}: {'not a folder' if folder.exists() else 'no such folder'}")
        for path in sorted(path for pattern in _SEARCH_PATTERNS for path in folder.glob(pattern)):
            name = _BY_FOLDED_NAME.get(path.stem.casefold())
            if name and path.suffix.lower() == ".dat":
                files.setdefault(name, []).append(path)
    except OSError as error:
        raise StrdError(f"{folder}: {error.strerror}") from None
    if not files:
        raise StrdError(f"{folder}: no StRD file, such as Lew.dat, here or two folders down")
    return files
