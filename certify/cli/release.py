"""Publish reference data with certificates that anyone can prove again."""

import argparse
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from certify.cli.options import Exit, add_digits, add_jobs, add_json, add_sources
from certify.cli.plans import add_plan, plans_for
from certify.errors import InputError

if TYPE_CHECKING:
    from certify.generate.plan import NamedSet, Plan
    from certify.release.layout import About

NAME = "release"
SUMMARY = "publish data with certificates"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        nargs="+",
        metavar="SOURCE",
        help="strd, a kind or set of it, mcmc, wilkinson, tails, a family, or a .toml manifest",
    )
    add_output(parser)
    add_sources(parser)
    add_plan(parser, can_list=False)


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="DIR", help="the folder to write, or a .zip")
    parser.add_argument("--force", action="store_true", help="replace an earlier release there")
    add_digits(parser)
    add_jobs(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> Exit:
    from certify.cli.sets import PublishedSets
    from certify.release.layout import About
    from certify.release.manifest import read_manifest
    from certify.sources import SourceType, by_type, suite_sets

    words = list(dict.fromkeys(options.sources))
    manifests = [word for word in words if word.lower().endswith(".toml")]
    named = by_type([word for word in words if word not in manifests])
    if len(manifests) > 1:
        raise InputError("a release has one title, and so takes one manifest")
    if paths := named[SourceType.FILE] + named[SourceType.RELEASE]:
        raise InputError(f"{paths[0]}: to release your own files, list them in a .toml manifest")
    plans = plans_for(named[SourceType.FAMILY], options)
    about = About(f"Certified reference data: {', '.join(words)}")
    members: list[NamedSet] = []
    if manifests:
        about, members = read_manifest(Path(manifests[0]))
    if named[SourceType.STRD]:
        published = PublishedSets(options, named[SourceType.STRD]).named_sets()
        members += published
        about.sources.append({"strd": [member.name for member in published]})
    for suite in dict.fromkeys(map(str.casefold, named[SourceType.SUITE])):
        members += suite_sets(suite)
        about.sources.append({"suite": suite})
    for plan in plans:
        members += members_of(plan, about)
    publish(options, about, members)
    return Exit.DONE


def members_of(plan: "Plan", about: "About") -> "list[NamedSet]":
    """A family's sets. Its settings join the release's sources."""
    from certify.generate.plan import sets_of
    from certify.report.json_output import plan_fields

    about.sources.append(plan_fields(plan))
    return sets_of(plan)


def publish(options: argparse.Namespace, about: "About", members: "list[NamedSet]") -> None:
    from certify.release.writer import write_release
    from certify.report.json_output import print_json
    from certify.report.terminal import console, in_progress
    from certify.text import counted, printable

    if options.out is None:
        raise InputError("say where to write with --out DIR")
    watch = partial(in_progress, describe=lambda member: f"proving {member.name}")
    entries = write_release(
        options.out,
        about,
        members,
        digits=options.digits,
        force=options.force,
        jobs=options.jobs,
        watch=watch,
    )
    if options.json:
        print_json(out=str(options.out), sources=about.sources, sets=entries)
        return
    doubles, out = sum(bool(entry["exact_in_binary64"]) for entry in entries), console()
    size = counted(len(entries), "set")
    out.print(
        printable(f"Wrote {size} to {options.out}, proved to {counted(options.digits, 'digit')}.")
    )
    out.print(f"Exact in binary64: {doubles}. To prove it all again, run certify verify on it.")
    for source in (source for source in about.sources if "set" in source):
        from certify.report.certificate import facts_view, input_facts

        out.print(f"\n{source['set']}", style="bold")
        out.print(facts_view(input_facts(source)))
