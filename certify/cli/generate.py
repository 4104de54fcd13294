"""Build data from a chosen answer, prove that they have it, and write both.
With no family, list them. With --like, FAMILY is a kind of problem, and the data
are close to those in your file."""

import argparse
from dataclasses import replace
from pathlib import Path

from certify.cli.inputs import add_problem, given_flags, load_problem
from certify.cli.options import Exit
from certify.cli.plans import add_plan, plan_or_list
from certify.cli.release import add_output, members_of, publish
from certify.errors import InputError
from certify.registry import offers, table_kinds

NAME = "generate"
SUMMARY = "write reference data with known answers"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("family", nargs="?", metavar="FAMILY", help="such as sd-cox-harris")
    add_output(parser)
    add_plan(parser)
    parser.add_argument("--like", metavar="FILE", help="mimic this file")
    add_problem(parser, None, title="the problem in that file, as for certify solve")


def run(options: argparse.Namespace) -> Exit:
    if options.like is not None:
        return _mimic(options)
    for flag in given_flags(options)[:1]:
        raise InputError(f"{flag} applies only with --like FILE")
    if options.family in table_kinds():
        raise InputError(f"{options.family} is a kind, and needs --like FILE; or name a family")
    if plan := plan_or_list(options):
        from certify.release.layout import About

        about = About(f"Certified reference data: {plan.family.name}")
        publish(options, about, members_of(plan, about))
    return Exit.DONE


def _mimic(options: argparse.Namespace) -> Exit:
    from certify.generate.mimic import mimic
    from certify.generate.plan import NamedSet
    from certify.records import input_fields
    from certify.release.layout import About
    from certify.report.certificate import facts_view, input_facts
    from certify.report.terminal import console
    from certify.text import printable
    from certify.values.printing import readable, value_text
    from certify.values.rounding import round_rational

    if options.family not in table_kinds():
        raise InputError(
            f"with --like, name the kind first: {', '.join(offers('families', 'mimic'))}"
        )
    if options.set or options.replicates or options.seed:
        raise InputError(
            "a mimic is as close as it can be, and takes no --set, --seed or --replicates"
        )
    dataset, provenance = load_problem(options.like, options.family, options)
    pair, moved = mimic(replace(dataset, name="mimic"))
    used, change = input_fields(provenance), readable(round_rational(moved, 2))
    # The folder may be published, so it names the file but not where that was kept.
    source: dict[str, object] = {
        "like": used | {"source": Path(provenance.source).name},
        "largest_change": change,
    }
    publish(
        options,
        About("Certified reference data: a mimic", sources=[source]),
        [NamedSet.of_pair(pair)],
    )
    if not options.json:
        known = (
            f"{name} = {value_text(value.rounded(30))}" for name, value in pair.intended.items()
        )
        facts = [
            *input_facts(used),
            ("moved by", f"at most {change}"),
            ("solution", printable(", ".join(known))),
        ]
        console().print(facts_view(iter(facts)))
    return Exit.DONE
