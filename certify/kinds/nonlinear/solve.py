"""Search from each start, prove the lowest minimum found, and enclose its quantities."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial

from flint import arb, arb_mat
from gmpy2 import mpq

from certify.errors import InputError, Undecided
from certify.exact.sums import exact_count
from certify.expressions.evaluation import BALLS
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.objective import Objective
from certify.kinds.nonlinear.proof import Minimum, enclose_minimum, prove_minimum
from certify.kinds.nonlinear.search import SEARCHES, approx_box, approx_minimum, approx_refined
from certify.proofs.sensitivity import Sensitivity, per_precision, residual_sensitivities
from certify.proofs.solution import Solution
from certify.proofs.variance_table import NO_RESIDUAL_FREEDOM
from certify.values.balls import Interval, endpoints, sqrt_of_nonnegative, to_ball
from certify.values.precision import ball_bits, ball_precision, escalate
from certify.values.value import Enclosed, Exact, Undefined, Value

_METHOD = (
    "a strict local minimum: interval Newton shows one zero of the gradient in a box, "
    "over which the Hessian is positive definite"
)
_PROOF_BITS = (256, 1024)


@dataclass(frozen=True, slots=True)
class _Proved:
    """A minimum, and the precision at which it was proved."""

    minimum: Minimum
    bits: int

    def enclose(self, bits: int) -> list[arb]:
        minimum = self.minimum
        point = approx_refined(minimum.objective, minimum.centre, held=self.bits, bits=bits)
        return enclose_minimum(minimum, point, bits=bits)

    def rss(self) -> Interval:
        with ball_precision(self.bits):
            expansion = self.minimum.objective.expand(self.enclose(self.bits), BALLS, order=0)
            return endpoints(expansion.rss())

    def is_same_as(self, other: "_Proved") -> bool:
        """True proves it: the box of either holds only one stationary point."""
        return other is self or self.minimum.surrounds(other.enclose(max(self.bits, other.bits)))


def solve(dataset: Nonlinear) -> Solution:
    """Search from every start, and certify the first minimum unless a later one is lower."""
    names = dataset.model.parameters
    spreads = [*(f"se_{name}" for name in names), "residual_sd"]
    for name in names:
        if name in (*spreads, "rss", "df_residual"):
            raise InputError(f"the parameter {name} has the name of a result; rename it")
    if dataset.n < len(names):
        raise InputError(f"{len(names)} parameters cannot be fitted to {dataset.n} observations")
    found = _search_every_start(dataset)
    best, *others = found.values()
    for other in others:
        if other.rss()[1] < best.rss()[0]:
            best = other
    freedom = max(exact_count(dataset) - len(names), mpq(0))
    enclose_all = cache(partial(_enclose_quantities, best, names, freedom))

    def enclose(quantity: str, bits: int) -> Interval:
        return endpoints(enclose_all(bits)[quantity])

    order = [*names, *spreads[:-1], "rss", "residual_sd"]
    values: dict[str, Value] = {name: Enclosed(partial(enclose, name)) for name in order}
    if not freedom:
        values |= dict.fromkeys(spreads, Undefined(NO_RESIDUAL_FREEDOM))
    values["df_residual"] = Exact(freedom)
    reached = {start: start in found and best.is_same_as(found[start]) for start in dataset.starts}
    sensitivity = per_precision(partial(_sensitivities, best, names, freedom))
    return Solution(dataset, _METHOD, values=values, sensitivity=sensitivity, starts=reached)


def _search_every_start(dataset: Nonlinear) -> dict[int, _Proved]:
    objective = Objective(dataset)
    found: dict[int, _Proved] = {}
    tried: list[str] = []
    for number, start in dataset.starts.items():
        failures: dict[str, list[str]] = {}
        for search in SEARCHES:
            try:
                point = approx_minimum(objective, start, search)
                found[number] = escalate(partial(_prove_near, objective, point), _PROOF_BITS)
                break
            except Undecided as refusal:
                failures.setdefault(str(refusal), []).append(search)
        tried += [f"start {number} ({', '.join(how)}): {why}" for why, how in failures.items()]
    if not found:
        attempts = "; ".join(tried)
        raise Undecided(f"no minimum was proved at up to {_PROOF_BITS[-1]} bits. Tried {attempts}")
    return found


def _prove_near(objective: Objective, point: Sequence[mpq], bits: int) -> _Proved:
    box = approx_box(objective, point, bits=bits)
    return _Proved(prove_minimum(objective, box, bits=bits), bits)


def _enclose_quantities(
    found: _Proved, names: Sequence[str], freedom: mpq, bits: int
) -> dict[str, arb]:
    """Every quantity, evaluated over balls that hold the minimiser."""
    parameters = found.enclose(bits)
    with ball_precision(bits):
        expansion = found.minimum.objective.expand(parameters, BALLS, order=1)
        balls = dict(zip(names, parameters, strict=True)) | {"rss": expansion.rss()}
        if freedom:
            variance = balls["rss"] / to_ball(freedom)
            balls["residual_sd"] = sqrt_of_nonnegative(variance)
            try:
                inverse = arb_mat(expansion.gram()).inv()
            except ZeroDivisionError:
                raise Undecided(
                    "a minimum was proved, but not that its Jacobian has full rank, "
                    "which the standard errors need"
                ) from None
            for j, name in enumerate(names):
                balls[f"se_{name}"] = sqrt_of_nonnegative(variance * inverse[j, j])
    return balls


def _sensitivities(found: _Proved, names: Sequence[str], freedom: mpq) -> dict[str, Sensitivity]:
    minimiser = found.enclose(ball_bits())
    fit = found.minimum.objective.local_fit(minimiser)
    of_parameters = fit.of_parameters(names, minimiser, to_ball(freedom))
    return of_parameters | residual_sensitivities(fit.sizes, fit.rss, freedom)
