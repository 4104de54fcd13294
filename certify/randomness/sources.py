"""Where random numbers come from: installed software, the kernels, or any command."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass

from certify.auditing.adapters import NAMES
from certify.auditing.drivers.batch import START_UP
from certify.auditing.drivers.command import Command
from certify.auditing.software_names import software_named
from certify.errors import InputError
from certify.randomness.output import Encoding, NumberReader, Uniforms
from certify.randomness.pipes import piped
from certify.text import suggestion
from certify.version import __version__


@dataclass(frozen=True, slots=True)
class Flow:
    """A generator that has been seeded, once."""

    uniforms: Callable[[int], Uniforms]
    """Gives so many of its next numbers."""
    version: str | None = None


class RandomSource(ABC):
    name: str
    call: str
    """What is run, for the record."""
    below: int | None = None
    """The bound on its numbers, if they are said to be whole."""

    @abstractmethod
    def opened(self, seed: int, timeout: float) -> AbstractContextManager[Flow]: ...


@dataclass
class _Interpreted(RandomSource):
    """A generator in Python, R or Octave, which runs in a process of its own."""

    name: str
    call: str
    interpreter: tuple[str, ...]
    script: str
    """It prints its version on a line, and then raw doubles until nobody reads them."""

    @contextmanager
    def opened(self, seed: int, timeout: float) -> Iterator[Flow]:
        command = [*self.interpreter, self.script.format(seed=seed, call=self.call)]
        with piped(command, timeout=timeout + START_UP) as program:
            reader = NumberReader(program, Encoding.DOUBLES)
            yield Flow(reader.uniforms, reader.line())


@dataclass
class _Kernel(RandomSource):
    name: str
    class_name: str

    def __post_init__(self) -> None:
        self.call = f"kernels.generators.{self.class_name}(seed).uniforms(n)"

    @contextmanager
    def opened(self, seed: int, timeout: float) -> Iterator[Flow]:
        from kernels import generators

        yield Flow(getattr(generators, self.class_name)(seed).uniforms, __version__)


class CommandSource(RandomSource):
    """The generator that `--command` gives."""

    def __init__(self, line: str, name: str | None, encoding: Encoding, below: int | None) -> None:
        command = Command(line, name)
        self.name, self.call = command.name, line
        self.below = below or (2**32 if encoding is Encoding.WORDS else None)
        self._words, self._encoding = command.words, encoding

    @contextmanager
    def opened(self, seed: int, timeout: float) -> Iterator[Flow]:
        with piped(self._words, timeout=timeout, variables={"CERTIFY_SEED": str(seed)}) as program:
            yield Flow(NumberReader(program, self._encoding, self.below).uniforms)


_PYTHON = (sys.executable, "-P", "-c")
_R = ("Rscript", "--vanilla", "-e")
_OCTAVE = ("octave-cli", "--norc", "--no-history", "--quiet", "--eval")

_NUMPY_SCRIPT = """import sys, numpy
print(numpy.__version__, flush=True)
seed, n = {seed}, 65536
generator = MAKE
while True:
    sys.stdout.buffer.write(generator.random(n).astype("<f8"))"""

_PYTHON_SCRIPT = """import platform, random, struct, sys
print(platform.python_version(), flush=True)
random.seed({seed})
while True:
    sys.stdout.buffer.write(struct.pack("<8192d", *[{call} for _ in range(8192)]))"""

_R_SCRIPT = (
    'out <- file("/dev/stdout", "wb", raw = TRUE); writeLines(format(getRversion()), out); '
    'set.seed({seed}); n <- 65536; repeat writeBin({call}, out, endian = "little")'
)

# Octave's own `stdout` never reports that its reader has gone.
_OCTAVE_SCRIPT = """crash_dumps_octave_core(false);
out = fopen("/dev/stdout", "w", "ieee-le"); fdisp(out, version());
rand("state", {seed}); n = 65536;
while fwrite(out, {call}, "double") == n
end"""


def _numpy(name: str, generator: str) -> RandomSource:
    script = _NUMPY_SCRIPT.replace("MAKE", generator)
    return _Interpreted(name, f"{generator}.random(n)", _PYTHON, script)


_SOURCES = {
    source.name: source
    for source in (
        _numpy("numpy", "numpy.random.default_rng(seed)"),
        _numpy("numpy-legacy", "numpy.random.RandomState(seed)"),
        _Interpreted("python", "random.random()", _PYTHON, _PYTHON_SCRIPT),
        _Interpreted("r", "runif(n)", _R, _R_SCRIPT),
        _Interpreted("octave", "rand(n, 1)", _OCTAVE, _OCTAVE_SCRIPT),
        _Kernel("randu", "Randu"),
        _Kernel("ranuni", "Ranuni"),
        _Kernel("xoshiro256", "Xoshiro256"),
    )
}


def source_named(word: str) -> RandomSource:
    if (source := _SOURCES.get(word.lower())) is None:
        choices = f"give one of {', '.join(_SOURCES)}, or --command"
        hint = suggestion(word.lower(), _SOURCES, choices)
        raise InputError(f"no generator is called {word!r}; {hint}")
    if source.name in NAMES:
        software_named(source.name)  # if it is missing, this says how to install it
    return source
