"""A performance profile in the terminal: a plot in characters, and a sentence for each program."""

import math
from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from certify.auditing.profile import Curve
from certify.generate.family import Family
from certify.report.scores import shown_p
from certify.report.terminal import plain_table
from certify.text import counted, printable

_MARKS = "ox+v^s=%&@ABCDEFGHJKLMN"
_STYLES = ("red", "blue", "green", "magenta", "yellow", "cyan")
_SHARED = Text("*")
_KEY = "Marks are medians, and * is several. Below P = 1 an algorithm is stable."
_MARGIN = 6
_MOST_ROWS = 12
_WIDEST = 100


def title(family: Family) -> str:
    return f"{family.name}: digits lost in {family.scored}"


def show_profile(out: Console, family: Family, curves: Sequence[Curve]) -> None:
    out.print(f"{title(family)} (P)", style="bold")
    marks = [
        Text.assemble((_MARKS[i % len(_MARKS)], _STYLES[i % len(_STYLES)]))
        for i in range(len(curves))
    ]
    if any(curve.levels for curve in curves):
        _show_plot(out, family, curves, marks)
    legend = plain_table(gap=1, header=False)
    legend.add_column(no_wrap=True)
    legend.add_column(overflow="fold")
    for mark, curve in zip(marks, curves, strict=True):
        legend.add_row(mark, printable(curve.software), sentence(curve))
    out.print(legend)
    out.print(_KEY, style="dim")


def sentence(curve: Curve) -> str:
    if not curve.levels:
        return "does not take these data"
    worst, parts = curve.worst, []
    peak = f"{shown_p(max(worst.losses), 1):.1f}" if worst else ""
    sets, empty = counted(curve.sets, "set"), sum(level.inconclusive for level in curve.levels)
    if arrivals := [level.solved for level in curve.levels if level.solved is not None]:
        parts.append(f"solves {sum(arrivals)} of {sets}")
    if not curve.unstable and not curve.failures:
        verdict = f"inconclusive on {empty} of {sets}" if empty else "stable throughout"
        rest = ", and otherwise stable" if 0 < empty < curve.sets else ""
        return "; ".join([*parts, f"{verdict}{rest}: P is at most {peak}"])
    if worst and (rise := curve.rise):
        slope = f"{rise.slope:.1f}"
        amount = "one digit" if slope == "1.0" else f"{slope} digits"
        falling = curve.levels[0].parameter > curve.levels[-1].parameter
        stride = "decade" if curve.logarithmic else "step"
        onset = f"{_spoken(rise.onset)} down" if falling else _spoken(rise.onset)
        reach = f"reaching P = {peak} at {_spoken(worst.parameter)}"
        parts.append(f"loses {amount} per {stride} from {onset}, {reach}")
    elif worst and curve.unstable and not arrivals:
        share = f"{curve.unstable} of {sets}"
        parts.append(f"unstable on {share}, worst at {_spoken(worst.parameter)} with P = {peak}")
    if curve.failures:
        parts.append(f"fails on {curve.failures} of {sets}")
    if curve.exhausted is not None:
        parts.append(f"no digit is left from {_spoken(curve.exhausted)}")
    return "; ".join(parts)


def _spoken(number: float) -> str:
    """A number to two digits, as one would say it: 12, 0.5, 3.2e7."""
    if number == 0 or 0.1 <= abs(number) < 1000:
        return f"{number:.3g}" if number.is_integer() else f"{float(f'{number:.2g}'):g}"
    significand, _, exponent = f"{number:.1e}".partition("e")
    return f"{significand.removesuffix('.0')}e{int(exponent)}"


def _show_plot(
    out: Console, family: Family, curves: Sequence[Curve], marks: Sequence[Text]
) -> None:
    width = min(out.width, _WIDEST) - _MARGIN - 4
    position = curves[0].position
    places = [position(level.parameter) for curve in curves for level in curve.levels]
    low, high = min(places), max(places)

    def column(place: float) -> int:
        return round((place - low) / (high - low) * (width - 1)) if high > low else width // 2

    typical = [v.typical for curve in curves for v in curve.levels if math.isfinite(v.typical)]
    top = max([2.0, *typical])
    fine_steps = [step for step in (0.25, 0.5, 1.0) if top / step < _MOST_ROWS]
    step = min(fine_steps, default=math.ceil(top / (_MOST_ROWS - 1)))
    rows = round(top / step) + 1
    cells: dict[tuple[int, int], Text] = {}
    for curve, mark in zip(curves, marks, strict=True):
        for level in curve.levels:
            heights = [rows] if level.failures else []  # failures have a row above the rest
            if level.losses:
                heights.append(round(min(level.typical, top) / step))
            for row in heights:
                at = row, column(position(level.parameter))
                cells[at] = mark if cells.get(at, mark) is mark else _SHARED
    upright, corner, flat = "|+-" if out.options.ascii_only else "│└─"
    highest = rows if any(curve.failures for curve in curves) else rows - 1
    for row in range(highest, -1, -1):
        p = float(row * step)
        label = f"{p:g}" if p.is_integer() else ""
        empty = Text.assemble((".", "dim")) if p == 1 and row < rows else Text(" ")
        if row == rows:
            label = "fails"
        line = (cells.get((row, c), empty) for c in range(width))
        out.print(Text.assemble(f"{label:>{_MARGIN - 1}} {upright}", *line))
    out.print(" " * _MARGIN + corner + flat * width)
    labels = ""
    for place, text in _ticks(low, high, curves[0]):
        start = _MARGIN + 1 + column(place) - len(text) // 2
        if start > len(labels):
            labels = f"{labels:{start}}{text}"
    out.print(labels)
    out.print(" " * _MARGIN + family.parameter.center(width).rstrip(), style="dim")


def _ticks(low: float, high: float, curve: Curve) -> list[tuple[float, str]]:
    whole = range(math.ceil(low), math.floor(high) + 1)
    places = list(map(float, whole[:: 1 + len(whole) // 12])) if len(whole) > 1 else [low, high]
    return [(place, _spoken(10**place if curve.logarithmic else place)) for place in places]
