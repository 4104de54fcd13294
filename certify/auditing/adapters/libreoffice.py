"""LibreOffice Calc, headless, with a profile of its own so that it leaves the user's alone."""

from pathlib import Path

from certify.auditing.adapters.spreadsheets.driver import Spreadsheet

# Commas, quotes, UTF-8, English, and values as stored and not as shown.
_CSV = "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,false,false"


def _arguments(folder: Path) -> list[str]:
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = ["--convert-to", _CSV, "--outdir", str(folder), str(folder / "book.xlsx")]
    return [profile, "--headless", *convert]


SOFTWARE = Spreadsheet(
    "libreoffice", "soffice", _arguments, install="apt-get install libreoffice-calc"
)
