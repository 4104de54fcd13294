import numpy as np
import pytest

import kernels
from certify.expressions.evaluation import DOUBLES
from certify.expressions.model import FUNCTIONS
from certify.kinds.nonlinear.audit import residual_steps
from certify.kinds.nonlinear.evaluation.objective import Objective
from certify.solving import solve
from kernels import factorisations
from kernels.tape import assemble, linearise
from tests.samples import fraction, linear, nonlinear

STABLE = [kernels.modified_gram_schmidt, kernels.householder_qr, kernels.givens_qr]
UNSTABLE = [kernels.normal_equations, kernels.classical_gram_schmidt]
both_precisions = pytest.mark.parametrize("dtype", [np.float64, np.float32])


def truths(x, y, **model):
    predictors = {f"x{j}": column.tolist() for j, column in enumerate(x.T)}
    dataset = linear(y=y.tolist(), **predictors, **model)
    found = solve(dataset)
    return [
        np.array([float(fraction(found[prefix + name])) for name in dataset.coefficients])
        for prefix in ("", "se_")
    ]


@both_precisions
@pytest.mark.parametrize("kernel", STABLE + UNSTABLE)
def test_an_easy_problem_is_solved_in_the_precision_of_its_data(kernel, dtype):
    rng = np.random.default_rng(3)
    x, y = rng.normal(size=(30, 4)).astype(dtype), rng.normal(size=30).astype(dtype)
    x.flags.writeable = y.flags.writeable = False
    fit, close = kernel(x, y), {"abs": 20 * float(np.finfo(dtype).eps)}
    coefficients, errors = truths(x, y, intercept=False)
    assert fit.coefficients == pytest.approx(coefficients, **close)
    assert fit.standard_errors == pytest.approx(errors, **close)
    assert fit.residuals == pytest.approx(y - x @ coefficients, **close)
    assert fit.coefficients.dtype == fit.standard_errors.dtype == dtype


@both_precisions
@pytest.mark.parametrize("kernel", STABLE + UNSTABLE)
def test_the_error_grows_with_kappa_or_its_square(kernel, dtype):
    rng, u = np.random.default_rng(4), float(np.finfo(dtype).eps) / 2
    kappa, errors = u**-0.42, []
    for _ in range(5):
        left, right = (np.linalg.qr(rng.normal(size=(rows, 4)))[0] for rows in (20, 4))
        x = (left * [1, 1, 1 / kappa, 1 / kappa] @ right).astype(dtype)
        y = x.sum(axis=1)
        errors.append(max(abs(kernel(x, y).coefficients - truths(x, y, intercept=False)[0])))
    if kernel in STABLE:
        assert max(errors) < 10 * kappa * u
    else:
        assert 10 * kappa * u < max(errors) < 10 * kappa**2 * u


@pytest.mark.parametrize("name", ["cholesky", "householder", "givens"])
def test_binary32_is_not_widened_inside(name):
    """NumPy's scalars never widen, so the uncompiled source shows what binary32 must give."""
    a = np.random.default_rng(5).normal(size=(4, 9)).astype(np.float32)
    factorise = getattr(factorisations, name)
    assert np.array_equal(factorise(a), factorise.py_func(a))


@both_precisions
@pytest.mark.parametrize(("degree", "intercept"), [(1, True), (1, False), (2, True), (3, False)])
def test_normalised_qr_maps_back_to_the_original_variable(dtype, degree, intercept):
    rng = np.random.default_rng(6)
    x, y = rng.uniform(-1, 3, size=(25, 2)).astype(dtype), rng.normal(size=25).astype(dtype)
    fit = kernels.normalised_qr(x, y, degree=degree, intercept=intercept)
    coefficients, errors = truths(x, y, degree=degree, intercept=intercept)
    assert fit.coefficients == pytest.approx(coefficients, abs=50 * float(np.finfo(dtype).eps))
    assert fit.standard_errors == pytest.approx(errors, abs=50 * float(np.finfo(dtype).eps))
    assert fit.coefficients.dtype == dtype


@pytest.mark.parametrize("kernel", [*STABLE, *UNSTABLE, kernels.normalised_qr])
def test_a_breakdown_is_a_result(kernel):
    fit = kernel([[1, 0], [2, 0], [4, 0]], [1, 2, 3])
    assert fit.breakdown in (kernels.Breakdown.SINGULAR, kernels.Breakdown.NOT_POSITIVE_DEFINITE)
    assert np.isnan([*fit.coefficients, *fit.residuals, fit.rss]).all()
    assert kernel([[1], [2], [4]], [1, np.inf, 3]).breakdown is kernels.Breakdown.NOT_FINITE
    with pytest.raises(ValueError, match="3 rows but y has 2"):
        kernel(np.ones((3, 1)), [1, 2])
    with pytest.raises(ValueError, match="cannot be fitted to 1"):
        kernel(np.ones((1, 2)), [1])


@pytest.mark.parametrize(
    "right_side",
    [*(f"{f}(a*b*x)" for f in FUNCTIONS if "erf" not in f), "-(x/a)^b/pi", "(a - 2*b)^3 + x"],
)
def test_the_kernels_jacobian_is_the_references(right_side):
    x = [0.5, 0.75] if "log" in right_side else [0, 0.75]
    dataset = nonlinear(f"y = {right_side}", {"a": 1, "b": 1}, y=[1, 2], x=x)
    point = np.array([0.875, 0.625])
    tape = assemble(residual_steps(dataset.model), parameters=2, columns=2)
    found = linearise(*tape, np.column_stack([[1.0, 2.0], x]), point)
    expected = Objective(dataset).expand(point, DOUBLES, order=1)
    assert found == pytest.approx(np.array([*expected.slopes, -expected.residuals]), rel=1e-13)


@pytest.mark.parametrize("kernel", [kernels.gauss_newton, kernels.levenberg_marquardt])
def test_nonlinear_kernels_report_what_they_cannot_do(kernel):
    logarithm = [("parameter", 0), ("log", 0), ("column", 0), ("sub", 1, 2)]
    assert kernel(logarithm, [[1], [3]], [1]).coefficients == pytest.approx([np.exp(2)], rel=1e-15)
    assert kernel(logarithm, [[1], [3]], [-1]).breakdown is kernels.Breakdown.NOT_FINITE
    assert kernel(logarithm, [[1], [3]], [1, 1]).breakdown is not None
    for steps in ([], [("column", 1)], [("exp", 0)], [("erf", 0)], [("number", 1), ("add", 0)]):
        with pytest.raises(ValueError, match="step"):
            kernel(steps, [[1], [3]], [1])
