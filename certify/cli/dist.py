"""`certify dist`, which belongs to one kind, and so is declared as well as run here.

Help imports this module, so `run` imports what is heavy for itself.
"""

import argparse
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from certify.cli import options as shared
from certify.cli.options import Exit, Parser, add_value
from certify.errors import InputError
from certify.kinds.distribution.laws import NAMES
from certify.values.formats import Reading

SUMMARY = "compute a proved density, tail probability or quantile"


def declare(parser: Parser) -> None:
    """Compute a density, a tail probability or a quantile, with every printed digit
    proved correct. Distributions and parameters have their names in scipy.stats."""
    add_value(parser, "law", "NAME", f"the distribution: {', '.join(NAMES)}")
    about = (
        "pdf for the density or probability mass; cdf and sf for the lower and upper tails; "
        "logpdf, logcdf and logsf for their logs; ppf and isf for the inverses of cdf and sf"
    )
    add_value(parser, "function", "FUNCTION", about)
    about = "the point, or for ppf and isf the probability; or a list such as 1,10,30"
    add_value(parser, "x", "X", about)
    about = "the distribution's parameters, such as df=10, loc=1 or scale=2"
    add_value(parser, "parameters", "PARAM=VALUE", about, nargs="*")
    shared.add_digits(parser)
    shared.add_data_reading(parser)
    shared.add_json(parser)
    shared.add_with_k(parser)
    shared.add_answers(parser)


def run(options: argparse.Namespace) -> Exit:
    from certify.cli.inputs import assignments
    from certify.cli.solve import answers_in, prepared
    from certify.kinds.distribution.dataset import distribution_at
    from certify.progress import stage
    from certify.solving import solve

    answers = answers_in(options)
    texts = assignments(options.parameters, "a parameter")
    given = {name: _split(name, text) for name, text in texts.items()}
    x = _split("x", options.x)
    dataset = distribution_at(options.law, options.function, x, given)
    with stage("proving"):
        solution = solve(dataset.read_as(Reading(options.reading)))
        solution = replace(solution, notes=[*solution.notes, *_list_notes({"x": x, **given})])
        show = prepared(solution, None, options, answers)
    show()
    return Exit.DONE


def _split(name: str, text: str) -> str | list[str]:
    if re.search(r",0\d", text):  # as in 400,000 or 0,05, which were not meant as lists
        advice = "write each number with a decimal point and no thousands separator"
        raise InputError(f"{name} is {text[:40]}, but a comma separates a list here; {advice}")
    return text.split(",") if "," in text else text


def _list_notes(arguments: Mapping[str, str | list[str]]) -> Iterator[str]:
    """The table numbers its entries, so these say which point each is for."""
    for name, texts in arguments.items():
        if isinstance(texts, list):
            yield f"the entries are for {name} = {', '.join(texts)}"
