"""`certify generate`: write a family's sets, or a mimic of a user's file."""

import argparse
from dataclasses import replace
from pathlib import Path

from certify.cli.inputs import given_flags, load_problem
from certify.cli.options import Exit
from certify.cli.plans import plan_or_list
from certify.cli.release import members_of, publish
from certify.errors import InputError
from certify.generate.mimic import mimic
from certify.generate.plan import NamedSet
from certify.records import input_fields
from certify.registry import offers, table_kinds
from certify.release.layout import About
from certify.report.certificate import facts_view, input_facts
from certify.report.terminal import console
from certify.values.printing import readable, value_text
from certify.values.rounding import round_rational


def run(options: argparse.Namespace) -> Exit:
    if options.like is not None:
        return _mimic(options)
    if flags := given_flags(options):
        raise InputError(f"{flags[0]} applies only with --like FILE")
    if options.family in table_kinds():
        raise InputError(f"{options.family} is a kind, and needs --like FILE; or name a family")
    if plan := plan_or_list(options):
        about = About(f"Certified reference data: {plan.family.name}")
        publish(options, about, members_of(plan, about))
    return Exit.DONE


def _mimic(options: argparse.Namespace) -> Exit:
    if options.family not in table_kinds():
        kinds = ", ".join(offers("families", "mimic"))
        raise InputError(f"with --like, name the kind first: {kinds}")
    if options.set or options.replicates or options.seed:
        raise InputError("--set, --seed and --replicates apply only to a family, and not to --like")
    dataset, provenance = load_problem(options.like, options.family, options)
    pair, moved = mimic(replace(dataset, name="mimic"))
    used, change = input_fields(provenance), readable(round_rational(moved, 2))
    # The folder may be published, so it names the file but not where that was kept.
    like = used | {"source": Path(provenance.source).name}
    about = About("Certified reference data: a mimic")
    about.sources.append({"like": like, "largest_change": change})
    publish(options, about, [NamedSet.of_pair(pair)])
    if not options.json:
        known = [f"{name} = {value_text(x.rounded(30))}" for name, x in pair.intended.items()]
        outcome = [("moved by", f"at most {change}"), ("solution", ", ".join(known))]
        console().print(facts_view([*input_facts(used), *outcome]))
    return Exit.DONE
