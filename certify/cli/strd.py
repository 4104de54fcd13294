"""`certify strd`: recertify NIST's reference values."""

import argparse
from functools import partial

from certify.cli.global_flags import time_limit
from certify.cli.options import Exit
from certify.cli.sets import PublishedSets
from certify.datasets.nist import dataset_of
from certify.errors import InputError, OutOfRange
from certify.progress import tracked
from certify.report.json_document import print_json
from certify.report.json_output import recertified_fields
from certify.report.recertification import show_detail, show_summary
from certify.report.terminal import console, tell_left_out
from certify.scoring.recertify import Agreement, Recertified, recertify
from certify.solving import each_with_effort
from certify.values.formats import Reading
from certify.workers import mapped
from strd.collection import Copy


def run(options: argparse.Namespace) -> Exit:
    seconds = time_limit(options, is_global=options.prove_global)
    selection, reading = PublishedSets(options, options.sets), Reading(options.reading)
    work = partial(recertify, digits=options.digits, reading=reading, start=options.start)
    copies = _in_range(selection.copies, reading)
    watched = tracked(copies, lambda copy: f"proving {copy.problem.name}")
    if options.prove_global:
        proofs = each_with_effort(work, copies, seconds=seconds, jobs=options.jobs)
    else:
        proofs = mapped(work, copies, options.jobs)
    results = [each for _, each in zip(watched, proofs, strict=True)]
    if options.json:
        print_json(datasets=list(map(recertified_fields, results)), absent=selection.absent)
    else:
        out = console()
        named = [result for result in results if result.copy.problem.name in selection.named]
        for index, result in enumerate(named):
            if index:
                out.line()
            show_detail(out, result)
        if len(named) < len(results):
            if named:
                out.line()
            show_summary(out, results, digits=options.digits)
    selection.mention_sources(altered=False)  # the report lists those as findings
    return exit_for(results)


def _in_range(copies: list[Copy], reading: Reading) -> list[Copy]:
    """The sets that the format can hold. It is an error if there are none."""
    if reading is Reading.DECIMAL:
        return copies
    kept = []
    misfits: list[str] = []
    for copy in copies:
        try:
            dataset_of(copy.problem).read_as(reading)
            kept.append(copy)
        except InputError as error:
            if not isinstance(error, OutOfRange) or len(misfits) + 1 == len(copies):
                raise InputError(f"{copy.place}: {error}") from None
            misfits.append(copy.problem.name)
    tell_left_out(misfits, reading)
    return kept


def exit_for(results: list[Recertified]) -> Exit:
    agreements = {result.agreement for result in results}
    if Agreement.DIFFERS in agreements:
        return Exit.CHECK_FAILED
    claims = [result.global_minimum for result in results if result.global_minimum]
    is_all_proved = Agreement.UNPROVED not in agreements and all(c.is_proved for c in claims)
    return Exit.DONE if is_all_proved else Exit.NO_PROOF
