"""The child interpreter: it runs pickled calls, and replies in the text protocol."""

import os
import pickle
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np

from certify.auditing.conventions import Answers, Inputs
from certify.auditing.drivers.batch import Reply


def reply_of(call: Callable[[Inputs], Answers], inputs: Inputs) -> Reply:
    """Whatever the call raises is its answer."""
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            answers = call(inputs)
        return Reply(
            {
                str(name): np.asarray(v, dtype=np.float64).ravel().tolist()
                for name, v in answers.items()
            }
        )
    except (Exception, SystemExit) as error:
        return Reply(error=" ".join(f"{type(error).__name__}: {error}".split())[:200])


def main(path: str) -> None:
    # The protocol keeps the real standard output; whatever a library prints goes to standard error.
    with os.fdopen(os.dup(1), "w", encoding="utf-8", errors="replace") as out:
        os.dup2(2, 1)
        for number, call, inputs in pickle.loads(Path(path).read_bytes()):
            reply = reply_of(call, inputs)
            lines = [
                f"{name} {' '.join(map(repr, values))}" for name, values in reply.values.items()
            ]
            errors = [f"error {reply.error}"] * bool(reply.error)
            print(f"case {number}", *lines, *errors, "end", sep="\n", file=out, flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
