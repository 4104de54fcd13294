"""The spectral test against published figures and against trying every vector."""

import json
import math
import random
import shlex
from fractions import Fraction
from itertools import islice, product

import pytest

from certify.cli import main
from certify.errors import Undecided
from certify.randomness.spectral import _nearest_first, exact_shortest, require_basis, spectral_test


def square(vector):
    return sum(entry * entry for entry in vector)


@pytest.mark.parametrize(
    ("arguments", "squares"),
    [
        ("7^5 2147483647", [282475250, 408197, 21682, 4439, 895]),
        ("397204094 '2^31 - 1'", [767608202, 692941, 29187, 4829, 760]),
        ("65539 2**29", [536936458, 118, 116, 116, 116]),
    ],
)
def test_published_figures(arguments, squares, capsys):
    assert main(["random", "--spectral", *shlex.split(arguments), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert list(found["nu_squared"]) == list("2345678")
    assert list(found["nu_squared"].values())[:5] == list(map(str, squares))
    multiplier, modulus = int(found["multiplier"]), int(found["modulus"])
    for t, vector in found["shortest"].items():
        assert sum(int(s) * multiplier**k for k, s in enumerate(vector)) % modulus == 0
        assert square(map(int, vector)) == int(found["nu_squared"][t])


def test_the_merits_of_16807_are_the_published_ones():
    merits = [round(planes.merit, 4) for planes in spectral_test(16807, 2**31 - 1)[:5]]
    assert merits == [0.3375, 0.4412, 0.5752, 0.7361, 0.6454]


@pytest.mark.parametrize("seed", range(20))
def test_no_vector_is_shorter(seed):
    draw = random.Random(seed)
    modulus = draw.randrange(2, 400)
    multiplier = draw.choice([a for a in range(1, modulus) if math.gcd(a, modulus) == 1])
    for planes in spectral_test(multiplier, modulus)[:4]:
        t, reach = len(planes.normal), math.isqrt(planes.nu_squared)
        powers = [multiplier**k for k in range(t)]
        every = product(range(-reach, reach + 1), repeat=t)
        fitting = (s for s in every if any(s) and sum(map(int.__mul__, s, powers)) % modulus == 0)
        assert min(map(square, fitting)) == planes.nu_squared
        # The plain basis is far from reduced, so the enumeration must do all the work.
        plain = [[-powers[k] % modulus, *(int(j == k) for j in range(1, t))] for k in range(1, t)]
        assert square(exact_shortest([[modulus] + [0] * (t - 1), *plain])) == planes.nu_squared


def test_a_vector_is_found_that_is_shorter_than_any_of_the_reduced_basis():
    multiplier, modulus = 16994, 2**31 - 1  # the best from LLL has a square of 2,040,561
    assert (349 + 644 * multiplier - 1108 * multiplier**2) % modulus == 0
    assert spectral_test(multiplier, modulus)[1].normal == (349, 644, -1108)


@pytest.mark.parametrize("centre", [Fraction(quarters, 4) for quarters in range(-6, 7)], ids=str)
def test_the_search_may_stop_at_the_first_integer_that_is_too_far(centre):
    tried = [abs(x - centre) for x in islice(_nearest_first(centre), 7)]
    assert tried == sorted(abs(x - centre) for x in range(-9, 10))[:7]


@pytest.mark.parametrize("rows", [[[11, 0], [-3, 1]], [[11, 0], [-4, 2]]])
def test_a_false_basis_is_refused(rows):
    require_basis([[11, 0], [-2, 1]], [1, 2], 11)
    with pytest.raises(Undecided):
        require_basis(rows, [1, 2], 11)


@pytest.mark.parametrize("multiplier", [1, 3, 2**500 + 1, 3**600, 2**999 - 1])
def test_a_huge_modulus_is_no_trouble(multiplier):
    merits = [planes.merit for planes in spectral_test(multiplier, 2**999)]
    assert 0 <= min(merits) <= max(merits) <= 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--spectral 2147483647 16807", "the multiplier comes first"),
        ("--spectral 0 7", "the multiplier comes first"),
        ("--spectral 6 2^31", "share no factor, but have 2"),
        ("--spectral 1.5 7", "'1.5' is not a whole number"),
        ("--spectral 3 2^9999", "'2^9999' is not a whole number"),
        ("--spectral 3 '2^3 1'", "'2^3 1' is not a whole number"),
        ("numpy --spectral 3 7", "runs no generator"),
        ("--spectral 3 7 --format words", "apply only to a --command"),
        ("--spectral 3 7 --below 7", "apply only to a --command"),
        ("--spectral 3 7 --name mine", "--name needs exactly one --command"),
        ("randu --plot a.jpg", "ends in .png, .svg or .pdf"),
        ("randu --plot a.png --json", "only draws"),
    ],
)
def test_bad_input_is_named(arguments, cause, capsys):
    assert main(["random", *shlex.split(arguments)]) == 2
    assert cause in " ".join(capsys.readouterr().err.split())


def test_a_plot_is_the_same_each_time_and_shows_its_generator(tmp_path):
    drawn = []
    for place, name in enumerate(["randu", "randu", "ranuni"]):
        path = tmp_path / f"{place}.png"
        assert main(["random", name, "--plot", str(path)]) == 0
        drawn.append(path.read_bytes())
    assert drawn[0].startswith(b"\x89PNG")
    assert drawn[0] == drawn[1] != drawn[2]


def test_two_commands_of_one_name_are_both_drawn(tmp_path):
    path = tmp_path / "both.svg"
    commands = ["--command", "yes 0.25", "--command", "yes 0.5"]
    assert main(["random", *commands, "--plot", str(path)]) == 0
    assert path.read_text().count('id="axes_') == 2
