"""Find the column that each name in a formula stands for, or refuse to guess."""

import re
from collections.abc import Sequence

from certify.datasets.dataset import Options
from certify.errors import InputError
from certify.expressions.parser import free_names
from certify.tables.table import Table
from certify.text import folded

_CONSTANTS = dict.fromkeys(("π", "pi"), "the constant is written pi") | {
    "e": "the constant is written e; if it is a parameter, give it a starting value"
}


def column_names(options: Options, available: Sequence[str]) -> list[str]:
    """The columns as the formula spells them."""
    names = [name for name in free_names(options["model"]) if name not in options["starts"][0]]
    return [name for name in names if not is_constant(name, names, available)]


def is_constant(name: str, names: Sequence[str], available: Sequence[str]) -> bool:
    """Whether one of a formula's names, which are not parameters, is the constant pi or e.

    A column of just that name wins. So does a column E over e, unless another name stands for it.
    """
    if name not in ("pi", "e") or name in available:
        return False
    is_spoken_for = any(other != "e" and folded(other.strip("`")) == "e" for other in names)
    return name == "pi" or is_spoken_for or "e" not in map(folded, available)


def stored_names(options: Options, columns: Sequence[str]) -> list[str]:
    """How the formula spells each column of a stored problem, which has none that it does not use.

    So if no other name stands for a column such as `PI`, then `pi` did when it was stored.
    """
    spellings = column_names(options, columns)
    by_folded = {"pi": "pi"} if "pi" in free_names(options["model"]) else {}
    by_folded |= {folded(name.strip("`")): name for name in spellings}
    return [c if c in spellings else by_folded.get(folded(c), c) for c in columns]


def bound_columns(options: Options, table: Table) -> dict[str, int]:
    """The column of each name, in the formula's order. Whatever is not plain to see is noted."""
    places: dict[str, int] = {}
    for name in column_names(options, table.names):
        place = _find(name, options["model"], table)
        for other in (
            n for n, j in places.items() if j == place and n.strip("`") != name.strip("`")
        ):
            cure = "spell them alike, or give a starting value to the one that is a parameter"
            raise table.error(
                f"{other} and {name} are both the column {table.names[place]}; {cure}"
            )
        places[name] = place
    for name in options["starts"][0]:
        if name in table.names:
            table.notes.append(f"{name} is a parameter, as it has a start; its column is not used")
    return places


def _find(name: str, formula: str, table: Table) -> int:
    bare = name.strip("`")
    try:
        place = table.find(bare)
    except InputError as error:
        if folded(bare) in map(folded, table.names):
            raise
        hint = _CONSTANTS.get(folded(bare), "if it is a parameter, give it a starting value")
        raise InputError(f"{error} ({hint})") from None
    column = table.names[place]
    is_power_of_e = name == "e" and re.search(r"\be\s*(\^|\*\*)", formula)
    if is_power_of_e or folded(name) == "pi":
        constant = "exp(...)" if is_power_of_e else "acos(-1)" if column == "pi" else "pi"
        cure = f"write `{column}` in backticks for the column, or {constant} for the constant"
        if column != name:
            raise table.error(f"{name} could be the column {column} or a constant; {cure}")
        table.doubt(f"{name} in the formula is the column of that name; {cure}")
    elif column != bare:
        table.notes.append(f"{bare} in the formula is the column {column}")
    return place
