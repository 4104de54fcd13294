"""Give each role of a kind its columns: those that were named, or else those left over."""

from collections.abc import Mapping, Sequence

from certify.spec.kind import GROUP, WEIGHTS, Kind
from certify.tables.bulk.blocks import NotInBulk
from certify.tables.cells import Sort, sort_of
from certify.tables.rows import TableSource
from certify.tables.table import Table
from certify.text import listed

ColumnRef = str | int
"""A name as a user typed it, or a position from 0."""


def find_columns(table: Table, named: Sequence[ColumnRef]) -> list[int]:
    found = [ref if isinstance(ref, int) else table.find(ref) for ref in named]
    for i, column in enumerate(found):
        if column in found[:i]:
            raise table.error(f"the column {table.names[column]} is asked for twice")
    return found


def with_defaults(
    source: TableSource, kind: Kind, named: Mapping[str, list[int]]
) -> dict[str, list[int]]:
    """Every role's columns, in the kind's order and with any weights last."""
    table, roles = source.table, dict(named)
    if GROUP in kind.roles and GROUP.key not in roles:
        raise table.error(f"name the column of group labels with {table.spell(GROUP.key)}")
    for role in kind.number_roles:
        if role.key not in roles:
            left = roles[role.key] = _left_over(source, roles)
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


def _left_over(source: TableSource, roles: Mapping[str, list[int]]) -> list[int]:
    table, used = source.table, {j for columns in roles.values() for j in columns}
    if source.is_partial:
        for j, cells in enumerate(table.columns):
            if j not in used and all(sort_of(cell) is Sort.MISSING for cell in cells):
                raise NotInBulk  # a column that is empty so far may turn out to be numeric
    return [j for j in table.numeric if j not in used]
