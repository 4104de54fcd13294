"""`certify random`: test generators of random numbers."""

import argparse

from certify.cli.options import Exit
from certify.errors import InputError
from certify.progress import tracked
from certify.randomness.battery import assess
from certify.randomness.dieharder import installed_dieharder
from certify.randomness.output import Encoding
from certify.randomness.sources import CommandSource, RandomSource, source_named
from certify.report.diehard import diehard_fields, show_diehard
from certify.report.json_document import print_json
from certify.report.terminal import console, tell


def run(options: argparse.Namespace) -> Exit:
    return _run_diehard(options)


def _run_diehard(options: argparse.Namespace) -> Exit:
    sources, dieharder = _sources(options), installed_dieharder()
    terms = {"seed": options.seed, "quick": options.quick}
    assessments, errors = [], []
    for source in tracked(sources, lambda source: f"testing {source.name}"):
        try:
            assessments.append(assess(source, dieharder.tests, timeout=options.timeout, **terms))
        except InputError as error:  # the others may have taken minutes, and are still reported
            errors.append(f"{source.name}: {error}")
    if assessments and options.json:
        print_json(**diehard_fields(dieharder, assessments, **terms), errors=errors)
    elif assessments:
        show_diehard(console(), dieharder, assessments, **terms)
    for message in errors:
        tell(message, label="error", style="bold red")
    if errors:
        return Exit.BAD_INPUT
    return Exit.CHECK_FAILED if any(each.failed_tests for each in assessments) else Exit.DONE


def _sources(options: argparse.Namespace) -> list[RandomSource]:
    if not (options.generators or options.command):
        raise InputError("name a generator, such as numpy or randu, or give --command")
    if (options.format or options.below) and not options.command:
        raise InputError("--format and --below apply only to a --command")
    if options.name and len(options.command) != 1:
        raise InputError("--name needs exactly one --command")
    encoding = Encoding(options.format or Encoding.TEXT)
    named = {source.name: source for source in map(source_named, options.generators)}
    commands = [CommandSource(c, options.name, encoding, options.below) for c in options.command]
    return [*named.values(), *commands]
