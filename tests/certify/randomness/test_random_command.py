"""Most of these use a stand-in for dieharder, which reports the p-values that it is told to."""

import json
import os
import random
import select
import shlex
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest

from certify.randomness import dieharder
from certify.randomness.battery import assess
from certify.randomness.sources import source_named
from certify.randomness.verdicts import Round
from tests.samples import require

pytestmark = pytest.mark.slow

WORDS = 1000
STAND_IN = f"""#!{sys.executable} -IS
import json, os, pathlib, sys
if sys.argv[1] == "-l":
    print("# dieharder version 3.31.1 #")
    print("  -d 0  \\t   Diehard Birthdays Test\\t      Good")
    print("  -d 1  \\t   Diehard OPERM5 Test\\t   Suspect")
    print("  -d 14  \\t   Diehard Sums Test\\tDo Not Use")
    sys.exit()
home = pathlib.Path(__file__).parent
samples, number = int(sys.argv[sys.argv.index("-p") + 1]), len(list(home.glob("fed*")))
(home / f"fed{{number}}").write_bytes(sys.stdin.buffer.read(4 * {WORDS} * samples))
distances = json.loads((home / "distances").read_text())
distance = distances[number % len(distances)]
if distance == "crash":
    sys.exit("out of order")
while distance == "greedy" and sys.stdin.buffer.read(2**16):
    pass
for i in range(samples):
    print(f",{{min(i / samples + distance, 1):.8f}},")
"""


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Give it each run's Kolmogorov-Smirnov distance. It returns what the runs were fed."""
    home = tmp_path / "bin"
    home.mkdir()
    (home / "dieharder").write_text(STAND_IN)
    (home / "dieharder").chmod(0o755)
    monkeypatch.setenv("PATH", f"{home}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(dieharder, "TESTS", [replace(t, words=WORDS) for t in dieharder.TESTS])

    def script(*distances):
        (home / "distances").write_text(json.dumps(distances))
        return lambda: [np.fromfile(path, np.uint32) for path in sorted(home.glob("fed*"))]

    script(0.1)
    return script


def python(code):
    return shlex.join([sys.executable, "-IS", "-c", f"import os, random, sys, time\n{code}"])


@pytest.mark.parametrize(
    ("distances", "samples", "verdict"),
    [
        ([0.1], [50], "passed"),
        ([0.9], [50], "failed"),
        (["greedy"], [50], "failed"),
        ([0.25, 0.1], [50, 100], "passed"),
        ([0.25, 0.3], [50, 100], "failed"),
        ([0.25, 0.18, 0.05], [50, 100, 200], "passed"),
        ([0.25, 0.18, 0.13], [50, 100, 200], "failed"),
    ],
)
def test_a_weak_result_is_settled_with_more_samples(cli, stand_in, distances, samples, verdict):
    stand_in(*distances)
    run = cli("random", "numpy", "--quick", "--json")
    [generator] = run.json["generators"]
    [result] = generator["results"]
    assert [each["samples"] for each in result["rounds"]] == samples
    assert (result["verdict"], generator["verdict"]) == (verdict, verdict)
    assert generator["weak_at_first"] == (len(samples) > 1)
    assert run.code == (verdict == "failed")


def test_the_report_says_what_was_done_and_what_it_does_not_prove(cli, stand_in):
    stand_in(0.18, 0.05)
    text = " ".join(cli("random", "numpy", "--seed", 7).out.split())
    for part in (
        "a full run, with seed 7",
        "53 bits (multiples of 2^-53); the top 32 are tested",
        "birthdays 200 0.6803 passed, after a weak 0.0026",
        "chance alone gives 0.01",
        "fails about 1 run in 500,000",
        "OPERM5 (Suspect), Sums (Do Not Use)",
        "statistical tests, and not proofs",
    ):
        assert part in text


def test_each_run_gets_later_numbers_of_one_stream_and_a_seed_repeats_them(cli, stand_in):
    fed = stand_in(0.25, 0.1)
    for _ in range(2):
        cli("random", "numpy", "--quick", "--seed", 3)
    first, second, *again = (words.tobytes() for words in fed())
    stream = (np.random.default_rng(3).random(2**21) * 2**32).astype(np.uint32).tobytes()
    assert 0 < stream.index(first) <= stream.index(second) - len(first)
    assert again == [first, second]


@pytest.mark.parametrize(
    ("flags", "expression", "bits"),
    [
        ([], 'b"%.6f\\n" * 999 % tuple(random.random() for _ in range(999))', 11),
        (
            ["--below", 2**16],
            'b"%d " * 999 % tuple(random.getrandbits(16) for _ in range(999))',
            16,
        ),
        (["--format", "words"], "random.randbytes(4001)", 32),
        (
            ["--format", "doubles"],
            'struct.pack("<999d", *(random.random() for _ in range(999)))',
            32,
        ),
    ],
)
def test_a_command_may_print_text_or_raw_numbers(cli, stand_in, flags, expression, bits):
    seeding = "import struct; random.seed(int(os.environ['CERTIFY_SEED']))"
    command = python(f"{seeding}\nwhile True: sys.stdout.buffer.write({expression})")
    run = cli("random", "--command", command, "--name", "mine", "--quick", "--json", *flags)
    [generator] = run.json["generators"]
    assert (run.code, generator["name"], generator["bits"]) == (0, "mine", bits)


@pytest.mark.parametrize(
    ("command", "flags", "message"),
    [
        ("echo 0.5 0.25", "", "ended after 2 numbers, but the tests need over"),
        ("sh -c 'echo no licence >&2; exit 3'", "", "0 numbers; it exited with 3: no licence"),
        ("sleep 60", "--timeout 0.1", "it gave none for 0.1 s"),
        ("yes ''", "--timeout 0.1", "it gave none for 0.1 s"),
        ("echo 0.5 0,25", "", "item 2 of its output is '0,25', which is not a number"),
        ("head -c 9999 /dev/zero", "", "for raw bytes, add --format"),
        ("echo 0.5 nan", "", "number 2 of its output is nan, which is not in [0, 1)"),
        ("echo -0.5", "", "is -0.5, which is not in [0, 1)"),
        ("echo 16807", "", "for whole numbers, add --below M"),
        ("echo 0.5", "--below 256", "is 0.5, which is not a whole number from 0 to 255"),
        ("yes abc", "--format words", "give their bound with --below"),
        ("./no-such-program", "", "cannot run ./no-such-program"),
    ],
)
def test_a_broken_source_gets_an_error_and_no_verdict(cli, stand_in, command, flags, message):
    run = cli("random", "--command", command, *flags.split())
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert message in run.err


def test_a_source_that_ends_during_a_test_does_not_cost_the_others_their_verdicts(cli, stand_in):
    short = python("sys.stdout.buffer.write(random.randbytes(4 * 2**20 + 4000))")
    run = cli("random", "numpy", "--command", short, "--format", "words", "--json")
    assert (run.code, [each["name"] for each in run.json["generators"]]) == (2, ["numpy"])
    assert "ended after 1,049,576 numbers" in run.json["errors"][0]


def test_a_breakdown_of_dieharder_is_no_verdict(cli, stand_in):
    stand_in("crash")
    run = cli("random", "numpy")
    assert (run.code, run.out) == (2, "")
    assert "dieharder broke down; it exited with 1: out of order" in run.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "name a generator"),
        ("randy", "did you mean randu?"),
        ("numpy --format words", "only to a --command"),
        ("numpy --name mine", "exactly one --command"),
        ("r", "r is not installed; to get it: apt-get install r-base-core"),
        ("numpy", "dieharder is not installed; to get it: apt-get install dieharder"),
    ],
)
def test_bad_usage_and_missing_programs(cli, monkeypatch, tmp_path, arguments, message):
    monkeypatch.setenv("PATH", str(tmp_path))
    run = cli("random", *arguments.split())
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_an_interrupt_ends_the_source_and_what_it_started(stand_in, tmp_path):
    os.mkfifo(held := tmp_path / "held")
    command = shlex.join(["sh", "-c", 'sleep 600 > "$0" & wait', str(held)])
    arguments = [sys.executable, "-m", "certify", "random", "--command", command]
    with subprocess.Popen(arguments) as ours, held.open("rb") as pipe:  # once `sleep` has begun
        time.sleep(0.1)
        ours.send_signal(signal.SIGTERM)
        assert ours.wait(30) == 130
        assert select.select([pipe], [], [], 30)[0]


@pytest.mark.parametrize(
    ("name", "program", "first"),
    [
        ("numpy", sys.executable, np.random.default_rng(42).random()),
        ("numpy-legacy", sys.executable, np.random.RandomState(42).rand()),
        ("python", sys.executable, random.Random(42).random()),
        ("r", "Rscript", 0.914806043496355),  # set.seed(42); runif(1)
        ("octave", "octave-cli", random.Random(42).random()),  # it seeds the same twister alike
    ],
)
def test_software_gives_the_numbers_that_its_users_get(name, program, first):
    require(shutil.which(program), f"{name} is not installed")
    with source_named(name).opened(42, 60) as flow:
        numbers = flow.uniforms(200_000)
    assert flow.version[0].isdigit()
    assert numbers[0] == pytest.approx(first, rel=1e-15)
    assert len(np.unique(numbers)) > 199_900


def test_p_values_are_combined_by_the_exact_distribution():
    # With a distance d of 1 - 1/n or more, the chance is 2 (1 - d)^n.
    assert Round.of([0.9, 0.95, 0.99]).p == pytest.approx(2 * 0.1**3)


@pytest.fixture
def real_tests():
    require(shutil.which("dieharder"), "dieharder is not installed")
    installed = dieharder.installed_dieharder()
    assert installed.tests == dieharder.TESTS
    assert list(installed.left_out) == ["OPSO", "OQSO", "DNA", "Sums"]
    return installed.tests


def test_each_test_is_allotted_the_words_that_dieharder_reads(real_tests):
    """Within a pipe's worth, which is what lets a seed repeat its results."""
    generator = np.random.default_rng(0)
    for test in real_tests:
        lots = (generator.bytes(4096) for _ in range((2 * test.words + 2**15) // 1024))
        assert dieharder.sample_p_values(test, 2, lots), test.name


@pytest.mark.parametrize(("name", "failures"), [("ranuni", 0), ("randu", 2)])
def test_dieharder_passes_31_sound_bits_and_fails_randu(real_tests, name, failures):
    tests = [test for test in real_tests if test.number in (8, 15)]
    assessment = assess(source_named(name), tests, seed=1, quick=True, timeout=60)
    assert len(assessment.failed_tests) == failures
