import shlex
from contextlib import nullcontext
from dataclasses import dataclass
from fractions import Fraction

import pytest


@dataclass
class Solved:
    code: int
    err: str
    record: dict

    def __getitem__(self, name):
        fields = self.record["quantities"][name]
        return Fraction(fields.get("fraction", fields["enclosure"][0]))

    @property
    def mean(self):
        assert self.code == 0, self.err
        return self["mean"]

    @property
    def notes(self):
        return " / ".join(self.record["input"]["notes"])


@pytest.fixture
def solve(cli, tmp_path):
    """Run `certify solve` on a file of this content."""

    def run(content, arguments="", kind="univariate", *, within=None):
        path = tmp_path / "t"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with within or nullcontext():
            done = cli("solve", kind, path, *shlex.split(arguments), "--json")
        record = done.json["datasets"][0] if done.code == 0 else {}
        warned = [line for line in done.err.splitlines() if line.startswith("warning: ")]
        if record:  # every doubt is a note, and is on standard error too
            doubts = record["input"].get("warnings", [])
            assert len(warned) == len(doubts)
            assert set(doubts) <= set(record["input"]["notes"])
        return Solved(done.code, done.err, record)

    return run
