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
from rich.console import Console
from rich.table import Table

MOST_SECONDS, MOST_MEGABYTES, MOST_WAIT = 60, 2000, 1
INTERRUPTIONS = (0.1, 0.3, 0.6)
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
            os.kill(process.pid, signal.SIGINT)
        start = time.perf_counter()
        _, status, usage = os.wait4(process.pid, 0)
    assert interrupt_after or not status, arguments
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=2000)
    parser.add_argument("only", nargs="*", metavar="WORD", help=", ".join(PROBLEMS))
    options = parser.parse_args()
    table = Table("problem", "output", "seconds", "MB", "seconds to stop", "target", box=None)
    for name in options.only or PROBLEMS:
        width, flags = PROBLEMS[name]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "data.csv")
            data = np.random.default_rng(1).normal(size=(options.rows, width))
            np.savetxt(path, data, "%.17g", ",")
            for output in "", "--json --with-k":
                kind = name.replace("polynomial", "linear")
                arguments = ["solve", kind, str(path), *flags.split(), *output.split()]
                seconds, megabytes = run(arguments)
                wait = max(run(arguments, share * seconds)[0] for share in INTERRUPTIONS)
                is_met = seconds < MOST_SECONDS and megabytes < MOST_MEGABYTES and wait < MOST_WAIT
                figures = f"{seconds:.1f}", f"{megabytes:.0f}", f"{wait:.1f}"
                table.add_row(name, output or "table", *figures, "met" if is_met else "missed")
    Console(width=100).print(table)


if __name__ == "__main__":
    main()
