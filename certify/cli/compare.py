"""Run stable and unstable algorithms on the StRD, count their correct digits, and
tell the digits that an algorithm lost from those that the data put out of reach."""

import argparse

from certify.cli.options import Exit, add_json, add_reading, add_sets
from certify.errors import InputError, Undecided

NAME = "compare"
SUMMARY = "run stable and unstable algorithms beside the proved values"
EXAMPLES = """examples:
  certify compare                     every kernel on every set
  certify compare NumAcc4 Filip       two sets in detail
  certify compare linear --reading binary32"""


def configure(parser: argparse.ArgumentParser) -> None:
    add_sets(parser)
    parser.add_argument(
        "--start",
        type=int,
        choices=(1, 2),
        default=1,
        help="NIST's starting point for the nonlinear kernels (default: 1, the far one)",
    )
    add_reading(parser, ("binary64", "binary32"), "the precision that the kernels work in")
    add_json(parser)


def run(options: argparse.Namespace) -> Exit:
    from certify.cli.sets import Selection

    selection = Selection(options)  # before Numba loads, so that a mistyped name fails at once

    from certify.audit.kernel_programs import KERNELS
    from certify.audit.trial import run_trials
    from certify.data.nist import dataset_of
    from certify.data.numbers import Reading
    from certify.reference import solve
    from certify.report.json_output import print_json, trial_fields
    from certify.report.score_detail import show_detail, show_detail_key
    from certify.report.score_overview import show_overview
    from certify.report.terminal import console, in_progress, tell

    starts = options.start, 3 - options.start  # kernels take the first; the reference, both
    trials, unproved = {}, []
    activity = "scoring {} (a first run also compiles)"
    for copy in in_progress(selection.copies, lambda copy: activity.format(copy.problem.name)):
        try:
            written = solve(dataset_of(copy.problem, starts=starts))
            trials[copy.problem.name] = run_trials(written, KERNELS, Reading(options.reading))
        except InputError as error:
            raise InputError(f"{copy.place}: {error}") from None
        except Undecided as refusal:
            unproved.append(f"{copy.place}: {refusal}")
    every = [trial for of_set in trials.values() for trial in of_set]
    if options.json:
        print_json(scores=trial_fields(every), absent=selection.absent)
    else:
        out = console()
        named = [of_set for name, of_set in trials.items() if name in selection.named]
        for of_set in named:
            show_detail(out, of_set)
            out.line()
        if named:
            show_detail_key(out)
        if len(named) < len(trials):
            if named:
                out.line()
            show_overview(out, every)
    selection.mention_sources(altered=True)
    for refusal_text in unproved:
        tell(refusal_text, label="no proof", style="bold magenta")
    return Exit.NO_PROOF if unproved else Exit.DONE
