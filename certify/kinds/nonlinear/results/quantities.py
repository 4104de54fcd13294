"""The quantities of a proved minimum, and their sensitivities to the data.

Each is evaluated over balls that hold the minimiser. Standard errors are NIST's, from s²(JᵀJ)⁻¹.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache, partial

from flint import arb, arb_mat
from gmpy2 import mpq

from certify.errors import Undecided
from certify.expressions.evaluation import BALLS
from certify.kinds.nonlinear.evaluation.objective import Expansion
from certify.kinds.nonlinear.local_proof.faces import Faces, LocalMinimum
from certify.kinds.nonlinear.local_proof.minima import GAIN_OF_A_STEP, MANY_ROWS
from certify.kinds.nonlinear.results.conditioning import (
    approx_sensitivities,
    sensitivities_in_balls,
)
from certify.progress import stage
from certify.proofs.sensitivity import Sensitivity, per_precision
from certify.proofs.variance_table import NO_RESIDUAL_FREEDOM
from certify.values.balls import Interval, endpoints, sqrt_of_nonnegative, to_ball
from certify.values.precision import ball_bits, ball_precision
from certify.values.rounding import simplest_inside
from certify.values.value import Enclosed, Exact, Shortcut, Undefined, Value

_ON_A_BOUND = "the parameter is on a bound, where s²(JᵀJ)⁻¹ says nothing of its error"
_FIXED = "its bounds fix the parameter"
_NO_ERRORS = (
    "The standard errors are left out: the Jacobian could not be proved to have full rank, "
    "nor to lack it."
)


class FitQuantities:
    def __init__(
        self, faces: Faces, fit: LocalMinimum, fixed: Mapping[str, mpq], freedom: mpq
    ) -> None:
        self._fit, self._fixed, self._freedom = fit, fixed, freedom
        self._enclose_all = cache(self._enclose_quantities)
        self._of_free = per_precision(self._sensitivities)
        self._reasons = dict.fromkeys(fit.held, _ON_A_BOUND) | dict.fromkeys(fixed, _FIXED)
        """Why the standard error of a parameter is undefined."""
        self._has_errors = bool(freedom) and self._has_full_rank()
        self.notes = []
        if not freedom:
            self._reasons = dict.fromkeys([*faces.names, *fixed], NO_RESIDUAL_FREEDOM)
        elif not self._has_errors and (flat := _prove_flat(faces, fit)):
            self._fit, name = flat
            self._enclose_all.cache_clear()
            reason = f"the model's derivative by {name} is zero in every row, so JᵀJ has no inverse"
            self._reasons |= dict.fromkeys(fit.free, reason)
        elif not self._has_errors:
            self.notes.append(_NO_ERRORS)

    def values(self, names: Sequence[str]) -> dict[str, Value]:
        held, bits = {**self._fit.held, **self._fixed}, self._fit.minimum.bits
        # The usual precisions have bits to spare, which is costly with many rows.
        has_many_rows = self._fit.minimum.proof.objective.n >= MANY_ROWS
        enclosed = partial(self._value, (bits, bits + GAIN_OF_A_STEP) if has_many_rows else ())
        values = {name: Exact(held[name]) if name in held else enclosed(name) for name in names}
        for name in names:
            if name in self._reasons:
                values[f"se_{name}"] = Undefined(self._reasons[name])
            elif self._has_errors:
                values[f"se_{name}"] = enclosed(f"se_{name}")
        spread = enclosed("residual_sd") if self._freedom else Undefined(NO_RESIDUAL_FREEDOM)
        counts = {"df_residual": Exact(self._freedom)}
        return values | {"rss": enclosed("rss"), "residual_sd": spread} | counts

    def sensitivity(self, quantity: str) -> Sensitivity:
        """A parameter that is held does not move."""
        is_held = any(quantity in (name, f"se_{name}") for name in (*self._fit.held, *self._fixed))
        return Sensitivity(arb(0)) if is_held else self._of_free(quantity)

    def _value(self, first_tries: Sequence[int], quantity: str) -> Value:
        """A quantity that tries the enclosure at each of these precisions before the usual ones."""
        if not first_tries:
            return Enclosed(partial(self._enclose, quantity))
        bits, *later = first_tries
        estimate = Enclosed(lambda _: self._enclose(quantity, bits))
        return Shortcut(estimate, partial(self._value, later, quantity))

    def _enclose(self, quantity: str, bits: int) -> Interval:
        if quantity not in (balls := self._enclose_all(bits)):
            raise Undecided(f"the Jacobian was not proved to have full rank at {bits} bits")
        return endpoints(balls[quantity])

    def _has_full_rank(self) -> bool:
        """True proves that the Jacobian has full rank in the free parameters."""
        bits, wanted = self._fit.minimum.bits, {f"se_{name}" for name in self._fit.free}
        return any(wanted <= self._enclose_all(each).keys() for each in (bits, 4 * bits))

    def _enclose_quantities(self, bits: int) -> dict[str, arb]:
        """Every quantity that can be evaluated over balls that hold the minimiser."""
        fit = self._fit
        with stage("enclosing the fit's quantities"), ball_precision(bits):
            parameters, objective = fit.minimum.enclose(bits), fit.minimum.proof.objective
            rss, gram = objective.sums(parameters, BALLS, Expansion.rss, Expansion.gram, order=1)
            balls = dict(zip(fit.free, parameters, strict=True)) | {"rss": rss}
            if self._freedom:
                variance = rss / to_ball(self._freedom)
                balls["residual_sd"] = sqrt_of_nonnegative(variance)
                with suppress(ZeroDivisionError):
                    inverse = arb_mat(gram.tolist()).inv()
                    for j, name in enumerate(fit.free):
                        balls[f"se_{name}"] = sqrt_of_nonnegative(variance * inverse[j, j])
        return balls

    def _sensitivities(self) -> dict[str, Sensitivity]:
        names, found = self._fit.free, self._fit.minimum
        objective = found.proof.objective
        with stage("finding how the fit moves with the data"):
            if objective.n >= MANY_ROWS and self._has_errors and names:
                with suppress(Undecided):
                    proved = self._enclose_all(found.bits)
                    return approx_sensitivities(objective, names, proved, self._freedom)
            minimiser = dict(zip(names, found.enclose(ball_bits()), strict=True))
            return sensitivities_in_balls(objective, minimiser, self._freedom)


def _prove_flat(faces: Faces, fit: LocalMinimum) -> tuple[LocalMinimum, str] | None:
    """Try to prove that a column of the Jacobian is zero at the minimum, as that of b² is at b = 0.

    Returns the same minimum with the suspected parameters held at exact values, and the name of one
    whose column is zero. None proves nothing.
    """
    found = fit.minimum.proof
    with ball_precision(fit.minimum.bits):
        [gram] = found.objective.sums(found.image, BALLS, Expansion.gram, order=1)
    suspects = {
        name: mpq(simplest_inside(endpoints(found.image[j])))
        for j, name in enumerate(fit.free)
        if not gram[j, j] > 0
    }
    with suppress(Undecided), ball_precision(fit.minimum.bits):
        exact = faces.prove(fit.approx_point, {**fit.held, **suspects})
        balls = exact.enclose(fit.minimum.bits)
        if exact.held == {**fit.held, **suspects} and found.surrounds([balls[n] for n in fit.free]):
            [gram] = faces.whole.sums(
                [balls[n] for n in faces.names], BALLS, Expansion.gram, order=1
            )
            for j, name in enumerate(faces.names):
                if name in suspects and gram[j, j].is_zero():
                    return exact, name
    return None
