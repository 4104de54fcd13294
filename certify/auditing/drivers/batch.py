"""Software that starts once for a list of jobs, and again only after a crash or a hang."""

import tempfile
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from certify.auditing.conventions import outcome_of
from certify.auditing.drivers.echo import echo_job, with_fidelity
from certify.auditing.program import Job, Outcome, Session, Software
from certify.datasets.dataset import Dataset
from certify.errors import InputError

START_UP = 60.0
"""Seconds that an interpreter may take to load, beyond the first job's own time."""
ECHO_NUMBER = 0  # the echo test is the first job of every run
_MOST_WARNINGS = 5


@dataclass
class Reply:
    """A program's raw reply to one job, before its names are matched with quantities."""

    values: dict[str, list[float]] = field(default_factory=dict)
    error: str | None = None
    warnings: list[str] = field(default_factory=list)
    is_lost: bool = False

    def outcome(self, dataset: Dataset) -> Outcome:
        found = outcome_of(dataset, self.values, self.error, self.warnings)
        return replace(found, is_lost=True) if self.is_lost else found

    def warn(self, text: str) -> None:
        text = " ".join(text.split())[:200] or "it gave a warning"
        if text not in self.warnings and len(self.warnings) < _MOST_WARNINGS:
            self.warnings.append(text)


class Replies:
    """What has come back so far, by the number of the job."""

    def __init__(self) -> None:
        self.finished: dict[int, Reply] = {}
        self.version = "unknown"
        self.blas: str | None = None
        self._open: tuple[int, Reply] | None = None

    def finish(self, number: int, reply: Reply) -> bool:
        """Record a job's reply unless it has one already, and return whether it was recorded."""
        if number in self.finished:
            return False
        self.finished[number] = reply
        return True

    def read(self, line: str) -> bool:
        """Take a line of the protocol, and say whether it ended a job."""
        word, _, rest = " ".join(line.split()).partition(" ")
        if word == "version":
            self.version = rest[:100]
        elif word == "blas":
            self.blas = rest[:100]
        elif word == "case":
            self._open = (int(rest), Reply()) if rest.isdecimal() and len(rest) < 10 else None
        elif self._open and word == "end":
            done, self._open = self._open, None
            return self.finish(*done)
        elif self._open and word == "error":
            self._open[1].error = rest[:200] or "it reported an error"
        elif self._open and word == "warning":
            self._open[1].warn(rest)
        elif self._open and word:
            try:
                self._open[1].values[word] = list(map(_number, rest.split()))
            except ValueError:
                shown = repr(line.strip()[:60])
                self._open[1].error = f"it printed {shown}, which is not a name and numbers"
        return False


class Batch(Software):
    """Software that is given its jobs in batches, the first of which opens with the echo test."""

    answers_as_it_goes = True
    """Whether each reply arrives as its job ends. If so, the first job without one caused a crash
    or hang. If not, the batch is bisected to find that job."""
    echo_call = ""
    jobs_at_once = 64
    _home: Path | None = None
    """While it is kept ready, a folder that lasts from one run to the next."""

    @contextmanager
    def kept_ready(self) -> Iterator[None]:
        with tempfile.TemporaryDirectory(prefix="certify-") as home:
            self._home = Path(home)
            try:
                yield
            finally:
                self._home = None

    @abstractmethod
    def attempt(
        self, jobs: Mapping[int, Job], scratch: Path, replies: Replies, timeout: float
    ) -> str | None:
        """Start the program once. Returns what went wrong, if anything did."""

    def run(self, jobs: Sequence[Job], *, timeout: float) -> Session:
        replies = Replies()
        batches = [dict(enumerate([echo_job(self.echo_call), *jobs]))]
        while batches:
            batch = batches.pop()
            with tempfile.TemporaryDirectory(prefix="certify-") as scratch:
                fault = self.attempt(batch, Path(scratch), replies, timeout)
            fault = fault or "it ended without answering"
            left = [number for number in batch if number not in replies.finished]
            if not left:
                continue
            if self.answers_as_it_goes or len(batch) == 1:
                if left[0] == ECHO_NUMBER:
                    raise InputError(f"{self.name} does not run, even on the echo test: {fault}")
                replies.finish(left[0], Reply(error=fault, is_lost=True))
                parts = [left[1:]]
            else:
                cut = 1 if len(left) < len(batch) or left[0] == ECHO_NUMBER else len(left) // 2
                parts = [left[cut:], left[:cut]]
            batches += [{number: batch[number] for number in part} for part in parts if part]
        echo, *rest = (replies.finished[number] for number in range(len(jobs) + 1))
        outcomes = [reply.outcome(job.dataset) for job, reply in zip(jobs, rest, strict=True)]
        session = Session(replies.version, outcomes, blas=replies.blas)
        return with_fidelity(session, echo.values.get("echo"), self.name)


def _number(text: str) -> float:
    """Parse a number as C, Fortran (1d5) or R (NA) might print it."""
    if text.lower() in ("na", "null", "none"):
        return float("nan")
    return float.fromhex(text) if "0x" in text.lower() else float(text.lower().replace("d", "e"))
