"""The options that choose a graded family and its settings."""

import argparse
from typing import TYPE_CHECKING, Any

from certify.cli.options import assignments, whole_number
from certify.errors import InputError

if TYPE_CHECKING:
    from certify.generate.plan import Plan


def add_plan(parser: Any, *, can_list: bool = True) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change one of the family's settings; repeat for more",
    )
    if can_list:
        parser.add_argument("--settings", action="store_true", help="list those settings and stop")
    parser.add_argument(
        "--seed",
        type=whole_number(0, 2**64),
        default=0,
        metavar="N",
        help="for the draws (default: 0)",
    )
    parser.add_argument(
        "--replicates", type=whole_number(1, 1000), metavar="N", help="sets at each level"
    )


def plans_for(words: list[str], options: argparse.Namespace) -> "list[Plan]":
    from certify.generate.families import family_named
    from certify.generate.plan import Plan

    if not words and (options.set or options.seed or options.replicates):
        raise InputError("--set, --seed and --replicates apply only to a family")
    given, draws = (
        assignments(options.set, "--set"),
        {"seed": options.seed, "replicates": options.replicates},
    )
    return [Plan(family_named(word), given, **draws) for word in words]


def plan_or_list(options: argparse.Namespace) -> "Plan | None":
    """The plan asked for; or None, after listing the families or one's settings."""
    from certify.generate.families import families, family_named
    from certify.report.families import family_fields, show_families, show_settings
    from certify.report.json_output import print_json
    from certify.report.terminal import console

    family = None if options.family is None else family_named(options.family)
    if family and not options.settings:
        return plans_for([family.name], options)[0]
    if options.json:
        print_json(families=list(map(family_fields, [family] if family else families().values())))
    elif family:
        show_settings(console(), family)
    else:
        show_families(console(), families().values(), command=options.subcommand)
    return None
