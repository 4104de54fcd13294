"""A hunt's findings as plain data, and each as a report for a bug tracker."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from certify.hunting.campaign import Campaign
from certify.hunting.exhibit import Exhibit
from certify.hunting.sightings import Symptom
from certify.report.audit_record import environment
from certify.report.json_output import score_fields
from certify.report.scores import figure
from certify.text import printable, shortened
from certify.values.binary import nearest_float
from certify.values.formats import Reading
from certify.values.printing import scientific
from certify.values.rounding import round_rational
from certify.version import __version__

_LONGEST_GIST = 3_000
_LANGUAGES = {".py": "python", ".R": "r", ".m": "octave"}


def hunt_fields(campaign: Campaign, exhibits: Sequence[Exhibit]) -> dict[str, Any]:
    return {
        "environment": environment(),
        "seed": campaign.terms.seed,
        "interrupted": campaign.is_interrupted,
        "software": [
            {
                "name": software.name,
                "version": session.version,
                "echo": session.fidelity,
                "trials": {hunt.drawer.spec.name: hunt.trials for hunt in campaign.hunts[software]},
                "notes": list(campaign.notes(software)),
            }
            for software, session in campaign.sessions.items()
        ],
        "findings": list(map(_finding_fields, exhibits)),
    }


def _finding_fields(exhibit: Exhibit) -> dict[str, Any]:
    dataset = exhibit.dataset
    data = {
        name: dataset.filled(name, lambda x: repr(nearest_float(x)), "nan")
        for name in dataset.columns
    }
    return {
        **score_fields(exhibit.trial, exhibit.score),
        "kind": dataset.kind,
        "cause": exhibit.defect.cause,
        "also": exhibit.also,
        "shrunk": exhibit.defect.is_shrunk,
        "truth": exhibit.truth,
        "n": dataset.n,
        "problem": dataset.description(),
        "data": data | {name: list(labels) for name, labels in dataset.labels.items()},
        "script": exhibit.script.text if exhibit.script else None,
        "report": tracker_report(exhibit),
    }


def tracker_report(exhibit: Exhibit) -> str:
    """In Markdown. Whatever a user or a program wrote is set as code."""
    version = "" if exhibit.version == "unknown" else f" {exhibit.version}"
    whose = printable(f"{exhibit.trial.software}{version}").replace("`", "'")
    facts = {**exhibit.inputs, **dict(_result(exhibit))}
    width = max(map(len, facts))
    table = "\n".join(f"{name:{width}}  {printable(text)}" for name, text in facts.items())
    parts = [f"### `{whose}`: {exhibit.topic}: {exhibit.defect.cause}", _as_code(table)]
    if (script := exhibit.script) and len(script.gist) <= _LONGEST_GIST:
        parts.append(_as_code(script.gist, _LANGUAGES.get(script.suffix, "")))
    proof = f"The true value is proved for exactly these floats, by certify {__version__}."
    parts.append(textwrap.fill(" ".join([*_remarks(exhibit), proof]), 100))
    return "\n\n".join(parts) + "\n"


def _result(exhibit: Exhibit) -> Iterator[tuple[str, str]]:
    score = exhibit.score
    if exhibit.dataset.reading is not Reading.BINARY64:
        yield "format", exhibit.dataset.reading.binary.type_name
    if score.entry:
        yield "entry", f"{score.entry.place}, counted from 0"
    yield "it gives", exhibit.answer
    yield "true value", f"{exhibit.truth}, up to sign" if exhibit.sign_is_free else exhibit.truth
    if exhibit.also:
        yield "also wrong", ", ".join(exhibit.also)
    if exhibit.trial.alerts:
        yield "it warns", shortened("; ".join(exhibit.trial.alerts), 200)


def _remarks(exhibit: Exhibit) -> Iterator[str]:
    seen, score = exhibit.defect.sighting, exhibit.score
    if seen.symptom is Symptom.WRONG and score.target:
        most = scientific(round_rational(score.target.tolerance, 1))
        yield f"Digits right: {figure(score.lre_stored)}."
        yield f"Rounding explains an error of up to about {most}."
    elif seen.symptom is Symptom.UNSOLVED:
        yield f"Digits right: {figure(score.lre_stored)}, where 4 count as solved."
    if seen.symptom is Symptom.SPURIOUS:
        yield "The statistic is undefined here, so check whether this is a documented convention."
    elif seen.symptom is not Symptom.WRONG and seen.is_too_hard:
        yield "No algorithm could promise a digit here, so a refusal can be defended."
    elif seen.symptom is Symptom.WRONG and score.note:
        yield f"Note that {score.note}."


def _as_code(text: str, language: str = "") -> str:
    fence = "```"
    while fence in text:
        fence += "`"
    return f"{fence}{language}\n{text}\n{fence}"
