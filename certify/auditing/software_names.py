"""Find the software that a user names, and warn if it seems to be called or answering wrongly."""

import re
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from certify.auditing.adapters import NAMES, adapter
from certify.auditing.drivers.function import Function
from certify.auditing.kernel_programs import every_kernel
from certify.auditing.program import Software
from certify.auditing.shapes import Shapes
from certify.auditing.trial import Run
from certify.errors import InputError
from certify.registry import default_kind
from certify.tables.options import Interface
from certify.text import suggestion

_ALIASES = {"scikit-learn": "sklearn", "calc": "libreoffice"}


def software_named(
    word: str | Callable[..., Any],
    *,
    kind: str | None = None,
    quantity: str | None = None,
    name: str | None = None,
) -> Software:
    """An adapter, a kernel or a function. `kind` and `quantity` are for a function alone."""
    advice = ""
    if isinstance(word, str) and ":" in word:
        _refuse_variant(word)
        if (module := _key_of(word.partition(":")[0])) in NAMES:
            advice = f"certify's own calls of {module} are all run under the plain name {module}"
    if not isinstance(word, str) or ":" in word:
        kind = kind or default_kind().name
        return Function(word, kind=kind, quantity=quantity, name=name, if_absent=advice)
    key = _key_of(word)
    if key in NAMES:
        software = adapter(key)
        if not software.is_installed():
            raise InputError(f"{key} is not installed; to get it: {software.install}")
        return software
    kernels = {kernel.name: kernel for kernel in every_kernel()}
    if key in kernels:
        return kernels[key]
    choices = f"give one of {', '.join(NAMES)}, a kernel, or module:function"
    hint = suggestion(key, [*NAMES, *kernels], choices)
    raise InputError(f"no software is called {word!r}; {hint}")


def _key_of(word: str) -> str:
    return _ALIASES.get(word.lower(), word.lower())


def _refuse_variant(word: str) -> None:
    """Reports name variants as in `r:tuned`, which looks like a module and a function."""
    module, _, rest = word.partition(":")
    key = _key_of(module)
    if key not in NAMES or PathFinder.find_spec(module, [str(Path.cwd())]):
        return
    if find_spec(module):
        variants = {method.variant for method in adapter(key).methods}
        is_variant = re.sub(r"-?start\d+$", "", rest) in variants
        if not is_variant or hasattr(import_module(module), rest):
            return
    raise InputError(
        f"{word} is not a module:function; variants are all run under the plain name, so give {key}"
    )


def function_kind(stated: str | None, kinds: Sequence[str]) -> str:
    """The kind that was stated; else the suite's only kind; else the default."""
    return stated or (kinds[0] if len(set(kinds)) == 1 else default_kind().name)


def misnamed(run: Run) -> str | None:
    """A warning, if answers went unscored because of their names."""
    if not run.unknown:
        return None
    names = ", ".join(sorted(run.unknown)[:5])
    return f"{run.software.name} answered to {names}, which is no quantity here"


def require_its_kind(run: Run, interface: Interface) -> None:
    """Raise InputError if a user's function always gave results of another kind's shape."""
    if not isinstance(software := run.software, Function):
        return
    shapes = Shapes()
    for trial in run.trials:
        if trial.job:
            shapes.record(trial.job.dataset, trial.outcome, trial.scores)
    if shapes.is_misdescribed:
        raise InputError(shapes.complaint(software.name, software.methods[0].task.kind, interface))


def miscalled(run: Run) -> str | None:
    """The `miscalling` warning for a whole run."""
    return miscalling(run.software, [outcome.breakdown or "" for outcome in run.session.outcomes])


def miscalling(software: Software, errors: Sequence[str]) -> str | None:
    """A warning, if every call of a user's function raised a TypeError about its arguments."""
    if not (isinstance(software, Function) and errors):
        return None
    if not all(error.startswith("TypeError") and "argument" in error for error in errors):
        return None
    method = software.methods[0]
    called = f"it is called as {method.call}, for the kind {method.task.kind}"
    return f"{called}, and gives {errors[0]}; for another kind, add --kind"
