"""Run commands on files just under each stated limit: their time, memory and answer to Ctrl-C.

python benchmarks/limits.py [--rows 2000] [WORD ...]        (Linux)
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

MOST_SECONDS, MOST_MEGABYTES, MOST_WAIT = 60, 2000, 1
INTERRUPTIONS = (0.2, 0.55)
"""Each is a share of the whole run's time."""
PROBLEMS = {
    "linear": (501, "--response c1"),
    "polynomial": (251, "--response c1 --degree 2"),
    "correlation": (500, ""),
    "pca": (200, ""),
}


def run(arguments: list[str], interrupt_after: float | None = None) -> tuple[float, float]:
    """The seconds from the start, or from the interruption; and the peak memory in megabytes."""
    command, quiet = [sys.executable, "-m", "certify", *arguments], subprocess.DEVNULL
    with subprocess.Popen(command, stdout=quiet, stderr=quiet) as process:
        if interrupt_after:
            time.sleep(interrupt_after)
            os.kill(process.pid, signal.SIGTERM)  # as Ctrl-C, which a background job ignores
        start = time.perf_counter()
        _, status, usage = os.wait4(process.pid, 0)
    assert interrupt_after or not status, arguments
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=2000)
    parser.add_argument("only", nargs="*", metavar="WORD", help=", ".join(PROBLEMS))
    options = parser.parse_args()
    for name in options.only or PROBLEMS:
        width, flags = PROBLEMS[name]
        with tempfile.TemporaryDirectory() as folder:
            path, kind = Path(folder, "data.csv"), name.replace("polynomial", "linear")
            data = np.random.default_rng(1).normal(size=(options.rows, width))
            np.savetxt(path, data, "%.17g", ",")
            arguments = ["solve", kind, str(path), *flags.split(), "--json", "--with-k"]
            seconds, megabytes = run(arguments)
            wait = max(run(arguments, share * seconds)[0] for share in INTERRUPTIONS)
        is_met = seconds < MOST_SECONDS and megabytes < MOST_MEGABYTES and wait < MOST_WAIT
        figures = f"{seconds:.0f} s, {megabytes:.0f} MB, {wait:.1f} s to stop"
        print(f"{name}: {figures}{'' if is_met else '; a target is missed'}", flush=True)


if __name__ == "__main__":
    main()
