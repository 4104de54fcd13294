"""`certify audit`: score real software, or list what is installed."""

import argparse
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from certify.auditing.adapters import NAMES, adapter
from certify.auditing.faults import faults_of
from certify.auditing.gates import failures, read_baseline
from certify.auditing.reproducers.folder import check_unused, write_reproducers
from certify.auditing.suites import Suite
from certify.auditing.trial import Run
from certify.cli.inputs import implied_kind, load_problem
from certify.cli.options import Exit
from certify.cli.plans import plans_for
from certify.cli.programs import programs_for, prove_all, run_all
from certify.cli.sets import PublishedSets, fit_for_programs
from certify.errors import InputError
from certify.generate.plan import NamedSet, sets_of
from certify.records import input_fields
from certify.release.reader import Release
from certify.report.audit_record import adapter_fields, audit_fields
from certify.report.audit_text import show_adapters, show_audit
from certify.report.certificate import input_facts
from certify.report.json_document import print_json
from certify.report.terminal import console, tell, tell_left_out
from certify.safe_writing import check_writable, write_whole
from certify.sources import SourceType, by_type, doubt_of_reading, released_sets, suite_sets
from certify.text import counted
from certify.values.formats import Reading

_MOST_FAILURES_SHOWN = 20


def run(options: argparse.Namespace) -> Exit:
    named = options.software or options.command or options.results
    if options.export and (named or options.reproduce):
        raise InputError("--export runs no software; give it alone, with any --suite")
    if not named and not options.export:
        return _list_software(options)
    if options.html:
        check_writable(options.html)
    if options.reproduce:
        check_unused(options.reproduce)
    baseline = read_baseline(options.baseline) if options.baseline else None
    make_programs = programs_for(options)
    suite, reading = _proved_suite(options), Reading(options.reading)
    if options.export:
        from certify.auditing.export import export

        flags = _flags_but_export(options.words)
        with_formulas, misfits = export(options.export, suite.benches, reading, flags)
        tell_left_out(misfits, reading)
        tell(
            f"wrote {counted(len(suite.benches) - len(misfits), 'set')} to {options.export}, "
            f"{with_formulas} of them in the workbook; see README.txt"
        )
        return Exit.DONE
    runs = run_all(make_programs(suite.kinds, suite.benches), suite, options)
    fields = audit_fields(suite, runs)
    failed = failures(
        fields["scores"], min_lre=options.min_lre, max_p=options.max_p, baseline=baseline
    )
    try:
        if options.json:
            print_json(**fields, failures=failed)
        else:
            show_audit(console(), suite, runs)
    finally:  # write the files even if standard output is a closed pipe
        _write_files(options, suite, runs, failed)
    for failure in failed[:_MOST_FAILURES_SHOWN]:
        tell(failure, label="check failed")
    if more := failed[_MOST_FAILURES_SHOWN:]:
        tell(f"and {len(more):,} more, which --json lists")
    return Exit.CHECK_FAILED if failed else Exit.DONE


def _flags_but_export(words: Sequence[str]) -> list[str]:
    """What was typed after `audit`, without --export and its folder."""
    return [
        word
        for before, word in pairwise(words)
        if before != "--export" and word.partition("=")[0] != "--export"
    ]


def _write_files(
    options: argparse.Namespace, suite: Suite, runs: Sequence[Run], failed: Sequence[str]
) -> None:
    faults = faults_of(runs)
    if options.reproduce:
        count = write_reproducers(options.reproduce, faults)
        rest = "; there are no scripts for a kernel or for --results" if count < len(faults) else ""
        tell(f"wrote {counted(count, 'script')} to {options.reproduce}{rest}")
    if options.html:
        from certify.report.audit_page import render_audit

        write_whole(options.html, render_audit(suite, runs, faults, failed))
        tell(f"wrote {options.html}")


def _list_software(options: argparse.Namespace) -> Exit:
    has_check = options.baseline or options.min_lre is not None or options.max_p is not None
    if options.suite or options.html or options.reproduce or has_check:
        raise InputError("name the software to audit; certify audit alone lists it")
    adapters = list(map(adapter, NAMES))
    if options.json:
        print_json(software=list(map(adapter_fields, adapters)))
    else:
        show_adapters(console(), adapters)
    return Exit.DONE


def _proved_suite(options: argparse.Namespace) -> Suite:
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
            release = Release.open(Path(word))
            suite.add(fit_for_programs(released_sets(release)))
            if doubt := doubt_of_reading(release, Reading(options.reading)):
                tell(doubt, label="warning")
        elif word in named[SourceType.FILE]:
            dataset, provenance = load_problem(word, implied_kind(options), options)
            suite.add([NamedSet.of(dataset.for_programs())])
            suite.inputs.append(provenance)
            for label, text in input_facts(input_fields(provenance)):
                tell(text, label=label)
    if named[SourceType.STRD]:
        suite.add(PublishedSets(options, named[SourceType.STRD]).named_sets())
    if not suite.sets:
        raise InputError("the suite has no sets to run")
    prove_all(suite)
    return suite
