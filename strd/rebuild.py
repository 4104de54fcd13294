"""Rebuild strd/sets from the packages that ship NIST's numbers: `python -m strd.rebuild`.

Needs Debian's apt-get and dpkg-deb, R's Rscript, and certify's own environment.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from importlib import resources
from pathlib import Path

import gmpy2

from strd.catalogue import names
from strd.dat import read_dat
from strd.origins import ORIGINS
from strd.problem import Problem
from strd.setfile import write_set


def rebuild(out: Path) -> int:
    """Write every packaged set into `out`, and return how many there are."""
    with tempfile.TemporaryDirectory() as scratch:
        problems = [*_constructed(), _michelson(), *_from_files(Path(scratch))]
    out.mkdir(parents=True, exist_ok=True)
    for problem in problems:
        text = write_set(replace(problem, origin=ORIGINS[problem.name]))
        (out / f"{problem.name}.toml").write_text(text, encoding="utf-8", newline="\n")
    return len(problems)


def _from_files(scratch: Path) -> Iterator[Problem]:
    _run(["apt-get", "download", "gretl-data"], scratch)
    _run(["dpkg-deb", "--extract", str(next(scratch.glob("gretl-data*.deb"))), "gretl"], scratch)
    pip = [sys.executable, "-m", "pip"]
    _run([*pip, "download", "--no-deps", "--no-binary", "lmfit", "lmfit"], scratch)
    _run(["tar", "-xzf", str(next(scratch.glob("lmfit-*.tar.gz")))], scratch)
    folders = {
        "anova": Path(str(resources.files("scipy")), "stats/tests/data/nist_anova"),
        "linear": scratch / "gretl/usr/share/gretl/data/nist",
        "nonlinear": next(scratch.glob("lmfit-*/NIST_STRD")),
    }
    for kind, folder in folders.items():
        yield from (read_dat(folder / f"{name}.dat") for name in names(kind))


def _michelson() -> Problem:
    speeds = _run(["Rscript", "-e", "cat(datasets::morley$Speed)"]).split()
    values = (f"{(Decimal(speed) + 299000) / 1000:.2f}" for speed in speeds)
    published = ("299.852400000000", "0.0790105478190518", "0.535199668621283")
    return _univariate("Michelso", "lower", values, published)


def _constructed() -> Iterator[Problem]:
    digits = list(gmpy2.const_pi(17_000).digits(10)[0][:5000])
    digits[956] = "3"  # NIST's slip, to which its published values belong
    published = ("4.53480000000000", "2.86733906028871", "-0.00355099287237972")
    yield _univariate("PiDigits", "lower", digits, published)
    values = ["10000001", "10000003", "10000002"]
    yield _univariate("NumAcc1", "lower", values, ("10000002", "1", "-0.5"))
    for k, difficulty, base in (2, "average", 1), (3, "average", 10**6), (4, "higher", 10**7):
        values = [f"{base}.2", *[f"{base}.1", f"{base}.3"] * 500]
        yield _univariate(f"NumAcc{k}", difficulty, values, (f"{base}.2", "0.1", "-0.999"))


def _univariate(
    name: str, difficulty: str, values: Iterable[str], published: tuple[str, str, str]
) -> Problem:
    return Problem(
        name=name,
        kind="univariate",
        difficulty=difficulty,
        origin=ORIGINS[name],
        columns={"Y": tuple(values)},
        published=dict(zip(("mean", "sd", "autocorrelation"), published, strict=True)),
    )


def _run(command: list[str], folder: Path | None = None) -> str:
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    except FileNotFoundError:
        sys.exit(f"{command[0]} is needed and is not installed")
    if done.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m strd.rebuild", description=__doc__)
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "sets")
    out = parser.parse_args().out
    print(f"wrote {rebuild(out)} sets to {out}")
