import os
import subprocess
import sys

import pytest

from certify.report import progress_display


def certify(*arguments, stdout=subprocess.PIPE, python=(), **environment):
    command = [sys.executable, *python, "-m", "certify", *arguments]
    return subprocess.run(
        command,
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | environment,
        check=False,
    )


def loaded_by_help(*command):
    done = certify(*command, "--help", python=["-X", "importtime"])
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "argparse" in loaded
    return loaded


def test_help_loads_no_numerical_library():
    assert not loaded_by_help() & {"numpy", "scipy", "numba", "flint", "gmpy2"}


@pytest.mark.parametrize(
    "command",
    [
        "strd",
        "solve linear",
        "dist",
        "compare",
        "audit",
        "random",
        "profile",
        "generate",
        "release",
        "verify",
    ],
)
def test_the_help_of_a_command_loads_no_array_library(command):
    assert not loaded_by_help(*command.split()) & {"numpy", "scipy", "numba"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("strd Philip", "did you mean Filip?"),
        ("strd Lew", "Lew is not packaged: add --fetch or --data-dir DIR."),
        ("strd --digits 0", "--digits: must be a whole number from 1 to 100,000"),
        ("strd --digits 1e3", "not '1e3'"),
        ("strd --dig 5", "unrecognized arguments"),
        ("compare --start 3", "--start"),
        ("compare --data-dir nowhere", "nowhere: no such folder"),
    ],
)
def test_bad_usage_gets_one_line_and_exit_2(cli, arguments, message):
    run = cli(*arguments.split())
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert message in run.err


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_closed_pipe_ends_quietly(flags):
    reader, writer = os.pipe()
    os.close(reader)
    done = certify("strd", "Filip", *flags, stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")


def test_bars_fall_back_to_ascii():
    done = certify("compare", "NumAcc4", PYTHONIOENCODING="ascii")
    assert "########......." in done.stdout
    assert "\\" not in done.stdout


def test_a_long_run_reports_progress_on_standard_error(cli, monkeypatch):
    monkeypatch.setattr(progress_display, "SECONDS_BETWEEN_LINES", -1)
    run = cli("strd", "Norris", "Filip", "--json")
    outermost = dict.fromkeys(line.split(", ")[0] for line in run.err.splitlines())
    assert list(outermost) == ["proving Norris (1 of 2)", "proving Filip (2 of 2)"]
    assert "proving Filip (2 of 2), making integers (12 of 12)" in run.err
    assert len(run.json["datasets"]) == 2
