"""Whole numbers with a chosen sum of squares, which is what an exact standard deviation needs."""

from gmpy2 import is_prime, is_square, isqrt, mpq, powmod

from certify.generate.draws import Draws
from certify.generate.grid import approx_sqrt, steps

_SMALL = 10_000


def deviations(n: int, sd: int, draws: Draws) -> list[int]:
    """n integers with mean 0 and a sample standard deviation of exactly `sd`.

    It needs n >= 6 and an even `sd`. As in NPL's report CMSC 07/00, the values come in pairs +r and
    −r, so that their mean is 0. Here each r is an integer, so nothing is rounded.
    """
    roots = _roots((n - 1) * sd * sd // 2, n // 2, draws)
    return draws.shuffled([*roots, *(-root for root in roots), *[0] * (n % 2)])


def _roots(total: int, count: int, draws: Draws) -> list[int]:
    """`count` non-negative integers whose squares add to `total`.

    All but two are drawn at random. They are then nudged, one at a time, until what remains of the
    total is a sum of two squares, which gives the last two.
    """
    # Four squares or fewer that add to a multiple of 4 may all have to be even.
    if count <= 4 and total % 4 == 0:
        return [2 * root for root in _roots(total // 4, count, draws)]
    shape = [abs(draws.normal()) for _ in range(count)]
    scale = approx_sqrt(mpq(total) / sum(z * z for z in shape))
    roots = [steps(z * scale, 1) for z in shape[2:]]
    rest = total - sum(root * root for root in roots)
    while True:
        if rest >= 0 and (last := _two_squares(rest)):
            return [*roots, *last]
        i = draws.below(len(roots))
        nudge = draws.below(2 + roots[i] // 2**10)
        root = abs(roots[i] + (nudge * draws.sign() if rest >= 0 else -nudge))
        rest += roots[i] ** 2 - root**2
        roots[i] = root


def _two_squares(total: int) -> tuple[int, int] | None:
    """Two whole numbers whose squares add to `total`, if they are easy to find."""
    if total < _SMALL:
        sides = (a for a in range(isqrt(total) + 1) if is_square(total - a * a))
        return next(((a, int(isqrt(total - a * a))) for a in sides), None)
    if total % 2 == 0:
        half = _two_squares(total // 2)
        return (half[0] + half[1], abs(half[0] - half[1])) if half else None
    if total % 4 != 1 or not is_prime(total):
        return None
    # Cornacchia's method: run Euclid's algorithm on the prime and a square root of −1 modulo it.
    # The first remainder below the prime's square root is one of the two numbers.
    candidates = (powmod(base, total // 4, total) for base in range(2, total))
    a, b = total, int(next(root for root in candidates if root * root % total == total - 1))
    while b * b > total:
        a, b = b, a % b
    return b, int(isqrt(total - b * b))
