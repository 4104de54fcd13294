"""Prove a density, a tail or a quantile. The names are those of scipy.stats."""

import argparse
import re

from certify.cli.options import Exit, add_digits, add_json, add_reading, assignments
from certify.kinds.distribution.spec import FUNCTIONS
from certify.values.formats import Reading

NAME = "dist"
SUMMARY = "prove a value of a distribution"


def configure(parser: argparse.ArgumentParser) -> None:

    from certify.kinds.distribution.laws import NAMES, law_named

    # Before Python 3.14, argparse takes -1e5 for a flag.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    shapes = {law: ", ".join(shape.name for shape in law_named(law).shapes) for law in NAMES}
    laws = ", ".join(f"{law} ({names})" if names else law for law, names in shapes.items())
    parser.add_argument("law", metavar="NAME", help=laws)
    parser.add_argument("function", metavar="FUNCTION", help=", ".join(FUNCTIONS))
    parser.add_argument("x", metavar="X", help="the point; for ppf and isf, the probability")
    parser.add_argument(
        "parameters", nargs="*", metavar="PARAM=VALUE", help="those above, and any loc and scale"
    )
    add_digits(parser)
    add_reading(parser, list(Reading), "the numbers as written, or rounded")
    add_json(parser)
    parser.add_argument(
        "--with-k", action="store_true", help="add the condition number to the JSON"
    )


def run(options: argparse.Namespace) -> Exit:
    from certify.kinds.distribution.dataset import distribution_at
    from certify.records import record_of
    from certify.report.certificate import certificate_view
    from certify.report.json_output import print_json
    from certify.report.terminal import console, working
    from certify.solving import solve

    given = assignments(options.parameters, "a parameter")
    dataset = distribution_at(options.law, options.function, options.x, given)
    with working("proving"):
        solution = solve(dataset.read_as(Reading(options.reading)))
        record = record_of(solution, None, options.digits, with_k=options.with_k and options.json)
    if options.json:
        print_json(datasets=[record])
    else:
        console().print(certificate_view(record))
    return Exit.DONE
