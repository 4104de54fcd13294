"""Prove the statistics of your own data. FILE is CSV, TSV, space-aligned text,
.xlsx, .npy or NIST's .dat; - is standard input."""

import argparse
from contextlib import ExitStack

from certify.cli.inputs import add_problem, problem_of
from certify.cli.options import Exit, HelpFormatter, add_digits, add_jobs, add_json, add_reading
from certify.registry import table_kinds
from certify.values.formats import Reading

NAME = "solve"
SUMMARY = "prove the statistics of your own data"


def configure(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(title="kinds", dest="kind", metavar="KIND", required=True)
    for name, kind in table_kinds().items():
        own = kinds.add_parser(
            name,
            help=kind.summary,
            description=__doc__,
            epilog=f"example:\n  certify solve {name} {kind.usage}",
            formatter_class=HelpFormatter,
        )
        own.set_defaults(parser=own)
        own.add_argument("file", metavar="FILE")
        add_digits(own)
        add_reading(own, list(Reading), "the data as written, or rounded")
        add_json(own)
        add_jobs(own, "a large file's sums")
        own.add_argument(
            "--with-k", action="store_true", help="add each value's condition number to the JSON"
        )
        add_problem(own, kind)


def run(options: argparse.Namespace) -> Exit:
    from certify.datasets.loading import load_any_size
    from certify.records import record_of
    from certify.report.certificate import certificate_view
    from certify.report.json_output import print_json
    from certify.report.terminal import console, reading_bar, working
    from certify.solving import solve
    from certify.workers import processes

    problem = problem_of(options.file, options.kind, options, options.reading)
    with processes(options.jobs) as pool, ExitStack() as spinner:
        dataset, provenance = load_any_size(options.file, *problem, pool, reading_bar)
        spinner.enter_context(working(f"proving {options.file}"))
        solution = solve(dataset.read_as(Reading(options.reading)))
        record = record_of(
            solution, provenance, options.digits, with_k=options.with_k and options.json
        )
    if options.json:
        print_json(datasets=[record])
    else:
        console().print(certificate_view(record))
    return Exit.DONE
