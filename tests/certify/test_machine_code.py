"""Kept machine code is run only if it is this source's, and any trouble with it costs only time."""

import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest

from certify import InputError, machine_code
from certify.machine_code import Loop

SOURCE = """
import numpy as np
from certify.standalone import standalone

@standalone
def total(numbers, more):
    found = more[0] - more[1]
    for row in range(numbers.shape[0]):
        for column in range(numbers.shape[1]):
            found += (row + 1) * np.int64(numbers[row, column])
    return found

@standalone
def refuse(count):
    if count < 0:
        raise ValueError("negative")

EVENS = np.arange(20)[::2]

@standalone
def look_up(place):
    return EVENS[place]
"""
NUMBERS = np.arange(-6, 6).reshape(3, 4)
COMPILED = {}  # so that the tests do not each wait for Numba


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A folder with a module of loops, two places for a cache, and a count of compilations."""
    from certify import standalone

    (tmp_path / "certify").mkdir()
    (tmp_path / "certify/standalone.py").write_text("from certify.helper import step")
    (tmp_path / "certify/helper.py").write_text("")
    (tmp_path / "toy_loops.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(machine_code, "_PACKAGE", tmp_path / "certify")
    monkeypatch.setenv("CERTIFY_CACHE_DIR", str(tmp_path / "user"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    compile_afresh, compilations = standalone.object_code, []

    def counted(function, layout, machine):
        compilations.append(key := (function.__name__, layout))
        if key not in COMPILED:
            COMPILED[key] = compile_afresh(function, layout, machine)
        return COMPILED[key]

    monkeypatch.setattr(standalone, "object_code", counted)
    return tmp_path, compilations


def run():
    """As a new process would."""
    machine_code._text_as_first_read.cache_clear()
    assert Loop("toy_loops", "total")(NUMBERS, (2**62, 5)) == 2**62 - 5 + 20


def test_code_is_compiled_once_for_each_layout(home):
    run()
    run()
    assert len(home[1]) == 1
    assert Loop("toy_loops", "total")(NUMBERS.astype("i2"), (0, 0)) == 20
    assert len(home[1]) == 2


@pytest.mark.parametrize(
    "spoil",
    [
        lambda code: b"",
        lambda code: code[:-1],
        lambda code: code[:99] + bytes([code[99] ^ 1]) + code[100:],
    ],
)
def test_a_damaged_file_is_replaced(home, spoil):
    run()
    (path,) = home[0].glob("certify/__pycache__/*.bin")
    path.write_bytes(spoil(path.read_bytes()))
    run()
    run()
    assert len(home[1]) == 2


@pytest.mark.parametrize(
    "changed", ["toy_loops.py", "certify/helper.py", "_versions", "_processor"]
)
def test_a_change_in_what_the_code_depends_on_makes_it_stale(home, monkeypatch, changed):
    run()
    if changed.endswith(".py"):
        (home[0] / changed).write_text((home[0] / changed).read_text() + "\n")
    else:
        other = b"1" if changed == "_versions" else (machine_code._processor()[0], "generic", "")
        monkeypatch.setattr(machine_code, changed, lambda: other)
    run()
    assert len(home[1]) == 2


@pytest.mark.parametrize("removed", [False, True])
def test_a_source_that_changed_while_we_ran_is_not_even_imported(home, monkeypatch, removed):
    monkeypatch.delitem(sys.modules, "toy_loops", raising=False)
    loop, source = Loop("toy_loops", "total"), home[0] / "toy_loops.py"
    source.unlink() if removed else source.write_text(SOURCE.replace("row + 1", "row"))
    with pytest.raises(InputError, match="start it again"):
        loop(NUMBERS, (0, 0))
    source.write_text(SOURCE)
    assert loop(NUMBERS, (0, 0)) == 20


def test_code_is_not_kept_if_its_source_changed_as_it_was_imported(home, monkeypatch):
    def upgraded(module):
        (home[0] / "certify/helper.py").write_text("\n")
        return import_module(module)

    monkeypatch.setattr(machine_code, "import_module", upgraded)
    with pytest.raises(InputError, match="start it again"):
        run()
    assert not list(home[0].rglob("*.bin"))


@pytest.mark.parametrize(("blocked", "compilations"), [(1, 1), (2, 2)])
def test_a_folder_that_cannot_be_written_is_passed_over(home, blocked, compilations):
    for name in ("certify/__pycache__", "user")[:blocked]:
        (home[0] / name).write_text("a file is in the way")
    run()
    run()
    assert len(home[1]) == compilations


@pytest.mark.parametrize(
    "numbers",
    [
        NUMBERS.T,
        NUMBERS[:, ::2],
        NUMBERS.astype(">i8"),
        NUMBERS.astype(object),
        np.ma.array(NUMBERS),
        np.frombuffer(bytes(17), np.int64, offset=1).reshape(1, 2),
        NUMBERS.tolist(),
        1.5,
    ],
)
def test_an_argument_that_would_be_misread_is_refused(home, numbers):
    with pytest.raises(TypeError, match="C order"):
        Loop("toy_loops", "total")(numbers, (0, 0))


def test_an_integer_that_would_be_cut_short_is_refused(home):
    with pytest.raises(OverflowError):
        Loop("toy_loops", "total")(NUMBERS, (2**63, 0))


def test_a_loop_that_can_raise_is_left_to_numba(home):
    loop = Loop("toy_loops", "refuse")
    assert loop(1) == 0
    with pytest.raises(ValueError, match="negative"):
        loop(-1)
    assert not list(home[0].rglob("*.bin"))


def test_code_that_holds_an_address_in_this_process_is_not_kept(home):
    assert Loop("toy_loops", "look_up")(3) == 6
    assert not list(home[0].rglob("*.bin"))


def test_a_large_file_is_solved_without_numba_once_its_loops_are_kept(tmp_path):
    (tmp_path / "a.csv").write_text("g,x\n" + "a,1.25\nb,-3.5\na,7\n" * 40_000)
    code = """if True:
        import sys, certify.cli
        for words in "univariate --reading binary64", "anova --response x --group g":
            kind, *flags = words.split()
            assert not certify.cli.main(["solve", kind, sys.argv[1], *flags])
        print("numba" in sys.modules)"""
    command = [sys.executable, "-c", code, tmp_path / "a.csv"]
    runs = (subprocess.run(command, check=True, capture_output=True, text=True) for _ in range(2))
    assert any(each.stdout.endswith("False\n") for each in runs)
