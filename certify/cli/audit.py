"""Score real software against proved values, and say whose fault the lost digits
are. With no software named, list what is installed."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from certify.cli.inputs import add_problem, implied_kind, load_problem
from certify.cli.options import (
    Exit,
    add_json,
    add_reading,
    add_sources,
    figure_from,
    writable,
)
from certify.cli.plans import add_plan, plans_for
from certify.cli.programs import add_programs, programs_for, run_all
from certify.errors import InputError
from certify.registry import table_kinds
from certify.values.formats import BINARY, Reading

if TYPE_CHECKING:
    from certify.auditing.suites import Suite

NAME = "audit"
SUMMARY = "score real software, from NumPy to spreadsheets"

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
    from certify.report.audit_record import audit_fields
    from certify.report.audit_text import show_audit
    from certify.report.json_output import print_json
    from certify.report.terminal import console, tell
    from certify.safe_writing import write_whole
    from certify.text import counted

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
        from certify.auditing.export import export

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
    from certify.report.audit_text import show_adapters
    from certify.report.json_output import print_json
    from certify.report.terminal import console

    if (
        options.suite
        or options.html
        or options.baseline
        or {options.min_lre, options.max_p} != {None}
    ):
        raise InputError("name the software to audit; certify audit alone lists it")
    adapters = list(map(adapter, NAMES))
    if options.json:
        print_json(
            software=[
                {"name": s.name, "installed": s.is_installed(), "install": s.install}
                for s in adapters
            ]
        )
    else:
        show_adapters(console(), adapters)
    return Exit.DONE


def _suite(options: argparse.Namespace) -> "Suite":
    from certify.auditing.suites import Suite
    from certify.cli.sets import PublishedSets, unweighted
    from certify.generate.plan import NamedSet, sets_of
    from certify.records import input_fields
    from certify.report.certificate import input_facts
    from certify.report.terminal import in_progress, tell
    from certify.sources import SourceType, by_type, released_sets, suite_sets

    suite, words = Suite(), list(dict.fromkeys(options.suite or ["strd"]))
    named = by_type(words)
    graded = named[SourceType.FAMILY]
    plans = dict(zip(graded, plans_for(graded, options), strict=True))
    for word in words:
        if word in plans:
            suite.add(sets_of(plans[word]))
        elif word in named[SourceType.SUITE]:
            suite.add(suite_sets(word))
        elif word in named[SourceType.RELEASE]:
            suite.add(unweighted(released_sets(Path(word))))
        elif word in named[SourceType.FILE]:
            dataset, provenance = load_problem(
                word, implied_kind(options), options, reading=options.reading
            )
            suite.add([NamedSet.of(dataset)])
            suite.inputs.append(provenance)
            for label, text in input_facts(input_fields(provenance)):
                tell(text, label=label)
    if named[SourceType.STRD]:
        suite.add(PublishedSets(options, named[SourceType.STRD]).named_sets())
    if not suite.sets:
        raise InputError("the suite has no sets to run")
    for name in in_progress(list(suite.sets), "proving {}".format):
        suite.prove(name)
    return suite
