"""`certify solve`: prove the statistics of a user's file."""

import argparse
from contextlib import ExitStack

from certify.cli.inputs import problem_of
from certify.cli.options import Exit
from certify.datasets.loading import load_any_size
from certify.records import Record, record_of
from certify.report.certificate import certificate_view
from certify.report.json_output import print_json
from certify.report.terminal import console, reading_bar, warn_of, working
from certify.solving import solve
from certify.values.formats import Reading
from certify.workers import processes


def run(options: argparse.Namespace) -> Exit:
    problem = problem_of(options.file, options.kind, options)
    with processes(options.jobs) as pool, ExitStack() as spinner:
        dataset, provenance = load_any_size(options.file, *problem, pool, reading_bar)
        warn_of(provenance.source, provenance.warnings)
        spinner.enter_context(working(f"proving {options.file}"))
        solution = solve(dataset.read_as(Reading(options.reading)))
        with_k = options.with_k and options.json
        record = record_of(solution, provenance, options.digits, with_k=with_k)
    show_certificate(record, as_json=options.json)
    return Exit.DONE


def show_certificate(record: Record, *, as_json: bool) -> None:
    if as_json:
        print_json(datasets=[record])
    else:
        console().print(certificate_view(record))
