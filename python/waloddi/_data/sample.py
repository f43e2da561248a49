"""`Sample`: checked data, with their runouts, counts, classes and resolution."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks, limits
from .._base.core_inputs import Floats, Observations, Rows
from .._base.errors import InputError, NotApplicableError
from .._base.result import stamped
from .._base.wording import count_of
from .resolution import detect_resolution

LEAST_SIZE = 3


class Sample:
    """Fatigue lives, strengths or other values, with what is known about how they were seen.

    Args:
        values: Any 1-D array-like, or a right-censored `scipy.stats.CensoredData`. Masked
            entries of a masked array are left out and counted in `n_missing`.
        censored: True for a runout: an item that outlasted its value.
        counts: How many items share each value.
        resolution: The step that readings were rounded to. "auto" finds it from ties, and None
            takes the values as exact.
        name: A label for reports and plots.

    >>> print(Sample([410, 520, 520, 700, 1000], censored=[0, 0, 0, 0, 1]))
    5 values, 1 runout (stopped at a fixed time), rounded to 10
    """

    #: For a sample from `read_sample`: what was read, and each value's group if that was asked for.
    source: str | None = None
    groups: tuple[str, ...] | None = None
    #: The empty cells or masked entries that were left out.
    n_missing: int = 0
    _path: str | None = None

    def __init__(
        self,
        values: Any,
        censored: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        resolution: float | Literal["auto"] | None = "auto",
        *,
        name: str | None = None,
    ) -> None:
        if hasattr(values, "num_censored"):
            if censored is not None or counts is not None:
                raise InputError("a CensoredData cannot be combined with censored= or counts=")
            values, censored = _from_scipy(values)
        label = getattr(values, "name", None) if name is None else name
        self.name = str(label) if isinstance(label, str | int) and label != "" else None
        self._resolution = _checked_resolution(resolution)
        self._store(values, censored, counts)
        self._observations = self._sorted()
        failures, runouts, _ = self._observations
        self.n_failures, self.n_runouts = failures.total(), runouts.total()
        self._check_size()
        if (
            failures.values[0] == failures.values[-1]
            and (runouts.values == failures.values[0]).all()
        ):
            raise InputError(f"the sample is constant: every value is {failures.values[0]:g}")

    @classmethod
    def grouped(cls, upper: ArrayLike, counts: ArrayLike, *, name: str | None = None) -> Self:
        """Counts of items above the previous limit and up to each `upper` limit.

        The first class is open below. An infinite last limit holds the items that outlasted
        the one before it.

        >>> print(Sample.grouped([32, 33, 34, 35], [10, 23, 48, 19]))
        100 values in 4 classes
        """
        limits = checks.floats("upper", upper).copy()
        is_open = limits.ndim == 1 and limits.size > 1 and limits[-1] == np.inf
        checks.finite_vector("upper", limits[:-1] if is_open else limits)
        weights = _checked_counts(counts, limits.size)
        if (np.diff(limits) <= 0).any():
            place = int(np.argmax(np.diff(limits) <= 0)) + 1
            raise InputError(
                f"class limits must increase, but upper[{place}] is {limits[place]:g} after "
                f"{limits[place - 1]:g}"
            )
        sample = cls.__new__(cls)
        sample.name, sample._resolution = name, None
        sample._values, sample._censored, sample._counts = limits, np.isinf(limits), weights
        sample._observations = Observations(classes=Rows(limits, weights))
        sample.n_runouts = int(weights[-1]) if is_open else 0
        sample.n_failures = int(weights.sum()) - sample.n_runouts
        sample._check_size()
        if np.count_nonzero(weights) < 2:
            raise InputError("the sample is constant: every item is in one class")
        return sample

    def _store(self, values: Any, censored: ArrayLike | None, counts: ArrayLike | None) -> None:
        present: Any = slice(None)
        if isinstance(values, np.ma.MaskedArray):
            present, values = ~np.ma.getmaskarray(values), values.filled(0)
            self.n_missing = int(present.size - present.sum())
        array = checks.finite_vector("data", values)
        self._values = array[present].copy()
        self._censored = None if censored is None else _checked_flags(censored, array.size)[present]
        self._counts = None if counts is None else _checked_counts(counts, array.size)[present]

    def _sorted(self) -> Observations:
        if self._censored is None and self._counts is None:
            return Observations(Rows(np.sort(self._values)))
        failed, counts = ~self.censored, self.counts.astype(float)
        failures = _merged(self._values[failed], counts[failed])
        if self._counts is None or (failures.counts == 1).all():
            failures = Rows(np.sort(self._values[failed & (counts > 0)]))
        return Observations(failures, _merged(self._values[~failed], counts[~failed]))

    def _check_size(self) -> None:
        if self.n < LEAST_SIZE:
            raise InputError(f"too few values: {self.n}, where at least {LEAST_SIZE} are needed")
        if not self.n_failures:
            raise InputError("every item is a runout; at least one failure is needed")

    @property
    def values(self) -> Floats:
        """A copy of the values (or upper class limits), in the order given."""
        return np.array(self._values)

    @property
    def censored(self) -> NDArray[np.bool_]:
        """Whether each value is a runout."""
        given = self._censored
        return np.zeros(self._values.size, dtype=bool) if given is None else given.copy()

    @property
    def counts(self) -> NDArray[np.int64]:
        """How many items have each value."""
        given = np.ones(self._values.size) if self._counts is None else self._counts
        return given.astype(np.int64)

    @property
    def n(self) -> int:
        """The number of items, runouts included."""
        return self.n_failures + self.n_runouts

    @property
    def is_grouped(self) -> bool:
        return bool(self._observations.classes.values.size)

    @property
    def censoring(self) -> Literal["none", "fixed-count", "fixed-time", "mixed"]:
        """How the runouts came about, judged by where they lie."""
        failures, runouts, _ = self._observations
        if not self.n_runouts:
            return "none"
        if self.is_grouped:
            return "fixed-time"
        if runouts.values.size > 1 or runouts.values[0] < failures.values[-1]:
            return "mixed"
        return "fixed-count" if runouts.values[0] == failures.values[-1] else "fixed-time"

    @cached_property
    def resolution(self) -> float | None:
        """The step of the readings, or None if they are taken as exact."""
        if not isinstance(self._resolution, str):
            return self._resolution
        return detect_resolution(*self._distinct) if self._has_ties else None

    @cached_property
    def _has_ties(self) -> bool:
        failures = self._observations.failures
        return bool(failures.counts.size or (failures.values[1:] == failures.values[:-1]).any())

    @cached_property
    def _distinct(self) -> Rows:
        failures = self._observations.failures
        return _merged(failures.values, failures.weights())

    def to_dict(self) -> dict[str, Any]:
        """A summary, without the values."""
        names = ("name", "source", "n", "n_failures", "n_runouts", "n_missing", "censoring")
        return stamped({key: getattr(self, key) for key in (*names, "resolution", "is_grouped")})

    def __len__(self) -> int:
        return self.n

    def __repr__(self) -> str:
        return f"<Sample: {self}>"

    def __str__(self) -> str:
        parts = [count_of(self.n, "value")]
        if self.is_grouped:
            parts[0] += f" in {self._values.size} classes"
        if self.n_runouts or self.source:
            parts.append(count_of(self.n_runouts, "runout") + _CENSORING_WORDS[self.censoring])
        if self.source or self.n_missing:
            parts.append(count_of(self.n_missing, "empty cell" if self.source else "masked value"))
        if self.resolution:
            parts.append(f"rounded to {self.resolution:.6g}")
        label = self.source or self.name
        return (f"{label}: " if label else "") + ", ".join(parts)


Data: TypeAlias = Sample | ArrayLike

_CENSORING_WORDS = {
    "none": "",
    "fixed-count": " (stopped at a fixed count)",
    "fixed-time": " (stopped at a fixed time)",
    "mixed": " (mixed suspensions)",
}


def as_sample(data: Data) -> Sample:
    return data if isinstance(data, Sample) else Sample(data)


def observations_of(sample: Sample) -> Observations:
    """The sample as the core reads it."""
    return sample._observations


def distinct_failures(sample: Sample) -> Rows:
    return sample._distinct


def has_ties(sample: Sample) -> bool:
    return sample._has_ties


def path_of(sample: Sample | None) -> str | None:
    """The file that the sample was read from, which no output may replace."""
    return None if sample is None else sample._path


def set_path(sample: Sample, path: str) -> None:
    sample._path = path


def least_failure(sample: Sample) -> float:
    """The least failure, or the upper limit of the first occupied class."""
    failures, _, classes = observations_of(sample)
    return float(classes.values[classes.counts > 0][0] if sample.is_grouped else failures.values[0])


def one_row_each(sample: Sample) -> Observations:
    """The observations with a row for every failure, as methods that use ranks need."""
    observations = observations_of(sample)
    failures = observations.failures
    if not failures.counts.size:
        return observations
    if sample.n_failures > limits.VALUES:
        raise NotApplicableError(
            f"this method ranks every failure, and {sample.n_failures:,} are more than its "
            f"limit of {limits.VALUES:,}"
        )
    expanded = np.repeat(failures.values, failures.counts.astype(np.int64))
    return observations._replace(failures=Rows(expanded))


def require_complete(sample: Sample, what: str) -> None:
    if sample.is_grouped or sample.n_runouts:
        kind = "is grouped in classes" if sample.is_grouped else "has runouts"
        raise NotApplicableError(f"{what} needs a complete sample, and this one {kind}")


def part_maker(sample: Sample) -> Callable[[Any], Sample]:
    """What makes a sample of some of the rows, recorded as the whole was."""
    # A small part may have no ties of its own, though it was read off the same instrument.
    resolution = sample.resolution or sample._resolution
    values, censored, counts = sample.values, sample.censored, sample.counts
    return lambda rows: Sample(
        values[rows], censored[rows], counts[rows], resolution, name=sample.name
    )


def _merged(values: Floats, counts: Floats) -> Rows:
    distinct, places = np.unique(values[counts > 0], return_inverse=True)
    return Rows(distinct, np.bincount(places, counts[counts > 0]).astype(float))


def _from_scipy(data: Any) -> tuple[Floats, NDArray[np.bool_]]:
    if len(data._left) or len(data._interval):
        raise InputError("only right censoring is supported; for classes, use Sample.grouped")
    values = np.concatenate([data._uncensored, data._right])
    return values, np.arange(values.size) >= len(data._uncensored)


def _checked_resolution(resolution: object) -> float | Literal["auto"] | None:
    if isinstance(resolution, str):
        checks.choice("resolution", resolution, ["auto"])
        return "auto"
    if resolution is None or resolution == 0:
        return None
    return checks.number("resolution", resolution, positive=True)


def _column(name: str, values: object, size: int) -> Floats:
    array = checks.finite_vector(name, values)
    if array.size != size:
        raise InputError(f"{name} has {array.size} entries for {size} values")
    return array


def _checked_flags(censored: ArrayLike, size: int) -> NDArray[np.bool_]:
    given = np.asanyarray(censored)
    flags = _column("censored", given.astype(float) if given.dtype == bool else given, size)
    unclear = np.flatnonzero((flags != 0) & (flags != 1))
    if unclear.size:
        raise InputError(
            f"censored[{unclear[0]}] is {flags[unclear[0]]:g}; use 1 for a runout, 0 for a failure"
        )
    return flags.astype(bool)


def _checked_counts(counts: ArrayLike, size: int) -> Floats:
    weights = _column("counts", counts, size).copy()
    bad = np.flatnonzero((weights < 0) | (weights % 1 != 0))
    if bad.size:
        raise InputError(f"counts[{bad[0]}] is {weights[bad[0]]:g}, not a whole number of items")
    if weights.sum() > limits.TOTAL_COUNT:
        raise InputError(f"the counts add up to more than the limit of {limits.TOTAL_COUNT:,}")
    return weights
