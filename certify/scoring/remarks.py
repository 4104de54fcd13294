"""What a reader should know of a verdict before acting on it."""

from certify.scoring.record import ScoredAnswer, Verdict

_LEAST_TERMS = 40
_SURE_DIGITS = 3

ONLY_ZERO = "only an exact 0 is right here, so any other answer has a huge P"
UNDERFLOW = (
    "the true value is too small for the format to hold in full, so 0 is accepted; "
    "to test such a value, score its logarithm"
)


def remark_on(score: ScoredAnswer, n: int, *, underflows: bool) -> str | None:
    """A caveat on the verdict, if it needs one. `n` is the number of observations."""
    if underflows and score.verdict is Verdict.STABLE:
        return UNDERFLOW
    if not score.conclusive:
        return "no digit is right for the data as stored, and on such hard data none need be"
    if score.verdict is not Verdict.UNSTABLE or score.solved is not None or score.p is None:
        return None
    if (score.lre or 0) >= (score.lre_stored or 0) + _SURE_DIGITS:
        return (
            f"rounding the data changed the problem: it has {score.lre:.1f} digits for the data as "
            "written, so the program may not have rounded them"
        )
    if score.misses_zero:
        return ONLY_ZERO
    # A left-to-right sum makes n roundings, each up to η/2 of a partial sum that averages half the
    # total. So its error can reach n/4 times K η.
    if n >= _LEAST_TERMS and score.p < 300 and 10**score.p - 1 <= n / 4:
        return (
            f"an error of this size could come from a plain left-to-right sum of {n:,} terms; "
            "if the program has one, a pairwise or compensated sum may help"
        )
    return None
