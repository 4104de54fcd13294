"""Software whose interpreter can wait for more jobs. It is sent the path of each batch's file."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from certify.auditing.drivers.batch import START_UP, Batch, Replies
from certify.auditing.drivers.child import Child
from certify.auditing.program import Job


class Resident(Batch):
    jobs_at_once = 4
    _child: Child | None = None

    @abstractmethod
    def start(self, home: Path) -> Child:
        """Start the interpreter. `home` is a folder that lasts as long as it does."""

    @abstractmethod
    def write_jobs(self, jobs: Mapping[int, Job], scratch: Path) -> Path:
        """Write the jobs to a file that the interpreter can run, and return its path."""

    @contextmanager
    def kept_ready(self) -> Iterator[None]:
        with super().kept_ready():
            try:
                yield
            finally:
                if self._child:
                    self._child.end()
                self._child = None

    def attempt(
        self, jobs: Mapping[int, Job], scratch: Path, replies: Replies, timeout: float
    ) -> str | None:
        if self._home is None:
            with self.kept_ready():
                return Resident.attempt(self, jobs, scratch, replies, timeout)
        if not (self._child and self._child.is_running):
            if self._child:
                self._child.end()
            self._child = self.start(self._home)
        self._child.send(str(self.write_jobs(jobs, scratch)))
        last = max(jobs)
        return self._child.follow(replies.read, timeout, START_UP, lambda: last in replies.finished)
