"""`certify verify`: prove a release, or a file in NIST's format, again."""

import argparse
from collections.abc import Iterator, Sequence
from functools import partial

from certify.cli.global_flags import time_limit
from certify.cli.options import Exit
from certify.cli.strd import exit_for
from certify.datasets.nist import dataset_of
from certify.errors import CheckFailed, InputError
from certify.progress import tracked
from certify.records import Record
from certify.release.reader import Release, is_release
from certify.release.verification import verify_set
from certify.report.global_minimum import domain_text
from certify.report.json_document import print_json
from certify.report.json_output import recertified_fields
from certify.report.recertification import show_detail
from certify.report.terminal import console, tell
from certify.scoring.recertify import recertify
from certify.solving import each_with_effort, solve
from certify.text import counted, listed, printable
from certify.values.formats import Reading
from strd.collection import copy_in_file

_MOST_FAULTS_SHOWN = 30
_MOST_FAULTS_UNCOUNTED = 5


def run(options: argparse.Namespace) -> Exit:
    if not is_release(options.path):
        return _verify_file(options)
    release = Release.open(options.path)
    file_faults = list(release.file_faults())
    work = partial(verify_set, release=release, cross_check=options.cross_check)
    entries = release.entries
    watched = tracked(entries, lambda entry: f"proving {entry['name']}")
    seconds = time_limit(options, is_global=True)
    proofs = each_with_effort(work, entries, seconds=seconds, jobs=options.jobs)
    results = [each for _, each in zip(watched, proofs, strict=True)]
    faults = file_faults + [f"{each.name}: {fault}" for each in results for fault in each.faults]
    unproved = [f"{result.name}: {result.unproved}" for result in results if result.unproved]
    counts = {
        "sets": len(results),
        "values": sum(result.values for result in results),
        "cross_checked": sum(result.cross_checked for result in results),
        "global_minima": sum(result.is_global for result in results),
    }
    verified = not faults and not unproved
    if options.json:
        print_json(verified=verified, **counts, failures=faults, unproved=unproved)
    elif verified:
        _show_success(options, entries, counts)
    else:
        places = [("the files", len(file_faults)), *((r.name, len(r.faults)) for r in results)]
        _show_failure(options, faults, unproved, places)
    if verified:
        return Exit.DONE
    return Exit.CHECK_FAILED if faults else Exit.NO_PROOF


def _show_success(
    options: argparse.Namespace, entries: Sequence[Record], counts: dict[str, int]
) -> None:
    out = console()
    out.print(printable(f"{options.path} is verified."), style="bold green")
    stated, sets = counted(counts["values"], "stated value"), counted(counts["sets"], "set")
    out.print(f"Its checksums hold, and {stated} of {sets} are proved again.")
    for line in _proved_domains(entries):
        out.print(printable(line))
    if claimed := sum("global" in entry for entry in entries):
        out.print(f"Global minima proved again: {counts['global_minima']} of {claimed}.")
    if options.cross_check:
        compared = counts["cross_checked"]
        out.print(f"mpmath agrees on all {compared:,} that are defined, by other algorithms.")


def _show_failure(
    options: argparse.Namespace,
    faults: list[str],
    unproved: list[str],
    places: Sequence[tuple[str, int]],
) -> None:
    """`places` has the number of faults in each set, and in the files as a whole."""
    out = console()
    for label, lines in (("FAILED", faults), ("UNPROVED", unproved)):
        for line in lines[:_MOST_FAULTS_SHOWN]:
            out.print(f"{label} {printable(line)}", style="red")
        if more := lines[_MOST_FAULTS_SHOWN:]:
            out.print(f"and {len(more):,} more, which --json lists")
    if len(faults) > _MOST_FAULTS_UNCOUNTED:
        tally = listed([f"{count:,} in {place}" for place, count in places if count], 5)
        out.print(printable(f"{len(faults):,} failures: {tally}."))
    out.print(printable(f"{options.path} is NOT verified."), style="bold red")


def _proved_domains(entries: Sequence[Record]) -> Iterator[str]:
    """Say over what domain each minimum is global. The release's README is not verified."""
    for entry in entries:
        for reading, claim in entry.get("global", {}).items():
            if claim["status"] == "proved":
                yield f"{entry['name']}, {reading}: global over {domain_text(claim)}"


def _verify_file(options: argparse.Namespace) -> Exit:
    if options.path.name in ("release.json", "SHA256SUMS"):
        raise InputError(f"give the release's folder, and not its {options.path.name}")
    copy = copy_in_file(options.path)
    result = recertify(copy, digits=30, reading=Reading.DECIMAL, start=None)
    if options.json:
        print_json(datasets=[recertified_fields(result)])
    else:
        show_detail(console(), result)
    if options.cross_check and not result.failure:
        from certify.release.cross_check import cross_check_faults  # it loads mpmath

        count, faults = cross_check_faults(solve(dataset_of(copy.problem)), 30)
        if faults:
            raise CheckFailed("; ".join(faults))
        tell(f"mpmath agrees on all {count} values that are defined.")
    return exit_for([result])
