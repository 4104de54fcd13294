"""How a step behaves as some columns t = (t₁, t₂, …) tend to 0 from above, along any path.

A step has one of five forms, whose coefficients are steps that do not depend on t. Each rule takes
operands that are defined for all small t, and proves the same of its result, with the form that it
returns. It raises Unsettled for anything else, such as ∞ − ∞.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

from gmpy2 import mpq

from certify.expressions.cases import SignCase, Unsettled


class Trend(IntEnum):
    """Whether something tends to 0, to a constant, or to ±∞."""

    VANISHES = -1
    STEADY = 0
    GROWS = 1


@dataclass(frozen=True, slots=True)
class Unmoved:
    """Exactly c, whatever t is."""

    c: int


@dataclass(frozen=True, slots=True)
class PowerLaw:
    """(c + o(1)) Π tᵢ^pᵢ. Here and below, c may be zero."""

    c: int
    p: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class LogLaw:
    """c + o(1) + Σ pᵢ log tᵢ."""

    c: int
    p: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Trending:
    """(c + o(1)) w, for a positive w that tends to 0, is 1, or tends to ∞, at an unknown rate."""

    c: int
    trend: Trend = Trend.STEADY


@dataclass(frozen=True, slots=True)
class Nearing:
    """Exactly c, plus a rest that tends to 0. With this form, 1 − exp(−t) is known to be positive.

    Once c cancels, only the sign of the rest is kept and not its rate, since the second opinion
    could not confirm a limit that depends on that rate.
    """

    c: int
    rest: "Form"


Form = Unmoved | PowerLaw | LogLaw | Trending | Nearing

LIKE_THEIR_ARGUMENT = ("sin", "tan", "asin", "atan", "sinh", "tanh", "expm1", "log1p")
"""The functions for which f(u) / u tends to 1 as u tends to 0."""


class Asymptotics:
    """The rules for each operation, given one case of signs and the number of columns in t."""

    def __init__(self, case: SignCase, columns: int) -> None:
        self._case, self._no_powers = case, (case.zero,) * columns

    def limit(self, u: Form) -> int:
        """The step that gives the limit. Raises Unsettled unless that is finite."""
        rough = self._trending(u)
        if rough.trend is Trend.GROWS:
            raise Unsettled
        return rough.c if rough.trend is Trend.STEADY else self._case.zero

    def apply(self, operation: str, operands: list[Form], literal: mpq) -> Form:
        """The form of an operation's result, from the forms of its operands."""
        case, u, v = self._case, operands[0], operands[-1]
        if all(isinstance(each, Unmoved) for each in operands):
            return Unmoved(case.record(operation, *(each.c for each in operands), literal=literal))
        match operation:
            case "add":
                return self._sum(u, v)
            case "sub":
                return self._difference(u, v)
            case "neg":
                return self._product(self._number(-1), u)
            case "mul":
                return self._product(u, v)
            case "div":
                return self._product(u, self.apply("integer_power", [v], -1))
            case "integer_power":
                return self._integer_power(u, literal)
            case "pow" | "sqrt":
                exponent = v if operation == "pow" else self._number(mpq(1, 2))
                return self._exp(self._product(exponent, self._log(u)))
            case "exp":
                return self._exp(u)
            case "log":
                return self._log(u)
            case "log2" | "log10":
                base = self._number(int(operation.removeprefix("log")))
                return self.apply("div", [self._log(u), self.apply("log", [base], None)], None)
            case "abs":
                return u if self._sign(u) > 0 else self._product(self._number(-1), u)
            case "min" | "max":
                return self._extreme(operation, u, v)
            case "less" | "equal":
                gap = self._trending(self._difference(u, v))
                if gap.trend is Trend.VANISHES:  # the limit is on the very edge of a jump
                    raise Unsettled
                return self._number(int(self._sign(gap) < 0 and operation == "less"))
        return self._function(operation, u)

    def _number(self, value: mpq) -> Unmoved:
        return Unmoved(self._case.tape.number(value))

    def _common_sign(self, positions: Iterable[int]) -> int | None:
        """0 if all are zero; the sign of the others if they share one; or else None."""
        signs = set(map(self._case.sign, positions)) - {0}
        return None if len(signs) > 1 else sum(signs)

    def _trending(self, u: Form) -> Trending:
        """The same form, with its rate forgotten."""
        if isinstance(u, Trending | Unmoved | Nearing):
            return u if isinstance(u, Trending) else Trending(u.c)
        if (sign := self._common_sign(u.p)) is None:  # it depends on the path
            raise Unsettled
        if isinstance(u, LogLaw) and sign:
            return Trending(self._number(-sign).c, Trend.GROWS)
        return Trending(u.c, Trend(-sign))

    def _power_law(self, u: Form) -> PowerLaw | None:
        """The same form as a power law, or None if it is not known to follow one."""
        if isinstance(u, PowerLaw):
            return u
        rough = self._trending(u)
        return PowerLaw(rough.c, self._no_powers) if rough.trend is Trend.STEADY else None

    def _sign(self, u: Form) -> int:
        """The sign for all small t. Raises Unsettled if the leading coefficient is 0."""
        if not (sign := self._case.sign((self._power_law(u) or self._trending(u)).c)):
            raise Unsettled
        return sign

    def _difference(self, u: Form, v: Form) -> Form:
        return self._sum(u, self._product(self._number(-1), v))

    def _sum(self, u: Form, v: Form) -> Form:
        case = self._case
        if isinstance(u, LogLaw) and isinstance(v, LogLaw):
            return LogLaw(case.plus(u.c, v.c), tuple(map(case.plus, u.p, v.p)))
        for one, other in ((u, v), (v, u)):
            if one == Unmoved(case.zero):
                return other
            if isinstance(one, LogLaw) and self._trending(other).trend is not Trend.GROWS:
                return LogLaw(case.plus(one.c, self.limit(other)), one.p)
            if isinstance(one, Unmoved) and isinstance(other, Nearing):
                c = case.plus(one.c, other.c)
                return self._trending(other.rest) if c == case.zero else Nearing(c, other.rest)
            is_shifted = isinstance(one, Unmoved) and one.c != case.zero
            if is_shifted and self._trending(other).trend is Trend.VANISHES:
                return Nearing(one.c, other)
        if (a := self._power_law(u)) and (b := self._power_law(v)):
            gap = self._common_sign(map(case.plus, a.p, map(case.negated, b.p)))
            if gap is not None:  # the lower power outweighs the other
                return a if gap < 0 else b if gap > 0 else PowerLaw(case.plus(a.c, b.c), a.p)
        return self._rough_sum(self._trending(u), self._trending(v))

    def _rough_sum(self, u: Trending, v: Trending) -> Trending:
        """The sum where rates are unknown. The two trends must not both be steady."""
        if u.trend != v.trend:
            return u if u.trend > v.trend else v
        if (sign := self._case.sign(u.c)) and sign == self._case.sign(v.c):
            return Trending(self._number(sign).c, u.trend)
        return Trending(self._case.plus(self.limit(u), self.limit(v)))

    def _product(self, u: Form, v: Form) -> Form:
        case = self._case
        if isinstance(u, Unmoved) and isinstance(v, Unmoved):
            return Unmoved(case.times(u.c, v.c))
        for one, other in ((u, v), (v, u)):
            if isinstance(one, LogLaw) and isinstance(other, Unmoved):
                scaled = tuple(case.times(p, other.c) for p in one.p)
                return LogLaw(case.times(one.c, other.c), scaled)
            if isinstance(one, Nearing) and isinstance(other, Unmoved):
                return Nearing(case.times(one.c, other.c), self._product(one.rest, other))
            powers = other.p if isinstance(one, LogLaw) and isinstance(other, PowerLaw) else ()
            if powers and all(case.sign(p) > 0 for p in powers):  # t log t tends to 0
                return Trending(case.zero)
        if (a := self._power_law(u)) and (b := self._power_law(v)):
            return PowerLaw(case.times(a.c, b.c), tuple(map(case.plus, a.p, b.p)))
        first, second = self._trending(u), self._trending(v)
        if first.trend * second.trend < 0:  # 0 × ∞
            raise Unsettled
        return Trending(case.times(first.c, second.c), first.trend or second.trend)

    def _integer_power(self, u: Form, n: int) -> Form:
        case = self._case
        if n in (0, 1):
            return u if n else self._number(1)
        if n < 0:
            self._sign(u)
        if isinstance(u, Nearing) and u.c == case.one:
            return Nearing(u.c, self._product(self._number(n), u.rest))
        base = self._power_law(u) or self._trending(u)
        c = case.one if base.c == case.one else case.record("integer_power", base.c, literal=n)
        if isinstance(base, PowerLaw):
            return PowerLaw(c, tuple(case.times(self._number(n).c, p) for p in base.p))
        return Trending(c, base.trend if n > 0 else Trend(-base.trend))

    def _exp(self, u: Form) -> Form:
        if isinstance(u, LogLaw):
            return PowerLaw(self._case.record("exp", u.c), u.p)
        if (trend := self._trending(u).trend) is Trend.GROWS:
            return Trending(self._case.one, Trend(self._sign(u)))
        if trend is Trend.VANISHES:
            return Nearing(self._case.one, u)
        return Trending(self._case.record("exp", self.limit(u)))

    def _log(self, u: Form) -> Form:
        if self._sign(u) < 0:
            raise Unsettled
        if isinstance(u, Unmoved):
            return Unmoved(self._case.record("log", u.c))
        if isinstance(u, Nearing) and u.c == self._case.one:
            return self._trending(u.rest)
        if law := self._power_law(u):
            return LogLaw(self._case.record("log", law.c), law.p)
        return Trending(self._number(int(self._trending(u).trend)).c, Trend.GROWS)

    def _extreme(self, operation: str, u: Form, v: Form) -> Form:
        try:
            return u if (self._sign(self._difference(u, v)) < 0) == (operation == "min") else v
        except Unsettled:
            return Trending(self._case.record(operation, self.limit(u), self.limit(v)))

    def _function(self, name: str, u: Form) -> Form:
        case, trend = self._case, self._trending(u).trend
        if trend is Trend.VANISHES and name in LIKE_THEIR_ARGUMENT:
            return self._power_law(u) or self._trending(u)
        if name == "log1p":
            return self._log(self._sum(self._number(1), u))
        if trend is Trend.GROWS:
            return self._at_infinity(name, self._sign(u))
        c = self.limit(u)
        if name in ("asin", "acos"):  # ±1 might be approached from outside the domain
            self._sign(Unmoved(case.plus(case.one, case.negated(case.times(c, c)))))
        return Trending(case.record(name, c))

    def _at_infinity(self, name: str, sign: int) -> Form:
        """The form of a function whose argument tends to infinity, with this sign."""
        case, short_of_it = self._case, Trending(self._number(-sign).c, Trend.VANISHES)
        match name, sign:
            case (("tanh" | "erf"), _) | ("expm1", -1):
                return Nearing(self._number(sign).c, short_of_it)
            case "atan", _:
                return Trending(case.times(self._number(mpq(sign, 2)).c, case.record("pi")))
            case "erfc", _:
                return self._difference(self._number(1), self._at_infinity("erf", sign))
            case (("sinh" | "cosh" | "expm1"), _):
                return Trending(self._number(1 if name == "cosh" else sign).c, Trend.GROWS)
        raise Unsettled
