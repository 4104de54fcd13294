"""The echo test: send doubles into a program and back, to show that nothing is lost on the way."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from certify.auditing.program import Job, Method, Session, Task
from certify.datasets.posing import dataset_type
from certify.errors import InputError
from certify.generate.draws import Draws
from certify.registry import default_kind
from certify.scoring.printing import Printing
from certify.values.formats import Reading
from certify.values.rounding import round_rational

ECHO = Task("Echo", "echo", lambda _: [])


def _awkward_doubles() -> list[float]:
    """Doubles that need all their digits. All are in binary32's range, so that can be detected."""
    draws = Draws("echo")
    drawn = [draws.sign() * math.ldexp(2**52 + draws.below(2**52), 7 * k - 165) for k in range(32)]
    return [0.1, 1 / 3, 1 + 2**-52, 1 - 2**-53, 2.0**53 - 1, 10000000.1, 1000000000000.4, *drawn]


SENT = _awkward_doubles()


def echo_job(call: str) -> Job:
    sample = dataset_type(default_kind().name)
    columns = {"x": tuple(map(mpq, SENT))}
    return Job(Method(ECHO, call), sample(name="echo", columns=columns, reading=Reading.BINARY64))


def with_fidelity(session: Session, received: Sequence[float] | None, name: str) -> Session:
    """The session, with the precision that the echo test shows the software `name` to keep."""
    if received is None:
        said = "it does not answer the echo test; lost digits count against it"
        return replace(session, fidelity=said)
    if list(received) == SENT:
        return replace(session, fidelity="exact: every bit of a double gets in and out")
    digits = _digits_kept(received)
    if digits is None:
        wrong = ((a, b) for a, b in zip(SENT, received, strict=False) if not _within(b, a, 3))
        sent, back = next(wrong, (f"{len(SENT)} numbers", len(received)))
        fault = f"it was sent {sent} and gave back {back}"
        raise InputError(f"{name} fails the echo test: {fault}; print with %.17g")
    with np.errstate(over="ignore"):
        same_singles = np.array_equal(np.array(received, np.float32), np.array(SENT, np.float32))
    shortest = (round_rational(mpq(repr(x)), 17).normalize() for x in received)
    printed = max(len(number.as_tuple().digits) for number in shortest)
    if same_singles and digits < min(printed, 9):
        said = "it stores binary32, and is scored as such"
        return replace(session, fidelity=said, reading=Reading.BINARY32)
    said = f"it keeps only {digits} digits of a double, and is not blamed for the rest"
    if digits <= 7:
        said += "; if it computes in binary32, add --reading binary32"
    return replace(session, fidelity=said, printing=Printing(digits))


def _digits_kept(received: Sequence[float]) -> int | None:
    """The most digits, from 3 to 16, to which every number came back."""
    if len(received) == len(SENT):
        for digits in range(16, 2, -1):
            if all(_within(a, b, digits) for a, b in zip(received, SENT, strict=True)):
                return digits
    return None


def _within(received: float, sent: float, digits: int) -> bool:
    """A whole unit in the last place is allowed, since some programs cut digits off."""
    unit = mpq(10) ** (math.floor(math.log10(abs(sent))) - digits + 1)
    return math.isfinite(received) and bool(abs(mpq(received) - mpq(sent)) <= unit)
