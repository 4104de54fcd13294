"""Small problems of our own, as datasets and as files in NIST's format."""

import math
import os
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq

from certify.datasets.dataset import Weights
from certify.expressions.parser import parse_model
from certify.kinds.anova.dataset import Anova
from certify.kinds.correlation.dataset import Correlation
from certify.kinds.linear.dataset import Linear
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.pca.dataset import Pca
from certify.kinds.univariate.dataset import Univariate
from certify.scoring.measures import measured_sensitivity
from certify.solving import solve
from certify.spec.kind import WeightKind


def require(present, what):
    """Skip for want of an optional program, except in CI, which installs them all."""
    if not present:
        assert not os.environ.get("CERTIFY_TEST_REQUIRE_ALL"), what
        pytest.skip(what)


def column(values):
    return tuple(mpq(Fraction(value)) for value in values)


def columns(named):
    return {name: column(values) for name, values in named.items()}


def univariate(x):
    return Univariate(name="sample", columns={"x": column(x)})


def correlation(**named):
    return Correlation(name="sample", columns=columns(named))


def weighted(dataset, weights, kind):
    return replace(dataset, weights=Weights("w", column(weights), WeightKind(kind)))


def anova(y, groups):
    return Anova(name="sample", columns={"y": column(y)}, labels={"group": tuple(groups)})


def linear(*, degree=1, intercept=True, **named):
    return Linear(name="sample", columns=columns(named), degree=degree, intercept=intercept)


def nonlinear(formula, *starts, **named):
    model = parse_model(formula, parameters=list(starts[0]), columns=list(named))
    points = {number: column(start.values()) for number, start in enumerate(starts, 1)}
    return Nonlinear(name="sample", columns=columns(named), model=model, starts=points)


def pca(rows, *, center=True):
    named = {f"x{j}": values for j, values in enumerate(zip(*rows, strict=True), 1)}
    return Pca(name="sample", columns=columns(named), center=center)


def fraction(value, digits=60):
    """A value of a certificate, exactly if it is a rational."""
    value = value.resolved()
    if hasattr(value, "rational"):
        return Fraction(int(value.rational.numerator), int(value.rational.denominator))
    return Fraction(value.rounded(digits).number)


ETA = mpq(1, 2**52)


STEP = mpq(1, 10**25)


REVISED = re.compile(
    r".*(skewness|kurtosis)|autocorr|spearman|r_squared|singular|loading|variance_\d"
)
"""The quantities whose K is larger in version 2 than in version 1."""


def k_of(solution, name, version=2):
    """Version 1 has only the terms from the columns' gradients."""
    first, second = measured_sensitivity(solution, name, version)
    return float(first + ETA * second)


def nudged(dataset, label):
    """The solutions with each entry of one column moved by STEP in turn."""
    column = dataset.columns[label]
    variants = [(*column[:i], x + STEP, *column[i + 1 :]) for i, x in enumerate(column)]
    return [solve(replace(dataset, columns={**dataset.columns, label: v})) for v in variants]


def k_by_differences(dataset):
    values = solve(dataset).values
    base = {name: fraction(v) for name, v in values.items() if v.rounded(1).number is not None}
    expected = {name: abs(float(value)) for name, value in base.items()}
    roots = np.sqrt(np.array(dataset.weights.values, float)) if dataset.weights else 1
    for label, column in dataset.columns.items():
        moved = nudged(dataset, label)
        for name in base:
            slopes = [float((fraction(each[name]) - base[name]) / STEP) for each in moved]
            expected[name] += math.hypot(*np.array(column, float) * roots) * math.hypot(
                *np.array(slopes) / roots
            )
    return expected


UNIVARIATE_DAT = """Dataset Name: Lew
Stat Category: Univariate
Model: Lower Level of Difficulty

Sample Mean: 2
Sample Standard Deviation: 1
Sample Autocorrelation: -0.5
Number of Observations: 3

Data: Y
-------
1
3
2.0
"""

LINEAR_DAT = """Dataset Name: Norris
Procedure: Linear Least Squares Regression
4 Observations
Model: y = B0 + B1*x + e

Certified Regression Statistics
B0 1 0
B1 2 0
Standard Deviation 0
R-Squared 1
Regression 1 20 20 Infinity
Residual 2 0 0

Data: y x
1 0
3 1
5 2
7 3
"""

# y = x²/2 + (4, −1, 0): the noise is orthogonal to x², so b1 is 1/2, and rss is 17.
NONLINEAR_DAT = """Dataset Name: DanWood
Procedure: Nonlinear Least Squares Regression
Model: Miscellaneous Class

y = b1*x**2 + e

Start 1 Start 2
b1 = 1 2 5.0000000000E-01 2.9450754469E-01
Residual Sum of Squares: 1.7000000000E+01
Residual Standard Deviation: 2.9154759474E+00
Degrees of Freedom: 2
Number of Observations: 3

Data: y x
4.5 1
1 2
4.5 3
"""
