"""What a law declares, and how its eight functions follow from its standard form."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Literal

from gmpy2 import mpq

from certify.errors import InputError
from certify.kinds.distribution.probability import Computed, Split
from certify.kinds.distribution.spec import DENSITIES, FUNCTIONS, QUANTILES
from certify.spec.quantities import ANY, POSITIVE, UNIT, Range
from certify.text import shortened
from certify.values.decimals import exact_text, is_unbounded

CLOSED_FORM = "the inverse of the cdf, in interval arithmetic"


class Standard(ABC):
    """A law with its shape parameters fixed, as a function of z = (x − loc) / scale."""

    @abstractmethod
    def density(self, z: mpq, scale: mpq) -> Computed:
        """The density at x, which is that of z over the scale. For counts, the mass."""

    def log_density(self, z: mpq, scale: mpq) -> Computed:
        """A law overrides this only to be quicker, exact, or able to reach further out."""
        return self.density(z, scale).log()

    @abstractmethod
    def split(self, z: mpq) -> Split:
        """The probabilities of z or less, and of more than z."""

    @abstractmethod
    def quantile(self, lower: mpq, loc: mpq, scale: mpq) -> Computed:
        """The least x whose cdf reaches `lower`. At 0 and 1 it follows SciPy's convention."""


@dataclass(frozen=True, slots=True)
class Parameter:
    name: str
    domain: Range
    typical: tuple[float, float] = (0.5, 100)
    """The range of ordinary values, from which tests and hunts draw it."""
    is_costly: bool = True
    """Whether a proof takes longer as it grows, so that a hunt must keep it in bounds."""
    may_be_infinite: bool = False


@dataclass(frozen=True, slots=True)
class ShapeRule:
    """A rule that ties shapes together, as in `ShapeRule("a", "less than", "b")`."""

    left: str
    wording: Literal["less than", "at most"]
    right: str

    def holds(self, numbers: Mapping[str, mpq]) -> bool:
        left, right = numbers[self.left], numbers[self.right]
        return bool(left < right if self.wording == "less than" else left <= right)


_LOC, _SCALE = Parameter("loc", ANY), Parameter("scale", POSITIVE)
_WHOLE_LOC = Parameter("loc", Range("a whole number", is_whole=True))


@dataclass(frozen=True, slots=True)
class Law:
    """One distribution: its parameters, how it is computed, and the points that test it."""

    name: str
    """The law and its parameters are named as in scipy.stats."""
    shapes: tuple[Parameter, ...]
    standard: Callable[..., Standard]
    """Makes the standard form from the shapes, in order."""
    outside: tuple[str, str]
    """A check from outside the project: arguments of `certify dist`, and the value that R 4.2
    gives. Only tests read it."""
    hard: tuple[str, str] = ("", "")
    """Its points in the suite `tails`, as in `("df=10", "cdf -30; sf 30 1e10")`."""
    is_discrete: bool = False
    quantile_proof: str = "a bracket whose ends have their tails proved on either side"
    """How its quantiles are proved, as a certificate states it."""
    may_omit_ends: bool = False
    """Whether a program may give a density of 0 at an end of the support, as SciPy does."""
    relations: tuple[ShapeRule, ...] = ()

    @property
    def parameters(self) -> dict[str, Parameter]:
        """The shapes, and then loc and scale. A law of counts has a whole loc and no scale."""
        placing = (_WHOLE_LOC,) if self.is_discrete else (_LOC, _SCALE)
        return {parameter.name: parameter for parameter in (*self.shapes, *placing)}

    def check_names(self, function: str, names: Collection[str]) -> None:
        """Refuse an unknown function, and unknown or missing parameters. `names` may include x."""
        if function not in FUNCTIONS:
            known = ", ".join(FUNCTIONS)
            raise InputError(f"no function is called {function!r}; there are {known}")
        for name in names:
            if name != "x" and name not in self.parameters:
                known = ", ".join(self.parameters)
                raise InputError(f"{self.name} has no parameter {name!r}; it has {known}")
        if lacking := [shape.name for shape in self.shapes if shape.name not in names]:
            example = " ".join(f"{name}=1" for name in lacking)
            raise InputError(f"{self.name} needs its parameter {lacking[0]}, as in {example}")

    def check(self, function: str, numbers: Mapping[str, mpq]) -> None:
        """Refuse wrong names, a number outside its domain, and shapes that break a relation."""
        self.check_names(function, numbers)
        argument = Parameter("the probability", UNIT)
        if function not in QUANTILES:
            argument = Parameter("x", ANY, may_be_infinite=True)
        for name, value in numbers.items():
            parameter = self.parameters.get(name, argument)
            if value not in parameter.domain:
                rule = f"{parameter.name} must be {parameter.domain.wording}"
                raise InputError(f"{self.name} {function}: {rule}, not {_shown(value)}")
            if is_unbounded(value) and not parameter.may_be_infinite:
                raise InputError(f"{self.name} {function}: {name} must be finite, not {value}")
        for relation in self.relations:
            if not relation.holds(numbers):
                left, right = relation.left, relation.right
                rule = f"{left} must be {relation.wording} {right}"
                given = f"{left} is {_shown(numbers[left])} and {right} is {_shown(numbers[right])}"
                raise InputError(f"{self.name} {function}: {rule}, but {given}")

    def evaluate(self, function: str, numbers: Mapping[str, mpq]) -> Computed:
        """The function at these numbers, which must have passed `check`."""
        standard = self.standard(*(numbers[shape.name] for shape in self.shapes))
        x, loc, scale = numbers["x"], numbers.get("loc", mpq(0)), numbers.get("scale", mpq(1))
        if function in QUANTILES:
            return standard.quantile(1 - x if function == "isf" else x, loc, scale)
        if is_unbounded(x):
            if function not in DENSITIES:
                return Split.at(mpq(int(x > 0))).tail(function)
            nothing = Computed.exactly(mpq(0))
            return nothing if function == "pdf" else nothing.log()
        z = (x - loc) / scale
        if function not in DENSITIES:
            return standard.split(z).tail(function)
        return standard.density(z, scale) if function == "pdf" else standard.log_density(z, scale)


def _shown(number: mpq) -> str:
    return shortened(exact_text(number), 40)
