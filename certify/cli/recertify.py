"""Recompute NIST's Statistical Reference Datasets with proofs, and compare with
the published values. Exits 1 on any disagreement that is not a known erratum."""

import argparse
from functools import partial
from typing import TYPE_CHECKING

from certify.cli.options import Exit, add_digits, add_jobs, add_json, add_reading, add_sets
from certify.errors import InputError, OutOfRange
from certify.values.formats import Reading

if TYPE_CHECKING:
    from certify.scoring.recertify import Recertified
    from strd.collection import Copy

NAME = "strd"
SUMMARY = "recertify NIST's reference values"


def configure(parser: argparse.ArgumentParser) -> None:
    add_sets(parser)
    parser.add_argument(
        "--start",
        type=int,
        choices=(1, 2),
        help="search from only this one of NIST's starting points (default: both)",
    )
    add_digits(parser)
    add_reading(parser, list(Reading), "the data as written, or rounded")
    add_jobs(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> Exit:
    from certify.cli.sets import PublishedSets
    from certify.report.json_output import print_json, recertified_fields
    from certify.report.recertification import show_detail, show_summary
    from certify.report.terminal import console, in_progress
    from certify.scoring.recertify import recertify
    from certify.workers import mapped

    selection = PublishedSets(options, options.sets)
    work = partial(
        recertify, digits=options.digits, reading=Reading(options.reading), start=options.start
    )
    copies = _in_range(selection.copies, Reading(options.reading))
    watched = in_progress(copies, lambda copy: f"proving {copy.problem.name}")
    results = [
        result for _, result in zip(watched, mapped(work, copies, options.jobs), strict=True)
    ]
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


def _in_range(copies: "list[Copy]", reading: Reading) -> "list[Copy]":
    """The sets that the format can hold. It is an error if there are none."""
    from certify.datasets.nist import dataset_of
    from certify.report.terminal import tell

    if reading is Reading.DECIMAL:
        return copies
    kept = []
    misfits: list[str] = []
    for copy in copies:
        try:
            dataset_of(copy.problem).read_as(reading)
            kept.append(copy)
        except InputError as error:
            refusal = f"{copy.place}: {error}"
            if not isinstance(error, OutOfRange) or len(misfits) + 1 == len(copies):
                raise InputError(refusal) from None
            misfits.append(copy.problem.name)
    if misfits:
        tell(", ".join(misfits), label=f"left out, as too large for {reading}")
    return kept


def exit_for(results: "list[Recertified]") -> Exit:
    from certify.scoring.recertify import Agreement

    agreements = {result.agreement for result in results}
    if Agreement.DIFFERS in agreements:
        return Exit.CHECK_FAILED
    return Exit.NO_PROOF if Agreement.UNPROVED in agreements else Exit.DONE
