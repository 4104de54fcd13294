"""Run compiled loops without loading Numba, which takes longer than reading ten million rows.

Numba compiles a loop once for each layout of its arguments. The machine code is kept in a file, and
later processes load it with llvmlite alone. The file starts with a checksum of the code together
with all that the code depends on, so one that is stale, damaged or another's is compiled afresh.
"""

import ctypes
import hashlib
import os
import re
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

import llvmlite
import numpy as np
from llvmlite import binding as llvm
from platformdirs import user_cache_path

from certify.errors import InputError
from certify.safe_writing import write_whole

_PACKAGE = Path(__file__).parent
_COMPILER = "certify.standalone"
_IMPORT = re.compile(rb"^from (certify\.[\w.]+) import", re.MULTILINE)
_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p)
_CHECKSUM_BYTES = hashlib.sha256().digest_size

_lock = threading.Lock()
_text_as_first_read = cache(Path.read_bytes)


class Loop:
    """A `standalone` function, in a module that is imported only if it has to be compiled.

    It takes integers, arrays in C order, and tuples of those. It gives an integer, or 0 for None.
    It runs without the interpreter's lock. As ever with Numba, no index is checked.
    """

    def __init__(self, module: str, name: str) -> None:
        self._module, self._name = module, name
        self._sources = _sources(module, _text_as_first_read)
        self._by_layout: dict[Any, Callable[..., int]] = {}

    def __call__(self, *arguments: Any) -> int:
        if (layout := _layout(arguments)) not in self._by_layout:
            with _lock:
                if layout not in self._by_layout:
                    self._by_layout[layout] = self._prepared(layout)
        return self._by_layout[layout](*arguments) or 0

    def _prepared(self, layout: Any) -> Callable[..., int]:
        """The loop for arguments of this layout: loaded from a file, or else compiled and saved."""
        # A file's name leaves out the sources and versions, so that a new one replaces the old.
        use = repr((str(_PACKAGE), self._module, self._name, layout, _processor())).encode()
        name = f"{self._name}-{hashlib.sha256(use).hexdigest()[:16]}.bin"
        key = use + _versions() + self._sources
        paths = [folder / name for folder in _folders()]
        if code := next(filter(None, (_read(path, key) for path in paths)), None):
            return _Loaded(code)
        self._require_unchanged()
        from certify import standalone  # it loads Numba

        function: Callable[..., int] = getattr(import_module(self._module), self._name)
        self._require_unchanged()  # since importing takes a while
        if not (code := standalone.object_code(function, layout, _machine())):
            return standalone.through_numba(function)
        _write(paths, key, code)
        return _Loaded(code)

    def _require_unchanged(self) -> None:
        """Refuse to compile if the source has changed since it was imported, as in an upgrade.

        The new loop could silently misread the arrays that the old caller passes.
        """
        with suppress(FileNotFoundError):
            if self._sources == _sources(self._module, Path.read_bytes):
                return
        raise InputError("certify's files have changed since this program began; start it again")


class _Loaded:
    """Machine code in memory, called through ctypes."""

    def __init__(self, code: bytes) -> None:
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        self._entry = _ENTRY(self._engine.get_function_address("entry"))

    def __call__(self, *arguments: Any) -> int:
        words = np.array(list(_words(arguments)), np.int64)
        return int(self._entry(words.ctypes.data, words.ctypes.data))


def _layout(argument: Any) -> Any:
    """The type of an argument, as far as the compiled code depends on it."""
    if type(argument) is int:
        return "int"
    if type(argument) is tuple:
        return ("tuple", *map(_layout, argument))
    if type(argument) is np.ndarray and argument.dtype.kind in "biuf":
        flags = argument.flags
        if flags.c_contiguous and flags.aligned and argument.dtype.isnative:
            return "array", argument.dtype.str, argument.ndim
    raise TypeError("a compiled loop takes only integers, plain arrays in C order, and tuples")


def _words(argument: Any) -> Iterator[int]:
    """The argument in words of 64 bits. An array is its address and then its shape."""
    if isinstance(argument, int):
        yield argument
    elif isinstance(argument, tuple):
        for each in argument:
            yield from _words(each)
    else:
        yield from (argument.ctypes.data, *argument.shape)


def _folders() -> list[Path]:
    """Where compiled code may be kept, in order of preference."""
    users = os.environ.get("CERTIFY_CACHE_DIR") or user_cache_path("certify", appauthor=False)
    own = os.environ.get("NUMBA_CACHE_DIR") or _PACKAGE / "__pycache__"
    return [Path(own), Path(users, "loops")]


def _read(path: Path, key: bytes) -> bytes | None:
    with suppress(OSError):
        content = path.read_bytes()
        checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if checksum == hashlib.sha256(key + code).digest():
            return code
    return None


def _write(paths: list[Path], key: bytes, code: bytes) -> None:
    """Write to the first path that allows it, if any does."""
    for path in paths:
        with suppress(OSError, InputError):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path, hashlib.sha256(key + code).digest() + code)
            return


def _sources(loops: str, read: Callable[[Path], bytes]) -> bytes:
    """The source of the module `loops`, of the compiler, and of all ours that they import from."""
    texts, waiting = {}, [loops, _COMPILER]
    while waiting:
        if (module := waiting.pop()) not in texts:
            path = _PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")
            texts[module] = read(path)
            waiting += [name.decode() for name in _IMPORT.findall(texts[module])]
    return b"\0".join(texts.values())


@cache
def _versions() -> bytes:
    compilers = metadata.version("numba"), llvmlite.__version__, llvm.llvm_version_info
    return repr((sys.version, np.__version__, compilers)).encode()


@cache
def _processor() -> tuple[str, str, str]:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def _machine() -> Any:
    """LLVM's target for this processor. It is not cached, since an engine takes ownership of it."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, name, features = _processor()
    return llvm.Target.from_triple(triple).create_target_machine(name, features, opt=3, jit=True)
