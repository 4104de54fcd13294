"""Read the files of an untrusted release, without unpacking it or following a link out of it."""

import lzma
import os
import stat
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

from certify.errors import InputError
from certify.release.layout import INDEX

MAX_FILE_BYTES = 2**30

_CORRUPT_ARCHIVE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError)


class Unreadable(Exception):
    """One file of a release is missing or cannot be read."""


@dataclass(frozen=True, slots=True)
class Storage:
    path: Path
    prefix: str = ""
    """The one folder in an archive that holds everything, as when a release is zipped by hand."""

    @classmethod
    def at(cls, path: Path) -> "Storage":
        if path.is_dir():
            return cls(path)
        names = cls(path).names()
        tops = {name.partition("/")[0] for name in names}
        return cls(path, f"{tops.pop()}/") if len(tops) == 1 and INDEX not in names else cls(path)

    def names(self) -> list[str]:
        """The name of every file and link, with any repeats that an archive has."""
        try:
            if not self.path.is_dir():
                with zipfile.ZipFile(self.path) as archive:
                    members = [e.filename for e in archive.infolist() if not e.is_dir()]
                return [name.removeprefix(self.prefix) for name in members]
            return sorted(
                Path(folder, name).relative_to(self.path).as_posix()
                for folder, folders, files in os.walk(self.path)
                for name in [*files, *(f for f in folders if Path(folder, f).is_symlink())]
            )
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}") from None
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            raise InputError(f"{self.path}: not a release, or an archive that is cut off") from None

    def read(self, name: str) -> bytes:
        """A file's bytes. The caller must have checked `name`, as `layout.is_safe_path` does."""
        try:
            return self._from_folder(name) if self.path.is_dir() else self._from_archive(name)
        except (FileNotFoundError, KeyError):
            raise Unreadable(f"{name} is missing") from None
        except (OSError, EOFError, RuntimeError, ValueError, *_CORRUPT_ARCHIVE) as error:
            why = getattr(error, "strerror", None) or error
            raise Unreadable(f"{name} cannot be read: {why}") from None

    def _from_folder(self, name: str) -> bytes:
        file = self.path / name
        status = file.lstat()
        if not stat.S_ISREG(status.st_mode) or ("/" in name and file.parent.is_symlink()):
            raise Unreadable(f"{name} is a link or a device, and not a file of the release")
        _check_size(name, status.st_size)
        return file.read_bytes()

    def _from_archive(self, name: str) -> bytes:
        with zipfile.ZipFile(self.path) as archive:
            _check_size(name, archive.getinfo(self.prefix + name).file_size)
            return archive.read(self.prefix + name)


def _check_size(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise Unreadable(f"{name} is larger than the limit of {MAX_FILE_BYTES >> 30} GiB")
