"""Large text tables, read once in bounded memory. The first lines settle the layout."""

import re
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from itertools import chain, islice
from typing import BinaryIO

from certify.tables.bulk.blocks import NotInBulk
from certify.tables.bulk.packed_rows import PackedRows
from certify.tables.bulk.pieces import PIECE_BYTES, Pieces
from certify.tables.bulk.rest_reader import RestReader
from certify.tables.delimited.decoding import decode, encoding_of
from certify.tables.delimited.reading import NoNumbers, read_delimited
from certify.tables.options import NONE, SPACES, FileOptions
from certify.tables.rows import Choice, TableSource

HEAD_LINES = 1_000

_LINE_END = re.compile(rb"\r\n|\r|\n")


def large_text(
    source: str,
    file: BinaryIO,
    options: FileOptions,
    executor: Executor | None,
    advance: Callable[[int], None],
) -> TableSource:
    """The text as a table. Raises NotInBulk, now or when it is read, if it cannot be streamed."""
    file.seek(0)
    opening = file.read(PIECE_BYTES)
    if file.read(1):  # so that no character is cut in two
        opening = opening[: max(map(opening.rfind, b"\r\n")) + 1] or opening
    encoding, guessed = encoding_of(opening, options)
    pieces = Pieces(source, file, encoding, advance, options.interface)
    rest, head, wanted = iter(pieces), b"", options.skip + HEAD_LINES
    # Take pieces until the head holds the wanted number of lines.
    while not (last := next(islice(_LINE_END.finditer(head), wanted - 1, None), None)):
        if not (piece := next(rest, b"")):
            raise NotInBulk
        head += piece
    head, after = head[: last.end()], head[last.end() :]
    pieces.size = max(pieces.size, len(head))  # wide tables need large pieces to be quick
    if head.count(b'"') % 2:  # the head may end inside a quoted cell
        raise NotInBulk
    text, _ = decode(source, head, replace(options, encoding="utf-8"))
    try:
        table, style = read_delimited(source, text, options)
    except NoNumbers:
        raise NotInBulk from None  # there may be some further on
    if options.fill_down or len(table.lines) < HEAD_LINES / 2:
        raise NotInBulk
    if style.delimiter not in (",", ";", "\t", "|", SPACES, NONE):
        raise NotInBulk
    if guessed:
        table.notes.append(f"the text is taken as {encoding}")

    def read(choice: Choice) -> PackedRows:
        found = RestReader(table, choice, style, wanted).read(filter(None, chain([after], rest)))
        found.store.executor, table.sha256 = executor, pieces.digest.hexdigest()
        return found

    return TableSource(table, read, is_partial=True)
