"""Stand-ins for arrays, which hold no numbers and record each operation that is done to them."""

import math
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from numbers import Number
from typing import Any, NoReturn

import numpy as np
from flint import fmpq
from gmpy2 import mpq

from certify.kinds.formula.library import COMPARISONS, FUNCTIONS, gives_a_mask
from certify.kinds.formula.nodes import Node
from certify.kinds.formula.syntax import refusal_of_call
from certify.kinds.formula.tracing.plain_values import DECIDING, Plain, plain_result
from certify.kinds.formula.tracing.terms import Term, text_of
from certify.tables.items import cell_of
from certify.values.decimals import decimal_text, is_finite_decimal

_MOST_STEPS = 200_000
_LOOKS_ROUNDED = 15  # a float with so many digits was probably computed, and not typed
_LOGICAL_IN_NUMPY = ("+", "-", "@", "dot", "diff")
"""On booleans, NumPy does these as logic and not as arithmetic, or refuses them."""
_VIEWS = ("index", "reshape", "ravel", "transpose", "diagonal", "flip")
"""In NumPy, the results of these can share memory with their operand."""
_METHODS = (
    *("sum", "prod", "mean", "var", "std", "max", "min", "any", "all", "cumsum", "cumprod"),
    *("dot", "clip", "ravel", "transpose", "diagonal", "trace"),
)


class Untraceable(BaseException):
    """It is not an Exception, so that the traced function cannot catch it and take another path."""

    def __init__(self, what: str, advice: str = "") -> None:
        super().__init__(f"{what} cannot be traced" + (f"; {advice}" if advice else ""))


class Trace:
    """One run of a function on stand-ins."""

    def __init__(self, evaluate: Callable[[str], Node], taken: set[str]) -> None:
        """`evaluate` works out a formula's text on the real data. `taken` has the data's names."""
        self._evaluate, self._taken, self._steps = evaluate, taken, 0
        self.rounded: list[float] = []
        """The constants that look as if floating point had made them."""
        self.has_doubles = False
        """Whether any constant is a double that is not the decimal which is written for it."""
        self.has_told_a_length = False
        """Whether the built-in `len` gave out a plain integer, whose later use cannot be seen."""
        self.has_bare_spread = False
        """Whether .var() or .std() was called with no ddof, whose default differs in pandas."""

    def text(self, term: Term) -> str:
        return text_of(term, self._taken)

    def evaluated(self, term: Term) -> Node:
        """A term's value on the real data, for when the function needs a shape or a count."""
        return self._evaluate(self.text(term))

    def call(self, head: str, *arguments: Any, **keywords: Any) -> "Traced":
        """Record the function or operator `head`, and return a stand-in for its result."""
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise Untraceable(f"a function of over {_MOST_STEPS:,} steps", "work on whole arrays")
        if head in FUNCTIONS and (refusal := refusal_of_call(head, len(arguments), keywords)):
            raise Untraceable(f"this call of {head}", refusal)
        parts = list(map(self.lifted, arguments))
        named = {key: self.lifted(value) for key, value in keywords.items()}
        plain = None if named else plain_result(head, [part.plain for part in parts])
        if plain and head in DECIDING:
            return self.lifted(plain())
        are_masks = [part.is_mask for part in parts]
        is_of_masks = all(are_masks[:1] if head == "diff" else are_masks)
        if head in _LOGICAL_IN_NUMPY and is_of_masks and not plain:
            advice = "NumPy takes that as logic; use | or &, or count them with .astype(int)"
            raise Untraceable(f"{head} of truth values", advice)
        term = Term(head, [part.term for part in parts], {k: v.term for k, v in named.items()})
        made, inputs = Traced(self, term), [*parts, *named.values()]
        made.has_fixed_shape = all(each.has_fixed_shape for each in inputs)
        if head in ("index", "arange", "ones"):
            shaping = parts[1:] if head == "index" else parts  # their values decide the shape
            made.has_fixed_shape &= all(each.is_fixed for each in shaping)
        is_a_count = head in ("len", "size")
        made.is_fixed = made.has_fixed_shape and (is_a_count or all(x.is_fixed for x in inputs))
        made.is_mask, made.plain = gives_a_mask(head, are_masks) and not plain, plain
        if is_a_count and made.is_fixed:
            made.plain = cache(lambda: int(made.known("a length").p))
        if head in _VIEWS:
            made.overwritten = parts[0].overwritten
        return made

    def lifted(self, value: Any) -> "Traced":
        """Any constant as a stand-in. A float is the binary number that it stores."""
        if isinstance(value, Traced):
            value.require_current()
            return value
        if isinstance(value, slice):
            return self.call("slice", value.start, value.stop, value.step)
        if value is None or value is ...:
            return Traced(self, Term("..." if value is ... else "None"))
        if isinstance(value, Number | np.generic):
            is_truth = isinstance(value, bool | np.bool_)
            made = Traced(self, Term(str(value)) if is_truth else self._number(value))
            made.is_mask, made.plain = is_truth, lambda: value
            return made
        if np.ma.is_masked(value):
            raise Untraceable("a masked constant", "pass its values as data")
        if hasattr(value, "__array__"):
            made = self._array(np.asarray(value))
            made.plain = lambda: np.asarray(value)
            return made
        if isinstance(value, list | tuple | range) and len(value):
            return self.call("list", *value)
        raise Untraceable(f"the value {value!r:.40}")

    def constant(self, name: str) -> "Traced":
        """The stand-in for `pi` or `e`. It is acos(-1) or exp(1) if a column has that name."""
        if name in self._taken:
            return self.call("acos", -1) if name == "pi" else self.call("exp", 1)
        return Traced(self, Term(name))

    def _array(self, array: Any) -> "Traced":
        if array.ndim != 1 or array.dtype.kind in "bO" or not array.size:
            return self.lifted(list(array) if array.ndim else array[()])
        return Traced(self, Term("list", list(map(self._number, array))))

    def _number(self, value: Any) -> Term:
        number = cell_of(value) if not isinstance(value, complex) else None
        if not isinstance(number, mpq):
            raise Untraceable(
                f"the constant {value!r:.40}", "a formula has only finite real numbers"
            )
        if not is_finite_decimal(number):
            return Term("/", [Term(str(number.numerator)), Term(str(number.denominator))])
        if isinstance(value, float | np.floating):
            shortest = Decimal(str(value))
            if number != mpq(shortest):
                self.has_doubles = True
                if len(shortest.normalize().as_tuple().digits) >= _LOOKS_ROUNDED:
                    self.rounded.append(float(value))
        return Term(decimal_text(number))


def _operator(symbol: str) -> tuple[Any, Any, Any]:
    """The methods for `a + b`, `b + a` and `a += b`."""

    def in_place(self: "Traced", other: Any) -> "Traced":
        made = self.trace.call(symbol, self, other)
        self.overwritten.append(self)
        return made

    def applied(self: "Traced", other: Any, is_reflected: bool = False) -> Any:
        if symbol == "*" and isinstance(other, list | tuple) and self.is_a_count:
            return other * int(self)
        return self.trace.call(symbol, *((other, self) if is_reflected else (self, other)))

    return applied, lambda self, other: applied(self, other, is_reflected=True), in_place


class Traced:
    """A stand-in for an array or a number. It behaves as NumPy's would, or raises Untraceable."""

    __array_priority__ = __pandas_priority__ = 10_000

    def __init__(self, trace: Trace, term: Term, *, is_fixed: bool = True) -> None:
        self.trace, self.term = trace, term
        self.is_fixed, self.has_fixed_shape = is_fixed, True
        """Whether its value, and its shape, are the same for all data of these sizes."""
        self.is_mask = False
        self.plain: Plain | None = None
        """If it involves only lengths and constants, the value that Python would have here."""
        self.overwritten: list[Traced] = []
        """The stand-ins that would share its memory in NumPy, and have been changed in place."""

    __add__, __radd__, __iadd__ = _operator("+")
    __sub__, __rsub__, __isub__ = _operator("-")
    __mul__, __rmul__, __imul__ = _operator("*")
    __truediv__, __rtruediv__, __itruediv__ = _operator("/")
    __floordiv__, __rfloordiv__, __ifloordiv__ = _operator("//")
    __mod__, __rmod__, __imod__ = _operator("%")
    __pow__, __rpow__, __ipow__ = _operator("^")
    __matmul__, __rmatmul__, __imatmul__ = _operator("@")
    __and__, __rand__, __iand__ = _operator("&")
    __or__, __ror__, __ior__ = _operator("|")
    __lt__, __le__, __gt__, __ge__, __eq__, __ne__ = (_operator(each)[0] for each in COMPARISONS)

    def __neg__(self) -> "Traced":
        return self.trace.call("neg", self)

    def __invert__(self) -> "Traced":
        return self.trace.call("~", self)

    def __abs__(self) -> "Traced":
        return self.trace.call("abs", self)

    def copy(self) -> "Traced":
        made = Traced(self.trace, self.trace.lifted(self).term, is_fixed=self.is_fixed)
        made.has_fixed_shape = self.has_fixed_shape
        made.is_mask, made.plain = self.is_mask, self.plain
        return made

    __pos__ = __copy__ = copy

    def __getitem__(self, keys: Any) -> "Traced":
        return self.trace.call("index", self, *(keys if isinstance(keys, tuple) else [keys]))

    def __setitem__(self, keys: Any, value: Any) -> NoReturn:
        raise Untraceable("setting an array's entries", "use numpy.where, or numpy.concatenate")

    def __getattr__(self, name: str) -> Any:
        if name in _METHODS:
            return partial(self._method, name)
        if name.startswith("_"):
            raise AttributeError(name)
        raise Untraceable(f"an array's {name}", "use numpy.sort" if name == "sort" else "")

    def _method(self, name: str, *args: Any, **keywords: Any) -> Any:
        self.trace.has_bare_spread |= name in ("var", "std") and "ddof" not in keywords
        return getattr(np, name)(self, *args, **keywords)

    @property
    def is_a_count(self) -> bool:
        """Whether Python would have an integer here."""
        return self.plain is not None and isinstance(self.plain(), int)

    def reshape(self, *shape: Any) -> "Traced":
        return self.trace.call(
            "reshape", self, *(shape[0] if isinstance(shape[0], tuple | list) else shape)
        )

    def flatten(self) -> "Traced":
        return self.trace.call("ravel", self).copy()

    def astype(self, dtype: Any) -> "Traced":
        if np.dtype(dtype) != np.float64 and not (self.is_mask and np.dtype(dtype).kind in "iuf"):
            raise Untraceable(f"a conversion to {np.dtype(dtype)}", "nothing is rounded here")
        return self.trace.call("*", self, 1) if self.is_mask else self.copy()

    @property
    def T(self) -> "Traced":  # noqa: N802
        return self.trace.call("transpose", self)

    @property
    def size(self) -> "Traced":
        return self.trace.call("size", self)

    @property
    def ndim(self) -> int:
        return len(self.trace.evaluated(self.term).shape)

    @property
    def shape(self) -> tuple["Traced", ...]:
        return tuple(self.trace.call("size", self, axis) for axis in range(self.ndim))

    def __len__(self) -> int:
        self.trace.has_told_a_length = True
        return int(self.trace.call("len", self))

    def __iter__(self) -> Iterator["Traced"]:
        return (self[i] for i in range(self.trace.call("len", self)))

    def __int__(self) -> int:
        if self.plain:
            return int(self.plain())
        number = self.known("a count or a position")
        return math.trunc(Fraction(int(number.p), int(number.q)))

    def __index__(self) -> int:
        if (number := self.known("a count or a position")).q != 1:
            raise TypeError(f"{number} is not a whole number")
        return int(number.p)

    def __bool__(self) -> bool:
        if self.plain:
            return bool(self.plain())
        return self.known("a branch", "use numpy.where, numpy.maximum or numpy.sort") != 0

    def __float__(self) -> NoReturn:
        raise Untraceable(
            "a conversion to float", "leave it out, and use NumPy's functions, not math's"
        )

    def __round__(self, digits: int | None = None) -> int:
        if self.plain and digits is None:
            return int(np.rint(self.plain()))
        raise Untraceable("round", "there are numpy.floor and numpy.ceil")

    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        raise Untraceable("a conversion to an array of floats", "write out the definition in NumPy")

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        from certify.kinds.formula.tracing.numpy_calls import traced_ufunc

        return traced_ufunc(self.trace, ufunc, method, inputs, keywords)

    def __array_function__(self, function: Any, _types: Any, args: Any, keywords: Any) -> Any:
        from certify.kinds.formula.tracing.numpy_calls import traced_call

        return traced_call(self.trace, function, args, keywords)

    def known(self, use: str, advice: str = "") -> fmpq:
        """Its value, for Python to act on. It is refused if it depends on the data's values.

        `use` says what it is wanted for, in the refusal.
        """
        if not self.is_fixed:
            raise Untraceable(f"{use} that depends on the data's values", advice)
        values = self.trace.evaluated(self.term).values
        if values.size != 1 or type(number := values.flat[0]) is not fmpq:
            raise Untraceable(f"{use} that is not one rational number", advice)
        return number

    def require_current(self) -> None:
        """Refuse an array that NumPy would have changed in place, under another name.

        Here `a += b` makes a new `a`, so any other name for the old one would miss the change.
        """
        if self.overwritten and not any(each.ndim for each in self.overwritten):
            self.overwritten.clear()  # single numbers are never changed in place
        if self.overwritten and self.ndim:
            raise Untraceable(
                "an array that is changed in place under another name", "write a = a + b"
            )
