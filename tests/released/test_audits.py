"""Protocol 1, baselines and results sheets, on a stored suite that has every kind."""

import csv
import json
import shlex
import sys
from pathlib import Path

import pytest

import certify
from tests.samples import REVISED

STORED = Path(__file__).parent / "stored"
SUITE = ("--suite", STORED / "every-kind.zip")
READINGS = ("binary64", "binary32")
KEYWORDS = {"protocol", "case", "reading", "intercept", "center", "model", "start", "distribution"}

# It keeps what it is sent and prints stored replies, so its digits are the same on any processor.
REPLAY = """import pathlib, sys
sent, replies = map(pathlib.Path, sys.argv[1:])
sent.write_text(sys.stdin.read())
print(replies.read_text())"""


@pytest.fixture
def replay(cli, tmp_path):
    def run(*flags, change=("", "")):
        replies = (STORED / "protocol-1/replies.txt").read_text()
        assert change[0] in replies
        (tmp_path / "replies").write_text(replies.replace(*change, 1))
        words = [sys.executable, "-c", REPLAY, str(tmp_path / "sent"), str(tmp_path / "replies")]
        return cli(
            "audit", *SUITE, "--command", shlex.join(words), "--name", "replay", "--json", *flags
        )

    return run


def understood(text):
    """The lines that a program of protocol 1 does not skip. Nothing may come between the rows."""
    lines = iter(text.splitlines())
    for line in lines:
        word, *rest = line.split() or [""]
        if word in {*KEYWORDS, "data", "end"}:
            yield line
        if word == "data":
            yield from (next(lines) for _ in range(int(rest[0])))


def assert_same_scores(old, new):
    def key(score):
        return score["dataset"], score["quantity"]

    found = {key(score): score for score in new}
    assert old
    for score in old:
        now = found[key(score)]
        for field in ("answer", "verdict"):
            assert (now[field] or "") == (score[field] or ""), (key(score), field)
        for field in ("lre", "lre_ceiling", "lre_stored", "p"):
            figure = None if score[field] in (None, "") else float(score[field])
            if field == "p" and figure is not None and REVISED.match(score["quantity"]):
                assert now[field] <= figure + 0.011, key(score)
            else:
                assert now[field] == pytest.approx(figure, abs=0.011), (key(score), field)


@pytest.mark.parametrize("reading", READINGS)
def test_a_command_is_sent_every_line_that_it_was(replay, tmp_path, reading):
    assert replay("--reading", reading).code == 0
    stored = (STORED / f"protocol-1/sent-{reading}.txt").read_text().splitlines()
    assert len({line.split()[2] for line in stored if line.startswith("case ")} - {"echo"}) == 8
    assert list(understood((tmp_path / "sent").read_text())) == stored


def test_only_a_line_that_can_be_skipped_may_be_added():
    text = "case 1 pca\ndata 2 1\n1.0\n2.0\nend"
    assert list(understood(text.replace("data", "scale 0\ndata"))) == text.splitlines()
    assert list(understood(text.replace("2.0", "scale 0\n2.0"))) != text.splitlines()


def test_stored_replies_score_the_same_and_pass_their_baseline(replay):
    run = replay("--baseline", STORED / "baseline-1.json")
    assert (run.code, run.json["failures"]) == (0, [])
    assert run.json["software"][0]["version"] == "1.2"
    baseline = json.loads((STORED / "baseline-1.json").read_text())
    assert_same_scores(baseline["scores"], run.json["scores"])


@pytest.mark.parametrize(
    ("change", "dataset", "quantity"),
    [
        (("mean 5.18\n", "mean 5.1800001\n"), "sample", "mean"),
        (("mean 5.18\n", ""), "sample", "mean"),
        (("rss 0.0359237", "rss 0.0359"), "curve", "rss"),
    ],
    ids=["a worse verdict", "a result that vanished", "digits lost"],
)
def test_a_regression_from_the_baseline_is_caught(replay, change, dataset, quantity):
    run = replay("--baseline", STORED / "baseline-1.json", change=change)
    [failure] = run.json["failures"]
    assert run.code == 1
    assert dataset in failure
    assert quantity in failure


@pytest.mark.parametrize("reading", READINGS)
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_results_sheet_scores_the_same(cli, reading, ending):
    """The sheet states its reading, so no flag does."""
    sheet = f"{reading}.{ending}"
    run = cli("audit", *SUITE, "--results", STORED / "results-1" / sheet, "--json")
    with (STORED / "results-1/scores.csv").open(newline="") as file:
        stored = [row for row in csv.DictReader(file) if row["sheet"] == sheet]
    assert run.code == 0
    assert_same_scores(stored, run.json["scores"])
    assert sum(score["verdict"] != "unsupported" for score in run.json["scores"]) == len(stored)


@pytest.mark.parametrize("suite", ["tails", STORED / "tails-1/release.zip"])
def test_results_for_the_first_56_tails_score_the_same(cli, suite):
    """The suite has grown since. What the sheet has no row for is not held against it."""
    sheet, baseline = STORED / "tails-1/gnumeric.csv", STORED / "tails-1/scores.json"
    run = cli("audit", "--suite", suite, "--results", sheet, "--baseline", baseline, "--json")
    stored, now = json.loads(baseline.read_text())["scores"], run.json["scores"]
    assert run.code == 0
    assert_same_scores(stored, now)
    assert [sum(s["verdict"] != "unsupported" for s in each) for each in (stored, now)] == [45, 45]


def test_the_first_56_tails_verify_and_are_still_in_the_suite(cli):
    release = STORED / "tails-1/release.zip"
    assert cli("verify", release, "--json").json["failures"] == []
    now = {case.name: case.exact for case in certify.cases("tails")}
    then = {case.name: case.exact for case in certify.cases(release)}
    assert len(then) == 56
    assert then == {name: now[name] for name in then}
