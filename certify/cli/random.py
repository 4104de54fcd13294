"""`certify random`: test generators of random numbers."""

import argparse
import re

from certify.cli.options import Exit
from certify.errors import InputError
from certify.progress import tracked
from certify.randomness.battery import assess
from certify.randomness.dieharder import installed_dieharder
from certify.randomness.output import Encoding
from certify.randomness.sources import CommandSource, RandomSource, source_named
from certify.randomness.spectral import spectral_test
from certify.report.diehard import diehard_fields, show_diehard
from certify.report.json_document import print_json
from certify.report.spectral import show_spectral, spectral_fields
from certify.report.terminal import console, tell
from certify.safe_writing import plot_format, write_whole

_WHOLE = re.compile(
    r"(?P<digits>[0-9]{1,300})"
    r"|(?P<base>[0-9]{1,2}) *\^ *(?P<power>[0-9]{1,3})"
    r"(?: *(?P<sign>[+-]) *(?P<offset>[0-9]{1,300}))?"
)


def run(options: argparse.Namespace) -> Exit:
    if options.spectral:
        return _run_spectral(options)
    return _run_plot(options) if options.plot else _run_diehard(options)


def _run_spectral(options: argparse.Namespace) -> Exit:
    if options.generators or options.command or options.plot or options.quick:
        raise InputError("--spectral takes a multiplier and a modulus, and runs no generator")
    _refuse_stray_flags(options)
    multiplier, modulus = map(_whole, options.spectral)
    found = spectral_test(multiplier, modulus)
    if options.json:
        print_json(**spectral_fields(multiplier, modulus, found))
    else:
        show_spectral(console(), multiplier, modulus, found)
    return Exit.DONE


def _whole(text: str) -> int:
    """Read a whole number: digits, or a power with an optional offset, as in 7^5 and 2^31 - 1."""
    if not (match := _WHOLE.fullmatch(text.strip().replace("**", "^"))):
        forms = "a whole number of up to 300 digits, or such as 2^31-1"
        raise InputError(f"--spectral: {text[:40]!r} is not {forms}")
    if match["digits"]:
        return int(match["digits"])
    offset = int(match["sign"] + match["offset"]) if match["sign"] else 0
    return int(int(match["base"]) ** int(match["power"])) + offset


def _run_plot(options: argparse.Namespace) -> Exit:
    from certify.report.triples_plot import NUMBERS_DRAWN, render_triples

    if options.json or options.quick:
        raise InputError("--plot only draws; run the tests without it")
    file_format, samples = plot_format(options.plot), []
    for source in _sources(options):
        try:
            with source.opened(options.seed, options.timeout) as flow:
                samples.append((source.name, flow.uniforms(NUMBERS_DRAWN)))
        except InputError as error:
            raise InputError(f"{source.name}: {error}") from None
    write_whole(options.plot, render_triples(samples, file_format))
    tell(f"wrote {options.plot}")
    return Exit.DONE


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
        tell(message, label="error")
    if errors:
        return Exit.BAD_INPUT
    return Exit.CHECK_FAILED if any(each.failed_tests for each in assessments) else Exit.DONE


def _refuse_stray_flags(options: argparse.Namespace) -> None:
    """These flags describe a --command, and would otherwise be ignored in silence."""
    if (options.format or options.below) and not options.command:
        raise InputError("--format and --below apply only to a --command")
    if options.name and len(options.command) != 1:
        raise InputError("--name needs exactly one --command")


def _sources(options: argparse.Namespace) -> list[RandomSource]:
    if not (options.generators or options.command):
        raise InputError("name a generator, such as numpy or randu, or give --command")
    _refuse_stray_flags(options)
    encoding = Encoding(options.format or Encoding.TEXT)
    named = {source.name: source for source in map(source_named, options.generators)}
    commands = [CommandSource(c, options.name, encoding, options.below) for c in options.command]
    return [*named.values(), *commands]
