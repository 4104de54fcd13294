"""Long work says how far it has come, and stops when it is told to."""

import io
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import CancelledError
from itertools import islice

import numpy as np
import pytest

from certify.progress import stage, tracked, watched_by
from certify.report import progress_display
from certify.workers import spread


def test_stages_nest_count_and_end():
    seen = []
    with watched_by(lambda stages: seen.append([(s.description, s.done) for s in stages])):
        for _ in tracked("ab", str.upper):
            with stage("inner", 5) as advance:
                advance(3)
    assert seen[:4] == [[("A", 0)], [("A", 0), ("inner", 0)], [("A", 0), ("inner", 3)], [("A", 0)]]
    assert seen[-2:] == [[("B", 1)], []]


def test_a_thread_gives_up_when_its_caller_does():
    has_started, has_given_up = threading.Event(), threading.Event()

    def work(_item):
        try:
            for _ in tracked(range(10**8), "a minute's work"):
                has_started.set()
        except CancelledError:
            has_given_up.set()

    def items():
        yield 1
        has_started.wait()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(spread(work, items(), None))
    assert has_given_up.wait(60)


def test_results_and_errors_come_in_order_even_from_work_within_work():
    def inner(item):
        return sum(spread(abs, range(-item, 0), None)) // (item != 30)

    found = spread(inner, range(40), None)
    assert list(islice(found, 30)) == [k * (k + 1) // 2 for k in range(30)]
    with pytest.raises(ZeroDivisionError):
        next(found)


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(("delay", "is_shown"), [(-1, True), (1e9, False)])
def test_bars_come_only_after_a_while_and_show_text_as_text(delay, is_shown, monkeypatch):
    monkeypatch.setattr(progress_display, "SECONDS_BEFORE_BARS", delay)
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    monkeypatch.setenv("TERM", "xterm")
    with progress_display.progress_shown(), stage("[red]\x1b[2J", 2000) as advance:
        advance(500)
        unfinished = tracked([1, 2], "left open")
        next(unfinished)
        while screen.getvalue().count("\x1b[2K") < 3 and "1 of 2" not in screen.getvalue():
            time.sleep(0.01)  # until a frame or two has been drawn
    text = screen.getvalue()
    unfinished.close()
    assert screen.getvalue() == text
    assert all((word in text) == is_shown for word in ("25%", "[red]", "1 of 2"))
    assert "\x1b[2J" not in text


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_an_interrupted_fit_ends_quietly(tmp_path):
    np.save(tmp_path / "wide.npy", np.random.default_rng(0).normal(size=(400, 200)))
    run = "import sys, certify.cli, certify.report.progress_display as shown\n"
    run += "shown.SECONDS_BETWEEN_LINES = -1; sys.exit(certify.cli.main(sys.argv[1:]))"
    command = [sys.executable, "-c", run, "solve", "linear", str(tmp_path / "wide.npy")]
    command += ["--response", "1", "--digits", "3000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert any(b"inverting" in line for line in process.stderr)
        process.send_signal(signal.SIGTERM)  # as Ctrl-C, but not ignored in a background job
        out, rest = process.communicate()
    assert (process.returncode, out) == (130, b"")
    assert b"Traceback" not in rest
