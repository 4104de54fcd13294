"""From a table and a request to a Dataset, by the roles and options that its kind declares."""

from collections.abc import Sequence

from certify import registry
from certify.datasets.dataset import Dataset, Options, Weights
from certify.datasets.request import Provenance, Request
from certify.errors import InputError
from certify.progress import tracked
from certify.spec.kind import Kind
from certify.tables.bulk.columns import sizes_of
from certify.tables.choosing import find_columns, stacking_advice, with_defaults
from certify.tables.labels import checked_labels
from certify.tables.options import Interface
from certify.tables.rows import Choice, Rows, TableSource
from certify.tables.screening.checks import screen
from certify.tables.table import Table
from certify.values.decimals import Column


def dataset_type(kind: str) -> type[Dataset]:
    return registry.subclass(kind, "dataset", Dataset)


def options_of(kind: Kind, request: Request, interface: Interface) -> Options:
    """Every option of the kind, with defaults for those that were not given."""
    options = {o.json_key: request.options.get(o.json_key, o.default) for o in kind.options}
    needed = [o for o in kind.options if o.default is None and not o.is_optional]
    if any(options[option.json_key] is None for option in needed):
        spelt = " and ".join(interface.spell(option.key) for option in needed)
        raise InputError(f"{kind.name} needs {spelt}")
    for option in kind.options:
        if (value := options[option.json_key]) is not None and not option.allows(value):
            raise InputError(f"{interface.spell(option.key)} must be {option.wording}")
    return options


def pose(source: TableSource, request: Request) -> tuple[Dataset, Provenance]:
    """Choose the columns, read and screen the rows, and make the dataset.

    Its numbers are exactly as written, or as stored if they came as floats. They are checked
    against the range of the request's reading, but not rounded to it: `Dataset.read_as` does that.
    """
    table, kind = source.table, request.kind or registry.default_kind()
    maker, options = dataset_type(kind.name), options_of(kind, request, table.options.interface)
    options = maker.completed(options, table)
    named = {role: find_columns(table, refs) for role, refs in request.columns.items()}
    roles = with_defaults(source, kind, named | maker.roles_in(options, table))
    choice = Choice(roles, request.reading, request.drop_missing, kind.missing)
    rows = source.read(choice)

    columns = [j for role in kind.number_roles for j in roles.get(role.key, ())]
    least, purpose = maker.least_rows(options, len(columns))
    if rows.n < least:
        found = f"{rows.n} {'here' if rows.are_all else 'left'}"
        raise table.error(f"too few rows: {purpose} needs at least {least}, not the {found}")
    labels = {}
    if (group := choice.group) is not None:
        labels[table.names[group]] = checked_labels(table, rows.labels(group))
    numbers, weights = _by_name(table, rows, columns), None
    if kind.weights and (j := choice.weights) is not None:
        weights = Weights(table.names[j], rows.numbers(j), request.weight_kind or kind.weights)
    screen(table, choice, rows)
    gaps = {name: rows.gaps[j] for name, j in zip(numbers, columns, strict=True) if j in rows.gaps}
    dataset = maker.posed(
        options, name=request.name, columns=numbers, labels=labels, weights=weights, gaps=gaps
    )
    if refusal := dataset.refusal():
        if any(len(sizes_of(own)) == rows.n for own in labels.values()):
            refusal += stacking_advice(table)
        raise table.error(refusal, column=choice.group)
    formats = {table.formats[j] for j in choice.numbers if j in table.formats}
    table.notes += dataset.remarks()
    return dataset.as_stored(formats), provenance_of(table, choice, rows)


def _by_name(table: Table, rows: Rows, columns: Sequence[int]) -> dict[str, Column]:
    """A column that serves twice, as in x on x, is marked with a prime the second time."""
    found: dict[str, Column] = {}
    for column in tracked(columns, "reading numbers"):
        name = table.names[column]
        while name in found:
            name += "'"
        found[name] = rows.numbers(column)
    return found


def provenance_of(table: Table, choice: Choice, rows: Rows) -> Provenance:
    roles = {role: [table.names[j] for j in dict.fromkeys(js)] for role, js in choice.roles.items()}
    used = set(choice.used)
    unused = [name for j, name in enumerate(table.names) if j not in used]
    notes = list(dict.fromkeys(table.notes))
    return Provenance(
        table.source, table.sha256, rows.n, rows.dropped, roles, unused, notes, table.doubts
    )
