"""Numbers taken three at a time, as points of a cube that is seen along RANDU's planes."""

import math
from collections.abc import Sequence
from itertools import combinations, product
from typing import Any

from matplotlib.figure import Figure

from certify.randomness.output import Uniforms
from certify.report.figures import COLOURS, as_label, rendered

NUMBERS_DRAWN = 3 * 5_000
_SIGHT = (1, 1.6, 0.6)
"""The line of sight. It is at right angles to (9, −6, 1), the normal of RANDU's planes."""
_COLUMNS = 3


def render_triples(samples: Sequence[tuple[str, Uniforms]], file_format: str) -> bytes:
    """A cube for each name and its numbers. Two commands may have the same name."""
    columns, rows = min(len(samples), _COLUMNS), math.ceil(len(samples) / _COLUMNS)

    def draw(figure: Figure) -> None:
        for place, (name, numbers) in enumerate(samples):
            axes = figure.add_subplot(rows, columns, place + 1, projection="3d", proj_type="ortho")
            _draw_cube(axes, numbers, COLOURS[place % len(COLOURS)])
            axes.set_title(as_label(name))

    return rendered(draw, (3 * columns, 3 * rows), file_format, dpi=150)


def _draw_cube(axes: Any, numbers: Uniforms, colour: str) -> None:
    points = numbers.reshape(-1, 3).T
    axes.plot(*points, ".", color=colour, markersize=1.2, markeredgewidth=0, rasterized=True)
    for start, end in combinations(product((0, 1), repeat=3), 2):
        if math.dist(start, end) == 1:
            axes.plot(*zip(start, end, strict=True), color="0.45", linewidth=0.6)
    x, y, z = _SIGHT
    axes.view_init(math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(y, x)))
    axes.set(xlim=(0, 1), ylim=(0, 1), zlim=(0, 1))
    axes.set_box_aspect((1, 1, 1), zoom=1.15)
    axes.set_axis_off()
