"""The minimum, recomputed by Newton's method with differences."""

from typing import Any

from certify.kinds.nonlinear.second_formula import compiled_residual
from certify.opinions.regression import least_squares, times
from certify.opinions.stated import Found, Real, Stated, Vector


def recompute(p: Stated) -> Found:
    """Newton's method with one fixed Hessian. Differences lose half the digits, so it works at
    twice as many as are wanted."""
    mp, every = p.mp, list(p.description["starts"][0])
    wanted = mp.dps
    with mp.workdps(2 * wanted):
        held = _on_bounds(p)
        names = [name for name in every if name not in held]
        model, columns = p.description["model"], p.description["columns"]
        residual = compiled_residual(mp, model, [*names, *held], columns)
        rows, roots = list(zip(*p.columns, strict=True)), list(map(mp.sqrt, p.weights))
        b = [mp.mpf(p.near(name)) for name in names]
        scales = [max(abs(value), mp.mpf(10) ** -20) for value in b]

        def moved(at: Any, j: int, step: Real) -> Any:
            return at + mp.matrix([step * s if k == j else 0 for k, s in enumerate(scales)])

        def linearised(at: Any) -> tuple[Vector, list[Vector]]:
            def residuals(point: Any) -> Vector:
                return times(roots, [residual([*point, *held.values(), *row]) for row in rows])

            r, h = residuals(at), mp.mpf(10) ** -wanted
            return r, [
                [(a - c) / (h * s) for a, c in zip(residuals(moved(at, j, h)), r, strict=True)]
                for j, s in enumerate(scales)
            ]

        def gradient(at: Any) -> Any:
            r, jacobian = linearised(at)
            return mp.matrix(times([mp.fdot(r, column) for column in jacobian], scales))

        def stationary(at: Any) -> Any:
            g, h = gradient(at), mp.mpf(10) ** (-wanted // 2)
            changes = [list((gradient(moved(at, j, h)) - g) / h) for j in range(len(names))]
            inverse = mp.matrix(changes).T ** -1
            for _ in range(20 + wanted // 4):
                step = inverse * g
                at -= mp.matrix(times(scales, list(step)))
                if mp.norm(step) < mp.mpf(10) ** (20 - wanted):
                    break
                g = gradient(at)
            return at

        b = stationary(mp.matrix(b)) if names else b
        r, jacobian = linearised(b)
        ranges = p.description.get("bounds", {}).values()
        fixed = sum(low is not None and low == high for low, high in ranges)
        freedom = max(p.count - len(every) + fixed, 0)
        sd = mp.sqrt(p.ratio(mp.fdot(r, r), freedom))
        _, spreads, _ = least_squares(mp, jacobian, r)
        found = dict(zip(names, b, strict=True)) | held
        found |= {f"se_{name}": sd * spread for name, spread in zip(names, spreads, strict=False)}
        return found | {"rss": mp.fdot(r, r), "residual_sd": sd, "df_residual": freedom}


def _on_bounds(p: Stated) -> Found:
    """The parameters that are said to be on a bound, which are held there."""
    held = {}
    for name, ends in p.description.get("bounds", {}).items():
        for end in map(p.mp.mpf, filter(None, ends)):
            if abs(p.mp.mpf(p.near(name)) - end) <= abs(end) / 10**19:
                held[name] = end
    return held
