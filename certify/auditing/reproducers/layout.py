"""What the scripts share, whatever their language."""

import re
import textwrap
from collections.abc import Iterable

from certify.auditing.faults import Fault


def opening(fault: Fault) -> str:
    """The comment that opens a script. Python, R and Octave all start comments with #."""
    is_search = fault.trial.headline.solved is not None
    allowed = "leaves 4 correct digits" if is_search else "is 9 times what rounding can explain"
    text = (
        f"{fault.title}. The true values are proved for exactly these data, "
        f"as rounded to {fault.trial.reading}. "
        f"Each tolerance {allowed}. This exits with 1 while the fault is there."
    )
    return textwrap.fill(text, 96, initial_indent="# ", subsequent_indent="# ")


def wrapped(numbers: Iterable[str], *, ending: str = "") -> str:
    """The items joined by commas, and wrapped onto indented lines if they are many."""
    lines = textwrap.wrap(", ".join(numbers), 92, break_on_hyphens=False, break_long_words=False)
    if len(lines) == 1 and len(lines[0]) < 70:
        return lines[0]
    return "".join(f"{ending}\n    {line}" for line in lines) + f"{ending}\n"


def uses(code: str, name: str) -> bool:
    """Whether the code mentions this variable, other than as an attribute."""
    return re.search(rf"(?<![\w.$]){name}\b", code) is not None
