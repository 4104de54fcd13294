"""Topological order, found without recursion, since a chain of steps can be very long."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

Step = TypeVar("Step", bound=Hashable)


def inputs_first(result: Step, inputs_of: Callable[[Step], Iterable[Step]]) -> Iterator[Step]:
    """Each step that the result depends on, once and after its own inputs; and last the result."""
    seen, stack = {result}, [(result, iter(inputs_of(result)))]
    while stack:
        step = next((each for each in stack[-1][1] if each not in seen), None)
        if step is None:
            yield stack.pop()[0]
        else:
            seen.add(step)
            stack.append((step, iter(inputs_of(step))))
