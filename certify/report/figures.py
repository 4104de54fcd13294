"""What all figures share: their style, and bytes that are the same on every run."""

import io
from collections.abc import Callable

import matplotlib as mpl
from matplotlib.figure import Figure

from certify.text import printable

# Okabe and Ito's colours stay distinct under colour blindness.
COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_STYLE = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "certify",  # with no date below, the same figure gives the same bytes
}
_UNDATED = {"png": {"Software": None}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def rendered(
    draw: Callable[[Figure], None], inches: tuple[float, float], file_format: str, dpi: int = 300
) -> bytes:
    with mpl.rc_context({**mpl.rcParamsDefault, **_STYLE}):  # type: ignore[dict-item]
        draw(figure := Figure(figsize=inches, layout="constrained"))
        buffer = io.BytesIO()
        figure.savefig(buffer, format=file_format, dpi=dpi, metadata=_UNDATED[file_format])
    return buffer.getvalue()


def as_label(text: str) -> str:
    """A user's text, which Matplotlib must not read as mathematics."""
    return printable(text).replace("$", r"\$")
