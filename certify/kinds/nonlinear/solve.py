"""Search from each start, prove the lowest minimum found, and enclose its quantities."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial

from flint import arb, arb_mat
from gmpy2 import mpq

from certify.errors import InputError, Undecided
from certify.exact.sums import exact_count
from certify.expressions.evaluation import BALLS
from certify.kinds.nonlinear.conditioning import approx_sensitivities, sensitivities_in_balls
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.minima import GAIN_OF_A_STEP, MANY_ROWS, ProvedMinimum, minima_by_start
from certify.kinds.nonlinear.objective import Expansion
from certify.progress import stage
from certify.proofs.sensitivity import Sensitivity, per_precision
from certify.proofs.solution import Solution
from certify.proofs.variance_table import NO_RESIDUAL_FREEDOM
from certify.values.balls import Interval, endpoints, sqrt_of_nonnegative, to_ball
from certify.values.precision import ball_bits, ball_precision
from certify.values.value import Enclosed, Exact, Shortcut, Undefined, Value

_METHOD = (
    "a strict local minimum: interval Newton shows one zero of the gradient in a box, "
    "over which the Hessian is positive definite"
)


def solve(dataset: Nonlinear, leads: Sequence[Sequence[mpq]] = ()) -> Solution:
    """Search from every start and lead, and certify the first minimum unless a later is lower."""
    names = dataset.model.parameters
    spreads = [*(f"se_{name}" for name in names), "residual_sd"]
    for name in names:
        if name in (*spreads, "rss", "df_residual"):
            raise InputError(f"the parameter {name} has the name of a result; rename it")
    if dataset.n < len(names):
        raise InputError(f"{len(names)} parameters cannot be fitted to {dataset.n} observations")
    found = minima_by_start(dataset, leads)
    best, *others = found.values()
    for other in others:
        if other.rss()[1] < best.rss()[0]:
            best = other
    freedom = max(exact_count(dataset) - len(names), mpq(0))
    enclose_all = cache(partial(_enclose_quantities, best, names, freedom))

    def enclose(quantity: str, bits: int) -> Interval:
        return endpoints(enclose_all(bits)[quantity])

    def value_of(quantity: str, *first_tries: int) -> Value:
        """The enclosure at each of these precisions is tried, whatever digits are asked for."""
        if not first_tries:
            return Enclosed(partial(enclose, quantity))
        bits, *later = first_tries
        estimate = Enclosed(lambda _: enclose(quantity, bits))
        return Shortcut(estimate, partial(value_of, quantity, *later))

    # The usual precisions have bits to spare, which is costly with many rows.
    tries = (best.bits, best.bits + GAIN_OF_A_STEP) if dataset.n >= MANY_ROWS else ()
    order = [*names, *spreads[:-1], "rss", "residual_sd"]
    values: dict[str, Value] = {name: value_of(name, *tries) for name in order}
    if not freedom:
        values |= dict.fromkeys(spreads, Undefined(NO_RESIDUAL_FREEDOM))
    values["df_residual"] = Exact(freedom)
    reached = {start: start in found and best.is_same_as(found[start]) for start in dataset.starts}
    sensitivity = per_precision(partial(_sensitivities, best, enclose_all, names, freedom))
    return Solution(dataset, _METHOD, values=values, sensitivity=sensitivity, starts=reached)


def _enclose_quantities(
    found: ProvedMinimum, names: Sequence[str], freedom: mpq, bits: int
) -> dict[str, arb]:
    """Every quantity, evaluated over balls that hold the minimiser."""
    with stage("enclosing the fit's quantities"), ball_precision(bits):
        parameters, objective = found.enclose(bits), found.minimum.objective
        rss, gram = objective.sums(parameters, BALLS, Expansion.rss, Expansion.gram, order=1)
        balls = dict(zip(names, parameters, strict=True)) | {"rss": rss}
        if freedom:
            variance = rss / to_ball(freedom)
            balls["residual_sd"] = sqrt_of_nonnegative(variance)
            try:
                inverse = arb_mat(gram.tolist()).inv()
            except ZeroDivisionError:
                raise Undecided(
                    "a minimum was proved, but not that its Jacobian has full rank, "
                    "which the standard errors need"
                ) from None
            for j, name in enumerate(names):
                balls[f"se_{name}"] = sqrt_of_nonnegative(variance * inverse[j, j])
    return balls


def _sensitivities(
    found: ProvedMinimum,
    enclose_all: Callable[[int], dict[str, arb]],
    names: Sequence[str],
    freedom: mpq,
) -> dict[str, Sensitivity]:
    objective = found.minimum.objective
    with stage("finding how the fit moves with the data"):
        if objective.n >= MANY_ROWS:
            with suppress(Undecided):
                return approx_sensitivities(objective, names, enclose_all(found.bits), freedom)
        minimiser = dict(zip(names, found.enclose(ball_bits()), strict=True))
        return sensitivities_in_balls(objective, minimiser, freedom)
