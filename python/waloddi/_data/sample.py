"""`Sample`: checked data, with what is known about how they were recorded."""

import copy
from dataclasses import replace
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks, limits
from .._base.core_inputs import Floats, Observations, Rows
from .._base.errors import InputError, NotApplicableError
from .._base.result import stamped
from .._base.wording import count_of
from .arrays import counts_of, layout_of
from .given import interval_record, record_from, require_grid, require_variety, stated_rounding
from .grid import steps_at
from .record import Record, row_limits
from .recording.account import Ending, Recording, described, ending_of, rounding_words
from .recording.statement import with_entries_and_modes, with_statement

LEAST_SIZE = 3


class Sample:
    """Fatigue lives, strengths or other values, with what is known about how they were seen.

    Args:
        values: Any 1-D array-like, or a `scipy.stats.CensoredData`. Masked entries of a masked
            array are left out and counted in `n_missing`.
        censored: True for a runout: an item that outlasted its value.
        counts: How many items share each value.
        resolution: The step that readings were rounded to. "auto" finds it from ties, and None
            takes the values as exact.
        name: A label for reports and plots.
        rounding: "nearest"; "up", as for a life found at the next inspection; or "down". Once it
            is stated, each reading is fitted as the interval that it stands for.
        significant_figures: How many the readings were written to. "auto" finds that if the
            resolution is "auto" too and the step plainly grows with the values.
        entry: The age at which each item came under watch, if some were not watched from new.
        modes: Each failure's mode, for `analyze_modes`. A runout needs none.

    >>> print(Sample([410, 520, 520, 700, 1000], censored=[0, 0, 0, 0, 1]))
    5 values, 1 runout (stopped at a fixed time), rounded to 10
    """

    #: For a sample from `read_sample`: what was read, and what needs a look.
    source: str | None = None
    warnings: tuple[str, ...] = ()
    #: The SHA-256 of that file's bytes.
    sha256: str | None = None
    #: Each row's group and batch, if those were asked for; else the columns that look like batches.
    groups: tuple[str, ...] | None = None
    batches: tuple[str, ...] | None = None
    unused_batch_columns: tuple[str, ...] = ()
    #: A column, unused or giving the groups, that looks like the stresses of a curve.
    stress_column: str | None = None
    #: The empty cells or masked entries that were left out.
    n_missing: int = 0
    #: The flags, and the keywords of `read_sample`, that would repeat the reading.
    read_as: str | None = None
    read_options: dict[str, Any] | None = None
    #: Each row's line in its file.
    lines: NDArray[np.intp] | None = None
    _path: str | None = None

    def __init__(
        self,
        values: Any,
        censored: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        resolution: float | Literal["auto"] | None = "auto",
        *,
        name: str | None = None,
        rounding: str | None = None,
        significant_figures: int | Literal["auto"] | None = "auto",
        entry: ArrayLike | None = None,
        modes: Any = None,
    ) -> None:
        if isinstance(values, Record):
            record = values
        else:
            stated = stated_rounding(resolution, significant_figures, rounding)
            record = replace(record_from(values, censored, counts), **stated)
        record = with_entries_and_modes(record, entry, modes)
        label = getattr(values, "name", None) if name is None else name
        self.name = str(label) if isinstance(label, str | int) and label != "" else None
        self._record = record
        if record.layout and record.layout.present is not None:
            self.n_missing = record.layout.size - record.values.size
        size, self.n_runouts = record.totals()
        self.n_failures = size - self.n_runouts
        if record.is_level:
            return
        if self.n < LEAST_SIZE:
            raise InputError(f"too few values: {self.n}, where at least {LEAST_SIZE} are needed")
        require_variety(record)
        require_grid(record)

    @classmethod
    def grouped(cls, upper: ArrayLike, counts: ArrayLike, *, name: str | None = None) -> Self:
        """Counts of items above the previous limit and up to each `upper` limit.

        The first class is open below. An infinite last limit holds the items that outlasted
        the one before it.

        >>> print(Sample.grouped([32, 33, 34, 35], [10, 23, 48, 19]))
        100 values in 4 classes
        """
        ends = checks.floats("upper", upper).copy()
        is_open = ends.ndim == 1 and ends.size > 1 and ends[-1] == np.inf
        checks.finite_vector("upper", ends[:-1] if is_open else ends)
        weights = counts_of(counts, layout_of(upper, ends.size))
        if (np.diff(ends) <= 0).any():
            place = int(np.argmax(np.diff(ends) <= 0)) + 1
            raise InputError(
                f"class limits must increase, but upper[{place}] is {ends[place]:g} after "
                f"{ends[place - 1]:g}"
            )
        return cls(Record(ends, np.isinf(ends), weights, grouped=True), name=name)

    @classmethod
    def intervals(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        counts: ArrayLike | None = None,
        *,
        name: str | None = None,
        resolution: float | Literal["auto"] | None = "auto",
        rounding: str | None = None,
        significant_figures: int | Literal["auto"] | None = "auto",
        entry: ArrayLike | None = None,
        modes: Any = None,
    ) -> Self:
        """Items that each outlasted `lower` and had failed by `upper`.

        Equal limits are an exact value. A lower limit of -inf is a failure found at the first
        inspection, and an upper limit of inf is a runout. The other options are those of `Sample`,
        and the rounding is that of the exact values.

        >>> inf = float("inf")
        >>> print(Sample.intervals([-inf, 120, 310, 500], [200, 340, 470, inf]))
        4 values, 3 of them in intervals, 1 runout
        """
        stated = stated_rounding(resolution, significant_figures, rounding)
        record = replace(interval_record(lower, upper, counts), **stated)
        return cls(record, name=name, entry=entry, modes=modes)

    @property
    def values(self) -> Floats:
        """A copy of the values in the order given; for a class or an interval, its upper limit."""
        return np.array(self._record.values)

    @property
    def censored(self) -> NDArray[np.bool_]:
        """Whether each value is a runout."""
        return self._record.flags.copy()

    @property
    def counts(self) -> NDArray[np.int64]:
        """How many items have each value."""
        return self._record.weights.astype(np.int64)

    @property
    def limits(self) -> tuple[Floats, Floats]:
        """The lower and upper limits of the interval in which each value is known to lie."""
        return row_limits(self._record)

    @property
    def n(self) -> int:
        """The number of items, runouts included."""
        return self.n_failures + self.n_runouts

    @property
    def is_grouped(self) -> bool:
        """Whether the items are counted in classes, as intervals on one schedule can be too."""
        return bool(self._record.readings.classes.values.size)

    @property
    def is_interval(self) -> bool:
        """Whether some failures lie in intervals that do not make one set of classes."""
        record = self._record
        found = record.readings.intervals.counts.size
        return bool(found) or (record.lower is None and record.stated.inspects)

    @property
    def censoring(self) -> Ending:
        """How the runouts came about: "none", "fixed-count", "fixed-time" or "mixed"."""
        return ending_of(self._record)

    @property
    def recording(self) -> Recording:
        """What could have been seen of the items, and what had to be assumed about that."""
        return described(self._record, self.resolution, self.significant_figures)

    def recorded(
        self,
        *,
        stop: ArrayLike | Literal["count"] | None = None,
        inspections: ArrayLike | None = None,
        period: ArrayLike | None = None,
        watched_until: float | None = None,
    ) -> Self:
        """A copy whose recording is stated, where it would otherwise be inferred from the rows.

        That changes the simulated samples behind a p-value or a bound, and never the estimates.

        Args:
            stop: When the test would have ended: one time, one for each row, or "count" if the
                last failure ended it.
            inspections: The times at which all the items were inspected.
            period: Or the gap between inspections: one for all, or one for each row. 0 is a
                constant watch, and inf a single inspection.
            watched_until: When a constant watch gave way to those inspections.

        >>> print(Sample([41.3, 52.9, 75.0, 75.0], [0, 0, 0, 1]).recorded(stop=75).recording)
        watched up to 75
        """
        made = copy.copy(self)
        record = with_statement(self._record, stop, inspections, period, watched_until)
        vars(made).update(_record=record)
        return made

    @property
    def entry(self) -> Floats | None:
        """The age at which each row came under watch, or -inf; None if no item entered late."""
        return None if self._record.entry is None else self._record.entry.copy()

    @property
    def modes(self) -> tuple[str | None, ...] | None:
        """Each row's mode of failure, if those were given."""
        return self._record.modes

    @property
    def resolution(self) -> float | None:
        """The step of the readings, or the finest of their steps; None if they are exact."""
        grid = self._record.grid
        if grid is None or not grid.figures:
            return grid.step if grid else None
        return float(f"{steps_at(grid, self._record.distinct.values).min():.12g}")

    @property
    def significant_figures(self) -> int | None:
        """How many the readings have, if that was stated or sets their steps."""
        grid = self._record.grid
        return grid.figures or None if grid else None

    @property
    def rounding(self) -> str | None:
        """The direction of rounding, if it was stated."""
        return self._record.direction

    def to_dict(self) -> dict[str, Any]:
        """A summary, without the values."""
        return stamped({key: getattr(self, key) for key in _SUMMARY})

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_record" not in state:
            state = _from_version_1(state)
        vars(self).update(state)

    def __len__(self) -> int:
        return self.n

    def __repr__(self) -> str:
        return f"<Sample: {self}>"

    def __str__(self) -> str:
        parts = [count_of(self.n, "value")]
        readings = self._record.readings
        if self._record.grouped:
            parts[0] += f" in {readings.classes.values.size} classes"
        elif self._record.lower is not None:
            parts.append(f"{self.n_failures - readings.failures.total():,} of them in intervals")
        if self.n_runouts or self.source:
            how = (
                _CENSORING_WORDS[self.censoring]
                if self._record.lower is None and self.n_runouts
                else ""
            )
            parts.append(count_of(self.n_runouts, "runout") + how)
        if late := readings.entries.total():
            parts.append(f"{late:,} entered late")
        if self.source or self.n_missing:
            parts.append(count_of(self.n_missing, "empty cell" if self.source else "masked value"))
        if self.resolution:
            parts.append(rounding_words(self.resolution, self.significant_figures, self.rounding))
        label = self.source or self.name
        return (f"{label}: " if label else "") + ", ".join(parts)


Data: TypeAlias = Sample | ArrayLike

_CENSORING_WORDS = {
    "none": "",
    "fixed-count": " (stopped at a fixed count)",
    "fixed-time": " (stopped at a fixed time)",
    "mixed": " (mixed suspensions)",
}
_SUMMARY = (
    "name",
    "source",
    "n",
    "n_failures",
    "n_runouts",
    "n_missing",
    "censoring",
    "resolution",
    "is_grouped",
    "is_interval",
    "rounding",
    "significant_figures",
    "warnings",
    "read_as",
    "read_options",
    "recording",
)


def any_sample(data: Data) -> Sample:
    """The data as a sample, even one without failures."""
    return data if isinstance(data, Sample) else Sample(data)


def as_sample(data: Data) -> Sample:
    sample = any_sample(data)
    if not sample.n_failures:
        raise InputError(
            "every item is a runout; at least one failure is needed, except for the lower bounds "
            "of a Weibull whose shape is given (fixed={'shape': 2}, or --fixed shape=2)"
        )
    return sample


def record_of(sample: Sample) -> Record:
    return sample._record


def observations_of(sample: Sample) -> Observations:
    """The sample as the core reads it."""
    return record_of(sample).observations


def distinct_failures(sample: Sample) -> Rows:
    return record_of(sample).distinct


def has_ties(sample: Sample) -> bool:
    return record_of(sample).has_ties


def path_of(sample: Sample | None) -> str | None:
    """The file that the sample was read from, which no output may replace."""
    return None if sample is None else sample._path


def set_path(sample: Sample, path: str) -> None:
    sample._path = path


def least_failure(sample: Sample) -> float:
    """The least failure, or the least limit by which an item is known to have failed."""
    failures, _, classes, intervals, _ = observations_of(sample)
    marks = (failures.values, classes.values[classes.counts > 0], intervals.upper)
    return float(min(values[0] for values in marks if values.size))


def distinct_limits(sample: Sample) -> int:
    """At how many finite values the sample says anything about the distribution function."""
    failures, runouts, classes, intervals, _ = observations_of(sample)
    marks = np.concatenate([failures.values, runouts.values, classes.values, *intervals[:2]])
    return np.unique(marks[np.isfinite(marks)]).size


def one_row_each(sample: Sample) -> Observations:
    """The observations with a row for every failure, as methods that use ranks need."""
    require_watched_from_new(sample, "this method ranks the failures, so it")
    if sample.is_interval:
        raise NotApplicableError(
            "this method ranks the failures, and intervals leave their order unknown"
        )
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


def require_watched_from_new(sample: Sample, what: str) -> None:
    if record_of(sample).entry is not None:
        raise NotApplicableError(f"{what} needs items watched from new, and cannot take late entry")


def require_complete(sample: Sample, what: str) -> None:
    require_watched_from_new(sample, what)
    if sample.is_grouped or sample.is_interval or sample.n_runouts:
        kind = "has intervals" if sample.is_interval else "has runouts"
        kind = "is grouped in classes" if sample.is_grouped else kind
        raise NotApplicableError(f"{what} needs a complete sample, and this one {kind}")


def _from_version_1(state: dict[str, Any]) -> dict[str, Any]:
    record = Record(
        state["_values"],
        state["_censored"],
        state["_counts"],
        grouped=bool(state["_observations"].classes.values.size),
        resolution=state.get("resolution", state["_resolution"]),
    )
    kept = ("name", "source", "groups", "n_missing", "n_failures", "n_runouts", "_path")
    return {name: state[name] for name in kept if name in state} | {"_record": record}
