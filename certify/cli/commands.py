"""Every command and its arguments. Help needs no more, so no solver is imported here.

Each function declares one command, and its docstring is the description that help prints.
"""

import inspect
from collections.abc import Sequence
from pathlib import Path

from certify.cli import dist
from certify.cli import options as shared
from certify.cli.examples import EXAMPLES
from certify.cli.global_flags import add_global, add_seconds
from certify.cli.options import (
    Parser,
    add_repeated,
    add_switch,
    add_value,
    figure_from,
    whole_number,
)
from certify.limits import HUNT_TIMEOUT, MAX_HUNTED_ROWS
from certify.registry import kinds, table_kinds
from certify.values.formats import BINARY, Reading
from certify.version import __version__

_FILE_PROBLEM = "the problem in a file, as for certify solve"


def _strd(parser: Parser) -> None:
    """Recompute NIST's Statistical Reference Datasets with proofs, and compare with
    the published values. Exits 1 on any disagreement that is not a known erratum."""
    shared.add_sets(parser, "NAME|KIND", others="mcmc")
    about = "search from only this one of NIST's starting points (default: both)"
    parser.add_argument("--start", type=int, choices=(1, 2), help=about)
    shared.add_digits(parser)
    shared.add_reading(parser, list(Reading), "the data as written, or rounded")
    add_global(parser)
    shared.add_jobs(parser, "the sets, or one set's global proof,")
    shared.add_json(parser)


def _solve(parser: Parser) -> None:
    """Prove the statistics of your own data. FILE is CSV or other text, .xlsx, .xls, .ods,
    .npy, .npz, Parquet, Feather or NIST's .dat, and may be compressed; - is standard input."""
    about = parser.description
    choices = parser.add_subparsers(title="kinds", dest="kind", metavar="KIND", required=True)
    for name, kind in table_kinds().items():
        usage = f"example:\n  certify solve {name} {kind.usage}"
        own = choices.add_parser(name, help=kind.summary, description=about, epilog=usage)
        own.add_argument("file", metavar="FILE")
        shared.add_digits(own)
        shared.add_reading(own, list(Reading), "the data as written, or rounded")
        shared.add_json(own)
        add_global(own, is_listed=kind.is_search)
        shared.add_jobs(own, "a global proof" if kind.is_search else "a large file's sums")
        add_switch(own, "--with-k", "add each value's condition number to the JSON")
        add_value(own, "--quantities", "A,B", "only these (default: all)")
        add_value(own, "--out", "FILE", "also write every entry of the results as CSV", Path)
        shared.add_problem(own, "the problem", kind)


def _compare(parser: Parser) -> None:
    """Run stable and unstable algorithms on the StRD or on your own file, count their
    correct digits, and tell those that an algorithm lost from those that the data did."""
    shared.add_sets(parser, "NAME|KIND|FILE", others="wilkinson, tails, streams or a release")
    shared.add_reading(parser, BINARY, "the precision that the kernels work in")
    shared.add_json(parser)
    shared.add_kind(parser, "for a file, if its options leave that open")
    shared.add_problem(parser, _FILE_PROBLEM)


def _audit(parser: Parser) -> None:
    """Score real software against proved values, and say whose fault the lost digits
    are. With no software named, list what is installed."""
    software = "such as scipy or r; a kernel; or module:function"
    add_value(parser, "software", "SOFTWARE", software, nargs="*")
    sources = "an StRD set or kind, tails, mcmc, wilkinson, streams, a family, a release or a file"
    add_repeated(parser, "--suite", "SUITE", f"{sources}; repeat for more (default: strd)")
    shared.add_reading(parser, BINARY, "the precision that the programs work in")
    shared.add_json(parser)
    add_value(parser, "--html", "FILE", "also write a self-contained page", Path)
    add_value(parser, "--reproduce", "DIR", "also write a script that shows each fault", Path)
    other = shared.add_programs(parser)
    add_value(other, "--export", "DIR", "write the suite for a program that is run by hand", Path)
    add_value(other, "--results", "FILE", "score the sheet that comes back")
    gates = parser.add_argument_group("checks, which exit 1")
    digits, loss = figure_from(0, 15), figure_from(0, 1000)
    add_value(gates, "--min-lre", "X", "every result has this many digits", digits)
    add_value(gates, "--max-p", "X", "none loses more than this by its own fault", loss)
    add_value(gates, "--baseline", "FILE", "none is worse than in this earlier --json", Path)
    suites = parser.add_argument_group("suites")
    shared.add_sources(suites)
    shared.add_plan(suites, can_list=False)
    shared.add_kind(suites, "of a file, or of a function")
    shared.add_problem(parser, _FILE_PROBLEM)


def _hunt(parser: Parser) -> None:
    """Search for inputs on which a program is unstable or fails, make each as small
    as can be, and write a script and a report for it. Exits 1 if it finds any."""
    software = "such as scipy or r; a kernel; or module:function"
    add_value(parser, "software", "SOFTWARE", software, nargs="*")
    about = "of problem (default: all that the software covers; for a function, univariate)"
    add_value(parser, "--kind", "KIND", about, choices=list(kinds()))
    about = "only this one; for a function, what it returns (default: sd, f, coefficients...)"
    add_value(parser, "--quantity", "Q", about)
    limit = parser.add_mutually_exclusive_group()
    about = "problems to try, for each program and kind (default: 1,500 for most kinds)"
    add_value(limit, "--trials", "N", about, whole_number(1, 10**9))
    add_value(
        limit, "--seconds", "S", "or about how long it all may take", figure_from(0.01, 10**7)
    )
    shared.add_seed(parser)
    shared.add_reading(parser, BINARY, "the precision that the programs work in")
    about = "the longest data to try (default: 131,073 for univariate, and less for the rest)"
    add_value(parser, "--max-rows", "N", about, whole_number(1, MAX_HUNTED_ROWS))
    add_switch(parser, "--no-extremes", "leave out huge and tiny values, such as 1e200")
    about = "also write the findings as a release, with their scripts and reports"
    add_value(parser, "--out", "DIR", about, Path)
    add_switch(parser, "--force", "replace an earlier release there")
    shared.add_json(parser)
    shared.add_programs(parser, timeout=HUNT_TIMEOUT, with_quantity=False)
    shared.add_fixed_options(parser)


def _random(parser: Parser) -> None:
    """Run the DIEHARD tests on a generator of random numbers, through the program dieharder.
    They are statistical tests, and not proofs. Exits 1 if a generator fails."""
    about = "numpy, numpy-legacy, python, r or octave; or the kernel randu, ranuni or xoshiro256"
    add_value(parser, "generators", "SOFTWARE|GENERATOR", about, nargs="*")
    add_switch(parser, "--quick", "take fewer samples, and about a tenth of the numbers")
    about = "for each generator (default: 1)"
    add_value(parser, "--seed", "N", about, whole_number(0, 2**31 - 1), default=1)
    shared.add_json(parser)
    instead = parser.add_argument_group("in place of the tests")
    about = "the exact spectral test of a congruential generator, such as 16807 2^31-1"
    instead.add_argument("--spectral", nargs=2, metavar=("MULTIPLIER", "MODULUS"), help=about)
    add_value(instead, "--plot", "FILE", "draw triples of numbers: a .png, .svg or .pdf", Path)
    other = parser.add_argument_group("any other program")
    add_repeated(other, "--command", "LINE", "an executable that prints uniform numbers for ever")
    about = "text (the default), raw doubles, or raw 32-bit words"
    formats = ("text", "doubles", "words")
    add_value(other, "--format", "FORMAT", about, choices=formats)
    about = "it gives whole numbers below M, and not fractions (default for words: 2^32)"
    add_value(other, "--below", "M", about, whole_number(2, 2**64))
    add_value(other, "--name", "NAME", "what to call the one command in the report")
    about = "seconds to wait for its next number (default: 60)"
    add_value(other, "--timeout", "S", about, figure_from(0.01, 10**6), default=60.0)


def _profile(parser: Parser) -> None:
    """Draw a performance profile: the digits P that each algorithm loses, beyond what a
    stable one must, as a family of problems grows harder. With no family, list them."""
    add_value(parser, "family", "FAMILY", "such as sd-cox-harris", nargs="?")
    software = "a kernel, or software as for audit; repeat for more (default: the kernels)"
    add_repeated(parser, "--software", "NAME", software)
    add_value(parser, "--plot", "FILE", "also write a .png, .svg or .pdf", Path)
    shared.add_plan(parser)
    shared.add_reading(parser, BINARY, "the precision that the programs work in")
    shared.add_json(parser)
    shared.add_programs(parser)


def _generate(parser: Parser) -> None:
    """Build data from a chosen answer, prove that they have it, and write both.
    With no family, list them. With --like, FAMILY is a kind of problem, and the data
    are close to those in your file."""
    add_value(parser, "family", "FAMILY", "such as sd-cox-harris", nargs="?")
    shared.add_output(parser)
    shared.add_plan(parser)
    add_value(parser, "--like", "FILE", "mimic this file")
    shared.add_problem(parser, "the problem in that file, as for certify solve")


def _release(parser: Parser) -> None:
    """Publish reference data with certificates that anyone can prove again."""
    sources = "strd, a kind or set of it, mcmc, wilkinson, tails, streams, a family, or a manifest"
    add_value(parser, "sources", "SOURCE", sources, nargs="+")
    shared.add_output(parser)
    add_global(parser)
    shared.add_sources(parser)
    shared.add_plan(parser, can_list=False)


def _verify(parser: Parser) -> None:
    """Check a release's files, and then prove every value in it again from the data.
    Or recertify one file in NIST's format. Exits 1 if anything is wrong."""
    add_value(parser, "path", "RELEASE|FILE", "a folder, a .zip, or a .dat", Path)
    add_switch(parser, "--cross-check", "also recompute everything in mpmath, by other algorithms")
    add_seconds(parser)
    shared.add_jobs(parser)
    shared.add_json(parser)


# The module of the same name in this package runs each command.
_COMMANDS = {
    "strd": (_strd, "recertify NIST's reference values"),
    "solve": (_solve, "prove the statistics of your own data"),
    "dist": (dist.declare, dist.SUMMARY),
    "compare": (_compare, "run stable and unstable algorithms beside the proved values"),
    "audit": (_audit, "score real software, from NumPy to spreadsheets"),
    "hunt": (_hunt, "find the input that breaks a function, and make it small"),
    "random": (_random, "test a generator of random numbers"),
    "profile": (_profile, "plot the digits lost over a graded family"),
    "generate": (_generate, "write reference data with known answers"),
    "release": (_release, "publish data with certificates"),
    "verify": (_verify, "prove a release, or a NIST-style file, again"),
}


def parser_for(arguments: Sequence[str]) -> Parser:
    """Only a command that is named gets its options, since listing them may load a library."""
    about = "Proved reference values for statistics, and who lost the missing digits."
    parser = Parser(prog="certify", description=about, epilog=EXAMPLES[""])
    parser.add_argument("--version", action="version", version=f"certify {__version__}")
    commands = parser.add_subparsers(title="commands", dest="subcommand", metavar="COMMAND")
    for name, (declare, summary) in _COMMANDS.items():
        about = inspect.getdoc(declare) or summary
        command = commands.add_parser(name, help=summary, description=about, epilog=EXAMPLES[name])
        if name in arguments:
            declare(command)
    return parser
