"""Build data from a chosen answer, prove that they have it, and write both.
With no family, list them."""

import argparse
from pathlib import Path

from certify.cli.options import Exit, add_digits, add_json
from certify.cli.plans import add_plan, plan_or_list
from certify.errors import InputError

NAME = "generate"
SUMMARY = "write reference data with known answers"
EXAMPLES = """examples:
  certify generate sd-cox-harris --out sets
  certify generate linear-condition --set levels=1e6 --set n=1000 --seed 7 --out sets"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("family", nargs="?", metavar="FAMILY", help="such as sd-cox-harris")
    parser.add_argument("--out", type=Path, metavar="DIR", help="the folder to write")
    parser.add_argument("--force", action="store_true", help="replace an earlier output there")
    add_plan(parser)
    add_digits(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> Exit:
    plan = plan_or_list(options)
    if plan is None:
        return Exit.DONE
    if options.out is None:
        raise InputError("say where to write with --out DIR")

    from certify.release.writer import write_release
    from certify.report.json_output import plan_fields, print_json
    from certify.report.terminal import console, counted, in_progress, printable

    source = plan_fields(plan)
    pairs = map(plan.pair, in_progress(plan.places, lambda place: f"proving {plan.name(place)}"))
    entries = write_release(
        options.out, pairs, source=source, digits=options.digits, force=options.force
    )
    if options.json:
        print_json(out=str(options.out), source=source, sets=entries)
    else:
        doubles = sum(bool(entry["exact_in_binary64"]) for entry in entries)
        out = console()
        out.print(
            printable(
                f"Wrote {counted(len(entries), 'set')} to {options.out}, listed in release.json."
            )
        )
        out.print(f"Each is proved to have its intended answer, and {doubles} are exact doubles.")
    return Exit.DONE
