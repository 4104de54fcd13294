"""The ways in which a request can end without an answer."""


class InputError(ValueError):
    """The data or the request are unusable. The message names the cause and the place."""


class OutOfRange(InputError):
    """The data do not fit the number format that they were to be read in."""


class InconclusiveWarning(UserWarning):
    """An answer passed with no correct digit, because its problem is too hard to be a test."""


class DataWarning(UserWarning):
    """The data were certified as given, but may not be what was meant."""


class Undecided(ArithmeticError):
    """No proof was found. That says nothing about whether the claim is true."""


class CheckFailed(Exception):
    """Something that was claimed has been shown to be false."""


class TooLarge(Undecided):
    """No proof, for a reason that more precision cannot cure."""
