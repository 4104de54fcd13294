"""Run stable and unstable algorithms on the StRD or on your own file, count their
correct digits, and tell those that an algorithm lost from those that the data did."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from certify.cli.inputs import (
    add_problem,
    given_flags,
    implied_kind,
    is_path,
    load_problem,
    strd_start,
)
from certify.cli.options import Exit, add_json, add_reading, add_sets
from certify.errors import InputError, OutOfRange, Undecided
from certify.registry import table_kinds
from certify.values.formats import BINARY, HARDWARE, Reading

if TYPE_CHECKING:
    from certify.auditing.trial import Trial
    from certify.data.dataset import Dataset
    from certify.data.request import Provenance

NAME = "compare"
SUMMARY = "run stable and unstable algorithms beside the proved values"
EXAMPLES = """examples:
  certify compare                     every kernel on every set
  certify compare NumAcc4 Filip       two sets in detail
  certify compare wilkinson           Wilkinson's quiz
  certify compare linear --reading binary32
  certify compare data.csv --response y --degree 3

For the StRD, --start is 1 (the default, and the far one) or 2."""


def configure(parser: argparse.ArgumentParser) -> None:
    add_sets(parser, files=True)
    add_reading(parser, BINARY, "the precision that the kernels work in")
    add_json(parser)
    parser.add_argument(
        "--kind",
        choices=list(table_kinds()),
        metavar="KIND",
        help="for a file, if its options leave that open",
    )
    add_problem(parser, None, title="the problem in a file, as for certify solve")


def run(options: argparse.Namespace) -> Exit:
    from certify.cli.sets import Selection, is_strd_word
    from certify.generate.suites import SUITES
    from certify.release.reader import Release, is_release

    suites = dict.fromkeys(word.lower() for word in options.sets if word.lower() in SUITES)
    given = [word for word in options.sets if word.lower() not in suites]
    paths = [word for word in given if not is_strd_word(word) and is_path(word)]
    words = [word for word in given if word not in paths]
    if (
        len(words) == 1 and words[0] in table_kinds() and paths and not options.kind
    ):  # as solve is written
        options.kind, words = words[0], []
    releases = [Path(path) for path in paths if is_release(Path(path))]
    paths = [path for path in paths if Path(path) not in releases]
    start = _checked_start(options, paths)
    released = [dataset for path in releases for dataset in Release.open(path).datasets()]
    released += (pair.dataset for suite in suites for pair in SUITES[suite]())
    # Everything is read before Numba loads, so that a mistyped name fails at once.
    files = [
        load_problem(path, implied_kind(options), options, reading=options.reading)
        for path in paths
    ]
    selection = Selection(options, words) if words or not (paths or released) else None

    from certify.data.nist import dataset_of
    from certify.report.terminal import in_progress, tell

    own = [(_trials(dataset, options), provenance) for dataset, provenance in files]
    published, unproved = {}, []
    activity = "scoring {} (a first run also compiles)"
    for copy in in_progress(
        selection.copies if selection else [], lambda c: activity.format(c.problem.name)
    ):
        try:
            # The kernels take the first start, and the reference takes both.
            published[copy.problem.name] = _trials(
                dataset_of(copy.problem, starts=(start, 3 - start)), options
            )
        except InputError as error:
            raise InputError(f"{copy.place}: {error}") from None
        except Undecided as refusal:
            unproved.append(f"{copy.place}: {refusal}")
    for dataset in in_progress(released, lambda dataset: activity.format(dataset.name)):
        if dataset.weights:
            tell(f"{dataset.name} is left out, as it has weights")
        elif dataset.name in published:
            raise InputError(f"two sets are called {dataset.name}; compare them in separate runs")
        else:
            published[dataset.name] = _trials(dataset, options)
    published = {name: trials for name, trials in published.items() if trials}
    own = [(trials, provenance) for trials, provenance in own if trials]
    if not (published or own or unproved):
        raise InputError("no kernel takes these problems")
    if Reading(options.reading) not in HARDWARE:
        tell(f"The kernels compute in binary32, with data and answers in {options.reading}.")
    every = [trial for trials in published.values() for trial in trials]
    if options.json:
        _print_json(own, every, selection.absent if selection else [])
    else:
        named = [
            trials for name, trials in published.items() if selection and name in selection.named
        ]
        _show(
            [*own, *((trials, None) for trials in named)],
            every if len(named) < len(published) else [],
        )
    if selection:
        selection.mention_sources(altered=True)
    for text in unproved:
        tell(text, label="no proof", style="bold magenta")
    return Exit.NO_PROOF if unproved else Exit.DONE


def _checked_start(options: argparse.Namespace, paths: list[str]) -> int:
    start, flags = strd_start(options), given_flags(options)
    if options.kind:
        flags.append("--kind")
    if flags and not paths:
        hint = "is 1 or 2 for the StRD" if flags[0] == "--start" else "applies only to a file"
        raise InputError(f"{flags[0]} {hint}")
    return start


def _trials(dataset: "Dataset", options: argparse.Namespace) -> "list[Trial]":
    from certify.auditing.kernel_programs import kernels_for
    from certify.auditing.trial import Bench, run_software
    from certify.report.terminal import tell
    from certify.solving import solve

    bench, reading = Bench(solve(dataset)), Reading(options.reading)
    trials, misfit = [], None
    for kernel in kernels_for(dataset):
        try:
            trials += run_software(kernel, [bench], reading).trials
        except OutOfRange as error:
            misfit = error
    if misfit:
        tell(str(misfit), label="left out in part" if trials else "left out")
    return trials


def _print_json(
    own: "list[tuple[list[Trial], Provenance]]", published: "list[Trial]", absent: list[str]
) -> None:
    from certify.report.json_output import print_json, trial_fields
    from certify.report.record import input_fields

    scores = trial_fields([*(trial for trials, _ in own for trial in trials), *published])
    print_json(
        scores=scores, absent=absent, inputs=[input_fields(provenance) for _, provenance in own]
    )


def _show(detailed: "list[tuple[list[Trial], Provenance | None]]", summed: "list[Trial]") -> None:
    from certify.report.score_detail import show_detail, show_detail_key
    from certify.report.score_overview import show_overview
    from certify.report.terminal import console

    out = console()
    for trials, provenance in detailed:
        show_detail(out, trials, provenance)
        out.line()
    if detailed:
        show_detail_key(out)
    if detailed and summed:
        out.line()
    if summed:
        show_overview(out, summed)
