"""Prove a minimum within bounds, where some parameters may be held at exact values.

To hold some parameters on their bounds is to keep to a *face* of the region that the bounds allow.
Let z be a strict local minimum of the problem in the free parameters, strictly inside their bounds.
Let X be the box of its proof, widened a little in each held parameter. Each of those is proved

- pressed: it is on a bound, and throughout X the rss rises as it moves inwards; or
- level: the derivative by it is exactly zero at z, in balls or in rationals. The Hessian in the
  level and the free parameters together must then be positive definite over X.

Take any other point of X within the bounds. Moving its pressed parameters back to their bounds
lowers the rss. The gradient in all the rest is zero at z, so by convexity moving them to z lowers
it too. So z is a strict local minimum within the bounds.

The same proof shows that a parameter with no bound is exact, as b is in a*x + b^2 at b = 0. It is
held at the simplest number in its enclosure, and proved level. That stationary point lies in the
first proof's box, which holds only one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from flint import arb
from gmpy2 import f2q, mpfr, mpq

from certify.errors import Undecided
from certify.expressions.evaluation import BALLS, RATIONALS
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.evaluation.objective import Expansion, Objective
from certify.kinds.nonlinear.local_proof.interval_newton import is_positive_definite
from certify.kinds.nonlinear.local_proof.minima import ProvedMinimum, prove_near
from certify.kinds.nonlinear.wording import point_text
from certify.values.balls import endpoints, spanning, to_ball
from certify.values.precision import ball_precision, float_precision

_WIDENING = mpq(1, 2**4000)
"""Any positive width will do. With none, √b would pass for a smooth constant at b = 0."""


@dataclass(frozen=True, slots=True)
class LocalMinimum:
    """A strict local minimum within the bounds."""

    held: Mapping[str, mpq]
    free: Sequence[str]
    minimum: ProvedMinimum
    """The minimum of the problem in the free parameters."""

    def enclose(self, bits: int) -> dict[str, arb]:
        """A ball that holds each parameter."""
        with ball_precision(bits):
            held = {name: to_ball(value) for name, value in self.held.items()}
            return dict(zip(self.free, self.minimum.enclose(bits), strict=True)) | held

    @property
    def approx_point(self) -> dict[str, mpq]:
        return {**dict(zip(self.free, self.minimum.point, strict=True)), **self.held}

    def is_below(self, other: "LocalMinimum") -> bool:
        """True proves that its rss is less."""
        return bool(self.minimum.rss()[1] < other.minimum.rss()[0])

    def is_same_as(self, other: "LocalMinimum") -> bool:
        """True proves that the two are the same minimum."""
        return self.held == other.held and self.minimum.is_same_as(other.minimum)


class Faces:
    """A problem, and the smaller problems that it becomes when some parameters are held."""

    def __init__(self, dataset: Nonlinear) -> None:
        self.dataset, self.names = dataset, dataset.model.parameters
        self.whole = Objective(dataset)

    def prove(
        self, point: Mapping[str, mpq], held: Mapping[str, mpq], *, is_patient: bool = False
    ) -> LocalMinimum:
        """Prove the minimum near a point. `held` is a first guess at the bounds that it is on."""
        for _ in range(len(self.dataset.bounds) + 2):
            fit = self._prove_free(point, held, is_patient=is_patient)
            if reached := self._bounds_reached(fit):
                held = {**held, **reached}
            elif drawn := self.drawn_inwards(fit):
                held = {name: value for name, value in held.items() if name != drawn}
            else:
                return fit
        raise Undecided("it could not be proved which parameters are on their bounds")

    def _prove_free(
        self, point: Mapping[str, mpq], held: Mapping[str, mpq], *, is_patient: bool
    ) -> LocalMinimum:
        free = [name for name in self.names if name not in held]
        try:
            objective = Objective(self.dataset.holding(held)) if held else self.whole
            found = prove_near(objective, [point[name] for name in free], is_patient=is_patient)
        except Undecided as refusal:
            if held:
                raise Undecided(f"with {point_text(held.items())} held, {refusal}") from None
            raise
        return LocalMinimum(held, free, found)

    def drawn_inwards(self, fit: LocalMinimum) -> str | None:
        """A held parameter that would lower the rss by leaving its bound, if there is one.

        None proves that each is pressed or level, with the Hessian that the module's argument
        needs.
        Raises: Undecided if neither can be shown.
        """
        if not fit.held:
            return None
        box = dict(zip(fit.free, fit.minimum.proof.box, strict=True))
        box |= {name: (value - _WIDENING, value + _WIDENING) for name, value in fit.held.items()}
        with ball_precision(fit.minimum.bits):
            balls = [spanning(box[name]) for name in self.names]
            [gradient] = self.whole.sums(balls, BALLS, Expansion.gradient, order=1)
            slopes, level = dict(zip(self.names, gradient, strict=True)), []
            for name, value in fit.held.items():
                low, high = self.dataset.bounds.get(name, (None, None))
                inwards = slopes[name] * (1 if value == low else -1 if value == high else 0)
                if inwards < 0:
                    return name
                if not inwards > 0:
                    level.append(name)
            if level:
                self._prove_level(fit, level, balls)
        return None

    def _prove_level(self, fit: LocalMinimum, level: Sequence[str], box: Sequence[arb]) -> None:
        """Prove that these held parameters are level, or raise Undecided."""
        at = fit.enclose(fit.minimum.bits)
        point, places = [at[name] for name in self.names], list(map(self.names.index, level))
        [gradient] = self.whole.sums(point, BALLS, Expansion.gradient, order=1)
        places += map(self.names.index, fit.free)
        is_zero = all(gradient[j].is_zero() for j in places[: len(level)])
        if not (is_zero or self._is_a_rational_zero(fit, places)):
            raise Undecided(f"the sign of the gradient in {level[0]} could not be proved")
        [hessian] = self.whole.sums(box, BALLS, Expansion.hessian, order=2)
        if not is_positive_definite(hessian[np.ix_(places, places)]):
            raise Undecided(
                f"the derivative of the rss by {level[0]} is zero, "
                "and the Hessian could not be proved positive definite"
            )

    def _is_a_rational_zero(self, fit: LocalMinimum, places: Sequence[int]) -> bool:
        """True proves that the gradient is zero in these places, as it is for data with no noise.

        The places include the free ones, so a zero in the box can only be the minimiser.
        """
        dataset, minimum = self.dataset, fit.minimum.proof
        if not all(map(RATIONALS.can_take, dataset.model.steps)):
            return False
        point = dict(fit.held)
        for name, (low, high) in zip(fit.free, minimum.box, strict=True):
            with float_precision(fit.minimum.bits):
                point[name] = mpq(f2q(mpfr((low + high) / 2), mpfr((high - low) / 4)))
            if not low <= point[name] <= high:
                return False
        unweighted = Objective(replace(dataset, weights=None))  # √w need not be rational
        try:
            at = unweighted.expand([point[name] for name in self.names], RATIONALS, order=1)
        except (KeyError, ZeroDivisionError):
            return False
        weighted = at.residuals * RATIONALS.array(dataset.weight_values or [mpq(1)])
        return all(at.slopes[j] @ weighted == 0 for j in places)

    def _bounds_reached(self, fit: LocalMinimum) -> dict[str, mpq]:
        """The bounds that the free parameters are not proved to be strictly inside."""
        reached = {}
        for name, ball in zip(fit.free, fit.minimum.proof.image, strict=True):
            low, high = self.dataset.bounds.get(name, (None, None))
            least, most = endpoints(ball)
            if low is not None and least <= low:
                reached[name] = low
            elif high is not None and most >= high:
                reached[name] = high
        return reached
