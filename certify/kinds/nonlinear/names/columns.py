"""Find the column that each name in a formula stands for, or refuse to guess."""

import re
from collections.abc import Sequence

from certify.datasets.dataset import Options
from certify.errors import InputError
from certify.expressions.parser import MAX_LENGTH, free_names
from certify.expressions.tokens import tokens_of
from certify.tables.table import Table
from certify.text import folded

_CONSTANTS = dict.fromkeys(("π", "pi"), "the constant is written pi") | {
    "e": "the constant is written e; if it is a parameter, give it a starting value"
}


def column_names(options: Options, available: Sequence[str]) -> list[str]:
    """The formula's names that stand for columns, as it spells them."""
    names = [name for name in free_names(options["model"]) if name not in options["starts"][0]]
    return [name for name in names if not is_constant(name, names, available)]


def is_constant(name: str, names: Sequence[str], available: Sequence[str]) -> bool:
    """Whether `name` is the constant pi or e. `names` are all those that are not parameters.

    A column of exactly that name wins over the constant. A column E also wins over e, unless
    another of the names already stands for it.
    """
    if name not in ("pi", "e") or name in available:
        return False
    is_spoken_for = any(other != "e" and folded(other.strip("`")) == "e" for other in names)
    return name == "pi" or is_spoken_for or "e" not in map(folded, available)


def stored_names(options: Options, columns: Sequence[str]) -> list[str]:
    """How the formula spells each column of a stored problem.

    A stored problem has only the columns that its formula uses. So if no other name stands for a
    column such as `PI`, then `pi` did when it was stored.
    """
    spellings = column_names(options, columns)
    by_folded = {"pi": "pi"} if "pi" in free_names(options["model"]) else {}
    by_folded |= {folded(name.strip("`")): name for name in spellings}
    return [c if c in spellings else by_folded.get(folded(c), c) for c in columns]


def bound_columns(options: Options, table: Table) -> dict[str, int]:
    """The place of each name's column, in the formula's order. Any match in doubt is noted."""
    places: dict[str, int] = {}
    for name in column_names(options, table.names):
        place = _find(name, options["model"], table)
        for other, its_place in places.items():
            if its_place == place and other.strip("`") != name.strip("`"):
                cure = "spell them alike, or give a starting value to the one that is a parameter"
                raise table.error(
                    f"{other} and {name} are both the column {table.names[place]}; {cure}"
                )
        places[name] = place
    for name in options["starts"][0]:
        if name in table.names:
            table.notes.append(f"{name} is a parameter, as it has a start; its column is not used")
    if "e" not in places and _e_may_be_a_slip(options):
        cure = "write exp(1) if so, or give it a starting value if it is a parameter"
        # A user who gave every parameter a start has listed them all, so a note is enough.
        say = table.doubt if None in options["starts"][0].values() else table.notes.append
        say(f"e is taken as the constant 2.718...; {cure}")
    return places


def has_power_of_e(formula: str) -> bool:
    return bool(re.search(r"\be\s*(\^|\*\*)", formula))


def _e_may_be_a_slip(options: Options) -> bool:
    """Whether the constant e stands where a parameter might be meant, as in x/e, + e or e^h."""
    formula, parameters = options["model"], options["starts"][0]
    if "e" in parameters or "e" not in free_names(formula):
        return False
    texts = [token.text for token in tokens_of(formula, MAX_LENGTH)]
    return any(
        texts[at + 1] not in ("^", "**") or texts[at + 2] in parameters
        for at, text in enumerate(texts)
        if text == "e"
    )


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
    if (name == "e" and has_power_of_e(formula)) or folded(name) == "pi":
        constant = "exp(...)" if name == "e" else "acos(-1)" if column == "pi" else "pi"
        cure = f"write `{column}` in backticks for the column, or {constant} for the constant"
        if column != name:
            raise table.error(f"{name} could be the column {column} or a constant; {cure}")
        table.doubt(f"{name} in the formula is the column of that name; {cure}")
    elif column != bare:
        table.notes.append(f"{bare} in the formula is the column {column}")
    return place
