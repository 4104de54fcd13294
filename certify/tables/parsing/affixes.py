"""Report how percentages, money and negatives in brackets were read, and refuse a mixture."""

from collections.abc import Sequence

from certify.errors import InputError
from certify.tables.cells import Affixes, Cell, affixes_of, text_of, value_of
from certify.tables.table import Table
from certify.values.decimals import Column, exact_text


def affixed_cells(cells: Sequence[Cell]) -> dict[str, Affixes]:
    """The distinct cells that are numbers with affixes, in order of first appearance."""
    texts = dict.fromkeys(cell for cell in cells if type(cell) is str)
    # Most numbers start and end with a digit, and so are quickly seen to be bare.
    fancy = (text for text in texts if not (text[-1:].isdigit() and text.lstrip("-")[:1].isdigit()))
    return {text: affixes for text in fancy if (affixes := affixes_of(text))}


def check_affixes(table: Table, column: int, rows: Sequence[int], numbers: Column) -> None:
    """Add notes to the table, or raise InputError. `numbers` are what these rows were read as."""
    cells, name = [table.columns[column][row] for row in rows], table.names[column]
    if not (affixed := affixed_cells(cells)):
        return

    def shown(cell: Cell) -> str:
        return f"{cell} in {name} is read as {exact_text(numbers[cells.index(cell)])}"

    def error(cell: Cell, cause: str) -> InputError:
        return table.error(f"{text_of(cell)} {cause}", rows[cells.index(cell)], column)

    # The first cell in each unit.
    by_unit = {affixes.unit: text for text, affixes in reversed(affixed.items()) if affixes.unit}
    if len(by_unit) > 1:
        *_, other, first = by_unit.values()
        raise error(
            other, f"and {first} are in different units; convert them, or leave some rows out"
        )
    if "%" in by_unit:
        points, fraction = (table.spell("percent", how) for how in ("points", "fraction"))
        bare = [c for c in dict.fromkeys(cells) if "%" not in text_of(c) and value_of(c)]
        if bare and not table.options.percent:
            cure = f"add {points} if 12% is 12, or {fraction} if it is 0.12"
            raise error(bare[0], f"has no percent sign, where {by_unit['%']} has; {cure}")
        other_way = "" if table.options.percent else f"; {fraction} divides by 100"
        table.notes.append(f"{shown(by_unit['%'])}: % means per cent{other_way}")
    elif by_unit:
        table.notes.append(f"{shown(*by_unit.values())}, without its currency sign")
    bracketed = [text for text, affixes in affixed.items() if affixes.in_brackets]
    if bracketed:
        others = [(c, x) for c, x in zip(cells, numbers, strict=True) if "(" not in text_of(c)]
        if negative := [cell for cell, number in others if number < 0]:
            raise error(
                bracketed[0],
                f"is in brackets, which may not mean minus: {text_of(negative[0])} has a sign",
            )
        note = f"{shown(bracketed[0])}, as in accounts"
        if others or by_unit:
            table.notes.append(note)
        else:
            table.doubt(f"{note}; but every cell is in brackets, which may mean something else")
    elif trailing := [text for text in affixed if text.endswith("-")]:
        table.notes.append(shown(trailing[0]))
