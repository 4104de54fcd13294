"""The StRD at 100 digits as one would solve it in mpmath, with no proof. A peer to be timed."""

import json

from mpmath import mp

from certify.data.nist import dataset_of
from certify.data.numbers import decimal_text
from certify.release.second_formula import compiled_residual
from strd import names
from strd.collection import Collection

DIGITS = 100


def univariate(x):
    mean = mp.fsum(x) / len(x)
    d = [value - mean for value in x]
    squares = mp.fdot(d, d)
    sd, lagged = mp.sqrt(squares / (len(x) - 1)), mp.fdot(d, d[1:])
    return {"mean": mean, "sd": sd, "autocorrelation": lagged / squares}


def anova(y, labels):
    groups = {}
    for label, value in zip(labels, y, strict=True):
        groups.setdefault(label, []).append(value)
    grand, means = mp.fsum(y) / len(y), [mp.fsum(g) / len(g) for g in groups.values()]
    pairs = list(zip(groups.values(), means, strict=True))
    return {
        "ss_between": mp.fsum(len(g) * (mean - grand) ** 2 for g, mean in pairs),
        "ss_within": mp.fsum((value - mean) ** 2 for g, mean in pairs for value in g),
    }


def linear(design, y):
    x = mp.matrix(design).T
    b = mp.lu_solve(x.T * x, x.T * mp.matrix(y))
    rss = mp.norm(x * b - mp.matrix(y)) ** 2
    return {"rss": rss, "covariance": (x.T * x) ** -1 * rss / (x.rows - x.cols)}


def nonlinear(dataset, columns, start):
    """Levenberg-Marquardt, with forward differences."""
    names = [*dataset.model.parameters, *dataset.columns]
    residual, rows = (
        compiled_residual(mp, dataset.model.text, names),
        list(zip(*columns, strict=True)),
    )

    def residuals(b):
        return [residual([*b, *row]) for row in rows]

    b, damping, h = mp.matrix(start), mp.mpf(1000), mp.mpf(10) ** -DIGITS
    r = residuals(b)
    for _ in range(2000):
        slopes = []
        for j in range(len(b)):
            moved = b.copy()
            moved[j] *= 1 + h
            slopes.append([(u - v) / (b[j] * h) for u, v in zip(residuals(moved), r, strict=True)])
        gram = mp.matrix([[mp.fdot(u, v) for v in slopes] for u in slopes])
        gradient = mp.matrix([mp.fdot(u, r) for u in slopes])
        while True:
            scale = mp.diag([gram[j, j] for j in range(len(b))])
            step = mp.lu_solve(gram + damping * scale, gradient)
            if mp.norm(step) < 100 * h * mp.norm(b):
                return {"rss": mp.fdot(r, r), "covariance": gram**-1}
            trial = residuals(b - step)
            if all(isinstance(t, mp.mpf) for t in trial) and mp.fdot(trial, trial) < mp.fdot(r, r):
                b, r, damping = b - step, trial, damping / 10
                break
            damping *= 10
    raise ArithmeticError(f"{dataset.name} did not converge")


def numbers(column):
    return [mp.mpf(decimal_text(value)) for value in column]


def solve(dataset):
    columns = list(map(numbers, dataset.columns.values()))
    if dataset.kind == "nonlinear":  # from the nearer start alone, where certify runs both
        return nonlinear(dataset, columns, numbers(list(dataset.starts.values())[-1]))
    if dataset.kind == "linear":
        return linear(list(map(numbers, dataset.design)), columns[0])
    return anova(columns[0], dataset.groups) if dataset.kind == "anova" else univariate(columns[0])


if __name__ == "__main__":
    mp.dps = 2 * DIGITS + 20  # a minimum is found to only half the digits of its value
    copies = filter(None, map(Collection(data_dir=None, fetch=False).find, names()))
    solved = {copy.problem.name: solve(dataset_of(copy.problem)) for copy in copies}
    print(json.dumps({n: {q: str(v) for q, v in found.items()} for n, found in solved.items()}))
