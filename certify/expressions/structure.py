"""Which parameters each step of a tape depends on, and which of them enter linearly."""

from collections.abc import Collection, Iterable, Sequence

from certify.expressions.model import Step


def parameters_of(steps: Sequence[Step]) -> list[frozenset[int]]:
    """For each step, the places of the parameters that it uses."""
    used: list[frozenset[int]] = []
    for operation, operands, literal in steps:
        own = frozenset([literal] if operation == "parameter" else [])
        used.append(own.union(*(used[i] for i in operands)))
    return used


def is_affine(steps: Sequence[Step], chosen: Collection[int]) -> bool:
    """True proves that the last step is g + Σ aφ over the chosen a, with g and φ free of them."""
    degrees: list[int] = []  # 2 stands for anything but a constant or an affine function
    for operation, operands, literal in steps:
        inner = [degrees[i] for i in operands]
        if operation == "parameter":
            degree = int(literal in chosen)
        elif operation in ("neg", "add", "sub") or (operation == "where" and not inner[0]):
            degree = max(inner)
        elif operation == "mul" or (operation == "div" and not inner[1]):
            degree = min(sum(inner), 2)
        else:
            degree = 2 if any(inner) else 0
        degrees.append(degree)
    return degrees[-1] < 2


def linear_parameters(steps: Sequence[Step], candidates: Iterable[int]) -> list[int]:
    """Candidates in which the last step is jointly affine. Of a and b in a × b, only the first."""
    chosen: list[int] = []
    for candidate in candidates:
        if is_affine(steps, [*chosen, candidate]):
            chosen.append(candidate)
    return chosen


def steps_needed(steps: Sequence[Step], targets: Iterable[int]) -> list[int]:
    """The positions of the targets and of all that they use, in order."""
    needed = set(targets)
    for position in range(max(needed, default=-1), -1, -1):
        if position in needed:
            needed.update(steps[position].operands)
    return sorted(needed)


def nonzero_operands(step: Step) -> tuple[int, ...]:
    """The operand, if any, at whose zero the step is undefined."""
    is_reciprocal = step.operation == "integer_power" and step.literal < 0
    if is_reciprocal or step.operation in ("div", "log", "log2", "log10"):
        return step.operands[-1:]
    return ()
