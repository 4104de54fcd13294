"""Turn a command's family, --set, --seed and --replicates into plans, or list the families."""

import argparse

from certify.cli.inputs import assignments
from certify.errors import InputError
from certify.generate.families import families, family_named
from certify.generate.plan import Plan
from certify.report.families import family_fields, show_families, show_settings
from certify.report.json_document import print_json
from certify.report.terminal import console


def plans_for(words: list[str], options: argparse.Namespace) -> list[Plan]:
    if not words and (options.set or options.seed or options.replicates):
        raise InputError("--set, --seed and --replicates apply only to a family")
    given = assignments(options.set, "--set")
    draws = {"seed": options.seed, "replicates": options.replicates}
    return [Plan(family_named(word), given, **draws) for word in words]


def plan_or_list(options: argparse.Namespace) -> Plan | None:
    """The plan asked for; or None, after listing the families or one's settings."""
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
