"""Bytes to text.

Digits and delimiters are the same in every code page, so a wrong guess can spoil only names and
labels.
"""

import codecs
import re

from certify.errors import InputError
from certify.tables.options import FileOptions
from certify.text import folded

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LEGACY = ("cp1252", "cp1250", "cp1251", "cp850", "mac_roman", "cp1253", "cp932", "gbk", "latin-1")
_SEARCHED_CHARACTERS = 100_000


def encoding_of(raw: bytes, options: FileOptions) -> tuple[str, bool]:
    """The encoding, and whether it is a guess."""
    if stated := options.encoding or _evident_encoding(raw):
        try:
            b" ".decode(stated, errors="ignore")
        except (LookupError, UnicodeError):
            raise InputError(f"there is no encoding called {stated!r}") from None
        return stated, False
    try:
        raw.decode()
    except UnicodeError:
        return _legacy_encoding(raw, options.wanted), True
    return "utf-8", False


def decode(source: str, raw: bytes, options: FileOptions) -> tuple[str, str | None]:
    """The text, and the code page if one had to be guessed."""
    encoding, is_guess = encoding_of(raw, options)
    try:
        text, guessed = raw.decode(encoding), encoding if is_guess else None
    except UnicodeError as error:
        advice = f"name its encoding with {options.interface.spell('encoding')}"
        raise InputError(f"{source}: not {encoding} ({error}); {advice}") from None
    if "\0" in text:
        raise InputError(f"{source}: this is not text, nor in any format that is known")
    return text.removeprefix("\N{ZERO WIDTH NO-BREAK SPACE}"), guessed


def is_partly_utf8(raw: bytes) -> bool:
    """Whether many of its accented letters are in UTF-8, as when two files have been joined."""
    high = len(raw) - len(raw.translate(None, bytes(range(128, 256))))
    return 6 * len(re.findall(rb"[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]", raw)) > high


def _evident_encoding(raw: bytes) -> str | None:
    """UTF-16 or UTF-32 by a byte order mark, or UTF-16 by the zeros in every other byte."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return encoding
    even, odd = raw[0:400:2], raw[1:400:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 10 * others.count(0) < len(others):
            return encoding
    return None


def _legacy_encoding(raw: bytes, wanted: tuple[str, ...]) -> str:
    """The first code page that decodes the file and shows the names that were asked for."""
    readable = []
    for encoding in _LEGACY:
        try:
            head = folded(raw.decode(encoding)[:_SEARCHED_CHARACTERS])
        except UnicodeError:
            continue
        if all(folded(name) in head for name in wanted if not name.isascii()):
            return encoding
        readable.append(encoding)
    return readable[0]
