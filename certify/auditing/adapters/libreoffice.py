"""LibreOffice Calc, headless, with a profile of its own so that it leaves the user's alone."""

from dataclasses import replace
from pathlib import Path

from certify.auditing.adapters.spreadsheets.driver import Spreadsheet
from certify.auditing.adapters.spreadsheets.formulas import BY_DEVSQ, BY_SUMS, METHODS

# Commas, quotes, UTF-8, English, and values as stored and not as shown.
_CSV = "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,false,false"


def _arguments(folder: Path, home: Path) -> list[str]:
    profile = f"-env:UserInstallation={(home / 'profile').as_uri()}"
    convert = ["--convert-to", _CSV, "--outdir", str(folder), str(folder / "book.xlsx")]
    return [profile, "--headless", *convert]


_OURS = next(method for method in METHODS if method.call == BY_DEVSQ)
_METHODS = [replace(each, call=BY_SUMS) if each is _OURS else each for each in METHODS]
SOFTWARE = Spreadsheet(
    "libreoffice",
    "soffice",
    _arguments,
    install="apt-get install libreoffice-calc",
    methods=[*_METHODS, replace(_OURS, variant="our_devsq")],
)
