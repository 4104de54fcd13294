"""The results of DIEHARD, as text and as the fields of a JSON document."""

from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from certify.randomness.battery import Assessment
from certify.randomness.dieharder import Dieharder
from certify.randomness.resolution import FINEST_SEEN, Resolution
from certify.randomness.verdicts import DECISIVE, FALSE_ALARM, MOST_ROUNDS, WEAK, Evidence
from certify.report.terminal import ALGORITHM, KEPT, plain_table
from certify.text import counted, printable

_CAVEAT = (
    "These are statistical tests, and not proofs. A pass means only that they found no pattern."
)
_LEAST_P_SHOWN = 1e-12


def diehard_fields(
    dieharder: Dieharder, assessments: Sequence[Assessment], *, seed: int, quick: bool
) -> dict[str, object]:
    statistics = _count_statistics(dieharder)
    return {
        "dieharder": dieharder.version,
        "seed": seed,
        "quick": quick,
        "generators": list(map(_assessment_fields, assessments)),
        "left_out": dieharder.left_out,
        "weak_by_chance": round(statistics * WEAK, 2),
        "false_alarm_rate": float(f"{statistics * FALSE_ALARM:.2g}"),
        "note": _CAVEAT,
    }


def _assessment_fields(assessment: Assessment) -> dict[str, object]:
    resolution = assessment.resolution
    return {
        "name": assessment.source.name,
        "version": assessment.version,
        "call": assessment.source.call,
        "verdict": _verdict(not assessment.failed_tests).plain,
        "resolution": resolution.measured and round(resolution.measured, 1),
        "grid": resolution.grid,
        "bits": resolution.bits,
        "numbers": assessment.numbers,
        "weak_at_first": assessment.weak_at_first,
        "results": [
            {
                "test": each.test,
                "statistic": each.statistic or None,
                "verdict": _verdict(each.has_passed).plain,
                "rounds": [{"samples": one.samples, "p": one.p} for one in each.rounds],
            }
            for each in assessment.evidence
        ],
    }


def show_diehard(
    out: Console,
    dieharder: Dieharder,
    assessments: Sequence[Assessment],
    *,
    seed: int,
    quick: bool,
) -> None:
    length = "quick" if quick else "full"
    out.print(f"DIEHARD by dieharder {dieharder.version}: a {length} run, with seed {seed}")
    for assessment in assessments:
        out.print()
        _show_assessment(out, assessment)
    out.print()
    for assessment in assessments:
        out.print(_summary(assessment, len(dieharder.tests)))
    out.print()
    for note in _notes(dieharder):
        out.print(note, style="dim")
    out.print(_CAVEAT.replace(". ", ".\n"))


def _show_assessment(out: Console, assessment: Assessment) -> None:
    source = assessment.source
    title = " ".join(filter(None, [source.name, assessment.version]))
    out.print(Text.assemble((printable(title), "bold"), ": ", printable(source.call)))
    out.print(f"Resolution: {_in_words(assessment.resolution)}")
    table = plain_table()
    table.add_column("test")
    table.add_column("samples", justify="right")
    table.add_column("p", justify="right")
    table.add_column("verdict")
    for each in assessment.evidence:
        name, last = ", ".join(filter(None, [each.test, each.statistic])), each.rounds[-1]
        table.add_row(name, str(last.samples), _shown(last.p), _verdict_with_history(each))
    out.print(table)


def _in_words(resolution: Resolution) -> str:
    measured = (
        f"over {FINEST_SEEN}" if resolution.measured is None else f"{resolution.measured:.3g}"
    )
    tested = "all" if resolution.bits == resolution.measured else f"the top {resolution.bits}"
    return f"{measured} bits ({resolution.grid}); {tested} are tested"


def _verdict(has_passed: bool) -> Text:
    return Text("passed", KEPT) if has_passed else Text("failed", ALGORITHM)


def _verdict_with_history(evidence: Evidence) -> Text:
    earlier = " and ".join(_shown(each.p) for each in evidence.rounds[:-1])
    return Text.assemble(_verdict(evidence.has_passed), earlier and f", after a weak {earlier}")


def _shown(p: float) -> str:
    if p < _LEAST_P_SHOWN:
        return f"<{_LEAST_P_SHOWN:g}"
    return f"{p:.4f}" if p >= 0.001 else f"{p:.1e}"


def _summary(assessment: Assessment, tests: int) -> Text:
    failed = len(assessment.failed_tests)
    return Text.assemble(
        (printable(assessment.source.name), "bold"),
        " ",
        _verdict(not failed),
        f" {failed or tests} of {counted(tests, 'test')}, on {assessment.numbers:,} numbers; ",
        f"{assessment.weak_at_first} weak at first",
    )


def _notes(dieharder: Dieharder) -> list[str]:
    statistics = _count_statistics(dieharder)
    one_in = float(f"{1 / (statistics * FALSE_ALARM):.2g}")
    left_out = ", ".join(f"{name} ({mark})" for name, mark in dieharder.left_out.items())
    return [
        f"A p below {WEAK:g} is weak, and chance alone gives {statistics * WEAK:.2g} of those in "
        f"{statistics} results. A weak test is run again on fresh numbers, with twice the samples. "
        f"A test fails on a p below {DECISIVE:.6f}, or on {MOST_ROUNDS} weak ones in a row, so a "
        f"perfect generator fails about 1 run in {one_in:,.0f}.",
        f"Left out, because dieharder marks them as unreliable: {left_out or 'none'}.",
    ]


def _count_statistics(dieharder: Dieharder) -> int:
    return sum(len(test.statistics) for test in dieharder.tests)
