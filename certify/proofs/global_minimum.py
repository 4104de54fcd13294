"""The claim that no parameters of a domain fit better than a certified minimum."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from decimal import Decimal

from gmpy2 import mpq

RSS_DIGITS = 9
"""The proved lower bound is below the certified rss by a relative 10^−RSS_DIGITS."""

Domain = Mapping[str, tuple[mpq | None, mpq | None]]
"""The least and greatest value of each parameter, as finite decimals. None is no limit."""


@dataclass(frozen=True, slots=True)
class Effort:
    """What may be spent on one proof."""

    seconds: float
    executor: Executor | None = None
    jobs: int = 1
    """How many of the executor's workers to keep busy."""


@dataclass(frozen=True, slots=True)
class GlobalMinimum:
    domain: Domain | None
    """None is all real parameters. Without a proof, it is the last domain that was tried."""
    rss_at_least: Decimal | None
    """A lower bound on the rss, proved over the whole domain; or None if there is no proof."""
    account: str
    """How it was proved, or why it was not."""
    rule: str = ""
    """Where any limits that the user did not give came from."""

    @property
    def is_proved(self) -> bool:
        return self.rss_at_least is not None
