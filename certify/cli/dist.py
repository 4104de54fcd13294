"""`certify dist`, which belongs to one kind, and so is declared as well as run here.

Help imports this module, so `run` imports what is heavy for itself.
"""

import argparse
import re

from certify.cli import options as shared
from certify.cli.options import Exit, Parser, add_switch, add_value
from certify.kinds.distribution.laws import NAMES
from certify.kinds.distribution.spec import FUNCTIONS
from certify.values.formats import Reading

SUMMARY = "prove a value of a distribution"


def declare(parser: Parser) -> None:
    """Prove a density, a tail or a quantile. The names are those of scipy.stats."""
    # Before Python 3.14, argparse takes -1e5 for a flag. It always takes -inf for one.
    parser._negative_number_matcher = re.compile(r"-(\.?\d|inf|nan)", re.IGNORECASE)
    add_value(parser, "law", "NAME", ", ".join(NAMES))
    add_value(parser, "function", "FUNCTION", ", ".join(FUNCTIONS))
    add_value(
        parser, "x", "X", "the point, or a list such as 1,10,30; for ppf and isf, a probability"
    )
    add_value(parser, "parameters", "PARAM=VALUE", "such as df, loc and scale", nargs="*")
    shared.add_digits(parser)
    shared.add_reading(parser, list(Reading), "the numbers as written, or rounded")
    shared.add_json(parser)
    add_switch(parser, "--with-k", "add the condition number to the JSON")


def run(options: argparse.Namespace) -> Exit:
    from certify.cli.inputs import assignments
    from certify.cli.solve import prepared
    from certify.kinds.distribution.dataset import distribution_at
    from certify.progress import stage
    from certify.solving import solve

    texts = assignments(options.parameters, "a parameter")
    given = {name: _split(text) for name, text in texts.items()}
    dataset = distribution_at(options.law, options.function, _split(options.x), given)
    with stage("proving"):
        solution = solve(dataset.read_as(Reading(options.reading)))
        show = prepared(solution, None, solution.names, options)
    show()
    return Exit.DONE


def _split(text: str) -> str | list[str]:
    return text.split(",") if "," in text else text
