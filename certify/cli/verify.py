"""Check a release's files, and then prove every value in it again from the data.
Or recertify one file in NIST's format. Exits 1 if anything is wrong."""

import argparse
from functools import partial
from pathlib import Path

from certify.cli.options import Exit, add_jobs, add_json
from certify.errors import InputError

NAME = "verify"
SUMMARY = "prove a release, or a NIST-style file, again"

_MOST_FAULTS_SHOWN = 30


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path", type=Path, metavar="RELEASE|FILE", help="a folder, a .zip, or a .dat"
    )
    parser.add_argument(
        "--cross-check",
        action="store_true",
        help="also recompute everything in mpmath, by other algorithms",
    )
    add_jobs(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> Exit:
    from certify.release.reader import Release, is_release
    from certify.release.verification import verify_set
    from certify.report.json_output import print_json
    from certify.report.terminal import console, in_progress
    from certify.text import counted, printable
    from certify.workers import mapped

    if not is_release(options.path):
        return _verify_file(options)
    release = Release.open(options.path)
    faults = list(release.file_faults())
    work = partial(verify_set, release=release, cross_check=options.cross_check)
    watched = in_progress(release.entries, lambda entry: f"proving {entry['name']}")
    results = [
        result
        for _, result in zip(watched, mapped(work, release.entries, options.jobs), strict=True)
    ]
    faults += [f"{result.name}: {fault}" for result in results for fault in result.faults]
    unproved = [f"{result.name}: {result.unproved}" for result in results if result.unproved]
    values, seconded = sum(r.values for r in results), sum(r.cross_checked for r in results)
    if options.json:
        counts = {"sets": len(results), "values": values, "cross_checked": seconded}
        print_json(
            verified=not faults and not unproved, **counts, failures=faults, unproved=unproved
        )
    else:
        out = console()
        for label, lines in (("FAILED", faults), ("UNPROVED", unproved)):
            for line in lines[:_MOST_FAULTS_SHOWN]:
                out.print(f"{label} {printable(line)}", style="red")
            if more := lines[_MOST_FAULTS_SHOWN:]:
                out.print(f"and {len(more):,} more, which --json lists")
        if faults or unproved:
            out.print(printable(f"{options.path} is NOT verified."), style="bold red")
        else:
            out.print(printable(f"{options.path} is verified."), style="bold green")
            out.print(
                f"Its checksums hold, and {counted(values, 'stated value')} "
                f"of {counted(len(results), 'set')} are proved again."
            )
            if options.cross_check:
                out.print(
                    f"mpmath agrees on all {seconded:,} that are defined, by other algorithms."
                )
    return Exit.CHECK_FAILED if faults else Exit.NO_PROOF if unproved else Exit.DONE


def _verify_file(options: argparse.Namespace) -> Exit:
    from certify.cli.recertify import exit_for
    from certify.datasets.nist import dataset_of
    from certify.errors import CheckFailed
    from certify.report.json_output import print_json, recertified_fields
    from certify.report.recertification import show_detail
    from certify.report.terminal import console, tell
    from certify.scoring.recertify import recertify
    from certify.solving import solve
    from certify.values.formats import Reading
    from strd.collection import copy_in_file

    if options.path.name in ("release.json", "SHA256SUMS"):
        raise InputError(f"give the release's folder, and not its {options.path.name}")
    copy = copy_in_file(options.path)
    result = recertify(copy, digits=30, reading=Reading.DECIMAL, start=None)
    if options.json:
        print_json(datasets=[recertified_fields(result)])
    else:
        show_detail(console(), result)
    if options.cross_check and not result.failure:
        from certify.release.cross_check import cross_check_faults

        count, faults = cross_check_faults(solve(dataset_of(copy.problem)), 30)
        if faults:
            raise CheckFailed("; ".join(faults))
        tell(f"mpmath agrees on all {count} values that are defined.")
    return exit_for([result])
