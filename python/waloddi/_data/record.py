"""A sample's rows as they were recorded, and what follows from them for the core."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from .._base.core_inputs import Floats, Intervals, Observations, Rounding, Rows, Stated
from .arrays import Layout, Mask
from .grid import cell_limits, cell_middles, figure_steps
from .resolution import detect_figures, detect_resolution, figures_shown, least_step
from .timelines import as_classes_if_shared

Auto: TypeAlias = Literal["auto"]

# So many failures for each reading.
_WORTH_COUNTING = 8


@dataclass(frozen=True, eq=False)
class Record:
    # A failure's reading or upper limit, or what a runout outlasted; in the order given.
    values: Floats
    censored: Mask | None = None
    counts: Floats | None = None
    # The lower limits, if any failure is known only to lie in an interval.
    lower: Floats | None = None
    # Whether the values are the upper limits of classes.
    grouped: bool = False
    # What the user said of the rounding.
    resolution: float | Auto | None = None
    figures: int | Auto | None = None
    direction: str | None = None
    layout: Layout | None = None
    # One of several pooled samples, which may be too small or too uniform to stand alone.
    is_level: bool = False
    # The age at which each row came under watch, or -inf; None if none came late.
    entry: Floats | None = None
    modes: tuple[str | None, ...] | None = None
    stated: Stated = Stated()  # noqa: RUF009 - a tuple, so never changed

    @property
    def flags(self) -> Mask:
        return np.zeros(self.values.size, dtype=bool) if self.censored is None else self.censored

    @property
    def weights(self) -> Floats:
        return np.ones(self.values.size) if self.counts is None else self.counts

    def totals(self) -> tuple[int, int]:
        """The number of items, and of runouts."""
        if self.counts is None:
            return self.values.size, int(np.count_nonzero(self.flags))
        return int(self.counts.sum()), int(self.counts[self.flags].sum())

    @cached_property
    def readings(self) -> Observations:
        """The rows in order, with rounded values as they were written."""
        if self.grouped:
            return Observations(classes=Rows(self.values, self.weights))
        if self.censored is None and self.counts is None and self.entry is None:
            return Observations(_counted_if_shorter(np.sort(self.values)))
        values, counts, ran_out = self.values, self.weights, self.flags
        exact = ~ran_out if self.lower is None else ~ran_out & (self.lower == values)
        failures = _counted_if_shorter(np.sort(values[exact & (counts > 0)]))
        if (
            self.counts is not None
            and not ((rows := Rows.tally(values[exact], counts[exact])).counts == 1).all()
        ):
            failures = rows
        runouts = Rows.tally(values[ran_out], counts[ran_out])
        entries = Rows()
        if self.entry is not None:
            late = np.isfinite(self.entry)
            entries = Rows.tally(self.entry[late], counts[late])
        if self.lower is None:
            return Observations(failures, runouts, entries=entries)
        between = ~exact & ~ran_out
        found = merged_intervals(self.lower[between], values[between], counts[between])
        return as_classes_if_shared(
            Observations(failures, runouts, Rows(), found, entries), self.stated
        )

    @cached_property
    def observations(self) -> Observations:
        """The same, with each rounded value at the middle of its cell."""
        if self.direction not in ("up", "down") or self.grid is None:
            return self.readings
        values, counts = self.readings.failures
        return self.readings._replace(
            failures=Rows(cell_middles(self.grid, values, self.direction), counts)
        )

    @cached_property
    def distinct(self) -> Rows:
        failures = self.observations.failures
        return Rows.tally(failures.values, failures.weights())

    @cached_property
    def has_ties(self) -> bool:
        values, counts = self.readings.failures
        return bool(counts.size or (values[1:] == values[:-1]).any())

    @cached_property
    def grid(self) -> Rounding | None:
        """How the failures were rounded, as stated or as found."""
        failures = self.readings.failures
        if not failures.values.size:
            return None
        looks_for_step = self.resolution == "auto" and (self.has_ties or self.direction is not None)
        if (
            not looks_for_step
            and not isinstance(self.resolution, float)
            and not self._may_have_figures
        ):
            return None
        values, counts = Rows.tally(failures.values, failures.weights())
        figures = detect_figures(values, counts) if self._finds_figures else self.figures
        if isinstance(figures, int):
            return Rounding(
                self._finest_step(values, figures),
                0.0,
                figures=figures,
                phase=0.5 * (self.direction in ("up", "down")),
            )
        step = (
            detect_resolution(values, counts, self.readings.runouts.values)
            if looks_for_step
            else self.resolution
        )
        if not isinstance(step, float):
            return None
        commonest = cell_middles(Rounding(step, 0.0), values[[counts.argmax()]], self.direction)
        return Rounding(step, float(commonest[0]))

    @property
    def _finds_figures(self) -> bool:
        return self.figures == self.resolution == "auto"

    @property
    def _may_have_figures(self) -> bool:
        if not self._finds_figures:
            return isinstance(self.figures, int)
        return figures_shown(self.readings.failures.values[:20]) is not None

    def _finest_step(self, values: Floats, figures: int) -> float:
        """Readings to three figures, say, may also never go below whole numbers."""
        if isinstance(self.resolution, float):
            return self.resolution
        finest = float(figure_steps(values[values != 0], figures).min(initial=np.inf))
        written = least_step(values)
        return written if written > 1.5 * finest or (values == 0).any() else finest / 1000


def _counted_if_shorter(ordered: Floats) -> Rows:
    """A large rounded sample has few distinct readings, and fits are quicker for counting them."""
    readings = np.count_nonzero(ordered[1:] != ordered[:-1]) + 1
    if ordered.size <= _WORTH_COUNTING * readings:
        return Rows(ordered)
    return Rows.tally(ordered, np.ones(ordered.size))


def row_limits(record: Record) -> tuple[Floats, Floats]:
    """The interval of each row. A rounded reading stands for its cell."""
    values = record.values
    if record.grouped:
        return np.append(-np.inf, values[:-1]), values.copy()
    lower, upper = values if record.lower is None else record.lower, values
    if record.grid:
        cells = cell_limits(record.grid, cell_middles(record.grid, values, record.direction))
        read = (lower == upper) & ~record.flags
        lower, upper = np.where(read, cells[0], lower), np.where(read, cells[1], upper)
    if record.entry is not None:
        lower = np.maximum(lower, record.entry)
    return lower.copy(), np.where(record.flags, np.inf, upper)


def interval_rows(record: Record) -> Floats:
    """Each row's lower and upper limit, entry and count. A reading is the middle of its cell."""
    values = record.values
    lower = values if record.lower is None else record.lower
    if record.grid:
        read = (lower == values) & ~record.flags
        values = np.where(read, cell_middles(record.grid, values, record.direction), values)
        lower = np.where(read, values, lower)
    entry = np.full(values.size, -np.inf) if record.entry is None else record.entry
    return np.array([lower, np.where(record.flags, np.inf, values), entry, record.weights])


def merged_intervals(lower: Floats, upper: Floats, counts: Floats) -> Intervals:
    """The distinct intervals, in the order of their upper limits."""
    order = np.lexsort((lower, upper))
    lower, upper, counts = (column[order][counts[order] > 0] for column in (lower, upper, counts))
    leads = np.append(True, (lower[1:] != lower[:-1]) | (upper[1:] != upper[:-1]))[: counts.size]
    totals = np.bincount(leads.cumsum() - 1, counts).astype(float)
    return Intervals(lower[leads], upper[leads], totals)
