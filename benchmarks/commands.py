"""Time whole commands, each beside a Python that only imports the libraries they need."""

import subprocess
import sys
import time

from rich.console import Console
from rich.table import Table

from certify.generate.families import FAMILIES

REPEATS = 3
PATIENCE = 45  # seconds, after which a command is not run again
PEERS = {
    "import argparse": ["--help"],
    "import scipy.optimize": ["strd --digits 100", "strd --digits 1000", "strd --digits 10000"],
    "import scipy.optimize, numba": ["compare", *(f"profile {family}" for family in FAMILIES)],
}


def best_seconds(*arguments: str) -> float:
    """The quickest of a few runs, which leaves out compilation. A wrong answer exits non-zero."""
    times: list[float] = []
    while len(times) < REPEATS and sum(times) < PATIENCE:
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    table = Table("certify", "seconds", "peer", "ratio", box=None)
    for peer, commands in PEERS.items():
        baseline = best_seconds("-c", peer)
        for command in commands:
            seconds = best_seconds("-m", "certify", *command.split())
            table.add_row(command, f"{seconds:.2f}", peer, f"{seconds / baseline:.1f}")
    Console().print(table)


if __name__ == "__main__":
    main()
