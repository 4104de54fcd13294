"""Write beside the target and then move into place, so that a failure leaves the old one whole."""

import ctypes
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from certify.errors import InputError


def write_whole(path: Path, content: bytes | Iterable[bytes]) -> None:
    with _scratch_beside(path) as scratch:
        with (scratch / "new").open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
        (scratch / "new").replace(path)


def check_writable(path: Path) -> None:
    """Refuse a bad output path early, before any work is spent on what would go there."""
    if path.is_dir():
        raise InputError(f"{path}: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")


def check_replaceable(path: Path, *, force: bool, is_ours: Callable[[Path], bool]) -> Path:
    """Raise InputError unless `new_folder` may write here. Returns the path with links followed."""
    target = Path(os.path.realpath(path))
    if target.is_symlink():
        raise InputError(f"{path}: a link that leads to itself")
    _require_free(path, target, force, is_ours)
    if Path.cwd().is_relative_to(target):
        raise InputError(f"{path}: the current folder cannot be replaced; name a folder inside it")
    if not (above := next(each for each in target.parents if each.exists())).is_dir():
        raise InputError(f"cannot write {path}: {above.name} is not a folder")
    return target


@contextmanager
def new_folder(
    path: Path,
    *,
    force: bool,
    is_ours: Callable[[Path], bool],
    pack: Callable[[Path, Path], None] | None = None,
) -> Iterator[Path]:
    """A draft folder that becomes `path` if all goes well, or that `pack` turns into a file there.

    `force` replaces only what `is_ours`.
    """
    target = check_replaceable(path, force=force, is_ours=is_ours)
    with _scratch_beside(target, make_parents=True) as scratch:
        draft = scratch / "new"
        draft.mkdir()
        yield draft
        if pack:
            pack(draft, scratch / "packed")
            draft = scratch / "packed"
        _require_free(path, target, force, is_ours)
        if not target.is_dir():
            draft.replace(target)
        elif not _exchange(draft, target):
            _swap(draft, target, scratch / "old")


def _exchange(a: Path, b: Path) -> bool:
    """Try to swap two paths in one step, which no kill can catch half done. Only Linux can."""
    here, exchange = -100, 2  # AT_FDCWD, RENAME_EXCHANGE
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return rename is not None and rename(here, os.fsencode(a), here, os.fsencode(b), exchange) == 0


def _swap(draft: Path, target: Path, aside: Path) -> None:
    """Replace `target` by `draft` in two steps, and put it back if the second fails."""
    target.rename(aside)
    try:
        draft.rename(target)
    except BaseException:
        aside.rename(target)
        raise


def _require_free(path: Path, target: Path, force: bool, is_ours: Callable[[Path], bool]) -> None:
    """Raise InputError unless `target` is absent or empty, or is ours and `force` is given.

    `path` is only for messages: gone/../x does not exist, and yet it resolves to x, which may.
    """
    if not target.exists() or (target.is_dir() and not any(target.iterdir())):
        return
    if not is_ours(target):
        raise InputError(
            f"{path} holds something that certify did not write, or a release with a damaged "
            "index; choose another name"
        )
    if not force:
        raise InputError(f"{path} already exists; add --force to replace it")


@contextmanager
def _scratch_beside(path: Path, *, make_parents: bool = False) -> Iterator[Path]:
    scratch = None
    try:
        if make_parents:
            path.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".certify-", dir=path.parent))
        yield scratch
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)


def plot_format(path: Path) -> str:
    """The image format that a path's suffix names. Raises InputError if it cannot be written."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: --plot needs a name that ends in .png, .svg or .pdf")
    check_writable(path)
    return path.suffix.lower()[1:]
