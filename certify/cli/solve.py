"""`certify solve`: prove the statistics of a user's file."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from certify.cli.global_flags import time_limit
from certify.cli.inputs import problem_of
from certify.cli.options import Exit
from certify.datasets.dataset import Dataset
from certify.datasets.loading import load_any_size
from certify.datasets.request import Provenance
from certify.errors import InputError
from certify.progress import stage
from certify.proofs.global_minimum import Effort
from certify.proofs.solution import Solution
from certify.records import brief, heading_of, record_of
from certify.report.certificate import certificate_view
from certify.report.entries_csv import csv_pieces
from certify.report.json_document import print_json
from certify.report.terminal import console, tell, warn_of
from certify.safe_writing import check_writable, write_whole
from certify.solving import check_global_proof, solve, solve_globally
from certify.text import no_such_quantity
from certify.values.formats import Reading
from certify.workers import processes

if TYPE_CHECKING:  # scoring is slow to import, and most runs do not need it
    from certify.cli.answers import Answers


def run(options: argparse.Namespace) -> Exit:
    problem = problem_of(options.file, options.kind, options)
    answers = answers_in(options)
    seconds = time_limit(options, is_global=options.prove_global)
    if options.prove_global:
        check_global_proof(options.kind)
    if options.out:
        _check_output(options.out, Path(options.file))
    with processes(options.jobs) as pool, stage(f"proving {options.file}"):
        dataset, provenance = load_any_size(options.file, *problem, pool)
        warn_of(provenance.source, provenance.warnings)
        solution = _solved(dataset.read_as(Reading(options.reading)), answers)
        names = _chosen(options.quantities, solution.names)
        if options.prove_global:
            solution = solve_globally(solution, Effort(seconds, pool, options.jobs))
        show = prepared(solution, provenance, options, answers, names if options.quantities else ())
        if options.out:
            write_whole(options.out, csv_pieces(solution, names, options.digits))
    show()
    if options.out:
        tell(f"wrote {options.out}")
    if (claim := solution.global_minimum) and not claim.is_proved:
        tell(f"the minimum may not be global: {claim.account}", label="no proof")
        return Exit.NO_PROOF
    return Exit.DONE


def answers_in(options: argparse.Namespace) -> "Answers | None":
    if not options.answers:
        return None
    from certify.cli.answers import Answers

    return Answers(options.answers)


def prepared(
    solution: Solution,
    provenance: Provenance | None,
    options: argparse.Namespace,
    answers: "Answers | None",
    chosen: Sequence[str] = (),
) -> Callable[[], None]:
    """Prove what is to be printed, and return the function that prints it.

    If no quantities are `chosen`, it prints those that are answered, or else all of them.
    """
    judged = answers.judged(solution) if answers else None
    digits, names = options.digits, chosen or (judged.quantities if judged else solution.names)
    if options.json:
        record = record_of(solution, provenance, digits, with_k=options.with_k, quantities=names)
        return partial(print_json, datasets=[record], **(judged.fields() if judged else {}))
    view = certificate_view(heading_of(solution, provenance), brief(solution, names, digits))

    def show() -> None:
        console().print(view)
        if judged:
            judged.show(console())

    return show


def _solved(dataset: Dataset, answers: "Answers | None") -> Solution:
    """A search starts from the answers if it can, so that of equally good fits theirs is proved."""
    started = dataset.started_at(answers.finite) if answers else None
    if started is None:
        return solve(dataset)
    solution = solve(started)
    return replace(solution, notes=("The answers were taken as the start.", *solution.notes))


def _check_output(out: Path, data: Path) -> None:
    check_writable(out)
    if out.suffix.lower() in (".xlsx", ".xls", ".ods", ".json", ".parquet", ".npy"):
        raise InputError(f"{out}: --out writes CSV; give it a name that ends in .csv")
    if out.exists() and data.exists() and out.samefile(data):
        raise InputError(f"{out}: --out would replace the data; choose another name")


def _chosen(listing: str | None, known: Sequence[str]) -> Sequence[str]:
    if listing is None:
        return known
    names: list[str] = []
    for pattern in map(str.strip, listing.split(",")):
        found = [pattern] if pattern in known else [n for n in known if fnmatchcase(n, pattern)]
        if not found:
            raise InputError(no_such_quantity(pattern, known))
        names += found
    return list(dict.fromkeys(names))
