"""The branch and bound. A guide proposes witnesses and cuts, and only the verifier is believed."""

import time
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from certify.errors import Undecided
from certify.kinds.nonlinear.global_proof.verifier import Boxes, Exclusion, Verifier
from certify.progress import stage

_SECONDS_OF_A_TURN = 0.3
"""Progress, the time limit and the sharing out of boxes all wait for the end of a turn."""


class Advice(NamedTuple):
    """For each box, a witness to try, and where to cut it if that fails."""

    witnesses: NDArray[Any]
    axes: NDArray[np.intp]
    cuts: NDArray[np.float64]


class LowerFit(Exception):
    """A guide has met parameters that seem to give a sum under the bound."""

    def __init__(self, parameters: Sequence[float]) -> None:
        super().__init__(parameters)
        self.parameters = parameters


class Guide(Protocol):
    @property
    def batch(self) -> int:
        """How many boxes it takes at a time. One batch must take well under a second."""

    def advise(self, boxes: Boxes) -> Advice:
        """Raises: LowerFit; or Undecided, if it sees that its test can never finish."""


@dataclass(frozen=True, slots=True)
class Strategy:
    """A test with its guide. It is pickled for other processes."""

    exclusion: Exclusion
    guide: Guide
    description: str
    """How the boxes are excluded, as words that follow "by"."""


def exhaust(
    strategy: Strategy,
    *,
    deadline: float = float("inf"),
    most_boxes: float = float("inf"),
    executor: Executor | None = None,
    jobs: int = 1,
) -> int:
    """Prove the bound over the whole domain, and return the number of boxes that were tried.

    `deadline` is by `time.monotonic`. Raises: Undecided or LowerFit.
    """
    owed, tried = strategy.exclusion.domain, 0
    with stage("excluding boxes of parameters") as advance:
        while len(owed):
            if time.monotonic() > deadline:
                raise Undecided(f"time ran out, with {len(owed):,} of its boxes still open")
            if tried > most_boxes:
                raise Undecided(f"{tried:,} boxes were not enough")
            # The first turn is taken here, since most problems are over before a process starts.
            is_shared = executor is not None and tried > 0
            shares = [owed[k::jobs] for k in range(jobs)] if is_shared else [owed]
            run = executor.map if executor and is_shared else map
            rests, counts = zip(*run(partial(_take_turn, strategy), shares), strict=True)
            owed, tried = np.concatenate(rests), tried + sum(counts)
            advance(sum(counts))
    return tried


def _take_turn(strategy: Strategy, boxes: Boxes) -> tuple[Boxes, int]:
    """What is still owed of these boxes, and how many were tried. The newest are taken first."""
    verifier, size = Verifier(strategy.exclusion, boxes), strategy.guide.batch
    end, tried = time.monotonic() + _SECONDS_OF_A_TURN, 0
    while len(boxes) and time.monotonic() < end:
        boxes, batch = boxes[:-size], boxes[-size:]
        with np.errstate(all="ignore"):
            witnesses, axes, cuts = strategy.guide.advise(batch)
            is_open = ~verifier.discard(batch, witnesses)
        parts = verifier.split(batch[is_open], axes[is_open], cuts[is_open])
        boxes, tried = np.concatenate([boxes, parts]), tried + len(batch)
    return verifier.owed, tried
