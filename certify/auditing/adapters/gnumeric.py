"""Gnumeric, through its converter."""

from dataclasses import replace
from pathlib import Path

from certify.auditing.adapters.spreadsheets.driver import Spreadsheet
from certify.auditing.adapters.spreadsheets.formulas import METHODS
from certify.auditing.adapters.spreadsheets.tail_formulas import CALL, GNUMERIC_CALL, tail_formula


def _arguments(folder: Path, _home: Path) -> list[str]:
    export = "--export-type=Gnumeric_stf:stf_assistant"
    options = "--export-options=sheet=results format=raw"
    return ["--recalc", export, options, str(folder / "book.xlsx"), str(folder / "book.csv")]


_METHODS = [
    replace(each, call=GNUMERIC_CALL, takes=lambda data: bool(tail_formula(data, GNUMERIC_CALL)))
    if each.call == CALL
    else each
    for each in METHODS
]
SOFTWARE = Spreadsheet(
    "gnumeric", "ssconvert", _arguments, install="apt-get install gnumeric", methods=_METHODS
)
SOFTWARE.is_extended = True
