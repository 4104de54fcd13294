"""Run stable and unstable algorithms on the StRD or on your own file, count their
correct digits, and tell those that an algorithm lost from those that the data did."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from certify.cli.inputs import (
    add_problem,
    given_flags,
    implied_kind,
    load_problem,
    strd_start,
)
from certify.cli.options import Exit, add_json, add_reading, add_sets
from certify.errors import InputError, OutOfRange, Undecided
from certify.registry import table_kinds
from certify.values.formats import BINARY, HARDWARE, Reading

if TYPE_CHECKING:
    from certify.auditing.trial import Trial
    from certify.datasets.dataset import Dataset
    from certify.datasets.request import Provenance

NAME = "compare"
SUMMARY = "run stable and unstable algorithms beside the proved values"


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
    from certify.cli.sets import PublishedSets, unweighted
    from certify.sources import SourceType, by_type, released_sets, suite_sets

    named = by_type(options.sets, takes_families=False)
    words, paths = named[SourceType.STRD], named[SourceType.FILE]
    if len(words) == 1 and words[0] in table_kinds() and paths and not options.kind:
        options.kind, words = words[0], []  # as solve is written
    start = _checked_start(options, paths)
    others = [each for word in named[SourceType.RELEASE] for each in released_sets(Path(word))]
    for suite in dict.fromkeys(map(str.casefold, named[SourceType.SUITE])):
        others += suite_sets(suite)
    # Everything is read before Numba loads, so that a mistyped name fails at once.
    files = [
        load_problem(path, implied_kind(options), options, reading=options.reading)
        for path in paths
    ]
    selection = PublishedSets(options, words) if words or not (paths or others) else None

    from certify.datasets.nist import dataset_of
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
    for each in in_progress(unweighted(others), lambda each: activity.format(each.name)):
        if each.name in published:
            raise InputError(f"two sets are called {each.name}; compare them in separate runs")
        published[each.name] = _trials(each.make().dataset, options)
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
        detailed = [
            trials for name, trials in published.items() if selection and name in selection.named
        ]
        _show(
            [*own, *((trials, None) for trials in detailed)],
            every if len(detailed) < len(published) else [],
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
    from certify.records import input_fields
    from certify.report.json_output import print_json, trial_fields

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
