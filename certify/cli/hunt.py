"""`certify hunt`: find the inputs that break a program, and make them small."""

import argparse
import shlex
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from certify.cli.inputs import fixed_options
from certify.cli.options import Exit
from certify.cli.programs import programs_for
from certify.errors import InputError
from certify.generate.plan import NamedSet
from certify.hunting.campaign import Campaign
from certify.hunting.exhibit import Exhibit
from certify.hunting.terms import Terms
from certify.progress import tracked
from certify.release.layout import About
from certify.release.writer import check_free, write_release
from certify.report.hunt_reports import hunt_fields, tracker_report
from certify.report.hunt_text import hunt_progress, show_hunt
from certify.report.json_document import print_json
from certify.report.terminal import console, tell
from certify.tables.options import Interface
from certify.text import counted
from certify.values.formats import Reading

_DIGITS = 30


def run(options: argparse.Namespace) -> Exit:
    if not (options.software or options.command):
        raise InputError("name the software to hunt; certify audit lists what is installed")
    if options.out:
        check_free(options.out, force=options.force)
    terms = Terms(
        kind=options.kind,
        quantity=options.quantity,
        fixed=fixed_options(options),
        reading=Reading(options.reading),
        extremes=not options.no_extremes,
        max_rows=options.max_rows,
        trials=options.trials,
        seconds=options.seconds,
        seed=options.seed,
        timeout=options.timeout,
        interface=Interface.COMMAND,
    )
    programs = programs_for(options, any_has_a_quantity=True)([terms.first_kind], ())
    campaign = Campaign(programs, terms)
    with hunt_progress() as watch:
        campaign.run(watch)
    exhibits = campaign.exhibits()
    try:
        if options.json:
            print_json(**hunt_fields(campaign, exhibits))
        else:
            show_hunt(console(), campaign, exhibits)
    finally:  # write the files even if standard output is a closed pipe
        _write(options, campaign, exhibits)
    for error in campaign.errors:
        tell(str(error), label="error")
    if campaign.is_interrupted:
        tell("the hunt was cut short", label="interrupted")
        return Exit.INTERRUPTED
    if campaign.errors:
        return Exit.BAD_INPUT
    return Exit.CHECK_FAILED if exhibits else Exit.DONE


def _write(options: argparse.Namespace, campaign: Campaign, exhibits: Sequence[Exhibit]) -> None:
    if not options.out:
        if exhibits and not options.json:
            tell("add --out DIR for a script and a report of each finding")
        return
    if not exhibits:
        tell(f"there is nothing to write to {options.out}")
        return
    names = [software.name for software in campaign.sessions]
    about = About(f"Inputs that break {', '.join(names)}")
    terms, readings = campaign.terms, sorted({each.dataset.reading.value for each in exhibits})
    about.sources.append({"hunt": names, "seed": terms.seed, "readings": readings})
    watch = partial(tracked, description=lambda member: f"proving {member.name}")
    members = list(map(_member, exhibits))
    write_release(options.out, about, members, digits=_DIGITS, force=options.force, watch=watch)
    tell(f"wrote {counted(len(members), 'set')} to {options.out}; scripts and reports are in sets/")
    tell(_audit_command(options), label="to try them again")


def _audit_command(options: argparse.Namespace) -> str:
    """The command that runs the findings again, as a regression test."""
    words = ["certify", "audit", *options.software, "--suite", str(options.out), "--max-p", "1"]
    words += [word for line in options.command for word in ("--command", line)]
    if options.quantity and any(":" in word for word in options.software):
        words += ["--quantity", options.quantity]
    if options.reading != Reading.BINARY64:
        words += ["--reading", options.reading]
    return shlex.join(words)


def _member(exhibit: Exhibit) -> NamedSet:
    files = {".md": tracker_report(exhibit).encode()}
    if script := exhibit.script:
        files[script.suffix] = script.content
    dataset = replace(exhibit.dataset, reading=Reading.DECIMAL)
    origin = f"{exhibit.topic}: {exhibit.defect.cause}, in {exhibit.dataset.reading}"
    return replace(NamedSet.of(dataset, origin=origin), attachments=files)
