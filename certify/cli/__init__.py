"""The `certify` command. What a subcommand needs is imported only to run it, so help is quick."""

import argparse
import atexit
import gc
import io
import os
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path

from certify.cli.commands import parser_for
from certify.cli.options import Exit
from certify.errors import CheckFailed, InputError, Undecided

_OBJECTS_BETWEEN_COLLECTIONS = 50_000
_HOW_TO_SCORE = (
    "there is no command score; to have your numbers judged, add --answers to solve or dist, "
    "as in: certify solve KIND FILE --answers sd=1.5811"
)


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if sys.stdout is None:  # it was closed, but any files that were asked for are still written
        with Path(os.devnull).open("w") as nowhere, redirect_stdout(nowhere):
            return main(arguments) or Exit.READER_GONE
    if threading.current_thread() is threading.main_thread():
        # Treat these signals as Ctrl-C, so that child processes end and partial files are removed.
        for number in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
            if signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
                signal.signal(number, signal.default_int_handler)
    # Collect garbage rarely, and not at exit: imports make many objects, and nearly all stay alive.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    try:
        words = sys.argv[1:] if arguments is None else arguments
        parser = parser_for(words)
        if words and words[0] == "score":  # the Python function's name, which users try here
            parser.error(_HOW_TO_SCORE)
        options, unknown = parser.parse_known_args(arguments)
        if unknown:
            options.parser.error(f"unrecognized arguments: {' '.join(unknown)}")
        if options.subcommand is None:
            parser.print_help()
            return Exit.BAD_INPUT
        options.words = words
        code = _run(options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return Exit.READER_GONE
    except MemoryError:
        print("error: there is not enough memory for these data", file=sys.stderr)
        return Exit.BAD_INPUT
    except OSError as error:
        _discard_output()
        print(f"error: {error}", file=sys.stderr)
        return Exit.BAD_INPUT
    return code


def _run(options: argparse.Namespace) -> Exit:
    from certify.report.progress_display import progress_shown
    from certify.report.terminal import tell
    from strd import StrdError

    try:
        with progress_shown():
            return Exit(import_module(f"certify.cli.{options.subcommand}").run(options))
    except (InputError, StrdError) as error:
        tell(str(error), label="error")
        return Exit.BAD_INPUT
    except CheckFailed as failure:
        tell(str(failure), label="check failed")
        return Exit.CHECK_FAILED
    except Undecided as refusal:
        tell(str(refusal), label="no proof")
        return Exit.NO_PROOF


def _discard_output() -> None:
    """Keep Python's last flush from raising the same error again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
