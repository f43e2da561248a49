"""A window that all the items share: when they were looked at, and how many then left.

Only the inspections on either side of each failure are on record. The rest of a schedule is
filled in to match them.
"""

from itertools import pairwise

import numpy as np

from .._base.core_inputs import Floats, Intervals, Observations, Rounding, Rows, Stated, Timeline
from .grid import cell_limits

# How many inspections are supposed in a stretch in which nothing was found.
_MOST_UNSEEN = 12


def as_classes_if_shared(observations: Observations, stated: Stated) -> Observations:
    """Intervals on one schedule, from which no item left early, are classes."""
    runouts, found = observations.runouts, observations.intervals
    if observations.failures.values.size or stated.watched_until is not None:
        return observations
    checks = _checks(observations, stated)
    if checks is None or (runouts.values < checks[0][-1]).any():
        return observations
    times = checks[0]
    counts = np.bincount(np.searchsorted(times, found.upper), found.counts, times.size + 1)
    counts[-1] = runouts.counts.sum()
    return Observations(classes=Rows(np.append(times, np.inf), counts.astype(float)))


def shared_timeline(
    observations: Observations, stated: Stated, grid: Rounding | None = None
) -> Timeline | None:
    """The timeline on which every item could have been seen, if there is one."""
    failures, runouts, classes, found, _ = observations
    if classes.values.size:
        ends = np.append(classes.values[np.isfinite(classes.values)], np.inf)
        return Timeline(ends, np.zeros(ends.size), np.zeros(ends.size), as_classes=True)
    if (checks := _checks(observations, stated)) is None:
        return None
    times, (start, end) = checks

    def by_check(values: Floats, counts: Floats) -> Floats:
        return np.bincount(np.searchsorted(times, values), counts, times.size + 1).astype(float)

    failed = by_check(found.upper, found.counts)
    if grid and times.size:
        failed += _spread_over_cells(failures, grid, times)
    else:
        failed += by_check(failures.values, failures.weights())
    left = by_check(*runouts)
    sound = failed.sum() + left.sum() - failed.cumsum() - (left.cumsum() - left)
    leaving = (left / np.maximum(sound, 1))[:-1]
    # Past its last inspection nothing is seen of an item.
    if times.size and (stated.stop is not None or end < np.inf):
        leaving[-1] = 1.0
    return Timeline(times, leaving, ((times > start) & (times <= end)).astype(float))


def _spread_over_cells(failures: Rows, grid: Rounding, times: Floats) -> Floats:
    """The failures between checks. Of those read as a check's own time, half came after it."""
    values, counts = Rows.tally(failures.values, failures.weights())
    limits = np.maximum.accumulate(np.column_stack(cell_limits(grid, values)).ravel())
    totals = np.column_stack([counts.cumsum() - counts, counts.cumsum()]).ravel()
    by_then = np.interp(times, limits, totals)
    if values[-1] <= times[-1]:
        # The last check ended the test, so none came after that one.
        by_then[-1] = totals[-1]
    return np.asarray(np.diff(by_then, prepend=0, append=totals[-1]))


def watched_span(observations: Observations, stated: Stated) -> tuple[float, float] | None:
    """From when to when all the items were watched; None if watched and inspected ones mingle."""
    exact, (lower, upper, _) = observations.failures.values, observations.intervals
    if stated.watched_until is not None:
        return -np.inf, stated.watched_until
    if not exact.size:
        return (-np.inf, -np.inf) if upper.size or stated.inspections else (-np.inf, np.inf)
    before, after = upper <= exact[0], lower >= exact[-1]
    if not (before | after).all():
        return None
    return float(upper[before].max(initial=-np.inf)), float(lower[after].min(initial=np.inf))


def _checks(
    observations: Observations, stated: Stated
) -> tuple[Floats, tuple[float, float]] | None:
    """The times at which every item was looked at, and the span in which all were watched."""
    span = watched_span(observations, stated)
    if span is None or observations.entries.values.size or stated.is_by_item:
        return None
    left = observations.runouts.values
    watched = (left > span[0]) & (left < span[1])
    if stated.inspections is None:
        inspections = _shared_inspections(observations.intervals, left[~watched])
    else:
        inspections = np.array(stated.inspections)
    if inspections is None:
        return None
    inspections = inspections[(inspections < span[0]) | (inspections > span[1])]
    stop = stated.stop if isinstance(stated.stop, float) else np.inf
    times = np.unique(np.concatenate([inspections, left, span, [stop]]))
    return times[np.isfinite(times) & (times <= stop)], span


def _shared_inspections(found: Intervals, left: Floats) -> Floats | None:
    """The times at which every item was inspected, if the intervals show one such schedule."""
    lower, upper, counts = found
    times = np.unique(np.concatenate([lower[np.isfinite(lower)], upper, left]))
    if (np.searchsorted(times, upper) != np.searchsorted(times, lower, side="right")).any():
        return None
    # Intervals of many schedules can miss each other by chance, but they do not meet.
    meets = (counts > 1) | np.isin(lower, upper) | np.isin(upper, np.append(lower, left))
    if counts @ meets < counts.sum() / 2:
        return None
    bounded = np.isfinite(lower)
    if not bounded.any():
        return times
    lower, upper = lower[bounded], upper[bounded]
    middles, widths = (lower + upper) / 2, upper - lower
    unseen, occupied = [times], set(upper.tolist())
    for start, end in pairwise(times.tolist()):
        if end not in occupied:
            pieces = round(
                min((end - start) / np.interp((start + end) / 2, middles, widths), _MOST_UNSEEN)
            )
            unseen.append(np.linspace(start, end, max(pieces, 1) + 1)[1:-1])
    further = np.arange(1, _MOST_UNSEEN + 1)
    if bounded.all():
        earlier = times[0] - widths[0] * further
        unseen.append(earlier[earlier > 1e-6 * widths[0]] if times[0] >= 0 else earlier)
    if times[-1] not in left:
        unseen.append(times[-1] + widths[-1] * further)
    return np.unique(np.concatenate(unseen))
