"""Write a script for each fault into one folder."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from certify.auditing.faults import Fault
from certify.errors import InputError
from certify.safe_writing import new_folder

_INDEX = "README.txt"
_GUIDE = """\
Faults found by certify audit, worst first. No file here needs certify.

Run a .py file with python, a .R file with Rscript, and a .m file with octave. Each exits with 1
while its fault is there. Open a .xlsx file in its spreadsheet, where a cell says WRONG.

"""


def check_unused(out: Path) -> None:
    """Refuse a folder that is in use, before the audit starts. Its scripts may have been edited."""
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(f"{out} is there already, and is not an empty folder; choose another name")


def write_reproducers(out: Path, faults: Sequence[Fault]) -> int:
    """Returns how many were written. A fault that can have no script is passed over."""
    lines, seen = [], Counter[str]()
    with new_folder(out, force=False, is_ours=lambda _: False) as draft:
        for fault in faults:
            if (script := fault.reproducer) is None:
                continue
            stem = fault.name.replace(".", "_")
            seen[stem.lower()] += 1
            repeat = f"--{seen[stem.lower()]}" if seen[stem.lower()] > 1 else ""
            (draft / f"{stem}{repeat}{script.suffix}").write_bytes(script.content)
            lines.append(f"{stem}{repeat}{script.suffix}: {fault.title.partition(': ')[2]}\n")
        (draft / _INDEX).write_text(_GUIDE + "".join(lines), encoding="ascii")
    return len(lines)
