"""Unpack a compressed file, or one member of an archive, within a limit."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import PurePath, PurePosixPath
from typing import IO, BinaryIO

from certify.errors import InputError
from certify.tables.files.opening import scratch_file
from certify.tables.files.signatures import Format
from certify.tables.options import FileOptions
from certify.text import listed

MAX_UNPACKED_BYTES = 2**30

DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)
_OPENERS = {Format.GZIP: gzip.open, Format.BZIP2: bz2.open, Format.XZ: lzma.open}


def stem_of(path: str | PurePath) -> str:
    """The name of the data in a file: `trial` for trial.csv, and for trial.csv.gz."""
    return PurePath(re.sub(r"(?i)(\.\w+)\.(gz|bz2|xz|zip)$", r"\1", str(path))).stem


def too_large(source: str) -> InputError:
    limit = f"{MAX_UNPACKED_BYTES / 2**30:g} GiB"
    cure = "text or a .npy array can be of any size once it is unpacked"
    return InputError(f"{source}: it unpacks to over the limit of {limit}; {cure}")


@contextmanager
def unpacked(
    source: str, file: BinaryIO, packing: Format, options: FileOptions
) -> Iterator[tuple[BinaryIO, str]]:
    """The content in a temporary file, and a note that says where it came from."""
    with scratch_file() as content:
        try:
            with ExitStack() as stack:
                stream: IO[bytes]
                if packing in _OPENERS:
                    stream = stack.enter_context(_OPENERS[packing](file))  # type: ignore[operator]
                    note = f"unpacked from {packing}"
                else:
                    archive = stack.enter_context(zipfile.ZipFile(file))
                    member = _member(source, archive, options)
                    stream, note = stack.enter_context(archive.open(member)), f"this is {member}"
                    note += " in the archive"
                while data := stream.read(2**20):  # the size that the file states may be untrue
                    if content.tell() + len(data) > MAX_UNPACKED_BYTES:
                        raise too_large(source)
                    content.write(data)
        except InputError:
            raise
        except DAMAGE as error:
            what = "zip archive or workbook" if packing is Format.ZIP else f"{packing} file"
            raise InputError(f"{source}: not a readable {what} ({str(error)[:80]})") from None
        content.seek(0)
        yield content, f"{note}; the checksum is of the packed file"


def _member(source: str, archive: zipfile.ZipFile, options: FileOptions) -> str:
    """The member named by its path, file name or stem; or else the archive's only one."""
    every = [entry.filename for entry in archive.infolist() if not entry.is_dir()]
    names = [name for name in every if not re.search(r"(^|/)(__MACOSX/|\.DS_Store$|\._)", name)]
    fitting, wanted = names, options.member
    if wanted is not None:
        fitting = [name for name in names if name == wanted] or [
            name for name in names if wanted in (PurePosixPath(name).name, PurePosixPath(name).stem)
        ]
    if len(fitting) == 1:
        return fitting[0]
    if not names:
        raise InputError(f"{source}: the archive is empty")
    cause = "it holds several files" if fitting else f"it holds no file called {wanted!r}"
    cure = f"name one with {options.interface.spell('member')}: {listed(fitting or names)}"
    raise InputError(f"{source}: {cause}; {cure}")
