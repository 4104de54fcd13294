"""A certificate in a terminal or a notebook."""

from collections.abc import Iterable, Iterator
from html import escape

from rich.console import Group
from rich.table import Table
from rich.text import Text

from certify import registry
from certify.datasets.posing import dataset_type
from certify.records import Record, Shown
from certify.report.global_minimum import minimum_facts
from certify.report.terminal import LongTable, plain_table
from certify.text import listed, printable
from certify.values.printing import value_text

_HEADINGS = "quantity", "status", "value"
_MOST_IN_TABLE = 2_000


def certificate_view(record: Record, shown: Iterable[Shown]) -> Group:
    """`record` need have only the heading."""
    rows = list(_values(shown))
    values = _table(rows) if len(rows) <= _MOST_IN_TABLE else LongTable(_HEADINGS, rows)
    return Group(Text(_title(record), "bold"), facts_view(_facts(record)), Text(), values)


def _table(rows: Iterable[tuple[str, str, str]]) -> Table:
    table = plain_table()
    for heading in _HEADINGS:
        table.add_column(heading, overflow="fold", no_wrap=heading == "status")
    for row in rows:
        table.add_row(*row)
    return table


def facts_view(facts: Iterable[tuple[str, str]]) -> Group:
    table = plain_table(header=False)
    table.add_column(style="dim", no_wrap=True)
    table.add_column(overflow="fold")
    for label, text in facts:
        table.add_row(label, printable(text))
    return Group(table)


def certificate_html(record: Record, shown: Iterable[Shown]) -> str:
    facts = _html_rows(("certificate", _title(record)), _facts(record))
    values = _html_rows(_HEADINGS, _values(shown))
    return f'<table>{facts}</table><table style="font-family:monospace">{values}</table>'


def _html_rows(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    def row(tag: str, cells: Iterable[str]) -> str:
        style = "text-align:left;overflow-wrap:anywhere"
        # A notebook would typeset whatever stands between two dollar signs.
        texts = (escape(printable(cell)).replace("$", "<span>$</span>") for cell in cells)
        inner = "".join(f'<{tag} style="{style}">{text}</{tag}>' for text in texts)
        return f"<tr>{inner}</tr>"

    return row("th", headings) + "".join(row("td", cells) for cells in rows)


def input_facts(used: Record) -> Iterator[tuple[str, str]]:
    """The labelled lines that say which file, rows and columns were used."""
    if used["source"]:
        yield "file", used["source"]
        yield "sha256", used["sha256"]
    dropped = f", {used['dropped']:,} dropped for missing values" if used["dropped"] else ""
    yield "rows", f"{used['rows']:,} used{dropped}"
    for role, names in used["columns"].items():
        if role == "columns" and len(names) > 1:
            yield role, ", ".join(f"{i}: {name}" for i, name in enumerate(names, 1))
        elif names:
            yield role, ", ".join(names)
    if used["unused"]:
        yield "not used", listed(used["unused"])
    yield from (("note", note) for note in used["notes"])


def _title(record: Record) -> str:
    name, kind = record["name"], record["kind"]
    title = dataset_type(kind).title(name, record["n"]) if kind in registry.kinds() else name
    return printable(f"{title}, read as {record['reading']}")


def _facts(record: Record) -> Iterator[tuple[str, str]]:
    if "input" in record:
        yield from input_facts(record["input"])
    problem = record.get("problem", {})
    if "weight_kind" in problem:
        yield "weighting", f"{problem['weight_kind']} weights"
    if problem and record["kind"] in registry.kinds():
        yield from dataset_type(record["kind"]).facts(problem)
    if "method" in record:
        yield "proof", record["method"]
    if (kind := registry.kinds().get(record["kind"])) and kind.is_search:
        yield from minimum_facts(record.get("global_minimum"))
    yield from (("note", note) for note in record.get("notes", ()))


def _values(shown: Iterable[Shown]) -> Iterator[tuple[str, str, str]]:
    reason = None
    for name, value in shown:
        if isinstance(value, int):
            yield name, "", f"({value:,} more)"
            continue
        text = "(as above)" if value.reason and value.reason == reason else value_text(value)
        yield printable(name), value.status, printable(text)
        reason = value.reason
