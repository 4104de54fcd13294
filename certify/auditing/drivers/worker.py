"""The child interpreter. Each line of its input names a file of pickled calls, which it runs and
answers in the text protocol."""

import os
import pickle
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from certify.auditing.conventions import Answers, Inputs
from certify.auditing.drivers.batch import Reply
from certify.tables.items import cell_of

_NOT_ABOUT_THE_DATA = (
    DeprecationWarning,
    PendingDeprecationWarning,
    FutureWarning,
    ImportWarning,
    ResourceWarning,
)


def reply_of(call: Callable[[Inputs], Answers], inputs: Inputs) -> Reply:
    """Make the call, and record its answers or its exception, and any warnings about the data."""
    reply = Reply()
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            with np.errstate(all="warn", under="ignore"):
                answers = call(inputs)
            arrays = {str(name): _doubles(v) for name, v in answers.items()}
            reply.values = {name: array.ravel().tolist() for name, array in arrays.items()}
        except (Exception, SystemExit) as error:
            reply.error = " ".join(f"{type(error).__name__}: {error}".split())[:200]
    for warning in caught:
        if not issubclass(warning.category, _NOT_ABOUT_THE_DATA):
            reply.warn(f"{warning.category.__name__}: {warning.message}")
    return reply


def _doubles(values: Any) -> NDArray[np.float64]:
    """The values as doubles. One that is masked, missing or not real becomes NaN."""
    if isinstance(values, float):  # the commonest answer, by a quicker way
        return np.array(values, np.float64)
    if np.iscomplexobj(values):
        values = np.where(np.imag(values), np.nan, np.real(values))
    array = np.ma.asarray(values)
    if array.dtype.kind == "O":  # pandas' NA will not be made a float
        cells = map(cell_of, np.ma.getdata(array).flat)
        array = np.ma.array(list(map(float, cells)), mask=np.ma.getmaskarray(array).ravel())
    return np.asarray(np.ma.filled(array.astype(np.float64), np.nan))


def main() -> None:
    # The protocol keeps the real input and output; what a library prints goes to standard error.
    with (
        os.fdopen(os.dup(0), "rb") as requests,
        os.fdopen(os.dup(1), "w", encoding="utf-8", errors="replace") as out,
    ):
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        for line in requests:
            modules, work = pickle.loads(Path(os.fsdecode(line[:-1])).read_bytes())
            for module in modules:  # now, so that the time to load one is not counted as a hang
                if module not in sys.modules:
                    with suppress(Exception):
                        import_module(module)
            for number, call, inputs in work:
                _send(number, reply_of(call, inputs), out)


def _send(number: int, reply: Reply, out: IO[str]) -> None:
    print("case", number, file=out)
    for name, values in reply.values.items():
        print(name, *map(repr, values), file=out)
    for warning in reply.warnings:
        print("warning", warning, file=out)
    if reply.error:
        print("error", reply.error, file=out)
    print("end", file=out, flush=True)


if __name__ == "__main__":
    main()
