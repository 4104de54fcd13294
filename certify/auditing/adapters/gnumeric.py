"""Gnumeric, through its converter."""

from pathlib import Path

from certify.auditing.adapters.spreadsheets.driver import Spreadsheet


def _arguments(folder: Path, _home: Path) -> list[str]:
    export = "--export-type=Gnumeric_stf:stf_assistant"
    options = "--export-options=sheet=results format=raw"
    return ["--recalc", export, options, str(folder / "book.xlsx"), str(folder / "book.csv")]


SOFTWARE = Spreadsheet("gnumeric", "ssconvert", _arguments, install="apt-get install gnumeric")
SOFTWARE.is_extended = True
