"""Read NIST's .dat format.

Mirrors shift lines and squeeze spaces, so everything is found by its label and never by the line
numbers that a file states. The stated count of observations guards against a cut-off file.
"""

import codecs
import os
import re
from pathlib import Path

from strd.dat_header import Header, is_number
from strd.dat_model import read_linear_model, read_nonlinear_formula
from strd.dat_values import read_published, read_starts
from strd.problem import Problem, StrdError

MAX_BYTES = 64 * 2**20

_PROCEDURES = {
    "univariate": "univariate",
    "analysis of variance": "anova",
    "linear least squares": "linear",
    "nonlinear least squares": "nonlinear",
    "correlation": "correlation",  # these two are not NIST's, but certify's releases have them
    "principal components": "pca",
}


def read_dat(path: str | os.PathLike[str]) -> Problem:
    """Read a file in NIST's format. Raises StrdError, naming the file and where it is wrong."""
    try:
        with Path(path).open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise StrdError(f"{path}: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise StrdError(f"{path}: larger than the limit of {MAX_BYTES // 2**20} MiB")
    return parse_dat(raw, source=str(path))


def parse_dat(raw: bytes, *, source: str) -> Problem:
    """Parse the bytes of a .dat file. `source` names it in errors."""
    lines = [line.strip() for line in re.split(r"\r\n|\r|\n", _decode(raw))]
    labels = [index for index, line in enumerate(lines) if line.startswith("Data:")]
    if not labels:
        raise StrdError(f"{source}: not in NIST's format: no line starts with 'Data:'")
    header = Header(source, lines[: labels[-1]])
    kind = _read_kind(header)
    if any(line.startswith("Model:") for line in lines[labels[-1] :]):
        raise header.error("the file is cut off before its observations", len(lines) - 1)
    columns = _read_columns(header, lines, kind)
    starts = read_starts(header) if kind == "nonlinear" else ()
    formula, degree, intercept = None, 1, True
    if kind == "linear":
        formula, degree, intercept = read_linear_model(header, list(columns))
    elif kind == "nonlinear":
        formula = read_nonlinear_formula(header)
    grade = header.find(r"\b(Lower|Average|Higher) Level of Difficulty")
    return Problem(
        name=header.require(r"^Dataset Name:\s*([^\s(]+)", "the dataset's name")[1],
        kind=kind,
        difficulty=grade[1].lower() if grade else None,
        origin=" ".join(" ".join(header.paragraph("Reference:")).split()),
        columns=columns,
        published=read_published(header, kind),
        formula=formula,
        degree=degree,
        intercept=intercept,
        starts=starts,
        center=not header.find(r"^Model:\s*Uncentred"),
    )


def stated_line_faults(raw: bytes) -> list[str]:
    """Check that the header's `Data (lines A to B)` is true, as other programs read by it."""
    lines = [line.strip() for line in _decode(raw).splitlines()]
    stated = Header("", lines).find(r"^Data\s*\(lines (\d{1,9}) to (\d{1,9})\)")
    label = max(number for number, line in enumerate(lines, 1) if line.startswith("Data:"))
    if stated and (int(stated[1]), int(stated[2])) == (label + 1, len(lines)):
        return []
    return ["its data are not on the lines that it states"]


def _decode(raw: bytes) -> str:
    # Numbers and labels are ASCII, so a legacy code page can spoil only the prose.
    encoding = "utf-8-sig"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in raw[:2]:
        encoding = "utf-16-le" if raw[0] else "utf-16-be"
    text = raw.decode(encoding, errors="replace")
    return text.replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")


def _read_kind(header: Header) -> str:
    stated = header.require(r"^(?:Procedure|Stat Category):\s*(.*)", "the 'Procedure:' line")
    for phrase, kind in _PROCEDURES.items():
        if stated[1].lower().startswith(phrase):
            return kind
    raise header.error(f"unknown procedure {stated[1]!r}", stated.line)


def _read_columns(header: Header, lines: list[str], kind: str) -> dict[str, tuple[str, ...]]:
    label = len(header.lines) + 1
    names = lines[label - 1].removeprefix("Data:").split()
    if not all(name.isidentifier() for name in names) or len(set(names)) < len(names):
        raise header.error("the last 'Data:' line must give each column its own name", label)
    needed = {"univariate": 1, "anova": 2}.get(kind, max(1 if kind == "pca" else 2, len(names)))
    if len(names) != needed:
        raise header.error(f"{len(names)} columns are named where {kind} needs {needed}", label)
    rows = []
    for number, line in enumerate(lines[label:], label + 1):
        if not line or (line.startswith("---") and not line.strip("- ")):
            continue
        cells = line.split()
        if len(cells) != len(names):
            raise header.error(f"{len(cells)} values for {len(names)} columns", number)
        for cell in cells:
            if not is_number(cell):
                raise header.error(f"{cell[:40]!r} is not a number", number)
        rows.append(cells)
    _check_count(header, len(rows))
    return dict(zip(names, zip(*rows, strict=True), strict=True))


def _check_count(header: Header, found: int) -> None:
    pattern = r"^(?:-->\s*)?(\d{1,9})\s+Observations|^Number of Observations:\s*(\d{1,9})$"
    header.require(pattern, "the number of observations")
    for stated in header.find_all(pattern):
        count = int(stated[1] or stated[2])
        if count != found:
            raise header.error(f"{count} observations are stated but {found} follow", stated.line)
    if not found:
        raise header.error("there are no observations")
