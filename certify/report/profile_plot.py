"""A performance profile as a figure for print."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from certify.auditing.profile import Curve
from certify.generate.family import Family
from certify.report.figures import COLOURS, as_label, rendered
from certify.report.profile_text import title

_MARKERS = "os^Dv<>P"
# Markers are hollow, so that curves which coincide can all be seen, even in greyscale.
_HOLLOW: dict[str, Any] = {"markersize": 4, "fillstyle": "none", "markeredgewidth": 0.8}


def render_profile(family: Family, curves: Sequence[Curve], file_format: str) -> bytes:
    drawn = [curve for curve in curves if curve.levels]
    return rendered(lambda figure: _draw(figure.subplots(), family, drawn), (6.4, 4.0), file_format)


def _draw(axes: Axes, family: Family, curves: Sequence[Curve]) -> None:
    losses = [p for curve in curves for level in curve.levels for p in level.losses]
    top = max([2.0, *filter(math.isfinite, losses)]) * 1.05
    failing = [curve for curve in curves if curve.failures]
    lane = top / 28
    for index, curve in enumerate(curves):
        colour, marker = COLOURS[index % len(COLOURS)], _MARKERS[index % len(_MARKERS)]
        levels = sorted(curve.levels, key=lambda level: level.parameter)
        x = [level.parameter for level in levels]
        lows = [min(level.losses, default=math.nan) for level in levels]
        highs = [max(level.losses, default=math.nan) for level in levels]
        label = as_label(curve.software)
        axes.fill_between(x, lows, highs, color=colour, alpha=0.2, linewidth=0)
        if len(levels) == 1:
            axes.vlines(x, lows, highs, color=colour, alpha=0.2, linewidth=8)
        typical = [level.typical for level in levels]
        axes.plot(x, typical, color=colour, linewidth=1.1, label=label, marker=marker, **_HOLLOW)
        if curve.failures:
            failed = [level.parameter for level in levels if level.failures]
            height = top + lane * (0.5 + failing.index(curve))
            axes.plot(failed, [height] * len(failed), "x", color=colour, markersize=4)
    if failing:
        axes.plot([], [], "x", color="0.3", markersize=4, label="a replicate failed")
    axes.axhline(1, color="0.45", linewidth=0.7, linestyle="--", label="stable below this")
    if curves and curves[0].logarithmic:
        axes.set_xscale("log")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_ylim(-top / 50, top + lane * (len(failing) + 0.2))
    axes.set_xlabel(family.parameter)
    axes.set_ylabel("$P$, digits lost beyond a stable algorithm's")
    axes.set_title(title(family), loc="left", fontsize=10)
    axes.grid(axis="y", color="0.92", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize=8)
