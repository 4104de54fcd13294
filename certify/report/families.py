"""The list of graded families, and the settings of one."""

from collections.abc import Iterable

from rich.console import Console

from certify.generate.family import Family
from certify.report.terminal import plain_table


def show_families(out: Console, families: Iterable[Family], *, command: str) -> None:
    table = plain_table()
    table.add_column("family", no_wrap=True, style="bold")
    table.add_column("data")
    for family in families:
        table.add_row(family.name, family.summary)
    out.print(table)
    out.print(f"\nTo see what can be set: certify {command} FAMILY --settings")


def show_settings(out: Console, family: Family) -> None:
    out.print(f"{family.name}: {family.summary}", style="bold")
    table = plain_table()
    table.add_column("setting", no_wrap=True)
    table.add_column("default", overflow="fold", max_width=24)
    table.add_column("meaning")
    for name, setting in family.settings.items():
        table.add_row(name, setting.default, setting.meaning)
    out.print(table)
    default = f"--replicates is {family.replicates} by default"
    out.print(f"\nChange one with --set NAME=VALUE. {default}.")


def family_fields(family: Family) -> dict[str, object]:
    return {
        "name": family.name,
        "summary": family.summary,
        "parameter": family.parameter,
        "replicates": family.replicates,
        "settings": {name: setting.default for name, setting in family.settings.items()},
    }
