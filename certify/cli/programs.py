"""The options that name software to run, shared by `audit` and `profile`."""

import argparse
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from certify.cli.options import figure_from
from certify.errors import InputError

if TYPE_CHECKING:
    from certify.auditing.program import Software
    from certify.auditing.suites import Suite
    from certify.auditing.trial import Run


def add_programs(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("any other program")
    group.add_argument(
        "--command",
        action="append",
        default=[],
        metavar="LINE",
        help="an executable that speaks certify's protocol",
    )
    group.add_argument(
        "--quantity", metavar="Q", help="what a function returns (default: sd, f, coefficients...)"
    )
    group.add_argument(
        "--name", help="what to call the one command, function or sheet in the report"
    )
    group.add_argument(
        "--timeout",
        type=figure_from(0.01, 10**6),
        default=60.0,
        metavar="S",
        help="seconds for each case (default: 60)",
    )
    return group


def programs_for(options: argparse.Namespace) -> "Callable[[Suite], list[Software]]":
    """Names are checked before the slow work. A function or a sheet must wait for the suite."""
    from certify.auditing.drivers.command import Command
    from certify.auditing.drivers.round_trip import Results
    from certify.auditing.software_names import function_kind, software_named

    words, results = list(dict.fromkeys(options.software)), getattr(options, "results", None)
    functions = [word for word in words if ":" in word]
    if options.name and len(functions) + len(options.command) + bool(results) != 1:
        raise InputError("--name needs exactly one command, function or results file")
    if options.quantity and not functions:
        raise InputError("--quantity applies only to a module:function")
    known = {word: software_named(word) for word in words if word not in functions}
    commands = [Command(line, options.name) for line in options.command]

    def make(suite: "Suite") -> "list[Software]":
        kind = function_kind(getattr(options, "kind", None), suite.kinds)
        found = [
            known.get(w)
            or software_named(w, kind=kind, quantity=options.quantity, name=options.name)
            for w in words
        ]
        found += [*commands, *([Results(results, suite.benches, options.name)] if results else [])]
        names = [software.name for software in found]
        for name in {name for name in names if names.count(name) > 1}:
            raise InputError(
                f"two programs are called {name}; audit them one at a time, with --name"
            )
        return found

    return make


def run_all(
    programs: "Sequence[Software]", suite: "Suite", options: argparse.Namespace
) -> "list[Run]":
    from certify.auditing.software_names import misnamed
    from certify.auditing.trial import run_software
    from certify.report.terminal import in_progress, tell
    from certify.values.formats import Reading

    runs = [
        run_software(software, suite.benches, Reading(options.reading), timeout=options.timeout)
        for software in in_progress(programs, lambda software: f"running {software.name}")
    ]
    for warning in filter(None, map(misnamed, runs)):
        if options.quantity:
            raise InputError(warning)
        tell(warning, label="warning", style="yellow")
    return runs
