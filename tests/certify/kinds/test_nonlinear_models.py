"""Piecewise models and zero doses from end to end: proved, cross-checked and handed to programs."""

import warnings
from fractions import Fraction

import mpmath
import pytest

import certify
from certify.auditing.adapters import adapter
from certify.auditing.faults import Fault
from certify.auditing.kernel_programs import every_kernel
from certify.auditing.trial import Bench, run_software
from certify.errors import DataWarning, Undecided
from certify.kinds.nonlinear.second_formula import compiled_residual
from certify.release.nist_view import has_nist_form
from certify.solving import solve
from certify.values.formats import Reading
from tests.samples import fraction, nonlinear, require

DOSES = {"y": ["3.1", "4.4", "13", "48.2", "85.9", "97.4"], "x": [0, "0.2", 1, 5, 25, 125]}
PLATEAU = {"y": ["1.1", "2.9", "4.9", "7.1", "8.1", "7.9", "8"], "x": range(7)}
HILL, BEND = {"B": 3, "T": 100, "E": 5, "h": 1}, {"a": 1, "b": 2, "c": "3.4"}
FITS = [
    nonlinear("y = B + (T-B)*(1 + erf(h*log(x/E)))/2", HILL | {"h": "0.5"}, **DOSES),
    nonlinear("y = B + (T-B)*erfc(h*log(E/max(x, 1e-9)))/2", HILL | {"h": "0.5"}, **DOSES),
    nonlinear("y = T + (B-T)*x^h/(E^h + x^h)", HILL | {"h": -1}, **DOSES),
    nonlinear("y = a + b*min(x, c, 9)", BEND, **PLATEAU),
    nonlinear("y = if(c > 0, a + b*x - b*(x >= c)*(x - c), e)", BEND, **PLATEAU),
]


@pytest.mark.parametrize("dataset", FITS[3:], ids=lambda fit: fit.model.text)
def test_a_breakpoint_between_rows_is_where_two_separate_fits_meet(dataset):
    assert abs(fraction(solve(dataset)["c"]) - Fraction(7, 2)) < 1e-50


def test_a_zero_dose_gives_the_fit_that_has_its_limit_written_in():
    curve = "B + (T-B)/(1 + (E/x)^h)"
    by_limit = certify.nonlinear(f"y = {curve}", DOSES)
    by_hand = certify.nonlinear(f"y = where(x == 0, B, {curve})", DOSES, HILL)
    assert float(by_limit["rss"]) == float(by_hand["rss"])
    assert [any("limit" in note for note in c.notes) for c in (by_limit, by_hand)] == [True, False]


def test_a_minimum_at_a_kink_is_refused_by_its_row():
    peak = {"x": range(6), "y": [0, 1, 2, 4, 3, 3]}
    with pytest.raises(Undecided, match=r"observation 4: min\(x, c\) may not be smooth"):
        solve(nonlinear("y = b*min(x, c)", {"b": 1, "c": "2.5"}, **peak))


def test_a_start_at_which_the_model_is_undefined_names_the_step():
    with pytest.raises(Undecided, match=r"at the start, observation 1: log\(x - c\) is undefined"):
        solve(nonlinear("y = a + b*log(x - c)", BEND, **PLATEAU))


def test_a_float_on_the_wrong_side_of_its_decimal_is_noted():
    found = certify.nonlinear("y = a + b*(x <= 0.1)", {"x": [0.0, 0.1, 0.2], "y": [1, 2, 4]})
    assert any("observation 2, x <= 0.1" in note for note in found.notes)


@pytest.mark.parametrize(
    ("column", "model", "a"),
    [("z", "y = a*log(e)*z", 2), ("E", "y = a*log(e)*E", 2), ("e", "y = a*e", 2)],
)
def test_e_is_the_constant_unless_it_is_a_column(column, model, a):
    found = certify.nonlinear(model, {column: [1, 2], "y": [5, "2.5"]}, {"a": 1})
    assert float(found["a"]) == a


@pytest.mark.parametrize(
    "model", ["y = B + (T-B)/(1 + (e/x)^h)", "y = d*x^h/(e^h + x^h)", "y = a + b*x + e"]
)
def test_the_constant_e_is_doubted_where_a_parameter_may_be_meant(model):
    with pytest.warns(DataWarning, match="e is taken as the constant"):
        certify.nonlinear(model, DOSES)


@pytest.mark.parametrize(
    ("model", "start", "is_noted"),
    [
        ("y = c + (d-c)/(1 + (x/e)^b)", {"b": -1, "c": 0, "d": 100}, True),
        ("y = c + (d-c)/(1 + (x/e)^b)", None, False),
        ("y = a*(1 - e^(-k*x))", None, False),
        ("e = 2; y = a*x/(e + x)", None, False),
    ],
)
def test_otherwise_e_gets_a_note_at_most(model, start, is_noted):
    assert ("e is taken as the constant" in str(certify.nonlinear(model, DOSES, start))) == is_noted


@pytest.mark.slow
@pytest.mark.parametrize("name", ["scipy", "r", "octave"])
def test_programs_are_handed_the_same_problem(name):
    software = adapter(name)
    require(software.is_installed(), name)
    run = run_software(software, [Bench(solve(fit)) for fit in FITS], Reading.BINARY64)
    usual = [trial for trial in run.trials if ":" not in trial.software]
    assert len(usual) == len(FITS)
    assert all(score.lre > 3 for trial in usual for score in trial.scores)


def test_a_reproducer_spells_the_same_model():
    software = adapter("scipy")
    run = run_software(software, [Bench(solve(fit)) for fit in FITS], Reading.BINARY64)
    for trial in (each for each in run.trials if each.software == "scipy:tuned"):
        fault = Fault(software, trial, trial.job)
        vars(fault)["scores"], names = trial.scores, {}
        with warnings.catch_warnings(action="ignore"):
            exec(fault.reproducer.gist, names)  # noqa: S102
            found = names["answers"]()["coefficients"]
        assert found == pytest.approx(
            [trial.outcome.answers[p] for p in trial.job.dataset.model.parameters]
        )


@pytest.mark.parametrize("dataset", FITS, ids=lambda fit: fit.model.text)
def test_the_second_opinion_reads_the_same_model(dataset):
    found, model = solve(dataset), dataset.model
    with mpmath.workdps(40):
        residual = compiled_residual(mpmath.mp, model.text, model.parameters, ["y", "x"])
        point = [mpmath.mpf(str(fraction(found[name]))) for name in model.parameters]
        rows = zip(*dataset.columns.values(), strict=True)
        rss = sum(residual([*point, *(mpmath.mpf(str(x)) for x in row)]) ** 2 for row in rows)
        assert abs(rss - mpmath.mpf(str(fraction(found["rss"])))) < 1e-30


def test_what_cannot_be_handed_over_is_left_out_with_the_reason():
    [kernel] = (each for each in every_kernel() if each.name == "gauss_newton")
    on_the_edge = nonlinear("y = a + b*(x <= 0.2)", {"a": 1, "b": 1}, **DOSES)
    for software, dataset, reason in [
        (kernel, FITS[2], "no limit"),
        (adapter("scipy"), on_the_edge, "observation 2, x <= 0.2 depends on rounding"),
    ]:
        [trial] = run_software(software, [Bench(solve(dataset))], Reading.BINARY64).trials
        assert all(s.verdict == "unsupported" and reason in s.note for s in trial.scores)
    assert not any(map(has_nist_form, FITS))
