"""Ready-made problems with certificates: the StRD, the graded families, and mimics of your data."""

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
from certify.sources import SourceType
from certify.values.binary import nearest_float
from certify.values.decimals import decimal_text
from certify.values.formats import Reading
from strd import StrdError
from strd.collection import Collection, select


class Case:
    """A problem to hand to a program, with its certificate. Nothing is computed until used."""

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
        """The true values for the data as written. Scoring allows for their rounding by itself."""
        return Certificate(Proved(checked_solution(self._pair), None, self._reading))

    @property
    def kind(self) -> str:
        return self._pair.dataset.kind

    @property
    def parameter(self) -> float | None:
        """The graded value, in a family."""
        return None if self._pair.parameter is None else float(self._pair.parameter)

    @property
    def problem(self) -> dict[str, Any]:
        """The names of the columns and, by kind: degree and intercept; model and starts; center."""
        return self._pair.dataset.description()

    @property
    def data(self) -> dict[str, NDArray[Any]]:
        """Each column by name, correctly rounded to floats. The arrays are yours to change."""
        stored, dtype = self._stored, self._reading.binary.dtype
        doubles = {name: stored.filled(name, nearest_float, np.nan) for name in stored.columns}
        return {name: np.array(column).astype(dtype) for name, column in doubles.items()}

    @property
    def exact(self) -> dict[str, list[Decimal]]:
        """Each column by name, as written."""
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
        values = self._stored.weight_values
        return None if values is None else DOUBLES.array(values).astype(self.y.dtype)

    @property
    def groups(self) -> NDArray[Any] | None:
        """The label of each row, if the rows are in groups."""
        return next(map(np.array, self._pair.dataset.labels.values()), None)

    @property
    def arguments(self) -> tuple[Any, ...]:
        """What `certify.audit` and `certify.hunt` call a function of this kind with."""
        own = conventions(self.kind)
        job = Job(Method(own.usual, ""), own.usual.handed(self._pair.dataset, self._reading))
        return tuple(own.arguments(own.inputs(job)))

    def __repr__(self) -> str:
        return self.name


def cases(
    source: str | os.PathLike[str],
    *,
    reading: str = "binary64",
    seed: int = 0,
    replicates: int | None = None,
    data_dir: str | os.PathLike[str] | None = None,
    **settings: Any,
) -> list[Case]:
    """The sets of a family, a suite, a release, or the StRD: by name, by kind, or as "strd".

    `reading` is the type of the cases' arrays, and `settings` are the family's own. StRD sets that
    are not at hand are left out, unless named.

    Parameters
    ----------
    source : str or path
        The name of a family, suite, kind or set, or the path of a release.
    reading : str
        The floating-point format of the data, such as "binary32".
    seed : int
        The seed of a generated family.
    replicates : int, optional
        How many sets a family makes at each level of difficulty.
    data_dir : str or path, optional
        The folder of NIST's StRD files.
    **settings
        The family's own settings.

    Returns
    -------
    list of Case
        Each has its data and its `certificate`.
    """
    stored = checked_binary(reading)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"the source must be a name, not {type(source).__name__}")
    word = os.fspath(source)
    sort = sources.type_of(word) if isinstance(source, str) else SourceType.RELEASE
    if sort is SourceType.RELEASE or (sort is SourceType.FILE and not word.isalnum()):
        found = sources.released_sets(Path(word))
        if doubt := sources.doubt_of_reading(Path(word), stored):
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


def mimic(certificate: Certificate, *, reading: str = "binary64") -> Case:
    """Data close to those of `certificate`, whose solution is short and known.

    Parameters
    ----------
    certificate : Certificate
        The solved problem to imitate.
    reading : str
        The floating-point format of the data, such as "binary32".

    Returns
    -------
    Case
        The new data, with their `certificate`.
    """
    source = getattr(certificate, "_source", None)
    if not isinstance(source, Proved):
        raise InputError("mimic needs a certificate that was made from data in this process")
    pair, _ = mimicry.mimic(source.truths.dataset)
    return Case(replace(NamedSet.of_pair(pair), name="mimic"), checked_binary(reading))
