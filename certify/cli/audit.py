"""Score real software against proved values, and say whose fault the lost digits
are. With no software named, list what is installed."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from certify.cli.inputs import add_problem, implied_kind, is_path, load_problem
from certify.cli.options import (
    Exit,
    add_json,
    add_reading,
    add_sources,
    assignments,
    figure_from,
    writable,
)
from certify.cli.plans import add_plan
from certify.cli.programs import add_programs, programs_for, run_all
from certify.errors import InputError
from certify.registry import table_kinds
from certify.values.formats import BINARY, Reading

if TYPE_CHECKING:
    from certify.auditing.suites import Suite

NAME = "audit"
SUMMARY = "score real software, from NumPy to spreadsheets"
EXAMPLES = """examples:
  certify audit scipy r libreoffice --html audit.html
  certify audit mylib:std --suite univariate --suite sd-mean --max-p 1
  certify audit --command "./mystats" --suite anova
  certify audit --export for-excel        then: --results for-excel/workbook.xlsx"""

_MOST_FAILURES_SHOWN = 20


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "software",
        nargs="*",
        metavar="SOFTWARE",
        help="such as scipy or r; a kernel; or module:function",
    )
    parser.add_argument(
        "--suite",
        action="append",
        default=[],
        metavar="SUITE",
        help="an StRD set or kind, tails, mcmc, wilkinson, a family, a release or a file; "
        "repeat for more (default: strd)",
    )
    add_reading(parser, BINARY, "the precision that the programs work in")
    add_json(parser)
    parser.add_argument(
        "--html", type=Path, metavar="FILE", help="also write a self-contained page"
    )
    other = add_programs(parser)
    other.add_argument(
        "--export",
        type=Path,
        metavar="DIR",
        help="write the suite for a program that is run by hand",
    )
    other.add_argument("--results", metavar="FILE", help="score the sheet that comes back")
    gates = parser.add_argument_group("checks, which exit 1")
    gates.add_argument(
        "--min-lre", type=figure_from(0, 15), metavar="X", help="every result has this many digits"
    )
    gates.add_argument(
        "--max-p",
        type=figure_from(0, 1000),
        metavar="X",
        help="none loses more than this by its own fault",
    )
    gates.add_argument(
        "--baseline", type=Path, metavar="FILE", help="none is worse than in this earlier --json"
    )
    suites = parser.add_argument_group("suites")
    add_sources(suites)
    add_plan(suites, can_list=False)
    suites.add_argument(
        "--kind", choices=list(table_kinds()), metavar="KIND", help="of a file, or of a function"
    )
    add_problem(parser, None, title="the problem in a file, as for certify solve")


def run(options: argparse.Namespace) -> Exit:
    from certify.auditing.gates import failures, read_baseline
    from certify.release.files import write_whole
    from certify.report.audit_record import audit_fields
    from certify.report.audit_text import show_audit
    from certify.report.json_output import print_json
    from certify.report.terminal import console, counted, tell

    named = options.software or options.command or options.results
    if options.export and named:
        raise InputError("--export runs no software; give it alone, with any --suite")
    if not named and not options.export:
        return _list(options)
    if options.html:
        writable(options.html)
    baseline = options.baseline and read_baseline(options.baseline)
    make_programs = programs_for(options)
    suite, reading = _suite(options), Reading(options.reading)
    if options.export:
        from certify.release.export import export

        with_formulas = export(options.export, suite.benches, reading)
        tell(
            f"wrote {counted(len(suite.benches), 'set')} to {options.export}, "
            f"{with_formulas} of them in the workbook; see README.txt"
        )
        return Exit.DONE
    runs = run_all(make_programs(suite), suite, options)
    fields = audit_fields(suite, runs)
    failed = failures(
        fields["scores"], min_lre=options.min_lre, max_p=options.max_p, baseline=baseline
    )
    if options.json:
        print_json(**fields, failures=failed)
    else:
        show_audit(console(), suite, runs)
    if options.html:
        from certify.report.audit_page import render_audit

        write_whole(options.html, render_audit(suite, runs, failed))
        tell(f"wrote {options.html}")
    for failure in failed[:_MOST_FAILURES_SHOWN]:
        tell(failure, label="check failed", style="bold red")
    if more := failed[_MOST_FAILURES_SHOWN:]:
        tell(f"and {len(more):,} more, which --json lists")
    return Exit.CHECK_FAILED if failed else Exit.DONE


def _list(options: argparse.Namespace) -> Exit:
    from certify.auditing.adapters import NAMES, adapter
    from certify.report.audit_text import show_roster
    from certify.report.json_output import print_json
    from certify.report.terminal import console

    if (
        options.suite
        or options.html
        or options.baseline
        or {options.min_lre, options.max_p} != {None}
    ):
        raise InputError("name the software to audit; certify audit alone lists it")
    roster = list(map(adapter, NAMES))
    if options.json:
        print_json(
            software=[
                {"name": s.name, "installed": s.is_installed(), "install": s.install}
                for s in roster
            ]
        )
    else:
        show_roster(console(), roster)
    return Exit.DONE


def _suite(options: argparse.Namespace) -> "Suite":
    from certify.auditing.suites import Suite
    from certify.cli.sets import Selection, is_family_word, is_strd_word, strd_words
    from certify.generate.families import family_named
    from certify.generate.pair import Pair
    from certify.generate.plan import Plan
    from certify.generate.suites import SUITES
    from certify.release.reader import Release, is_release
    from certify.report.certificate import input_facts
    from certify.report.record import input_fields
    from certify.report.terminal import in_progress, tell

    suite, published, graded = Suite(), [], False
    for word in dict.fromkeys(options.suite or ["strd"]):
        if is_family_word(word):
            settings, graded = assignments(options.set, "--set"), True
            suite.add_family(
                Plan(family_named(word), settings, seed=options.seed, replicates=options.replicates)
            )
        elif word.lower() in SUITES:
            for pair in SUITES[word.lower()]():
                suite.add_pair(pair)
        elif word.lower() == "strd" or is_strd_word(word) or not is_path(word):
            published.append(word)
        elif is_release(Path(word)):
            for released in Release.open(Path(word)).datasets():
                if released.weights:
                    tell(f"{released.name} is left out, as it has weights")
                else:
                    suite.add_pair(Pair(released, {}))
        else:
            dataset, provenance = load_problem(
                word, implied_kind(options), options, reading=options.reading
            )
            suite.add_pair(Pair(dataset, {}))
            suite.inputs.append(provenance)
            for label, text in input_facts(input_fields(provenance)):
                tell(text, label=label)
    if not graded and (options.set or options.seed or options.replicates):
        raise InputError("--set, --seed and --replicates apply only to a family")
    if published:
        selection = Selection(options, strd_words(published))
        selection.mention_sources(altered=True)
        for copy in selection.copies:
            suite.add_published(copy.problem)
    if not suite.makers:
        raise InputError("the suite has no sets to run")
    for name in in_progress(list(suite.makers), "proving {}".format):
        suite.prove(name)
    return suite
