"""`Case`, a problem with its true values, and the functions that give ready-made ones."""

import os
import warnings
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify import sources
from certify.api.arguments import checked_binary, checked_whole
from certify.api.certificate import Certificate
from certify.api.docstrings import documented
from certify.api.truths import Proved
from certify.auditing.conventions import conventions
from certify.auditing.program import Job, Method
from certify.datasets.dataset import Dataset
from certify.errors import DataWarning, InputError
from certify.expressions.evaluation import DOUBLES
from certify.generate import mimic as mimicry
from certify.generate.families import family_named
from certify.generate.pair import Pair, checked_solution
from certify.generate.plan import NamedSet, Plan, sets_of
from certify.generate.settings import as_text
from certify.release.reader import Release
from certify.sources import SourceType
from certify.values.binary import nearest_float
from certify.values.decimals import decimal_text
from certify.values.formats import Reading
from strd import StrdError
from strd.collection import Collection, select


class Case:
    """A problem to hand to a program, with its true values.

    It comes from `certify.cases`, `certify.mimic`, a `Finding` or `certify.testing.problems`, and
    is not made directly. Nothing is computed until it is used. Its arrays are copies, in the
    floating-point format that was asked for, with NaN for a missing value.

    Attributes
    ----------
    name : str
        The dataset's name, such as "Filip".
    kind : str
        The kind of problem, such as "linear".
    certificate : Certificate
        The true values.
    x, y : numpy.ndarray
        The predictors and the response. If there is only one column, both are that column.
    groups, weights : numpy.ndarray or None
        Each row's label and weight, if it has them.
    data : dict of numpy.ndarray
        Each numeric column by name.
    exact : dict of list of decimal.Decimal
        The same columns, before they are rounded.
    arguments : tuple
        What `certify.audit` would call a function with.
    problem : dict
        The names of the columns, and options such as a polynomial's degree.
    parameter : float or None
        In a graded family, the value of the parameter that sets the difficulty.

    Examples
    --------
    >>> import certify
    >>> (case,) = certify.cases("Norris")
    >>> case.name, case.kind, case.x.shape, case.y.shape
    ('Norris', 'linear', (36, 1), (36,))
    >>> case.problem
    {'columns': ['y', 'x'], 'degree': 1, 'intercept': True}
    >>> case.certificate["b1"].digits(15)
    '1.00211681802045e+0'
    """

    def __init__(self, source: NamedSet, reading: Reading) -> None:
        self.name, self._source, self._reading = source.name, source, reading

    @cached_property
    def _pair(self) -> Pair:
        return self._source.make()

    @cached_property
    def _stored(self) -> Dataset:
        return self._pair.dataset.read_as(self._reading)

    @cached_property
    def certificate(self) -> Certificate[Any]:
        """The true values for the data as written. `certify.score` allows for their rounding."""
        return Certificate(Proved(checked_solution(self._pair), None, self._reading))

    @property
    def kind(self) -> str:
        """The kind of problem, such as "linear"."""
        return self._pair.dataset.kind

    @property
    def parameter(self) -> float | None:
        """In a graded family, the value of the parameter that sets the difficulty; else None."""
        return None if self._pair.parameter is None else float(self._pair.parameter)

    @property
    def problem(self) -> dict[str, Any]:
        """The names of the "columns", and the kind's options, such as "degree" or "model"."""
        return self._pair.dataset.description()

    @property
    def data(self) -> dict[str, NDArray[Any]]:
        """Each column by name, correctly rounded to floats. The arrays are yours to change."""
        stored, dtype = self._stored, self._reading.binary.dtype
        doubles = {name: stored.filled(name, nearest_float, np.nan) for name in stored.columns}
        return {name: np.array(column).astype(dtype) for name, column in doubles.items()}

    @property
    def exact(self) -> dict[str, list[Decimal]]:
        """Each column by name, exactly as written."""
        written = self._pair.dataset
        texts = {name: written.filled(name, decimal_text, "NaN") for name in written.columns}
        return {name: list(map(Decimal, column)) for name, column in texts.items()}

    @property
    def y(self) -> NDArray[Any]:
        """The response, or the one column of a univariate problem."""
        return next(iter(self.data.values()))

    @property
    def x(self) -> NDArray[Any]:
        """A matrix of the predictors, or of every column in a PCA. If there is only y, it is y."""
        columns = list(self.data.values())
        if self._pair.dataset.is_matrix:
            return np.column_stack(columns)
        return np.column_stack(columns[1:]) if len(columns) > 1 else columns[0]

    @property
    def weights(self) -> NDArray[Any] | None:
        """The weight of each row, or None if there are no weights."""
        values = self._stored.weight_values
        return None if values is None else DOUBLES.array(values).astype(self.y.dtype)

    @property
    def groups(self) -> NDArray[Any] | None:
        """The label of each row, or None if the rows are not in groups."""
        return next(map(np.array, self._pair.dataset.labels.values()), None)

    @property
    def arguments(self) -> tuple[Any, ...]:
        """The positional arguments that `certify.audit` and `certify.hunt` give a function."""
        own = conventions(self.kind)
        job = Job(Method(own.usual, ""), own.usual.handed(self._pair.dataset, self._reading))
        return tuple(own.arguments(own.inputs(job)))

    def __repr__(self) -> str:
        return self.name


@documented
def cases(
    source: str | os.PathLike[str],
    *,
    reading: str = "binary64",
    seed: int = 0,
    replicates: int | None = None,
    data_dir: str | os.PathLike[str] | None = None,
    **settings: Any,
) -> list[Case]:
    """List ready-made problems, each with its data and its true values.

    Parameters
    ----------
    source : str or path
        One of the following.

        - "strd", for NIST's Statistical Reference Datasets; one kind of them, such as "anova"; or
          one set, such as "Filip". Lew, Lottery and Mavro are not packaged. Until they are
          downloaded they are left out, and it is an error to name one.
        - A graded family, such as "sd-mean": generated sets that grow harder, level by level.
          ``certify generate`` lists the families.
        - A built-in suite: "tails", "mcmc", "wilkinson" or "streams".
        - The path of a release, which is a folder or a .zip.
    $data_format
    seed : int, default 0
        For a family, the seed of its random numbers. It gives the same data on any machine.
    replicates : int, optional
        For a family, the number of sets at each level, each with random numbers of its own. Each
        family has its own default.
    data_dir : str or path, optional
        A folder of NIST's .dat files, to be preferred to the packaged copies.
    **settings
        For a family, its own settings, such as ``n=1000`` or ``levels=[1, 1e6]``.
        ``certify generate FAMILY --settings`` lists them.

    Returns
    -------
    list of Case
        A family's are in order of level.

    Raises
    ------
    CheckFailed
        If a release is damaged or altered.

    Examples
    --------
    >>> import certify, statistics
    >>> found = certify.cases("sd-mean", levels=[1, 1e6], replicates=1)
    >>> [(case.name, case.parameter) for case in found]
    [('sd-mean-01-r1', 1.0), ('sd-mean-02-r1', 1000000.0)]
    >>> hard = found[-1]
    >>> certify.score(statistics.stdev(hard.y), hard.certificate["sd"]).verdict
    'stable'
    """
    stored = checked_binary(reading)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"the source must be a name, not {type(source).__name__}")
    word = os.fspath(source)
    sort = sources.type_of(word) if isinstance(source, str) else SourceType.RELEASE
    if sort is SourceType.RELEASE or (sort is SourceType.FILE and not word.isalnum()):
        release = Release.open(Path(word))
        found = sources.released_sets(release)
        if doubt := sources.doubt_of_reading(release, stored):
            warnings.warn(doubt, DataWarning, stacklevel=2)
    elif sort is SourceType.FAMILY:
        count = None if replicates is None else checked_whole(replicates, "replicates", 1, 1000)
        given = {name: as_text(value) for name, value in settings.items()}
        seed = checked_whole(seed, "seed", 0, 2**64)
        found = sets_of(Plan(family_named(word), given, seed=seed, replicates=count))
    elif settings or seed or replicates:
        raise InputError(
            f"only a family has a seed, replicates or settings, and {word!r} is not one"
        )
    elif sort is SourceType.SUITE:
        found = sources.suite_sets(word)
    else:
        found = _published(word, data_dir)
    return [Case(each, stored) for each in found]


def _published(word: str, data_dir: str | os.PathLike[str] | None) -> list[NamedSet]:
    try:
        collection = Collection(data_dir=data_dir, fetch=False)
        names = select(sources.strd_words([word]))
        copies = [copy for name in names if (copy := collection.find(name))]
    except (StrdError, TypeError) as error:
        raise InputError(str(error)) from None
    if not copies:
        raise InputError(
            f"{word} is not packaged: give data_dir, or run `certify strd --fetch` once"
        )
    return list(map(sources.published_set, copies))


@documented
def mimic(certificate: Certificate, *, reading: str = "binary64") -> Case:
    """Make data that are close to yours, but whose true answer is a short decimal.

    The true answer for your data is rounded to a few digits, and your residuals are put back
    around it. No value moves by more than a hundredth of the data's scatter.

    Parameters
    ----------
    certificate : Certificate
        The result of `univariate`, `anova`, `linear`, `nonlinear` or `pca`, without weights or
        bounds. One that was loaded from JSON will not do, since it has no data.
    $data_format

    Returns
    -------
    Case
        The new data, with their `certificate`.

    Examples
    --------
    >>> import certify
    >>> c = certify.linear([1, 2, 3, 4], ["2.113", "3.871", "6.204", "7.793"])
    >>> c["b1"]
    <b1 = 1.9373 (exact)>
    >>> case = certify.mimic(c)
    >>> case.certificate["b1"]
    <b1 = 1.937 (exact)>
    >>> print(*case.exact["y"])
    2.1127 3.8704 6.2031 7.7918
    """
    source = getattr(certificate, "_source", None)
    if not isinstance(source, Proved):
        raise InputError("mimic needs a certificate that was made from data in this process")
    pair, _ = mimicry.mimic(source.truths.dataset)
    return Case(replace(NamedSet.of_pair(pair), name="mimic"), checked_binary(reading))
