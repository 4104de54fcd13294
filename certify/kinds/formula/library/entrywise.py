"""Operators, and the functions that work entry by entry."""

import operator
from functools import partial
from typing import Any

from flint import arb

from certify.kinds.formula import numbers
from certify.kinds.formula.elementwise import ELEMENTARY, Elementary
from certify.kinds.formula.library.table import FUNCTIONS, OPERATORS, Function, public
from certify.kinds.formula.nodes import Node, combined, node
from certify.kinds.formula.numbers import Absent, Number, each


def _elementary(function: Elementary) -> Function:
    def apply(x: Node) -> Node:
        slopes = [lambda u, f: each(function.slope, u.balls, f.balls)]
        return combined(partial(each, function), [node(x)], slopes)

    return apply


FUNCTIONS |= {name: _elementary(function) for name, function in ELEMENTARY.items()}
exp, log, sqrt, lgamma = (FUNCTIONS[name] for name in ("exp", "log", "sqrt", "lgamma"))


def _comparison(*outcomes: int) -> Function:
    """The operator with these results for a < b, a = b and a > b."""
    compare = partial(each, numbers.comparison(*outcomes))
    return lambda a, b: combined(compare, [node(a), node(b)], [None, None])


def _arithmetic(operation: Function) -> Function:
    return lambda *operands: operation(*map(node, operands))


OPERATORS |= {
    "<": _comparison(1, 0, 0),
    "<=": _comparison(1, 1, 0),
    "==": _comparison(0, 1, 0),
    "!=": _comparison(1, 0, 1),
    ">=": _comparison(0, 1, 1),
    ">": _comparison(0, 0, 1),
    "+": _arithmetic(operator.add),
    "-": _arithmetic(operator.sub),
    "*": _arithmetic(operator.mul),
    "/": _arithmetic(operator.truediv),
    "^": _arithmetic(operator.pow),
    "neg": _arithmetic(operator.neg),
    "&": lambda a, b: _only_mask(a) * _only_mask(b),
    "|": lambda a, b: maximum(_only_mask(a), _only_mask(b)),
    "~": lambda a: node(1) - _only_mask(a),
}


def _only_mask(value: Any) -> Node:
    if not node(value).is_mask:
        raise ValueError("&, | and ~ join comparisons, each in brackets, as in (x > 0) & (x < 1)")
    return node(value)


def is_nonzero(x: Node) -> Node:
    found: Node = OPERATORS["!="](x, 0)
    return found


@public
def where(condition: Node, if_so: Node, if_not: Node) -> Node:
    def is_taken(condition: Node, *_: Node) -> Any:
        return each(lambda c: 0 if c == 0 else 1, condition.balls)

    slopes = [None, is_taken, lambda *operands: 1 - is_taken(*operands)]
    operands = [node(condition), node(if_so), node(if_not)]
    made = combined(partial(each, numbers.chosen), operands, slopes)
    made.is_mask = if_so.is_mask and if_not.is_mask
    return made


@public
def abs_(x: Node) -> Node:
    slopes = [lambda u, _: each(lambda ball: -1 if ball < 0 else 1, u.balls)]
    return combined(partial(each, abs), [node(x)], slopes)


@public
def maximum(a: Node, b: Node) -> Node:
    def is_first(a: Node, b: Node, _: Node) -> Any:
        return each(lambda u, v: int(u.mid() >= v.mid()), a.balls, b.balls)

    slopes = [is_first, lambda *operands: 1 - is_first(*operands)]
    return combined(partial(each, numbers.larger), [node(a), node(b)], slopes)


@public
def clip(x: Node, low: Node | None, high: Node | None) -> Node:
    raised = node(x) if low is None else maximum(x, low)
    return raised if high is None else -maximum(-raised, -node(high))


@public
def floor(x: Node) -> Node:
    return combined(partial(each, numbers.floor), [node(x)], [None])


@public
def atan2(y: Node, x: Node) -> Node:
    def angle(y: Number, x: Number) -> Number:
        if type(y) is Absent or type(x) is Absent:
            return y + x
        return numbers.rational_if_exact(arb.atan2(arb(y), arb(x)))

    def over_square(top: Any, y: Node, x: Node) -> Any:
        return top / (x.balls * x.balls + y.balls * y.balls)

    slopes = [
        lambda y, x, _: over_square(x.balls, y, x),
        lambda y, x, _: over_square(-y.balls, y, x),
    ]
    return combined(partial(each, angle), [node(y), node(x)], slopes)


FUNCTIONS |= {
    "minimum": lambda a, b: -maximum(-node(a), -node(b)),
    "ceil": lambda x: -floor(-node(x)),
    "sign": lambda x: OPERATORS[">"](x, 0) - OPERATORS["<"](x, 0),
    "square": lambda x: node(x) ** 2,
    "hypot": lambda a, b: sqrt(node(a) ** 2 + node(b) ** 2),
    "logaddexp": lambda a, b: log(exp(a) + exp(b)),
    "expit": lambda x: node(1) / (exp(-node(x)) + 1),
    "logit": lambda p: log(node(p) / (node(1) - p)),
    "xlogy": lambda x, y: where(is_nonzero(x), node(x) * log(y), node(0)),
    "xlog1py": lambda x, y: where(is_nonzero(x), node(x) * FUNCTIONS["log1p"](y), node(0)),
    "betaln": lambda a, b: lgamma(a) + lgamma(b) - lgamma(node(a) + b),
    "factorial": lambda n: FUNCTIONS["gamma"](node(n) + 1),
}
