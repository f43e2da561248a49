"""Plain descriptions of samples, models and populations, as the Rust core reads them.

They pickle, so a job can travel to another process.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]

NOTHING: Floats = np.empty(0)


class Rows(NamedTuple):
    """Ascending values; `counts` is empty if each occurs once."""

    values: Floats = NOTHING
    counts: Floats = NOTHING

    @classmethod
    def tally(cls, values: Floats, counts: Floats) -> "Rows":
        """The distinct values that occur, each with its total count."""
        if (counts == 1).all():
            distinct, repeats = np.unique(values, return_counts=True)
            return cls(distinct, repeats.astype(float))
        distinct, places = np.unique(values[counts > 0], return_inverse=True)
        return cls(distinct, np.bincount(places, counts[counts > 0]).astype(float))

    def weights(self) -> Floats:
        return self.counts if self.counts.size else np.ones(self.values.size)

    def total(self) -> int:
        return int(self.counts.sum()) if self.counts.size else self.values.size


class Intervals(NamedTuple):
    """Items that lie above `lower` and up to `upper`."""

    lower: Floats = NOTHING
    upper: Floats = NOTHING
    counts: Floats = NOTHING


class Observations(NamedTuple):
    """What is known of each item: an interval. The first three fields are its common cases."""

    failures: Rows = Rows()
    runouts: Rows = Rows()
    classes: Rows = Rows()
    intervals: Intervals = Intervals()
    # The ages at which some of those items came under watch, always with counts.
    entries: Rows = Rows()


class Params(NamedTuple):
    """x = origin + scale·z, or origin + scale·exp(spread·z) on a logarithmic axis."""

    origin: float = 0.0
    scale: float = 1.0
    spread: float = 1.0


class Model(NamedTuple):
    """A family and an estimator. A parameter that is not None is known."""

    form: str
    logarithmic: bool
    exponential: bool
    origin: float | None
    scale: float | None
    spread: float | None
    method: str

    @property
    def has_free_threshold(self) -> bool:
        return self.logarithmic and self.origin is None

    @property
    def has_stated_centre(self) -> bool:
        """Whether the parameter that slides the family along its axis is known.

        The number of failures is then evidence against the model; otherwise the fit uses it up.
        """
        return (self.scale if self.logarithmic else self.origin) is not None

    @property
    def freedom(self) -> int:
        """The number of parameters to estimate."""
        return [self.origin, self.scale, self.spread].count(None)


class Timeline(NamedTuple):
    """A window that items share. At each of the `times`, that share of the sound ones leaves.

    `watched` is 1 where a failure up to that time is seen as it happens, and 0 where it is only
    found then. Items that outlast all the times are watched until they fail.
    """

    times: Floats
    leaving: Floats
    watched: Floats
    # Whether what is found is written as classes, empty ones too.
    as_classes: bool = False


class OwnWindows(NamedTuple):
    """Each item comes on test at its `entry`, is first looked at at `first`, and leaves at `last`.

    Between those it is watched up to `watched_until`, and then inspected at anchor + k·period on a
    clock that shows the time, or ln(time + offset). A period of 0 is a constant watch. The items
    in `once` are inspected a single time.
    """

    offset: float | None = None
    entry: Floats = NOTHING
    first: Floats = NOTHING
    last: Floats = NOTHING
    watched_until: Floats = NOTHING
    anchor: Floats = NOTHING
    period: Floats = NOTHING
    once: Rows = Rows()


class Rounding(NamedTuple):
    """Values stand at the middle of their cell, on the grid origin + (k + phase)·step.

    With `figures`, the step is that of the last significant figure wherever that is coarser.
    """

    step: float
    origin: float
    moments: tuple[float, float] | None = None
    logarithm: tuple[float, float] | None = None
    figures: int = 0
    phase: float = 0.0


class Windows(NamedTuple):
    """A recording: what could have been seen of each item. The default hides nothing."""

    # For all the items that have no window of their own.
    timeline: Timeline | None = None
    own: OwnWindows | None = None
    # The test stops at this many failures; or, if its timeline ends it, it has so many by then.
    failures: int | None = None
    rounding: Rounding | None = None


class Stated(NamedTuple):
    """What a user said of a recording. An array has one entry for each row."""

    stop: float | Floats | str | None = None
    inspections: tuple[float, ...] | None = None
    period: Floats | None = None
    watched_until: float | None = None

    @property
    def inspects(self) -> bool:
        return self.inspections is not None or (
            self.period is not None and self.period.any().item()
        )

    @property
    def is_by_item(self) -> bool:
        return isinstance(self.stop, np.ndarray) or self.period is not None

    def of_rows(self, rows: Any) -> "Stated":
        """For some of the rows, whose own count of failures stopped no test."""
        stop = self.stop[rows] if isinstance(self.stop, np.ndarray) else self.stop
        period = None if self.period is None else self.period[rows]
        return self._replace(stop=None if isinstance(stop, str) else stop, period=period)


class Source(NamedTuple):
    """A population, and the way that samples of it are recorded."""

    form: str
    logarithmic: bool
    params: Params
    size: int
    windows: Windows = Windows()

    @property
    def rounding(self) -> Rounding | None:
        return self.windows.rounding

    def with_windows(self, **changes: Any) -> "Source":
        return self._replace(windows=self.windows._replace(**changes))
