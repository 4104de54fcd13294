"""Tell a file's format by its content, and name those that we do not read."""

import os
import re
import zipfile
from enum import StrEnum
from typing import BinaryIO

from certify.errors import InputError


class Format(StrEnum):
    TEXT = "text"
    NIST = "nist"
    XLSX = "xlsx"
    XLS = "xls"
    ODS = "ods"
    NPY = "npy"
    NPZ = "npz"
    PARQUET = "Parquet"
    FEATHER = "Feather"
    GZIP = "gzip"
    BZIP2 = "bzip2"
    XZ = "xz"
    ZIP = "zip"


WORKBOOKS = Format.XLSX, Format.XLS, Format.ODS
ARRAYS = Format.NPY, Format.NPZ, Format.PARQUET, Format.FEATHER
PACKED = Format.GZIP, Format.BZIP2, Format.XZ, Format.ZIP

# Where a signature is letters, as PAR1 is, the bytes after it tell it from a column's name.
_READ = {
    rb"\x93NUMPY": Format.NPY,
    rb"PAR1[\x00-\x08\x15]": Format.PARQUET,
    rb"ARROW1\0\0|FEA1\0\0\0\0|\xff{4}..\0\0[\x04-\x20]\0\0\0": Format.FEATHER,
    rb"\x1f\x8b": Format.GZIP,
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": Format.BZIP2,
    rb"\xfd7zXZ\0": Format.XZ,
}
_EXPORT = "save the table as CSV or Parquet"
_UNPACK = "unpack it, or pipe the table in and give - as the file"
_COPY = "copy the table into a CSV file"
_RESAVE = "save it as .xlsx or CSV"
_NOT_READ = {
    rb"%PDF-": ("a PDF", _COPY),
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file", _EXPORT),
    rb"Octave-1-[LB]": ("an Octave binary file", _EXPORT),
    rb"%%MatrixMarket": ("a Matrix Market file", _EXPORT),
    rb"\x89HDF\r\n": ("an HDF5 or netCDF-4 file", _EXPORT),
    rb"CDF[\x01\x02\x05]": ("a netCDF file", _EXPORT),
    rb"SIMPLE  = {20}T": ("a FITS file", _EXPORT),
    rb"\$FL[23]@\(#\)": ("an SPSS file", _EXPORT),
    rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0": ("a Stata file", _EXPORT),
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB": ("a SAS file", _EXPORT),
    rb"RD[XAB][23]\n[XAB]\n|X\n\0\0\0[\x02\x03]": ("an R data file", _EXPORT),
    rb"\x80[\x04\x05]\x95|\x80[\x02\x03][c\]}(]": ("a Python pickle", _EXPORT),
    rb"SQLite format 3\0": ("an SQLite database", _EXPORT),
    rb".{8}DUCK.\0\0\0": ("a DuckDB database", _EXPORT),
    rb"\0\x01\0\0Standard (Jet|ACE) DB": ("an Access database", _EXPORT),
    rb"Obj\x01": ("an Avro file", _EXPORT),
    rb"ORC.{0,40}?[\x00-\x08]": ("an ORC file", _EXPORT),
    rb"\x28\xb5\x2f\xfd": ("packed with Zstandard", _UNPACK),
    rb"\x04\x22\x4d\x18": ("packed with LZ4", _UNPACK),
    rb"\x1f\x9d": ("packed with compress", _UNPACK),
    rb"7z\xbc\xaf\x27\x1c": ("a 7-Zip archive", _UNPACK),
    rb"Rar!\x1a\x07": ("a RAR archive", _UNPACK),
    rb".{256}\0ustar": ("a tar archive", _UNPACK),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": ("an image", "give the table as text"),
    rb"\{\\rtf": ("an RTF document", _COPY),
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html|table|meta)[\s>]": ("an HTML page", _EXPORT),
    rb"(\xef\xbb\xbf)?\s*<\?xml ": ("XML", _EXPORT),
}
_JSON = re.compile(
    rb'(\xef\xbb\xbf)?\s*(\{\s*"[^"]*"\s*:|\[\s*[\[{]|\[\s*("[^"]*"|[-+.\w]+)\s*,).*[\]}]\s*', re.S
)
_NIST = re.compile(r"^\s*Dataset Name:.*^\s*(Procedure|Stat Category):", re.MULTILINE | re.DOTALL)
_ZIP_PARTS = {
    "xl/workbook.bin": ("an .xlsb workbook", _RESAVE),
    "word/document.xml": ("a Word document", _COPY),
    "ppt/presentation.xml": ("a PowerPoint file", _COPY),
    "Index/Document.iwa": ("a Numbers or Pages file", _RESAVE),
}
_OFFICE_STREAMS = {
    "EncryptedPackage": ("an encrypted workbook", "save it with no password"),
    "WordDocument": ("a Word document", _COPY),
}


def format_of(source: str, file: BinaryIO) -> Format:
    """Raises InputError for a format that is known and not read. The file is left at its start."""
    try:
        found = _recognised(file)
    finally:
        file.seek(0)
    if isinstance(found, Format):
        return found
    raise InputError(f"{source}: this is {found[0]}, which is not read; {found[1]}")


def _recognised(file: BinaryIO) -> Format | tuple[str, str]:
    """The format; or, for one that is not read, what it is and what the user can do."""
    file.seek(max(file.seek(0, os.SEEK_END) - 100, 0))
    ending = file.read()
    file.seek(0)
    opening = file.read(20_000)
    if opening.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _format_of_zip(file, opening)
    if opening.startswith(b"\xd0\xcf\x11\xe0"):
        whole = opening + file.read()
        named = (what for key, what in _OFFICE_STREAMS.items() if key.encode("utf-16-le") in whole)
        return Format.XLS if "Workbook".encode("utf-16-le") in whole else next(named, Format.XLS)
    for signatures in _READ, _NOT_READ:
        for signature, found in signatures.items():
            if re.match(signature, opening, re.DOTALL):
                return found
    if _JSON.fullmatch(opening + ending):
        return "JSON", _EXPORT
    head = opening.replace(b"\0", b"").replace(b"\r", b"\n").decode("ascii", errors="ignore")
    return Format.NIST if _NIST.search(head) else Format.TEXT


def _format_of_zip(file: BinaryIO, opening: bytes) -> Format | tuple[str, str]:
    try:
        with zipfile.ZipFile(file) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return Format.ZIP  # unpacking it will report the damage
    if found := next((what for part, what in _ZIP_PARTS.items() if part in names), None):
        return found
    if "[Content_Types].xml" in names:
        return Format.XLSX
    if "mimetype" in names and "content.xml" in names:
        is_other = re.search(rb"opendocument\.(text|presentation|graphics)", opening[:200])
        return ("an OpenDocument text or drawing", _EXPORT) if is_other else Format.ODS
    return Format.NPZ if names and all(name.endswith(".npy") for name in names) else Format.ZIP
