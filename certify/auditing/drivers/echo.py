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
from certify.values.formats import Reading
from certify.values.rounding import round_rational

ECHO = Task("Echo", "echo", lambda _: [])


def _awkward_doubles() -> list[float]:
    """Within the range of binary32, so that a program which stores that can be recognised."""
    draws = Draws("echo")
    drawn = [draws.sign() * math.ldexp(2**52 + draws.below(2**52), 7 * k - 165) for k in range(32)]
    return [0.1, 1 / 3, 1 + 2**-52, 1 - 2**-53, 2.0**53 - 1, 10000000.1, 1000000000000.4, *drawn]


SENT = _awkward_doubles()


def echo_job(call: str = "") -> Job:
    sample = dataset_type(default_kind().name)
    columns = {"x": tuple(map(mpq, SENT))}
    return Job(Method(ECHO, call), sample(name="echo", columns=columns, reading=Reading.BINARY64))


def with_fidelity(session: Session, received: Sequence[float] | None, *, name: str) -> Session:
    if received is None:
        return replace(
            session, fidelity="it does not answer the echo test; lost digits count against it"
        )
    if list(received) == SENT:
        return replace(session, fidelity="exact: every bit of a double gets in and out")
    if len(received) == len(SENT) and all(map(math.isfinite, received)):
        with np.errstate(over="ignore"):
            singles = np.array(received, np.float32), np.array(SENT, np.float32)
        digits = next(
            (
                d
                for d in range(16, 2, -1)
                if all(_within(a, b, d) for a, b in zip(received, SENT, strict=True))
            ),
            None,
        )
        printed = max(
            len(round_rational(mpq(repr(x)), 17).normalize().as_tuple().digits) for x in received
        )
        if np.array_equal(*singles) and digits is not None and digits < min(printed, 9):
            return replace(
                session,
                fidelity="it stores binary32, and is scored as such",
                reading=Reading.BINARY32,
            )
        if digits is not None:
            said = f"it keeps only {digits} digits of a double, and is not blamed for the rest"
            said += "; if it computes in binary32, add --reading binary32" * (digits <= 7)
            return replace(session, fidelity=said, digits=digits)
    pairs = zip(SENT, received, strict=False)
    wrong = next(((a, b) for a, b in pairs if not (math.isfinite(b) and _within(b, a, 3))), None)
    sent, back = wrong or (f"{len(SENT)} numbers", len(received))
    raise InputError(
        f"{name} fails the echo test: it was sent {sent} and gave back {back}; print with %.17g"
    )


def _within(received: float, sent: float, digits: int) -> bool:
    """One unit in the last place, since some programs cut digits off."""
    return bool(
        abs(mpq(received) - mpq(sent))
        <= mpq(10) ** (math.floor(math.log10(abs(sent))) - digits + 1)
    )
