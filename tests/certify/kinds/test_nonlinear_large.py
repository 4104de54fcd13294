"""The short ways of a fit with many rows, held to the long ones on a few rows."""

import random
from contextlib import contextmanager
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq

import certify
from certify import progress
from certify.errors import Undecided
from certify.expressions.evaluation import BALLS
from certify.kinds.nonlinear.evaluation import batches
from certify.kinds.nonlinear.evaluation.objective import Objective
from certify.kinds.nonlinear.local_proof import minima
from certify.kinds.nonlinear.results import quantities
from certify.solving import solve
from certify.tables.bulk.blocks import Decimals, rationals
from certify.values.balls import endpoints
from certify.values.precision import ball_precision
from certify.values.value import Status
from tests.samples import k_of, nonlinear

pytestmark = pytest.mark.slow

RANDOM = np.random.default_rng(3)
X, NOISE = RANDOM.uniform(0, 10, 40), RANDOM.normal(0, 0.05, 40)
DECAY, START = "y = a*exp(-k*x) + c", {"a": 2, "k": 1, "c": 0}
CURVE = 3 * np.exp(-X / 2) + 1
DOSES = np.floor(X)

# A model, a start, y, x, and which of the long ways are still needed.
FITS = {
    "plain": (DECAY, START, CURVE + NOISE, X, set()),
    "nearly perfect": (DECAY, START, CURVE, X, set()),
    "zero doses": ("y = a/(1 + (x/k)^h)", {"a": 3, "k": 2, "h": 1}, CURVE + NOISE, DOSES, set()),
    "folded": ("log(y) = a*sqrt(x + 0.1) + 1/3 - c", {"a": 1, "c": 1}, CURVE + NOISE, X, set()),
    "huge offset": (DECAY, START | {"c": 10**12}, CURVE + NOISE + 1e12, X, set()),
    "collinear": ("y = a + b*x", {"a": 1, "b": 0}, CURVE, X + 1e9, {"newton", "balls"}),
    "tiny": ("y = a*x", {"a": 1}, CURVE * 1e-300, X * 1e-300, {"newton", "balls"}),
    "subnormal": ("y = a*x", {"a": 0}, CURVE * 1e-320, X, {"balls"}),
    "vast": ("y = a*x", {"a": 1}, CURVE * 1e100, X * 1e100, {"balls"}),
    "flat in x": ("y = a*x", {"a": 1e-110}, CURVE * 1e-55, X * 1e55, {"balls"}),
    "steep in x": ("y = a*asin(x/9)", {"a": 1}, CURVE, DOSES, {"balls"}),
    "exact": ("y = a + b*x", {"a": 1, "b": 0}, 3 + DOSES / 4, DOSES, {"newton", "balls"}),
}


def fit(model, start, y, x):
    return solve(nonlinear(model, start, y=y, x=x))


@pytest.fixture
def as_if_large(monkeypatch):
    """Within it, every fit has many rows, in several batches. It gives the long ways taken."""

    @contextmanager
    def forced():
        taken = set()

        def noted(name, function):
            return lambda *a, **k: taken.add(name) or function(*a, **k)

        with monkeypatch.context() as patch:
            for module in minima, quantities:
                patch.setattr(module, "MANY_ROWS", 1)
            patch.setattr(batches, "ROWS_OF_OBJECTS", 13)
            patch.setattr(batches, "ROWS_OF_DOUBLES", 17)
            patch.setattr(batches, "_KEPT_OBJECTS", 60)
            patch.setattr(minima, "approx_box", noted("newton", minima.approx_box))
            in_balls = noted("balls", quantities.sensitivities_in_balls)
            patch.setattr(quantities, "sensitivities_in_balls", in_balls)
            yield taken

    return forced


@pytest.mark.parametrize("name", FITS)
def test_the_short_ways_give_the_same_digits_and_k(name, as_if_large):
    *problem, long_ways = FITS[name]

    def results():
        found = fit(*problem)
        rounded = [v.rounded(digits) for digits in (30, 70, 200) for v in found.values.values()]
        return [(r.status, r.number) for r in rounded], [k_of(found, q) for q in found.values]

    digits, k = results()
    with as_if_large() as taken:
        assert results() == (digits, pytest.approx(k, rel=1e-5, abs=0))
    assert taken == long_ways


def test_an_exact_parameter_stays_exact(as_if_large):
    with as_if_large():
        assert fit("y = a", {"a": 1}, [1, 2, 4, 8], [0] * 4)["a"].rounded(9).status is Status.EXACT


def test_weights_take_the_short_ways_too(as_if_large):
    def certificate():
        data = {"y": CURVE + NOISE, "x": X}
        return certify.nonlinear(DECAY, data, START, weights=1 + DOSES).to_json()

    expected = certificate()
    with as_if_large() as taken:
        assert certificate() == expected
    assert not taken


def test_doubles_are_not_trusted_where_only_a_slope_by_the_data_cancels(as_if_large):
    """The model does not depend on x, but its derivative by x is all rounding error."""
    problem = "y = a*(x*x/x/x)", {"a": 1}, CURVE, 10 ** (3 * X)
    expected = k_of(fit(*problem), "a")
    with as_if_large() as taken:
        assert k_of(fit(*problem), "a") == pytest.approx(expected, rel=1e-5)
    assert "balls" in taken


@pytest.mark.parametrize("shift", ["1e-20", "1e-3"])
def test_a_quick_box_in_the_wrong_place_is_refused(shift, as_if_large, monkeypatch):
    expected, honest = fit(*FITS["plain"][:4])["k"].rounded(40), minima.approx_quick_box

    def lying(*arguments, bits):
        return [
            (low + mpq(shift), high + mpq(shift)) for low, high in honest(*arguments, bits=bits)
        ]

    monkeypatch.setattr(minima, "approx_quick_box", lying)
    with as_if_large() as taken:
        assert fit(*FITS["plain"][:4])["k"].rounded(40) == expected
    assert taken == {"newton"}


def test_a_pole_in_the_last_batch_is_seen(as_if_large):
    dataset = nonlinear("y = 0*atan(1/(x - a))", {"a": 1}, y=[0] * 27, x=range(27))
    with as_if_large(), pytest.raises(Undecided, match="not finite"):
        Objective(dataset).enclose_gradient([mpq(26)], bits=64)


def test_a_gradient_in_batches_holds_the_truth_at_a_few_bits(as_if_large):
    rng = random.Random(4)
    for _ in range(60):
        y, x = ([Fraction(rng.randint(-99, 99), 7) for _ in range(30)] for _ in range(2))
        with as_if_large():
            objective = Objective(nonlinear("y = a^2*x", {"a": 1}, y=y, x=x))
            for a in mpq(rng.randint(1, 99), 3), mpq(rng.randint(1, 99), 3):
                truth = sum(2 * a * u * (a * a * u - v) for u, v in zip(x, y, strict=True))
                for bits in rng.randint(2, 20), 600:
                    low, high = endpoints(objective.enclose_gradient([a], bits=bits)[0])
                    assert low <= truth <= high
                assert high - low < mpq(2) ** -550


@pytest.mark.parametrize("bits", [3, 30, 300])
def test_the_balls_of_a_packed_block_hold_its_numbers(bits):
    mantissas = np.array([1, -7, 10**18 - 1, 0, 0, 5, 123, -(2**53) - 1])
    exponents = np.array([-1, 300, -18, 0, 7, -1, -400, 0], np.int16)
    blocks = [
        Decimals(mantissas, exponents, {3: mpq(10**30 + 1, 10**25)}),
        np.array([0.1, -5e-324, 1.7e308, -0.0]),
        np.array([0.1, 6e-8], np.float16),
        np.array([2**53, -3]),
    ]
    for block in blocks:
        with ball_precision(bits):
            balls = batches._unpacked(block, BALLS)
        for (low, high), number in zip(map(endpoints, balls), rationals(block), strict=True):
            assert low <= number <= high
            assert bits < 30 or high - low <= abs(number) / 2 ** (bits - 10)


def test_a_file_in_bulk_gives_the_same_record(cli, in_bulk, as_if_large, tmp_path):
    rows = zip(np.tile(X, 3), np.tile(CURVE, 3) + np.repeat(NOISE, 3), strict=True)
    lines = [f"{x:.{3 + i % 20}g},{y:.6f},{1 + i % 3}" for i, (x, y) in enumerate(rows)]
    (file := tmp_path / "decay.csv").write_text("\n".join(["X,y,w", *lines]))
    command = "solve", "nonlinear", file, "--model", DECAY, "--start", "a=2,k=1,c=0", "--json"
    for flags in ("--weights", "w", "--with-k"), ("--reading", "binary32", "--digits", "150"):
        expected = cli(*command, *flags).json
        with in_bulk(rows=23), as_if_large():
            assert cli(*command, *flags).json == expected


def test_changing_an_array_afterwards_changes_no_digit(in_bulk):
    data = {"y": CURVE + NOISE, "x": X.copy()}
    expected = Fraction(certify.nonlinear(DECAY, data, START)["k"].digits(150))
    with in_bulk(rows=23):
        found = certify.nonlinear(DECAY, data, START)
    data["x"] += 1
    data["y"][0] = 0
    assert Fraction(found["k"].digits(150)) == expected


def test_each_pass_counts_its_batches(as_if_large):
    seen = set()

    def watcher(stages):
        seen.add(tuple((stage.description, stage.done, stage.total) for stage in stages[-2:]))

    with as_if_large(), progress.watched_by(watcher):
        fit(*FITS["plain"][:4])
    for done in 1, 2, 3:
        assert (("proving the minimum", 0, None), ("evaluating the model", done, 4)) in seen
