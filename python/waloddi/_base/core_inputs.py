"""Plain descriptions of samples, models and populations, as the Rust core reads them.

They pickle, so a job can travel to another process. The core tells the kinds of censoring apart
by their class names.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]

NOTHING: Floats = np.empty(0)


class Rows(NamedTuple):
    """Ascending values; `counts` is empty if each occurs once."""

    values: Floats = NOTHING
    counts: Floats = NOTHING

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
    def freedom(self) -> int:
        """The number of parameters to estimate."""
        return [self.origin, self.scale, self.spread].count(None)


class StopAtCount(NamedTuple):
    failures: int


class StopAtTime(NamedTuple):
    time: float
    failures: int


class Withdrawals(NamedTuple):
    times: Floats
    shares: Floats


class Classes(NamedTuple):
    limits: Floats


class Inspections(NamedTuple):
    """One schedule for all; after each time, that share of the sound items is withdrawn."""

    times: Floats
    shares: Floats


class Schedules(NamedTuple):
    """Each item's own inspections: at `first`, at `last`, and between at anchor + k·period.

    These are on a clock that shows the time, or ln(time + offset). A period of 0 is a constant
    watch. The items in `once` are inspected a single time.
    """

    offset: float | None = None
    first: Floats = NOTHING
    last: Floats = NOTHING
    anchor: Floats = NOTHING
    period: Floats = NOTHING
    once: Rows = Rows()


Censoring: TypeAlias = StopAtCount | StopAtTime | Withdrawals | Classes | Inspections | Schedules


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


class Source(NamedTuple):
    form: str
    logarithmic: bool
    params: Params
    size: int
    censoring: Censoring
    rounding: Rounding | None = None
