"""Find the programs that `audit`, `profile` or `hunt` was given, and run them on a suite."""

import argparse
from collections.abc import Callable, Sequence

from certify.auditing.drivers.command import Command
from certify.auditing.drivers.round_trip import Results
from certify.auditing.program import Software
from certify.auditing.software_names import (
    function_kind,
    miscalled,
    misnamed,
    require_its_kind,
    software_named,
)
from certify.auditing.suites import Suite
from certify.auditing.trial import Bench, Run, run_software
from certify.errors import InputError
from certify.progress import tracked
from certify.report.terminal import tell
from certify.tables.options import Interface
from certify.values.formats import Reading


def programs_for(
    options: argparse.Namespace, *, any_has_a_quantity: bool = False
) -> Callable[[Sequence[str], Sequence[Bench]], list[Software]]:
    """Check the programs' names now, before the slow proofs, and return a function to make them.

    That function takes the problems' kinds and their benches, which are known only later.
    """
    words, results = list(dict.fromkeys(options.software)), getattr(options, "results", [])
    functions = [word for word in words if ":" in word]
    if options.name and len(functions) + len(options.command) + len(results) != 1:
        raise InputError("--name needs exactly one command, function or results file")
    if options.quantity and not (functions or any_has_a_quantity):
        raise InputError("--quantity applies only to a module:function")
    known = {word: software_named(word) for word in words if word not in functions}
    commands = [Command(line, options.name) for line in options.command]

    def make(kinds: Sequence[str], benches: Sequence[Bench]) -> list[Software]:
        kind = function_kind(getattr(options, "kind", None), kinds)
        as_function = {"kind": kind, "quantity": options.quantity, "name": options.name}
        found = [known.get(word) or software_named(word, **as_function) for word in words]
        found += commands
        found += [Results(path, benches, options.name) for path in dict.fromkeys(results)]
        names = [software.name for software in found]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(
                f"two programs are called {twice[0]}; audit them one at a time, with --name"
            )
        return found

    return make


def prove_all(suite: Suite) -> None:
    for name in tracked(list(suite.sets), "proving {}".format):
        suite.prove(name)


def run_all(programs: Sequence[Software], suite: Suite, options: argparse.Namespace) -> list[Run]:
    runs = [
        run_software(software, suite.benches, Reading(options.reading), timeout=options.timeout)
        for software in tracked(programs, lambda software: f"running {software.name}")
    ]
    for run in runs:
        require_its_kind(run, Interface.COMMAND)
    for warning in filter(None, map(misnamed, runs)):
        if options.quantity:
            raise InputError(warning)
        tell(warning, label="warning")
    for warning in filter(None, map(miscalled, runs)):
        tell(warning, label="warning")
    return runs
