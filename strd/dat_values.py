"""Read the certified values and the starting values of a .dat file."""

from strd.dat_header import Found, Header, is_number

# A label's pattern, and the quantities that follow it on its line.
_LINES: dict[str, dict[str, tuple[str, ...]]] = {
    "univariate": {
        r"Sample Mean[^:]*:": ("mean",),
        r"Sample Standard Deviation[^:]*:": ("sd",),
        r"Sample Autocorrelation[^:]*:": ("autocorrelation",),
    },
    "anova": {
        r"Between\s+[A-Za-z]\w*": ("df_between", "ss_between", "ms_between", "f"),
        r"Within\s+[A-Za-z]\w*": ("df_within", "ss_within", "ms_within"),
        r"Certified R-Squared": ("r_squared",),
        r"Standard Deviation": ("residual_sd",),
    },
    "linear": {
        r"Standard Deviation": ("residual_sd",),
        r"R-Squared": ("r_squared",),
        r"Regression": ("df_regression", "ss_regression", "ms_regression", "f"),
        r"Residual": ("df_residual", "rss", "ms_residual"),
    },
    "nonlinear": {
        r"Residual Sum of Squares:": ("rss",),
        r"Residual Standard Deviation:": ("residual_sd",),
        r"Degrees of Freedom:": ("df_residual",),
    },
}
_VALUES = r"\s*((?:[-+.\d]|NaN\b|Infinity\b).*)"
_COEFFICIENT = rf"^(B\d+)\s{_VALUES}"
_PARAMETER = r"^([A-Za-z]\w*)\s*=\s*([-+.\d]\S*(?:\s+[-+.\d]\S*)+.*)"


def read_published(header: Header, kind: str) -> dict[str, str]:
    """The text of each certified value, by the name of its quantity."""
    published: dict[str, str] = {}
    if kind == "linear":
        for name, found in _named_lines(header, _COEFFICIENT).items():
            estimate, error = _numbers(header, found, found[2], count=2)
            published |= {name.lower(): estimate, f"se_{name.lower()}": error}
    elif kind == "nonlinear":
        for name, (_, _, estimate, error) in _parameter_table(header).items():
            published |= {name: estimate, f"se_{name}": error}
    elif kind not in _LINES:
        for name, found in _named_lines(header, rf"^([a-z_]+_[\d_]+):{_VALUES}").items():
            published[name] = _numbers(header, found, found[2], count=1)[0]
    for label, quantities in _LINES.get(kind, {}).items():
        pattern = f"^{label}(?!\\w){_VALUES}"
        found = header.require(pattern, f"the certified {quantities[-1]}")
        if repeats := list(header.find_all(pattern))[1:]:
            raise header.error(f"{quantities[-1]} is certified twice", repeats[0].line)
        numbers = _numbers(header, found, found[1], count=len(quantities))
        published.update(zip(quantities, numbers, strict=True))
    return published


def certified_names(kind: str) -> list[str]:
    """What NIST's format certifies for this kind, parameters aside. Empty if it is not NIST's."""
    return [name for quantities in _LINES.get(kind, {}).values() for name in quantities]


def read_starts(header: Header) -> tuple[dict[str, str], ...]:
    """The parameters' values at Start 1, and at Start 2."""
    table = _parameter_table(header)
    return tuple({name: numbers[start] for name, numbers in table.items()} for start in (0, 1))


def _parameter_table(header: Header) -> dict[str, list[str]]:
    """For each parameter: its two starts, its estimate and its standard error."""
    top = header.require(r"^Start 1\s+Start 2", "the table of starting values").line
    lines = _named_lines(header, _PARAMETER, below=top)
    return {name: _numbers(header, found, found[2], count=4) for name, found in lines.items()}


def _named_lines(header: Header, pattern: str, *, below: int = 0) -> dict[str, Found]:
    lines: dict[str, Found] = {}
    for found in header.find_all(pattern):
        if found.line > below and lines.setdefault(found[1], found) is not found:
            raise header.error(f"{found[1]} is listed twice", found.line)
    if not lines:
        raise header.error("cannot find the certified parameters")
    return lines


def _numbers(header: Header, found: Found, text: str, *, count: int) -> list[str]:
    cells = text.split()
    if len(cells) != count:
        raise header.error(f"{len(cells)} numbers where {count} are expected", found.line)
    for cell in cells:
        if not is_number(cell) and cell not in ("Infinity", "NaN"):
            raise header.error(f"{cell[:40]!r} is not a number", found.line)
    return cells
