"""Consoles, and text that cannot be mistaken for markup or escape codes."""

import os
import sys
from collections.abc import Sequence
from typing import IO

from rich.cells import cell_len, chop_cells, set_cell_size
from rich.console import Console, ConsoleOptions, ConsoleRenderable, RenderHook, RenderResult
from rich.segment import Segment
from rich.table import Table
from rich.text import Text

from certify.progress import tracked
from certify.text import listed, printable

# The styles of digits that were kept, and of those lost to each cause.
KEPT, ALGORITHM, OUTDONE, DATA = "green", "bold red", "yellow", "cyan"
WARNED = "red"

_LABEL_STYLES = {
    "error": "bold red",
    "check failed": "bold red",
    "no proof": "bold magenta",
    "warning": "yellow",
    "interrupted": "yellow",
}

_LEAST_WIDTH = 76  # any narrower and rich drops columns; a wrapped line loses nothing


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit with 1, which here means that a check failed


class _Trimmed:
    """Draws without the spaces that pad a table's lines, which a saved report should not carry."""

    def __init__(self, renderable: ConsoleRenderable) -> None:
        self._renderable = renderable

    def __rich_console__(self, out: Console, options: ConsoleOptions) -> RenderResult:
        for line in out.render_lines(self._renderable, options, pad=False):
            width = cell_len("".join(segment.text for segment in line).rstrip())
            yield from Segment.adjust_line_length(line, width)
            yield Segment.line()


class _Trimming(RenderHook):
    def process_renderables(self, renderables: list[ConsoleRenderable]) -> list[ConsoleRenderable]:
        return [_Trimmed(renderable) for renderable in renderables]


def console(*, stderr: bool = False, file: IO[str] | None = None) -> Console:
    out = _Console(
        stderr=stderr,
        file=file,
        force_jupyter=False,
        force_terminal=False if file else None,
        markup=False,
        emoji=False,
        highlight=False,
    )
    if not stderr:
        out.push_render_hook(_Trimming())
        out.width = max(out.width, _LEAST_WIDTH)
    return out


def tell(message: str, *, label: str = "") -> None:
    """Print one line on standard error. A label that means trouble is coloured."""
    style = _LABEL_STYLES.get(label, "")
    line = Text.assemble((f"{label}: " if label else "", style), printable(message))
    try:
        console(stderr=True).print(line, soft_wrap=True)
    except BrokenPipeError:  # the work goes on, since it may have files to write
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def warn_of(source: str, doubts: Sequence[str]) -> None:
    for doubt in doubts:
        tell(f"{source}: {doubt}", label="warning")


def tell_left_out(names: Sequence[str], reading: str) -> None:
    if names:
        tell(listed(names, 20), label=f"left out, as too large for {reading}")


def plain_table(*, gap: int = 2, header: bool = True) -> Table:
    return Table(
        box=None, padding=(0, gap, 0, 0), pad_edge=False, show_header=header, header_style="dim"
    )


class LongTable:
    """Looks like a `plain_table`, but is laid out by hand: rich takes minutes over many rows."""

    def __init__(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        self._headings, self._rows = headings, rows

    def __rich_console__(self, out: Console, options: ConsoleOptions) -> RenderResult:
        *widths, _ = (
            max(map(cell_len, own)) + 2 for own in zip(self._headings, *self._rows, strict=True)
        )

        def line(cells: Sequence[str]) -> str:
            padded = (set_cell_size(*pair) for pair in zip(cells, widths, strict=False))
            return "".join(padded) + cells[-1]

        yield Text(line(self._headings), "dim")
        for row in tracked(self._rows, "laying out the table"):
            for part in chop_cells(line(row), options.max_width):
                yield Segment(part + "\n")
