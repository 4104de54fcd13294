"""From a table and a request to a Dataset, by the roles and options that its kind declares."""

from certify import registry
from certify.data.dataset import Dataset, Options
from certify.data.request import Provenance, Request
from certify.data.selection import Selection
from certify.data.tables.table import Table
from certify.errors import InputError
from certify.spec.kind import GROUP, Kind
from certify.text import listed


def dataset_type(kind: str) -> type[Dataset]:
    found: type[Dataset] = registry.part(kind, "dataset").DATASET
    return found


def options_of(kind: Kind, request: Request) -> Options:
    """Every option of the kind, with defaults for those that were not given."""
    options = {o.json_key: request.options.get(o.json_key, o.default) for o in kind.options}
    if None in options.values():
        needed = [option.flag for option in kind.options if option.default is None]
        raise InputError(f"{kind.name} needs {' and '.join(needed)}")
    return options


def build(table: Table, request: Request) -> tuple[Dataset, Provenance]:
    """The data as written, or as stored if they came as floats; and in range for the reading."""
    return build_from(Selection(table, request))


def build_from(selection: Selection) -> tuple[Dataset, Provenance]:
    request, table = selection.request, selection.table
    kind = request.kind or registry.default_kind()
    maker, options = dataset_type(kind.name), options_of(kind, request)
    selection.roles |= maker.roles_in(options, table)
    _take_roles(selection, kind)
    columns = [j for role in kind.number_roles for j in selection.roles[role.key]]
    least, purpose = maker.least_rows(options, len(columns), "weights" in selection.roles)
    selection.choose_rows(least=least, purpose=purpose)
    labels = {}
    for group in selection.roles.get(GROUP.key, ()):
        labels[table.names[group]], sizes = selection.labels(group)
        shown = [f"{label} ({size:,})" for label, size in sizes.items()]
        table.notes.append(f"{len(sizes):,} groups: {listed(shown)}")  # so that a typo shows
    dataset = maker.posed(
        options,
        name=request.name,
        columns=selection.numbers(columns),
        labels=labels,
        weights=selection.weights(kind.weights) if kind.weights else None,
    )
    if refusal := dataset.refusal():
        raise table.error(refusal)
    return dataset.as_stored(selection.stored_formats()), selection.provenance()


def _take_roles(selection: Selection, kind: Kind) -> None:
    """The columns that were named come first, so that no default takes one of them."""
    table, roles = selection.table, selection.roles
    for key, named in selection.request.columns.items():
        selection.take(key, named)
    if GROUP in kind.roles and GROUP.key not in roles:
        raise table.error("name the column of group labels with --group")
    for role in kind.number_roles:
        if role.key not in roles and role.most == 1:
            selection.take_one(role.key, None, flag=role.flag)
        elif role.key not in roles:
            selection.take(role.key, selection.left)
        if not role.least <= (count := len(roles[role.key])) <= role.most:
            raise table.error(
                f"this needs from {role.least} to {role.most:,} numeric {role.key}, "
                f"and there are {count:,}"
            )
        if set(roles[role.key]) & set(roles.get(GROUP.key, ())):
            raise table.error(f"the {role.key} and the groups are the same column")
    for role in kind.roles:
        roles[role.key] = roles.pop(role.key)
