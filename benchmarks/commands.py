"""Time whole commands, each beside a Python that only imports the libraries they need."""

from functools import partial

from rich.console import Console
from rich.table import Table
from timing import best_seconds, python

from certify.generate.families import families

PEERS = {
    "import argparse": ["--help"],
    "import scipy.optimize": ["strd --digits 1000", "strd --digits 10000"],
    "import scipy.optimize, numba": ["compare", *(f"profile {family}" for family in families())],
}


def main() -> None:
    table = Table("certify", "seconds", "peer", "ratio", box=None)
    for peer, commands in PEERS.items():
        for command in commands:
            ours = partial(python, "-m", "certify", *command.split())
            seconds, baseline = best_seconds(ours, partial(python, "-c", peer))
            table.add_row(command, f"{seconds:.2f}", peer, f"{seconds / baseline:.1f}")
    Console().print(table)


if __name__ == "__main__":
    main()
