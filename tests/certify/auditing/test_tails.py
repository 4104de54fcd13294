"""Distributions in the real programs: their conventions, and the faults that `tails` shows."""

from functools import cache
from itertools import product

import pytest

import certify
from certify.auditing.adapters import adapter
from certify.auditing.trial import Bench, run_software
from certify.kinds.distribution.dataset import distribution_at
from certify.kinds.distribution.laws import NAMES, law_named
from certify.kinds.distribution.spec import FUNCTIONS, QUANTILES
from certify.solving import solve
from certify.values.formats import Reading
from tests.samples import require

pytestmark = pytest.mark.slow

EASY_SHAPES = {
    "binom": (9, 0.375),
    "hypergeom": (23, 7, 10),
    "nbinom": (3, 0.375),
    "geom": (0.125,),
    "truncnorm": (-0.5, 1.5),
    "nct": (5, 0.75),
}
IN_SHEETS = {
    *("norm", "t", "chi2", "f", "gamma", "beta", "expon", "weibull_min", "lognorm"),
    *("binom", "poisson", "hypergeom", "nbinom"),
}
LAWS_OF = {
    "scipy": set(NAMES),
    "r": IN_SHEETS | {"uniform", "geom", "cauchy", "logistic", "nct", "ncx2", "ncf"},
    "gnumeric": IN_SHEETS | {"geom", "cauchy", "laplace", "logistic", "pareto", "skewnorm"},
    "libreoffice": IN_SHEETS,
    "jax": IN_SHEETS - {"f", "weibull_min", "lognorm", "hypergeom"}
    | {"uniform", "geom", "cauchy", "laplace", "logistic", "pareto", "truncnorm"},
}


def installed(name):
    software = adapter(name)
    require(software.is_installed(), f"{name} is not installed: {software.install}")
    return software


@cache
def easy_bench(name, function):
    law = law_named(name)
    values = EASY_SHAPES.get(name, (3, 5, 2))
    shapes = {shape.name: value for shape, value in zip(law.shapes, values, strict=False)}
    x = 0.3125 if function in QUANTILES else 2 if law.is_discrete or name == "pareto" else 0.8125
    return Bench(solve(distribution_at(name, function, x, shapes)))


@pytest.mark.parametrize("name", LAWS_OF)
def test_a_program_is_asked_for_the_same_law_and_function(name):
    """On easy points, a wrong order, origin or tail would cost nearly every digit."""
    benches = [easy_bench(*each) for each in product(NAMES, FUNCTIONS)]
    run = run_software(installed(name), benches, Reading.BINARY64)
    tried = [trial for trial in run.trials if trial.call]
    assert {trial.job.dataset.law for trial in tried} == LAWS_OF[name]
    for trial in tried:
        least = 7 if trial.job.dataset.law in ("nct", "ncf", "skewnorm") else 11  # by iteration
        assert trial.scores[0].lre >= least, trial.dataset


@cache
def tails_of(name):
    installed(name)
    return {score["dataset"]: score for score in certify.audit(name, "tails")}


@pytest.mark.parametrize(
    ("name", "point", "gave", "truth"),
    [
        ("scipy", "gamma.cdf.99950000", 1.863e-7, 2.8546421399586e-7),
        ("scipy", "t.ppf.4.61e-288", "inf", -2.9921102134e95),
        ("scipy", "nct.cdf.-1", "nan", 1.6147146123955215916e-127),
        ("scipy", "ncf.sf.1", -0.465, 0.53488057346219958944),
        ("scipy", "nbinom.logcdf.5", "-inf", -899.30562077458421188),
        ("scipy", "hypergeom.sf.9", 9.9966e-71, 9.9955008703553038662e-71),
        ("r", "f.ppf.0.95", 1.8307038, 1.8307226745),
    ],
)
def test_a_known_fault_is_found_until_it_is_mended(name, point, gave, truth):
    (case,) = (case for case in certify.cases("tails") if case.name == point)
    proved = case.certificate[point.split(".")[1]]
    assert float(proved) == pytest.approx(truth, rel=1e-10, abs=0)
    assert certify.score(float(gave), proved).verdict != "stable"
    score = tails_of(name)[point]
    assert score["verdict"] != "unsupported"
    if float(score["answer"] or "nan") != pytest.approx(truth, rel=1e-9, abs=0):
        assert score["verdict"] in ("unstable", "failed")


def test_the_suite_has_a_log_density_of_every_law():
    names = [case.name.split(".")[:2] for case in certify.cases("tails")]
    assert {law for law, function in names if function == "logpdf"} == set(NAMES)


def test_r_is_not_asked_beyond_its_manual_and_its_warnings_are_kept():
    beyond = distribution_at("nct", "sf", 100, {"df": 10, "nc": 40})
    assert not any(method.takes(beyond) for method in adapter("r").methods_for(beyond))
    score = tails_of("r")["ncx2.sf.1500"]
    assert score["verdict"] == "stable" or "full precision" in score["warnings"][0]


@pytest.mark.parametrize("name", ["scipy", "jax", "r"])
def test_a_script_asks_what_the_audit_asked(name):
    """R's call counts from 0, and the others' is of `logpmf`."""
    software, point = installed(name), distribution_at("geom", "logpdf", 2, {"p": 0.125})
    (method,) = software.methods_for(point)
    call = "dgeom(2 - 1, 0x1.0p-3, log = TRUE)" if name == "r" else "geom.logpmf(2.0, p=0.125)"
    assert call in method.call_for(point)


@pytest.mark.parametrize(("name", "x"), [("r", [1, 2]), ("gnumeric", [1, 2]), ("gnumeric", "inf")])
def test_a_program_is_not_blamed_for_what_it_cannot_be_handed(name, x):
    bench = Bench(solve(distribution_at("t", "sf", x, {"df": 3})))
    (trial,) = run_software(installed(name), [bench], Reading.BINARY64).trials
    assert [score.verdict for score in trial.scores] == ["unsupported"]
