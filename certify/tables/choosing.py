"""Give each role of a kind its columns: those that were named, or else those left over."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from certify.spec.kind import GROUP, WEIGHTS, Kind, Role
from certify.tables.bulk.blocks import NotInBulk
from certify.tables.cells import Cell, CellType, cell_type, text_of, value_of
from certify.tables.layout.search import SAMPLE
from certify.tables.parsing.affixes import affixed_cells
from certify.tables.rows import TableSource
from certify.tables.table import Table, is_numeric
from certify.text import listed

ColumnRef = str | int
"""A name as a user typed it, or a position from 0."""

_WITH_UNIT = re.compile(r"[-+]?\d*[.,]?\d+ ?[^\W\d_][^\d\s]{0,7}|[-+]?[\d.,]+ ?°\w?")


def find_columns(table: Table, named: Sequence[ColumnRef]) -> list[int]:
    found = [ref if isinstance(ref, int) else table.find(ref) for ref in named]
    for i, column in enumerate(found):
        if column in found[:i]:
            raise table.error(f"the column {table.names[column]} is asked for twice")
    return found


def with_defaults(
    source: TableSource, kind: Kind, named: Mapping[str, list[int]]
) -> dict[str, list[int]]:
    """The columns of every role, named or not, in the kind's order and with any weights last."""
    table, roles = source.table, dict(named)
    if GROUP in kind.roles and GROUP.key not in roles:
        cure = f"name the column of group labels with {table.spell(GROUP.key)}"
        raise table.error(cure + stacking_advice(table))
    for role in kind.number_roles:
        if role.is_optional:
            continue
        if role.key not in roles:
            left = roles[role.key] = _left_over(source, roles, role)
            if role.most == 1 and len(left) != 1:
                several = f"{len(left)} numeric columns ({listed([table.names[j] for j in left])})"
                found = f"are {several}" if left else "is no numeric column"
                raise table.error(f"there {found}; name one with {table.spell(role.key)}")
        if not role.least <= (count := len(roles[role.key])) <= role.most:
            needed = f"from {role.least} to {role.most:,} numeric {role.key}"
            raise table.error(f"this needs {needed}, and there are {count:,}")
        if set(roles[role.key]) & set(roles.get(GROUP.key, ())):
            raise table.error(f"the {role.key} and the groups are the same column")
    return {role.key: roles[role.key] for role in (*kind.roles, WEIGHTS) if role.key in roles}


def stacking_advice(table: Table) -> str:
    """The end of an error about groups, if the table may have a column for each group."""
    if len(table.numeric) < 2:
        return ""
    return (
        "; this needs one row for each observation, with its group's label in a column, "
        "so groups in separate columns must be stacked first"
    )


def _left_over(source: TableSource, roles: Mapping[str, list[int]], role: Role) -> list[int]:
    """The numeric columns with no role yet. Warns of any that is passed over but holds numbers."""
    table, used = source.table, {j for columns in roles.values() for j in columns}
    free = [j for j in range(len(table.names)) if j not in used]
    if source.is_partial and any(
        all(cell_type(c) is CellType.MISSING for c in table.columns[j]) for j in free
    ):
        raise NotInBulk  # a column that is empty so far may turn out to be numeric
    numeric = [j for j in table.numeric if j not in used]
    # For one column, prefer one with no % or $. For several, pass over any that is all in brackets.
    is_plainer = _is_bare if role.most == 1 else _is_not_all_bracketed
    left = [j for j in numeric if is_plainer(table.columns[j])] if len(numeric) > 1 else numeric
    left = left if len(left) >= role.least else numeric
    near = [j for j in free if j not in left and (j in numeric or _is_nearly_numeric(table, j))]
    if near and (role.most > 1 or len(left) == 1):
        names = listed([table.names[j] for j in near], 5)
        cure = f"name the {role.key} with {table.spell(role.key)}"
        table.doubt(f"there are numbers in {names}, which is not used; {cure}")
    return left


def _is_bare(cells: Sequence[Cell]) -> bool:
    return not affixed_cells(cells)


def _is_not_all_bracketed(cells: Sequence[Cell]) -> bool:
    """Brackets around every cell more likely mark notes or errors than debts."""
    return not all(text_of(c).startswith("(") or cell_type(c) is CellType.MISSING for c in cells)


def _is_nearly_numeric(table: Table, column: int) -> bool:
    """Whether a column that does not count as numeric may still hold measurements.

    That is so if over a quarter of its cells are numbers, or most are like `<5` or `12 kg`; or if
    it was taken for row labels, and has fractions.
    """
    cells = [
        cell for cell in table.columns[column][:SAMPLE] if cell_type(cell) is not CellType.MISSING
    ]
    if column in table.indexes:
        values = [value_of(cell) for cell in cells]
        return is_numeric(cells) and any(x is not None and x.denominator > 1 for x in values)
    types = Counter(map(cell_type, cells))
    with_units = sum(bool(_WITH_UNIT.fullmatch(text_of(cell))) for cell in cells)
    bounds = sum(text_of(cell).startswith(("<", ">", "#")) for cell in cells)
    return 4 * types[CellType.NUMBER] > len(cells) or 2 * (with_units + bounds) > len(cells)
