"""The normal tail, and proved quadrature, for the laws that are built on them."""

from collections.abc import Callable

from flint import acb, arb

from certify.progress import stage
from certify.proofs.incomplete import gamma_tails
from certify.values.precision import ball_bits

_MOST_EVALUATIONS_PER_BIT = 400


def normal_cdf(z: arb) -> arb:
    """Φ(z). Far out, where Arb's erfc can give NaN, it is an incomplete gamma function."""
    if not abs(z) > ball_bits():
        return (-z / arb(2).sqrt()).erfc() / 2
    beyond = gamma_tails(arb(0.5), z * z / 2)[1] / 2
    return beyond if z < 0 else 1 - beyond


def enclose_integral(f: Callable[[acb], acb], low: arb, high: arb, size: arb) -> arb:
    """The integral of f, by Arb's Gauss–Legendre rule with its bound on the error.

    f must be real on the path, and holomorphic on any ball where it returns a finite one.
    `size` is a guess at the result, and sets only the tolerance.
    """
    with stage("Integrating") as advance:

        def counted(point: acb, _must_be_holomorphic: bool) -> acb:
            advance(1)
            return f(point)

        tolerance = (size * arb(2) ** -ball_bits()).abs_upper()
        most = _MOST_EVALUATIONS_PER_BIT * ball_bits()
        return acb.integral(counted, low, high, abs_tol=tolerance, eval_limit=most).real
