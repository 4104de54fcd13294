"""Python objects as cells, exactly: no item is converted to a float, or to a neighbour's type."""

import math
import re
from decimal import Decimal
from numbers import Rational
from typing import Any

import numpy as np
from gmpy2 import mpq

from certify.errors import InputError
from certify.tables.cells import Cell, CellType, cell_type
from certify.values.decimals import MAX_EXPONENT, exact_decimal
from certify.values.formats import Reading, narrowest_holding, reading_of_type

_ARROW_FLOATS = {"halffloat": "float16", "float": "float32", "double": "float64"}


def is_dask(values: object) -> bool:
    return hasattr(values, "to_delayed") and hasattr(values, "chunks")


def items_of(values: Any) -> list[Any]:
    """The items of any sequence, each in its own type. `np.asarray` could round long integers."""
    if is_dask(values):
        return [item for block in values.to_delayed().flat for item in items_of(block.compute())]
    if hasattr(values, "to_pylist"):
        is_time = re.fullmatch(r"(timestamp|time|date)\d*", type_name(values))
        try:  # Python has no nanoseconds, so a time is taken as its text
            return list((values.cast("string") if is_time else values).to_pylist())
        except (ValueError, OverflowError) as error:
            raise InputError(f"cannot read a column of {values.type}: {error}") from None
    if isinstance(values, np.ndarray) and values.dtype.kind in "iu":
        return list(values.tolist())
    return list(values)


def cells_of(values: Any) -> tuple[list[Cell], Reading | None]:
    """The cells, and the binary format of any that came as floats."""
    is_plain = type(values) is np.ndarray and values.dtype == np.float64
    if is_plain and len(values) and np.isfinite(values).all():
        return list(map(mpq, values.tolist())), Reading.BINARY64
    items = list(map(_unwrapped, items_of(values)))
    formats = {found for kind in set(map(type, items)) if (found := _format_of_scalar(kind))}
    stored = (declared_format(values) or narrowest_holding(formats)) if formats else None
    return list(map(cell_of, items)), stored


def has_only_numbers(values: Any) -> bool:
    """Whether no item is text, or anything else that is taken as text."""
    if re.fullmatch(r"(u?int|b?float)\d+|bool(ean)?", type_name(values)):
        return True
    one_of_each = {type(item): item for item in items_of(values)}
    return not any(isinstance(cell, str) for cell in cells_of(list(one_of_each.values()))[0])


def type_name(values: Any) -> str:
    """The name of an array's type as NumPy would have it, whichever library it is from."""
    dtype = values.type if hasattr(values, "to_pylist") else getattr(values, "dtype", "")
    name = str(getattr(dtype, "name", dtype)).lower()
    name = re.sub(r"^sparse\[|[,\[].*", "", name)
    return _ARROW_FLOATS.get(name, name)


def _unwrapped(item: Any) -> Any:
    """The scalar inside a NumPy array of no dimensions, or inside a scalar of Arrow's."""
    if isinstance(item, np.ndarray):
        return item[()]
    return item.as_py() if hasattr(item, "as_py") else item


def declared_format(values: Any) -> Reading | None:
    """The format that an array's type names. Its items may still come out as Python's doubles."""
    return reading_of_type(type_name(values))


def _format_of_scalar(kind: type) -> Reading | None:
    if issubclass(kind, float):
        return Reading.BINARY64
    return reading_of_type(kind.__name__) if issubclass(kind, np.generic) else None


def cell_of(value: Any) -> Cell:
    """Numbers of every type become rationals, so that as labels they are equal by value."""
    if isinstance(value, float | np.floating):
        return mpq(*value.as_integer_ratio()) if np.isfinite(value) else float(value)
    if _format_of_scalar(type(value)):  # a float that NumPy does not count as one
        return cell_of(float(value))
    if isinstance(value, Rational) and not isinstance(value, np.timedelta64):
        return mpq(int(value.numerator), int(value.denominator))
    if isinstance(value, np.bool_):
        return mpq(int(value))
    if value is None or value is np.ma.masked or type(value).__name__ in ("NaTType", "NAType"):
        return math.nan
    if isinstance(value, np.datetime64 | np.timedelta64) and np.isnat(value):
        return math.nan
    if isinstance(value, Decimal):
        return _decimal(value)
    if isinstance(value, bytes | bytearray):
        return value.decode(errors="backslashreplace").strip()
    if isinstance(value, str):
        return str(value).strip()
    if hasattr(value, "_mpf_"):  # mpmath's and gmpy2's floats
        return _binary_number(value)
    if cell_type(str(value)) is CellType.NUMBER:  # its text may well be rounded
        kind = type(value).__name__
        raise InputError(f"cannot take a {kind} exactly; give text, or a standard number")
    return str(value)


def _decimal(value: Decimal) -> Cell:
    if not value.is_finite():
        return math.nan if value.is_nan() else float(value)
    try:
        return exact_decimal(str(value))
    except InputError:  # as text, it is refused where it is used, and with its place
        return str(value)


def _binary_number(value: Any) -> Cell:
    negative, mantissa, exponent, _ = value._mpf_
    if not mantissa or not (abs(value) < math.inf):
        return float(value) or mpq(0)
    if abs(exponent + int(mantissa).bit_length()) > MAX_EXPONENT * math.log2(10):
        raise InputError(f"an exponent is beyond the limit of {MAX_EXPONENT:,}")
    return (-1) ** negative * mpq(int(mantissa)) * mpq(2) ** int(exponent)
