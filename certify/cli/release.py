"""`certify release`: publish data with certificates. `generate` writes through it too."""

import argparse
from dataclasses import replace
from functools import partial
from pathlib import Path

from certify.cli.global_flags import time_limit
from certify.cli.options import Exit
from certify.cli.plans import plans_for
from certify.cli.sets import PublishedSets
from certify.errors import InputError
from certify.generate.plan import NamedSet, Plan, sets_of
from certify.limits import GLOBAL_SECONDS
from certify.progress import tracked
from certify.records import Record
from certify.release.layout import About
from certify.release.manifest import read_manifest
from certify.release.writer import write_release
from certify.report.certificate import facts_view, input_facts
from certify.report.global_minimum import global_tally
from certify.report.json_document import print_json
from certify.report.json_output import plan_fields
from certify.report.terminal import console, tell, warn_of
from certify.sources import SourceType, by_type, suite_sets
from certify.text import counted, printable


def run(options: argparse.Namespace) -> Exit:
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
        for source in about.sources:
            warn_of(source["source"], source.get("warnings", ()))
    if named[SourceType.STRD]:
        published = PublishedSets(options, named[SourceType.STRD]).named_sets()
        members += published
        about.sources.append({"strd": [member.name for member in published]})
    for suite in dict.fromkeys(map(str.casefold, named[SourceType.SUITE])):
        members += suite_sets(suite)
        about.sources.append({"suite": suite})
    for plan in plans:
        members += members_of(plan, about)
    if options.prove_global:
        members = [replace(member, prove_global=True) for member in members]
    seconds = time_limit(options, is_global=any(member.prove_global for member in members))
    unproved = [
        f"{entry['name']}, {reading}, is published as a local minimum: {claim['reason']}"
        for entry in publish(options, about, members, seconds)
        for reading, claim in entry.get("global", {}).items()
        if claim["status"] != "proved"
    ]
    for text in unproved:
        tell(text, label="no proof")
    return Exit.NO_PROOF if unproved else Exit.DONE


def members_of(plan: Plan, about: About) -> list[NamedSet]:
    """List a family's sets, and record its settings among the release's sources."""
    about.sources.append(plan_fields(plan))
    return sets_of(plan)


def publish(
    options: argparse.Namespace,
    about: About,
    members: list[NamedSet],
    seconds: float = GLOBAL_SECONDS,
) -> list[Record]:
    """Write the release and report on it. Returns the index's entry for each set."""
    if options.out is None:
        raise InputError("say where to write with --out DIR")
    watch = partial(tracked, description=lambda member: f"proving {member.name}")
    how = {"digits": options.digits, "force": options.force, "jobs": options.jobs}
    entries = write_release(options.out, about, members, watch=watch, seconds=seconds, **how)
    if options.json:
        print_json(out=str(options.out), sources=about.sources, sets=entries)
    else:
        _show(options, about, entries)
    return entries


def _show(options: argparse.Namespace, about: About, entries: list[Record]) -> None:
    changed, out = sum(not entry["exact_in_binary64"] for entry in entries), console()
    size, digits = counted(len(entries), "set"), counted(options.digits, "digit")
    out.print(printable(f"Wrote {size} to {options.out}, proved to {digits}."))
    out.print(f"Rounding to doubles changes the data in {counted(changed, 'set')}.")
    out.print("To prove every value again, run certify verify on the release.")
    if claims := [_weaker_claim(entry) for entry in entries if "global" in entry]:
        out.print(f"Fits: {global_tally(claims)}.")
    shown_below = {source.get("set") for source in about.sources}
    others = [entry for entry in entries if entry["name"] not in shown_below]
    if notes := [f"{entry['name']}: {note}" for entry in others for note in entry.get("notes", ())]:
        out.print(facts_view(("note", note) for note in notes))
    for source in about.sources:
        if "set" in source:
            out.print(f"\n{source['set']}", style="bold")
            out.print(facts_view(input_facts(source)))


def _weaker_claim(entry: Record) -> Record:
    """The weaker of a set's two global claims, for the data as written and as doubles."""
    claims: list[Record] = list(entry["global"].values())
    return min(claims, key=lambda claim: (claim["status"] == "proved", claim["domain"] == "all"))
