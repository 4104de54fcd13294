import hashlib
from dataclasses import replace
from fractions import Fraction
from operator import mul

import numpy as np
import pytest
from gmpy2 import mpq

from certify.errors import CheckFailed
from certify.generate.draws import Draws
from certify.generate.families import families
from certify.generate.null_space import nearest_residuals, polynomial_residuals, random_residuals
from certify.generate.pair import checked_solution
from certify.generate.plan import Plan, sets_of
from certify.generate.squares import deviations
from certify.values.decimals import is_finite_decimal
from certify.values.formats import Reading
from certify.values.value import Exact, Status
from tests.samples import fraction


def pairs(family, *, seed=0, replicates=1, **settings):
    given = {name: str(value) for name, value in settings.items()}
    plan = Plan(families()[family], given, seed=seed, replicates=replicates)
    return [each.make() for each in sets_of(plan)]


def dot(a, b):
    return sum(map(mul, a, b))


@pytest.mark.parametrize("family", families())
def test_every_set_is_finite_decimals_with_exactly_its_intended_answer(family):
    for grid in [{"grid": "binary64"}, {"grid": "decimal"}] if families()[family].grid else [{}]:
        for pair in pairs(family, steps=6, seed=3, **grid):
            assert pair.exact
            has_entries = all(spec.has_entries for spec in pair.dataset.spec.quantities)
            assert pair.intended or has_entries or family.startswith("tail-")
            assert all(
                is_finite_decimal(x) for column in pair.dataset.columns.values() for x in column
            )
            checked_solution(pair)


@pytest.mark.parametrize("family", [name for name, family in families().items() if family.grid])
def test_the_binary64_grid_gives_exact_doubles_until_they_run_out(family):
    fits = [pair.dataset.is_exact_in(Reading.BINARY64) for pair in pairs(family, grid="binary64")]
    beyond = {"sd-mean": 1, "sd-spread": 2, "polynomial-degree": 3}.get(family, 0)
    assert fits == [True] * (len(fits) - beyond) + [False] * beyond


@pytest.mark.parametrize(
    ("family", "settings", "nudge"),
    [
        ("sd-mean", {}, "1e-60"),
        ("nonlinear-residual", {}, "1e-35"),
        ("nonlinear-residual", {"model": "exponential"}, "1e-25"),
    ],
)
def test_the_check_refuses_a_wrong_answer(family, settings, nudge):
    (pair,) = pairs(family, levels="0.5", **settings)
    checked_solution(pair)
    name, value = next(iter(pair.intended.items()))
    with pytest.raises(CheckFailed, match=f"built to have {name}"):
        checked_solution(replace(pair, intended={name: Exact(value.rational + mpq(nudge))}))


def test_the_rational_curves_residuals_are_exactly_orthogonal():
    for pair in pairs("nonlinear-residual", steps=3):
        y, x = pair.dataset.columns.values()
        e = [observed - 5 * t / (2 + t) for observed, t in zip(y, x, strict=True)]
        assert dot(e, [t / (2 + t) for t in x]) == dot(e, [t / (2 + t) ** 2 for t in x]) == 0
        assert float(dot(e, e) / 22) ** 0.5 == pytest.approx(float(pair.parameter), rel=1e-3, abs=0)


def test_the_papers_own_sets():
    ladder = pairs("sd-cox-harris")
    assert len(ladder) == 60
    assert ladder[0].dataset.response == tuple(mpq("4.672") + mpq(i, 10) for i in range(-12, 13))
    assert ladder[-1].intended["mean"] == Exact(mpq("3.172") + mpq(3, 2) ** 60)
    sizes = [pair.dataset.n for pair in pairs("sd-size")]
    assert (sizes[0], sizes[-1]) == (6, 400)


def test_the_reference_returns_cox_and_harriss_v_and_spectrum_exactly():
    (pair,) = pairs("pca-spectrum")
    found = checked_solution(replace(pair, intended={}))
    assert (pair.dataset.n, len(pair.dataset.columns)) == (9, 6)
    u = [Fraction(text) for text in ["0.48", "0.61", "-0.39", "0.38", "0.31", "-0.07"]]
    for k, value in enumerate(["0.003", "0.006", "0.007", "12.7", "82.2", "2650.1"]):
        assert found[f"singular_value_{6 - k}"] == Exact(mpq(value) / 1000)
        column = [(j == k) - 2 * u[j] * u[k] for j in range(6)]
        loadings = [found[name] for name in pair.dataset.loadings[5 - k]]
        assert list(map(fraction, loadings)) in (column, [-v for v in column])
        assert {value.rounded(5).status for value in loadings} == {Status.EXACT}


def test_the_chosen_condition_and_residual_size_are_met():
    (pair,) = pairs("linear-condition", levels="1e6", residual="0.01", p=4, coefficients="1,2,3,4")
    found = checked_solution(pair)
    assert fraction(found["b4"]) == 4
    assert float(fraction(found["residual_sd"])) == pytest.approx(0.01)
    x = np.array(pair.dataset.design, dtype=float).T
    assert np.linalg.cond(x) == pytest.approx(1e6, rel=1e-4)


def test_a_repeated_or_zero_singular_value_can_be_chosen():
    (pair,) = pairs("pca-spectrum", spectrum="2,2,0", vectors="", levels=1, center="true")
    found = checked_solution(pair)
    assert [fraction(found[f"singular_value_{i}"]) for i in (1, 2, 3)] == [2, 2, 0]
    assert "repeated" in found["loading_1_1"].reason


def test_a_standard_deviation_is_exact_for_any_size():
    for n in range(6, 40):
        for sd in (2, 6, 2**20, 10**16, 2 * 3**30):
            d = deviations(n, sd, Draws(n, sd))
            assert (len(d), sum(d), dot(d, d)) == (n, 0, (n - 1) * sd**2)


def test_residuals_lie_exactly_in_the_null_space():
    draws, unit = Draws("null"), mpq(1, 2**40)
    e = polynomial_residuals(5000, 3, sd=mpq(1), unit=unit, draws=draws)
    assert [dot(e, [i**k for i in range(5000)]) == 0 for k in range(5)] == [True] * 4 + [False]
    rows = [tuple(mpq(draws.below(99), 7) for _ in range(3)) for _ in range(30)]
    columns = list(zip(*rows, strict=True))
    e = random_residuals(rows, sd=mpq(1), unit=unit, draws=draws)
    assert float(dot(e, e)) == pytest.approx(27, rel=1e-3)
    shifted = tuple(a + 3 * b for a, b in zip(e, columns[0], strict=True))
    near = nearest_residuals(columns, shifted, within=mpq("1e-9"))
    assert all(dot(e, column) == dot(near, column) == 0 for column in columns)
    assert all(
        is_finite_decimal(a) and abs(a - b) <= mpq("1e-9") for a, b in zip(near, e, strict=True)
    )


def test_seeds_and_replicates_differ_and_levels_do_not_interfere():
    def data(**settings):
        return [pair.dataset.columns for pair in pairs("line-offset", **settings)]

    first, second = data(levels=100, replicates=2)
    assert first != second
    assert data(levels=100, seed=1) != [first]
    assert data(levels="1,100")[1] == first


def test_the_data_never_change():
    """Users cite a family and a seed, so a change here breaks their results on every machine."""
    digests = [hashlib.sha256() for _ in range(3)]
    of_streams = ("sum-", "axis-", "grouped-", "rolling-", "ewm-", "quantiles-", "formula-")
    for family in families():
        for pair in pairs(family, steps=3):
            text = str([list(map(str, c)) for c in pair.dataset.columns.values()])
            digests[2 if family.startswith(of_streams) else family.startswith("tail-")].update(
                text.encode()
            )
    assert [digest.hexdigest()[:16] for digest in digests] == [
        "46137cc206590515",
        "6ffd742a26247895",
        "55694445e7b92ad2",
    ]
