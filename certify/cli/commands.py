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
    number_from,
    whole_number,
)
from certify.limits import HUNT_TIMEOUT, MAX_HUNTED_ROWS
from certify.registry import kinds, table_kinds
from certify.version import __version__

_FILE_PROBLEM = "the problem in a data file (see certify solve KIND --help)"
_SOFTWARE = (
    "a library or program, such as scipy or r; one of certify's own algorithms, such as two_pass; "
    "or your Python function, as module:function"
)
_FAMILY = "a series of datasets that grow harder, such as sd-cox-harris"
_BUILT_IN_SUITES = "tails, mcmc, wilkinson or streams"


def _strd(parser: Parser) -> None:
    """Recompute NIST's Statistical Reference Datasets (StRD) with proofs, and compare
    the results with the published values. Exits 1 if any differs, unless the
    published value is a known error."""
    shared.add_sets(parser, "NAME|KIND", others="mcmc, for the sets that test MCMC samplers")
    about = "for curve fits, use only this one of NIST's two starting points (default: both)"
    parser.add_argument("--start", type=int, choices=(1, 2), help=about)
    shared.add_digits(parser)
    shared.add_data_reading(parser)
    add_global(parser)
    shared.add_jobs(parser, "the datasets, or one dataset's global proof")
    shared.add_json(parser)


def _solve(parser: Parser) -> None:
    """Compute statistics of your own data, with every printed digit proved correct.
    Choose a kind of problem; each has a --help of its own."""
    choices = parser.add_subparsers(title="kinds", dest="kind", metavar="KIND", required=True)
    for name, kind in table_kinds().items():
        about = f"{name}: {kind.summary}.\nEvery printed digit is proved correct."
        usage = f"example:\n  certify solve {name} {kind.usage}"
        own = choices.add_parser(name, help=kind.summary, description=about, epilog=usage)
        about = (
            "the data: CSV or other text, .xlsx, .xls, .ods, .npy, .npz, Parquet, Feather or "
            "NIST's .dat, which may be compressed; or - for standard input"
        )
        add_value(own, "file", "FILE", about)
        shared.add_digits(own)
        shared.add_data_reading(own)
        shared.add_json(own)
        add_global(own, is_listed=kind.is_search)
        shared.add_jobs(own, "a global proof" if kind.is_search else "a large file")
        shared.add_with_k(own)
        shared.add_answers(own)
        about = "print only the results with these names, in which * stands for any text"
        add_value(own, "--quantities", "A,B", about)
        add_value(own, "--out", "FILE", "also write the results, with every entry, as CSV", Path)
        shared.add_problem(own, "the problem", kind)


def _compare(parser: Parser) -> None:
    """Run certify's own stable and unstable algorithms (its "kernels") on NIST's
    reference datasets or on your file. Count each one's correct digits, and say
    whether the rest were lost by the algorithm or because of the data."""
    others = "a built-in suite (wilkinson, tails or streams), a release, or your own data file"
    shared.add_sets(parser, "NAME|KIND|FILE", others=others)
    shared.add_program_reading(parser)
    shared.add_json(parser)
    shared.add_kind(parser, "the kind of problem in a file, if the other options do not imply it")
    shared.add_problem(parser, _FILE_PROBLEM)


def _audit(parser: Parser) -> None:
    """Run statistical software on problems with proved answers. Count its correct
    digits, and say whether the rest were lost by the software or because of the
    data. With no software named, list what can be audited and is installed."""
    add_value(parser, "software", "SOFTWARE", _SOFTWARE, nargs="*")
    about = (
        "the problems to run: strd for NIST's reference datasets, or one kind or set of them; "
        f"{_BUILT_IN_SUITES}; a family that certify profile lists; a release; or a data file. "
        "Repeat for more (default: strd)"
    )
    add_repeated(parser, "--suite", "SUITE", about)
    shared.add_program_reading(parser)
    shared.add_json(parser)
    add_value(parser, "--html", "FILE", "also write the report as one web page", Path)
    add_value(parser, "--reproduce", "DIR", "also write a script that shows each fault", Path)
    other = shared.add_programs(parser)
    about = "write the problems as a workbook and CSV files, for a program that you run by hand"
    add_value(other, "--export", "DIR", about, Path)
    about = "score the answers in a filled-in file from --export; repeat for more"
    add_repeated(other, "--results", "FILE", about)
    checks = parser.add_argument_group("checks (the command exits 1 if one fails)")
    about = "require X correct digits (the log relative error, LRE) of every result"
    add_value(checks, "--min-lre", "X", about, number_from(0, 15))
    about = "let no result lose over X digits beyond what a stable algorithm may; 1 is usual"
    add_value(checks, "--max-p", "X", about, number_from(0, 1000))
    about = "let no result be worse than in this saved output of an earlier --json"
    add_value(checks, "--baseline", "FILE", about, Path)
    suites = parser.add_argument_group("options of the suites")
    shared.add_sources(suites)
    shared.add_plan(suites, can_list=False)
    shared.add_kind(suites, "the kind of problem that a file holds, or that a function solves")
    shared.add_problem(parser, _FILE_PROBLEM)


def _hunt(parser: Parser) -> None:
    """Search for inputs on which a program fails, or loses more digits than a stable
    algorithm would. Cut each one down to a small example. Exits 1 if it finds any."""
    add_value(parser, "software", "SOFTWARE", _SOFTWARE, nargs="*")
    about = (
        f"the kind of problem to try: {', '.join(kinds())} (default: all that the software "
        "covers; for a function, the first that has the quantity and the options)"
    )
    add_value(parser, "--kind", "KIND", about, choices=list(kinds()))
    about = f"test only this result; for a function, {shared.RETURNED}"
    add_value(parser, "--quantity", "Q", about)
    limit = parser.add_mutually_exclusive_group()
    about = "how many problems to try for each program and kind (default: 1,500 for most kinds)"
    add_value(limit, "--trials", "N", about, whole_number(1, 10**9))
    about = "in place of --trials, about how long the whole hunt may take"
    add_value(limit, "--seconds", "S", about, number_from(0.01, 10**7))
    shared.add_seed(parser)
    shared.add_program_reading(parser)
    about = "the most rows in a problem (default: 131,073 for univariate, and fewer for the rest)"
    add_value(parser, "--max-rows", "N", about, whole_number(1, MAX_HUNTED_ROWS))
    about = "leave out huge and tiny values: in doubles, those beyond about 1e76 and 1e-76"
    add_switch(parser, "--no-extremes", about)
    about = "also save each finding's data, a script and a bug report, as a release"
    add_value(parser, "--out", "DIR", about, Path)
    shared.add_force(parser)
    shared.add_json(parser)
    shared.add_programs(parser, timeout=HUNT_TIMEOUT, with_quantity=False)
    shared.add_fixed_options(parser)


def _random(parser: Parser) -> None:
    """Run the DIEHARD tests on a random number generator, through the program
    dieharder. They are statistical tests, not proofs. Exits 1 if a generator fails."""
    about = (
        "numpy, numpy-legacy, python, r or octave; "
        "or one of certify's own generators: randu, ranuni or xoshiro256"
    )
    add_value(parser, "generators", "SOFTWARE|GENERATOR", about, nargs="*")
    add_switch(parser, "--quick", "take fewer samples, which use about a tenth of the numbers")
    about = "the seed for each generator (default: 1)"
    add_value(parser, "--seed", "N", about, whole_number(0, 2**31 - 1), default=1)
    shared.add_json(parser)
    instead = parser.add_argument_group("in place of the DIEHARD tests")
    about = "run the exact spectral test of a congruential generator, such as 16807 2^31-1"
    instead.add_argument("--spectral", nargs=2, metavar=("MULTIPLIER", "MODULUS"), help=about)
    about = "plot the numbers three at a time, as points in a cube, to a .png, .svg or .pdf"
    add_value(instead, "--plot", "FILE", about, Path)
    other = parser.add_argument_group("any other program")
    about = "a command that prints uniform random numbers without end"
    add_repeated(other, "--command", "LINE", about)
    about = "what the command prints: text (the default), raw doubles, or raw 32-bit words"
    add_value(other, "--format", "FORMAT", about, choices=("text", "doubles", "words"))
    about = "it prints whole numbers below M, as C's rand does below RAND_MAX + 1 (for words: 2^32)"
    add_value(other, "--below", "M", about, whole_number(2, 2**64))
    add_value(other, "--name", "NAME", "what to call the command in the report")
    about = "seconds to wait for the command's next number (default: 60)"
    add_value(other, "--timeout", "S", about, number_from(0.01, 10**6), default=60.0)


def _profile(parser: Parser) -> None:
    """Plot how accuracy falls as a family of problems grows harder. The plot shows P,
    the digits that each algorithm loses beyond those that a stable one may lose.
    With no family named, list the families."""
    add_value(parser, "family", "FAMILY", _FAMILY, nargs="?")
    about = f"{_SOFTWARE}. Repeat for more (default: certify's own algorithms)"
    add_repeated(parser, "--software", "NAME", about)
    add_value(parser, "--plot", "FILE", "also write the plot as a .png, .svg or .pdf", Path)
    shared.add_plan(parser)
    shared.add_program_reading(parser)
    shared.add_json(parser)
    shared.add_programs(parser)


def _generate(parser: Parser) -> None:
    """Build datasets that have a chosen answer, prove that they have it, and write
    both as a release. With no family named, list the families."""
    about = f"{_FAMILY}; or with --like, a kind of problem"
    add_value(parser, "family", "FAMILY", about, nargs="?")
    shared.add_output(parser)
    shared.add_plan(parser)
    about = "build data close to those in this file, whose answer is a short decimal"
    add_value(parser, "--like", "FILE", about)
    shared.add_problem(parser, "the problem in the file of --like (see certify solve KIND --help)")


def _release(parser: Parser) -> None:
    """Write a release: a folder or .zip of datasets with their proved answers, which
    anyone can prove again with certify verify."""
    about = (
        "strd for NIST's reference datasets, or one kind or set of them; "
        f"{_BUILT_IN_SUITES}; a family that certify generate lists; "
        "or a .toml manifest that lists your own files"
    )
    add_value(parser, "sources", "SOURCE", about, nargs="+")
    shared.add_output(parser)
    add_global(parser)
    shared.add_sources(parser)
    shared.add_plan(parser, can_list=False)


def _verify(parser: Parser) -> None:
    """Check a release's checksums, and prove every value in it again from the data.
    Or do the same for one file in NIST's format. Exits 1 if anything is wrong."""
    about = "a release's folder or .zip, or a .dat file in NIST's format"
    add_value(parser, "path", "RELEASE|FILE", about, Path)
    about = "also recompute every value with a second library (mpmath) and other algorithms"
    add_switch(parser, "--cross-check", about)
    add_seconds(parser)
    shared.add_jobs(parser)
    shared.add_json(parser)


# The module of the same name in this package runs each command.
_COMMANDS = {
    "strd": (_strd, "recompute and check NIST's Statistical Reference Datasets"),
    "solve": (_solve, "compute proved statistics of your own data"),
    "dist": (dist.declare, dist.SUMMARY),
    "compare": (_compare, "count the digits that stable and unstable algorithms get right"),
    "audit": (_audit, "score the accuracy of software, from NumPy to spreadsheets"),
    "hunt": (_hunt, "search for small inputs that a program gets wrong"),
    "random": (_random, "test a random number generator"),
    "profile": (_profile, "plot the digits lost as problems grow harder"),
    "generate": (_generate, "build datasets with known answers"),
    "release": (_release, "publish datasets with their proved answers"),
    "verify": (_verify, "prove the answers in a release again"),
}


def parser_for(arguments: Sequence[str]) -> Parser:
    """Build the parser. Only a command in `arguments` gets its options, which may load modules."""
    about = (
        "Compute statistics with every digit proved correct, and use them to measure the\n"
        "accuracy of other software. For a command's options: certify COMMAND --help"
    )
    parser = Parser(prog="certify", description=about, epilog=EXAMPLES[""])
    parser.add_argument("--version", action="version", version=f"certify {__version__}")
    commands = parser.add_subparsers(title="commands", dest="subcommand", metavar="COMMAND")
    for name, (declare, summary) in _COMMANDS.items():
        about = inspect.getdoc(declare) or summary
        command = commands.add_parser(name, help=summary, description=about, epilog=EXAMPLES[name])
        if name in arguments:
            declare(command)
    return parser
