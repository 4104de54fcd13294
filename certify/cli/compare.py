"""`certify compare`: run the stable and unstable kernels beside the proved values."""

import argparse
from pathlib import Path

from certify.auditing.kernel_programs import kernels_for
from certify.auditing.trial import Bench, Trial, run_software
from certify.cli.inputs import given_flags, implied_kind, problem_of, strd_start
from certify.cli.options import Exit
from certify.cli.sets import PublishedSets, fit_for_programs
from certify.datasets.dataset import Dataset
from certify.datasets.loading import load_any_size
from certify.datasets.nist import dataset_of
from certify.datasets.request import Provenance
from certify.errors import InputError, OutOfRange, Undecided
from certify.progress import tracked
from certify.records import input_fields
from certify.registry import table_kinds
from certify.release.reader import Release
from certify.report.certificate import facts_view
from certify.report.json_document import print_json
from certify.report.json_output import trial_fields
from certify.report.score_detail import show_detail, show_detail_key
from certify.report.score_overview import show_overview
from certify.report.terminal import console, tell, warn_of
from certify.solving import solve
from certify.sources import SourceType, by_type, released_sets, suite_sets
from certify.values.formats import HARDWARE, Reading

_ACTIVITY = "scoring {} (a first run also compiles)"


def run(options: argparse.Namespace) -> Exit:
    named = by_type(options.sets, takes_families=False)
    words, paths = named[SourceType.STRD], named[SourceType.FILE]
    if len(words) == 1 and words[0] in table_kinds() and paths and not options.kind:
        options.kind, words = words[0], []  # `compare KIND FILE`, like `solve KIND FILE`
    start = _checked_start(options, paths)
    releases = [Release.open(Path(word)) for word in named[SourceType.RELEASE]]
    others = [each for release in releases for each in released_sets(release)]
    for suite in dict.fromkeys(map(str.casefold, named[SourceType.SUITE])):
        others += suite_sets(suite)
    # Everything is read before Numba loads, so that a mistyped name fails at once.
    files = [_read(path, options) for path in tracked(paths, "reading {}".format)]
    selection = PublishedSets(options, words) if words or not (paths or others) else None

    notes: dict[str, list[str]] = {}
    watched = tracked(files, lambda file: _ACTIVITY.format(file[0].name))
    own = [(_trials(dataset, options, notes), provenance) for dataset, provenance in watched]
    published, unproved = {}, []
    copies = selection.copies if selection else []
    for copy in tracked(copies, lambda copy: _ACTIVITY.format(copy.problem.name)):
        try:
            # The kernels use only the first of these starts. The proof searches from both.
            dataset = dataset_of(copy.problem, starts=(start, 3 - start))
            published[copy.problem.name] = _trials(dataset, options, notes)
        except InputError as error:
            raise InputError(f"{copy.place}: {error}") from None
        except Undecided as refusal:
            unproved.append(f"{copy.place}: {refusal}")
    for each in tracked(fit_for_programs(others), lambda each: _ACTIVITY.format(each.name)):
        if each.name in published:
            raise InputError(f"two sets are called {each.name}; compare them in separate runs")
        published[each.name] = _trials(each.make().dataset, options, notes)
    published = {name: trials for name, trials in published.items() if trials}
    own = [(trials, provenance) for trials, provenance in own if trials]
    if not (published or own or unproved):
        raise InputError(f"no kernel takes these problems in {options.reading}")
    if Reading(options.reading) not in HARDWARE:
        tell(f"The kernels compute in binary32, with data and answers in {options.reading}.")
    every = [trial for trials in published.values() for trial in trials]
    if options.json:
        scores = trial_fields([trial for trials, _ in own for trial in trials] + every)
        inputs = [input_fields(provenance) for _, provenance in own]
        absent = selection.absent if selection else []
        print_json(scores=scores, absent=absent, inputs=inputs, notes=notes)
    else:
        by_name = selection.named if selection else set()
        detailed = [(trials, None) for name, trials in published.items() if name in by_name]
        _show([*own, *detailed], every if len(detailed) < len(published) else [])
        if lines := [("note", f"{name}: {note}") for name in notes for note in notes[name]]:
            console().print(facts_view(lines))
    if selection:
        selection.mention_sources(altered=True)
    for text in unproved:
        tell(text, label="no proof")
    return Exit.NO_PROOF if unproved else Exit.DONE


def _read(path: str, options: argparse.Namespace) -> tuple[Dataset, Provenance]:
    dataset, provenance = load_any_size(path, *problem_of(path, implied_kind(options), options))
    warn_of(provenance.source, provenance.warnings)
    return dataset.for_programs(), provenance


def _checked_start(options: argparse.Namespace, paths: list[str]) -> int:
    start, flags = strd_start(options), given_flags(options)
    if options.kind:
        flags.append("--kind")
    if flags and not paths:
        hint = "is 1 or 2 for the StRD" if flags[0] == "--start" else "applies only to a file"
        raise InputError(f"{flags[0]} {hint}")
    return start


def _trials(
    dataset: Dataset, options: argparse.Namespace, notes: dict[str, list[str]]
) -> list[Trial]:
    """Run every kernel that takes the dataset. Notes on its true values are added to `notes`."""
    bench, reading = Bench(solve(dataset)), Reading(options.reading)
    for note in bench.written.notes:
        notes.setdefault(dataset.name, []).append(note)
    trials, misfit = [], None
    for kernel in tracked(kernels_for(dataset), lambda kernel: f"running {kernel.name}"):
        try:
            trials += run_software(kernel, [bench], reading).trials
        except OutOfRange as error:
            misfit = error
    if misfit:
        tell(str(misfit), label="left out in part" if trials else "left out")
    return trials


def _show(detailed: list[tuple[list[Trial], Provenance | None]], summarised: list[Trial]) -> None:
    out = console()
    for trials, provenance in detailed:
        show_detail(out, trials, provenance)
        out.line()
    if detailed:
        show_detail_key(out)
    if detailed and summarised:
        out.line()
    if summarised:
        show_overview(out, summarised)
