"""Gnumeric, through its converter."""

from pathlib import Path

from certify.auditing.adapters.spreadsheets.driver import Spreadsheet


def _arguments(folder: Path) -> list[str]:
    export = [
        "--export-type=Gnumeric_stf:stf_assistant",
        "--export-options=sheet=results format=raw",
    ]
    return ["--recalc", *export, str(folder / "book.xlsx"), str(folder / "book.csv")]


SOFTWARE = Spreadsheet(
    "gnumeric", install="apt-get install gnumeric", executable="ssconvert", arguments=_arguments
)
