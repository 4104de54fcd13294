"""What the collection holds, in NIST's order, and what is known to be wrong with it."""

from dataclasses import dataclass

from strd.problem import StrdError

_NAMES = {
    "univariate": "PiDigits Lottery Lew Mavro Michelso NumAcc1 NumAcc2 NumAcc3 NumAcc4",
    "anova": "SiRstv SmLs01 SmLs02 SmLs03 AtmWtAg SmLs04 SmLs05 SmLs06 SmLs07 SmLs08 SmLs09",
    "linear": "Norris Pontius NoInt1 NoInt2 Filip Longley "
    "Wampler1 Wampler2 Wampler3 Wampler4 Wampler5",
    "nonlinear": "Misra1a Chwirut2 Chwirut1 Lanczos3 Gauss1 Gauss2 DanWood Misra1b Kirby2 Hahn1 "
    "Nelson MGH17 Lanczos1 Lanczos2 Gauss3 Misra1c Misra1d Roszman1 ENSO MGH09 Thurber BoxBOD "
    "Rat42 MGH10 Eckerle4 Rat43 Bennett5",
}

KINDS = tuple(_NAMES)
KIND_OF = {name: kind for kind, listed in _NAMES.items() for name in listed.split()}

CERTIFIED_DIGITS = {"univariate": 15, "anova": 15, "linear": 15, "nonlinear": 11, "posterior": 14}
"""How many significant digits NIST vouches for. A value printed shorter is claimed exact."""

UNBUNDLED = {
    "Lew": "7bea8fd05b551541b0ed703d3634b0e2e3e4034e0c45e98fa885a7f6b030e9dc",
    "Lottery": "33fb04ce669cbfca4770a78007dd961bee030c8e8a1423b31ed21bbdecc11fbf",
    "Mavro": "9b3dbf97a44fd5b5455b9e8154a6c744644da09260228f0e8be4628d0de26a93",
}
"""The sets that no package is known to ship, with the fingerprint that a download must have."""


@dataclass(frozen=True, slots=True)
class Erratum:
    """A value that NIST is known to print wrongly. It excuses nothing in an altered file."""

    sound_digits: int
    """The leading digits of the misprint that must still be right."""
    remark: str


ERRATA = {
    ("Wampler5", "f"): Erratum(15, "its first 15 digits hold"),
    ("Rat43", "df_residual"): Erratum(0, "NIST's residual_sd uses the true count"),
}

NOTES = {
    "PiDigits": "Observation 957 is 3 where pi has an 8. NIST's values belong to these data.",
    "Roszman1": "The model defines pi by 31 digits, and is solved as written.",
}


def names(kind: str | None = None) -> tuple[str, ...]:
    """The names of all 58 sets, or of those of one kind."""
    if kind is not None and kind not in KINDS:
        raise StrdError(f"unknown kind {kind!r}; the kinds are {', '.join(KINDS)}")
    return tuple(name for name, its_kind in KIND_OF.items() if kind in (None, its_kind))
