"""Decide which of a formula's names are parameters, where not all were given starting values.

Any name that is not a column is a parameter. The danger is a mistyped column, which would then be
fitted in silence.
"""

from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from string import digits

from gmpy2 import mpq

from certify.datasets.dataset import Options
from certify.expressions.parser import MAX_LENGTH, free_names
from certify.expressions.tokens import tokens_of
from certify.kinds.nonlinear.names.columns import column_names, has_power_of_e
from certify.tables.table import Table
from certify.text import folded, listed

_MISTYPED, _SIMILAR = 0.75, 0.6
"""Likenesses, from 0 to 1, at which a name may be refused as a typo, or only queried."""
_CURE = "if it is a parameter, give it a starting value"


def starts_for(options: Options, table: Table) -> Sequence[Mapping[str, mpq | None]]:
    """The starts with every parameter in them, and None for each value that was not given."""
    formula, bounded = options["model"], options["bounds"] or {}
    starts: Sequence[Mapping[str, mpq]] = options["starts"] or [{}]
    names, left = free_names(formula), left_names(formula)
    for name in bounded:
        if name in table.names and name not in starts[0]:
            raise table.error(f"{name} has bounds, but is a column; {_CURE}")
    others = column_names({**options, "starts": [{**starts[0], **bounded}]}, table.names)
    guessed = [name for name in others if name not in left and not _is_a_column(name, table)]
    if guessed:
        columns = [name for name in others if name not in guessed]
        if _is_e_a_parameter(formula, [*starts[0], *bounded, *guessed], columns):
            guessed.append("e")
        if all(_is_a_column(name, table) or name not in others for name in left):
            _check_for_typos(guessed, columns, left, table)
    added = [name for name in names if name not in starts[0] and name in (*guessed, *bounded)]
    if not added:
        return starts
    parameters = [name for name in names if name in (*added, *starts[0])]
    table.notes.append(f"the parameters are {listed(parameters, len(parameters))}")
    return [dict.fromkeys(parameters) | dict(start) for start in starts]


def left_names(formula: str) -> list[str]:
    """The names on the left side, which can only be columns or constants."""
    texts = [token.text for token in tokens_of(formula, MAX_LENGTH)]
    while ";" in texts:
        texts = texts[texts.index(";") + 1 :]
    left = texts[: texts.index("=")] if "=" in texts else texts
    return [name for name in free_names(formula) if name in left]


def _is_a_column(name: str, table: Table) -> bool:
    """Whether a name can only be a column: it is one, or is in backticks, or is like x² or π."""
    has_superscript = any(letter.isdigit() and letter not in digits for letter in name)
    known = {*map(folded, table.names), "pi", "π"}
    return name.startswith("`") or has_superscript or folded(name) in known


def _is_e_a_parameter(formula: str, parameters: Sequence[str], columns: Sequence[str]) -> bool:
    """Whether e seems to continue a run of parameters such as b, c, d, and is not 2.718..."""
    is_spare = "e" in free_names(formula) and "e" not in (*parameters, *columns)
    return is_spare and "d" in parameters and not has_power_of_e(formula)


def _check_for_typos(
    guessed: Sequence[str], columns: Sequence[str], left: Sequence[str], table: Table
) -> None:
    """Refuse names that are all but surely meant for columns. Lesser doubts are put to the user."""
    right = [name.strip("`") for name in columns if name not in left]
    used = {folded(name.strip("`")) for name in columns}
    for name in guessed:
        for column in table.names:
            is_unused, likeness = folded(column) not in used, _likeness(name, column)
            if is_unused and likeness >= _MISTYPED:
                raise table.error(
                    f"no column is called {name!r}; did you mean {column!r}? ({_CURE})"
                )
            if likeness >= _MISTYPED or (is_unused and likeness >= _SIMILAR):
                table.doubt(f"{name} is taken as a parameter, and not as the column {column}")
    if not right:
        raise table.error(
            f"no column is called {' or '.join(map(repr, guessed))}, so the right side uses none; "
            f"there are {listed(table.names)} ({_CURE})"
        )
    if any(name in table.names for name in right):
        for name in (name for name in right if name not in table.names):
            table.doubt(f"{name} is taken as a column, though its case differs; {_CURE}")


def _likeness(name: str, column: str) -> float:
    name, column = folded(name), folded(column)
    likeness = SequenceMatcher(None, name, column).ratio()
    if min(len(name), len(column)) < 3:  # short names are often alike by chance, as are y0 and y
        likeness = min(likeness, _SIMILAR)
    is_shortened = len(name) > 2 and column.startswith(name)
    is_renumbered = name.rstrip(digits) == column.rstrip(digits)
    is_reordered = sorted(name) == sorted(column)
    return max(likeness, _SIMILAR if is_shortened or is_renumbered or is_reordered else 0)
