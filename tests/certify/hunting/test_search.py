"""What a hunt finds, what it leaves alone, and how small it makes a fault."""

import math
import statistics
from itertools import count

import numpy as np
import pytest
from scipy import optimize, special, stats

import certify
from certify import registry
from certify.auditing.conventions import usual_tasks
from certify.auditing.program import Method, Outcome, Session, Software
from certify.hunting import search
from certify.hunting.campaign import Campaign
from certify.hunting.terms import Terms
from certify.solving import solve
from certify.values.arrays import round_doubles
from certify.values.binary import nearest_float
from certify.values.formats import BINARY, Reading
from certify.values.value import nearest_double

pytestmark = pytest.mark.slow


def textbook(x):
    return np.sqrt((x @ x - x.sum() ** 2 / len(x)) / (len(x) - 1))


def mean(x):
    return math.fsum(x) / len(x)


class Oracle(Software):
    """It gives the correctly rounded truth, times a factor."""

    name = "oracle"

    def __init__(self, factor=1):
        self.factor, self.methods = factor, [Method(t, "", readings=BINARY) for t in usual_tasks()]

    def run(self, jobs, *, timeout):
        return Session("1", [self.outcome(job.dataset) for job in jobs])

    def outcome(self, dataset):
        try:
            truths = solve(dataset)
            found = {name: nearest_double(value) for name, value in truths.values.items()}
            found |= {name: array.doubles for name, array in truths.arrays.items()}
            found |= {
                name: list(map(nearest_float, each())) for name, each in truths.vectors.items()
            }
        except (certify.InputError, certify.Undecided):
            return Outcome()
        binary = dataset.reading.binary
        stored = {n: round_doubles(binary, np.ravel(v) * self.factor) for n, v in found.items()}
        return Outcome(
            {n: v.astype(float).reshape(np.shape(found[n])).tolist() for n, v in stored.items()}
        )


def exhibits(software, **terms):
    campaign = Campaign([software], Terms(**terms))
    campaign.run(lambda *_: None)
    assert [hunt.trials for hunt in campaign.hunts[software]] == [terms["trials"]]
    return campaign.exhibits()


@pytest.mark.parametrize("reading", BINARY)
@pytest.mark.parametrize("kind", registry.kinds())
def test_nothing_is_found_in_the_correctly_rounded_truth(kind, reading):
    assert exhibits(Oracle(), kind=kind, reading=reading, trials=15, max_rows=12) == []


@pytest.mark.parametrize("kind", registry.kinds())
def test_an_error_is_found_in_every_kind(kind):
    last = {"nonlinear": "b1", "distribution": "ppf", "linear": "b1", "pca": "singular_value_1"}
    first = registry.kinds()[kind].quantities[0].name.format(1, 2)
    terms = {"kind": kind, "quantity": last.get(kind, first), "trials": 2, "max_rows": 8}
    found = exhibits(Oracle(1.01), **terms)
    assert found
    assert all(each.score.at_fault and each.score.conclusive for each in found)


@pytest.mark.parametrize(
    ("function", "quantity"),
    [
        (statistics.stdev, "sd"),
        (statistics.variance, "variance"),
        (math.fsum, "sum"),
        (mean, "mean"),
    ],
)
def test_nothing_is_found_in_a_sound_function(function, quantity):
    assert certify.hunt(function, quantity=quantity, trials=450) == []


def test_a_fault_is_made_small_and_ordinary_data_come_first():
    found = certify.hunt(textbook, trials=300)
    assert "on huge values" in " ".join(each.cause for each in found)
    is_extreme = [each.cause.endswith(("huge values", "tiny values")) for each in found]
    assert is_extreme == sorted(is_extreme)
    (offset,) = (each for each in found if each.cause.endswith("a large offset"))
    assert len(offset.case.y) == 2
    assert 0.1 < offset.case.y.max() < 1e9
    for each in found:
        with np.errstate(all="ignore"):
            again = certify.score(textbook(*each.case.arguments), each.case.certificate["sd"])
        assert (again.verdict, again.p) == (each.score.verdict, each.score.p)
        assert again.verdict != "stable"


def test_the_same_seed_and_trials_give_the_same_findings():
    first, again, other = (
        [each.report for each in certify.hunt(textbook, trials=60, seed=seed)] for seed in (1, 1, 2)
    )
    assert first == again != other


def test_a_bug_on_all_data_is_one_finding():
    (found,) = certify.hunt(np.std, trials=200, extremes=False, max_rows=40)[:1]
    assert (found.cause, found.case.y.tolist()) == ("wrong digits on ordinary data", [1, 2])


def test_a_block_size_is_found_to_the_row():
    def in_blocks(x):
        return mean([mean(x[start : start + 1000]) for start in range(0, len(x), 1000)])

    (found,) = certify.hunt(in_blocks, quantity="mean", trials=100)
    assert (found.cause, len(found.case.y)) == ("wrong digits on long data", 1001)


def test_the_search_climbs_to_a_fault_that_no_draw_has(monkeypatch):
    """Its error grows with the rows, and is a fault only on more than a usual draw has."""

    def leaky(x):
        return mean(x) * (1 + 2**-52 * len(x) / 8)

    def findings(climbing):
        monkeypatch.setattr(search, "_CLIMBING", climbing)
        monkeypatch.setattr(search, "_LONG_EVERY", 10**6)
        return certify.hunt(leaky, quantity="mean", trials=400)

    assert findings(climbing=0) == []
    assert len(findings(climbing=0.35)[0].case.y) > 200


@pytest.mark.parametrize("reading", ["binary32", "binary16"])
def test_a_narrow_format_has_its_own_limits(reading):
    found = certify.hunt(lambda x: x.std(ddof=1), reading=reading, trials=150, max_rows=20)
    (huge,) = (each for each in found if each.cause.endswith("huge values"))
    largest = Reading(reading).binary.largest
    assert huge.case.y.dtype == Reading(reading).binary.dtype
    assert 1 < float(abs(huge.case.y).max()) / math.sqrt(largest) < 10


def test_extremes_can_be_left_out():
    assert certify.hunt(lambda x: x.std(ddof=1), trials=300, extremes=False, max_rows=20) == []


def test_a_formula_is_text_or_a_function_or_the_function_itself():
    def naive(x):
        return np.log(np.exp(x).sum())

    limits = {"trials": 40, "max_rows": 5, "extremes": False}
    by_text = certify.hunt(naive, formula="log(sum(exp(x)))", **limits)
    (alone,) = (each for each in by_text if each.cause == "no number on large values")
    assert abs(alone.case.y).tolist() == [800]
    by_itself = certify.hunt(naive, "formula", **limits)
    assert [each.case.y.tolist() for each in by_itself] == [
        each.case.y.tolist() for each in by_text
    ]
    assert certify.hunt(special.logsumexp, formula=naive, **limits) == []


def test_a_function_for_one_law_is_not_blamed_for_the_others():
    def normal_tail(name, function, x, parameters):
        if (name, function) != ("norm", "sf") or parameters:
            raise NotImplementedError(name)
        return 1 - special.ndtr(x)

    (found,) = certify.hunt(normal_tail, "distribution", trials=700, extremes=False)
    assert (found.quantity, found.cause) == ("sf", "wrong digits on a far tail")
    assert 5 < found.case.y[0] <= 9


def test_a_function_that_is_not_implemented_is_not_accused():
    def nothing(name, function, x, parameters):
        raise NotImplementedError(name)

    with pytest.raises(certify.InputError, match="NotImplementedError on every problem"):
        certify.hunt(nothing, "distribution", trials=20)


def test_missing_values_count_only_against_a_function_that_skips_them(capsys):
    def sums(x, groups, total):
        return [total(x[groups == group]) for group in np.unique(groups)]

    def skips(x, groups):
        return sums(x, groups, lambda own: math.fsum(own[~np.isnan(own)]) / len(own))

    limits = {"kind": "grouped", "quantity": "mean", "trials": 200, "max_rows": 9}
    assert certify.hunt(lambda x, groups: sums(x, groups, mean), **limits) == []
    assert "it does not skip missing values" in capsys.readouterr().err
    assert all("with missing values" in each.cause for each in certify.hunt(skips, **limits))
    assert certify.hunt(skips, **limits)


def test_pandas_rolling_variance_is_found_in_six_rows():
    pytest.importorskip("pandas")
    found = certify.hunt("pandas", "rolling", "variance", trials=60, extremes=False, max_rows=12)
    assert found[0].cause.startswith("wrong digits")
    assert len(found[0].case.y) <= 6
    assert found[0].score.worst == f"variance[{found[0].score.worst_index}]"


def test_scipy_skewness_is_found_in_six_rows():
    found = certify.hunt(stats.skew, quantity="skewness", trials=300, max_rows=12)
    rows = {each.cause: len(each.case.y) for each in found}
    assert rows["no number on a large offset"] == rows["no number on huge values"] == 2


def test_a_fault_of_scipy_t_is_found():
    def law(name, function, x, parameters):
        return getattr(getattr(stats, name), function)(x, **parameters)

    found = certify.hunt(law, quantity="ppf", distribution="t", trials=60)
    assert any(each.score.lre == 0 for each in found)


@pytest.mark.parametrize("reading", ["binary64", "binary32"])
def test_the_truth_of_a_pca_is_for_the_centred_matrix_that_a_function_gets(reading):
    handed = []

    def by_gram(matrix):
        handed.append(matrix.tolist())
        return np.sqrt(abs(np.linalg.eigvalsh(matrix.T @ matrix)))[::-1]

    found = certify.hunt(by_gram, "pca", trials=60, extremes=False, max_rows=6, reading=reading)
    assert {each.cause.partition(" on ")[0] for each in found} == {"wrong digits"}
    for each in found:
        assert each.case.x.tolist() in handed
        truth = certify.pca(each.case.x, center=False)[each.quantity]
        assert truth == each.case.certificate[each.quantity]


def test_a_fit_may_return_its_residuals_as_in_an_audit(capsys):
    def fit(residuals, start):
        found = optimize.least_squares(residuals, start)
        return {"coefficients": found.x, "residuals": found.fun, "cost": found.cost}

    certify.hunt(fit, "nonlinear", trials=1, max_rows=5, extremes=False, seed=1)
    assert "it answered to cost, which" in capsys.readouterr().err


def test_a_fault_that_does_not_come_again_is_reported_as_such():
    calls = count()
    (found,) = certify.hunt(
        lambda x: math.fsum(x) + (next(calls) == 3) * (1 + abs(x).sum()), quantity="sum", trials=9
    )
    assert found.cause.endswith(", but not every time")
