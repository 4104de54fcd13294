"""Prove the statistics of your own data. FILE is CSV, TSV, space-aligned text,
.xlsx, .npy or NIST's .dat; - is standard input."""

import argparse
from contextlib import ExitStack

from certify.cli.inputs import KINDS, add_problem, problem_of
from certify.cli.options import Exit, HelpFormatter, add_digits, add_jobs, add_json, add_reading
from certify.values.formats import Reading

NAME = "solve"
SUMMARY = "prove the statistics of your own data"
_KINDS = {
    "univariate": ("mean, standard deviation, skewness and more", "data.csv --column weight"),
    "correlation": ("covariances, Pearson and Spearman", "data.csv --columns height,weight"),
    "anova": ("one-way analysis of variance", "data.csv --response yield --group field"),
    "linear": (
        "linear and polynomial regression",
        "data.csv --response y --predictors x --degree 2",
    ),
    "nonlinear": (
        "nonlinear least squares",
        'data.csv \\\n      --model "y = b1*(1-exp(-b2*x))" --start b1=500,b2=1e-4',
    ),
    "pca": ("principal components", "data.xlsx --no-center"),
    "posterior": ("of a normal sample's mean and sd, to test MCMC", "data.csv --column y"),
}
EXAMPLES = """examples:
  certify solve univariate data.csv --column weight --reading binary64
  certify solve linear --help"""


def configure(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(title="kinds", dest="kind", metavar="KIND", required=True)
    for kind, (summary, example) in _KINDS.items():
        own = kinds.add_parser(
            kind,
            help=summary,
            description=__doc__,
            epilog=f"example:\n  certify solve {kind} {example}",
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
        add_problem(own, KINDS[kind])


def run(options: argparse.Namespace) -> Exit:
    from certify.data.loading import load_any_size
    from certify.reference import solve
    from certify.report.certificate import certificate_view
    from certify.report.json_output import print_json
    from certify.report.record import record_of
    from certify.report.terminal import console, reading_bar, working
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
