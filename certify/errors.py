"""The ways in which a request can end without an answer."""


class InputError(ValueError):
    """The data or the arguments cannot be used. The message names the cause and the place.

    It is a `ValueError`.

    Examples
    --------
    >>> import certify
    >>> certify.univariate(["1.5", "two"])
    Traceback (most recent call last):
    certify.errors.InputError: index 1, column x: 'two' is not a number
    """


class OutOfRange(InputError):
    """The data do not fit the number format that they were to be read in."""


class InconclusiveWarning(UserWarning):
    """An answer passed with no correct digit, because its problem is too hard to be a test.

    `certify.testing.assert_accurate` gives this warning. Use easier data, or make it an error.

    Examples
    --------
    These values differ only in their last bit, so no algorithm can promise a digit of their sd.

    >>> import certify, warnings
    >>> from certify.testing import assert_accurate
    >>> truth = certify.univariate([1.0, 1.0 + 2**-52])["sd"]
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     assert_accurate(0.0, truth)
    >>> print(caught[0].message)
    sd: inconclusive (no digit is right...)
    """


class DataWarning(UserWarning):
    """The data were certified as given, but may not be what was meant.

    It points out such things as a code like -999, or labels that differ only in case.

    Examples
    --------
    >>> import warnings
    >>> from certify import anova
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     c = anova([1, 2, 4, 5], ["North", "north", "South", "South"])
    >>> print(caught[0].message)
    labels that are alike are kept apart: North and north; ...
    """


class Undecided(ArithmeticError):
    """No proof was found. That says nothing about whether the claim is true.

    It is raised in place of a digit that cannot be proved, and is an `ArithmeticError`.

    Examples
    --------
    A stored certificate holds only so many digits of an irrational value.

    >>> import certify
    >>> stored = certify.Certificate.from_json(certify.univariate([1, 3]).to_json())
    >>> stored["sd"].digits(100)
    Traceback (most recent call last):
    certify.errors.Undecided: the stored certificate does not settle 100 digits
    """


class CheckFailed(Exception):
    """Something that was claimed has been shown to be false.

    It is raised for a release that is damaged or altered, and for a generated dataset that does not
    have the answer that it was built to have.

    Examples
    --------
    >>> import certify, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "release.json").write_text("{}")
    ...     certify.cases(folder)
    Traceback (most recent call last):
    certify.errors.CheckFailed: ...: release.json is cut off or damaged ('format' is missing)
    """


class TooLarge(Undecided):
    """No proof, for a reason that more precision cannot cure."""
