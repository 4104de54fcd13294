"""Run Robert G. Brown's dieharder, which holds the tests, on words that we feed it."""

import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from certify.errors import InputError
from certify.randomness.pipes import Piped, piped
from certify.text import shortened

_PROGRAM = "dieharder"
_PATIENCE = 120.0  # seconds; a sample takes dieharder less than one
_FROM_STANDARD_INPUT = ("-g", "200")
# Print each sample's p-value. The default output would spend ten million words on a timing.
_EACH_P_VALUE = ("-D", "test_name", "-D", "65536", "-c", ",")


@dataclass(frozen=True, slots=True)
class DiehardTest:
    number: int
    """As in `dieharder -d`."""
    name: str
    words: int
    """How many 32-bit words one sample needs, from a sound generator."""
    quick_samples: int
    statistics: tuple[str, ...] = ("",)
    """Each sample gives a p-value for each of these."""


TESTS = (
    DiehardTest(0, "birthdays", 52_000, 50),
    DiehardTest(1, "overlapping permutations", 1_001_000, 10),
    DiehardTest(2, "32x32 binary rank", 1_280_000, 10),
    DiehardTest(3, "6x8 binary rank", 600_000, 10),
    DiehardTest(4, "bitstream", 263_000, 10),
    DiehardTest(8, "count the 1s, stream", 65_000, 50),
    DiehardTest(9, "count the 1s, byte", 1_280_000, 10),
    DiehardTest(10, "parking lot", 24_000, 50),
    DiehardTest(11, "minimum distance, 2D", 16_000, 50),
    DiehardTest(12, "minimum distance, 3D", 12_000, 50),
    DiehardTest(13, "squeeze", 2_320_000, 10),
    DiehardTest(15, "runs", 100_000, 50, ("up", "down")),
    DiehardTest(16, "craps", 1_360_000, 10, ("wins", "throws")),
)


@dataclass(frozen=True, slots=True)
class Dieharder:
    version: str
    tests: tuple[DiehardTest, ...]
    """The DIEHARD tests that `dieharder -l` marks as good."""
    left_out: dict[str, str]
    """Its mark, such as Suspect, for each of the other DIEHARD tests, by name."""


def installed_dieharder() -> Dieharder:
    if not shutil.which(_PROGRAM):
        raise InputError(
            "dieharder is not installed; to get it: apt-get install dieharder, "
            "or your system's package of that name"
        )
    with _running("-l") as program:
        listing = _output(program)
    rows = re.findall(r"-d (\d+)\s+Diehard (.+?)(?: Test)?\s*\t\s*(.+?)\s*$", listing, re.M)
    good = {int(number) for number, _, mark in rows if mark == "Good"}
    version = re.search(r"version (\S+)", listing)
    tests = tuple(test for test in TESTS if test.number in good)
    if not (version and tests):
        raise InputError("dieharder -l does not list the tests as version 3.31 does")
    return Dieharder(version[1], tests, {name: mark for _, name, mark in rows if mark != "Good"})


def sample_p_values(
    test: DiehardTest, samples: int, words: Iterable[bytes]
) -> list[list[float]] | None:
    """For each statistic, the p-value of each sample; or None if the words were too few."""
    chosen = "-d", str(test.number), "-p", str(samples)
    with _running(*_FROM_STANDARD_INPUT, *chosen, *_EACH_P_VALUE) as program:
        if all(map(program.write, words)):  # it took every word, and still has not finished
            return None
        output = _output(program)
    found = [float(p) for p in re.findall(r"^,(-?[01]\.\d+),$", output, re.M)]
    if len(found) != samples * len(test.statistics):
        raise InputError(
            f"dieharder did not list a p-value for each sample of {test.name}, "
            f"as Debian's 3.31.1.4 does; it printed {shortened(output.strip(), 80)!r}"
        )
    return [found[start : start + samples] for start in range(0, len(found), samples)]


@contextmanager
def _running(*arguments: str) -> Iterator[Piped]:
    try:
        with piped([_PROGRAM, *arguments], timeout=_PATIENCE, is_fed=True) as program:
            yield program
    except TimeoutError:
        raise InputError(f"dieharder did nothing for {_PATIENCE:g} s") from None


def _output(program: Piped) -> str:
    output = b"".join(iter(program.read, b""))
    if complaint := program.complaint():
        raise InputError(f"dieharder broke down; {complaint}")
    return output.decode(errors="replace")
