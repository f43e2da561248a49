"""Works out from intervals how their items were inspected, so that replicas can be too.

Only the inspections on either side of each failure are on record. The rest of a schedule is
filled in to match them.
"""

import math
from itertools import pairwise

import numpy as np

from .._base import limits
from .._base.core_inputs import Floats, Inspections, Observations, Rows, Schedules
from .._base.errors import NotApplicableError

# How many inspections are supposed in a stretch in which nothing was found.
_MOST_UNSEEN = 12


def as_classes_if_shared(observations: Observations) -> Observations:
    """Intervals on one schedule, from which no item left early, are classes."""
    times = shared_times(observations)
    _, runouts, _, found = observations
    if times is None or (runouts.values < times[-1]).any():
        return observations
    counts = np.bincount(np.searchsorted(times, found.upper), found.counts, times.size + 1).astype(
        float
    )
    counts[-1] = runouts.counts.sum()
    return Observations(classes=Rows(np.append(times, np.inf), counts))


def shared_times(observations: Observations) -> Floats | None:
    """The times at which every item was inspected, if the intervals show one such schedule."""
    failures, runouts, _, (lower, upper, counts) = observations
    if failures.values.size:
        return None
    times = np.unique(np.concatenate([lower[np.isfinite(lower)], upper, runouts.values]))
    if (np.searchsorted(times, upper) != np.searchsorted(times, lower, side="right")).any():
        return None
    # Intervals of many schedules can miss each other by chance, but they do not meet.
    meets = (counts > 1) | np.isin(lower, upper) | np.isin(upper, np.append(lower, runouts.values))
    if counts @ meets < counts.sum() / 2:
        return None
    bounded = np.isfinite(lower)
    if not bounded.any():
        return times
    lower, upper = lower[bounded], upper[bounded]
    middles, widths = (lower + upper) / 2, upper - lower
    unseen = [times]
    for start, end in pairwise(times):
        if end not in upper:
            pieces = round(
                min((end - start) / np.interp((start + end) / 2, middles, widths), _MOST_UNSEEN)
            )
            unseen.append(np.linspace(start, end, max(pieces, 1) + 1)[1:-1])
    further = np.arange(1, _MOST_UNSEEN + 1)
    if bounded.all():
        earlier = times[0] - widths[0] * further
        unseen.append(earlier[earlier > 1e-6 * widths[0]] if times[0] >= 0 else earlier)
    if times[-1] not in runouts.values:
        unseen.append(times[-1] + widths[-1] * further)
    return np.unique(np.concatenate(unseen))


def inspections_like(observations: Observations) -> Inspections | Schedules:
    failures, runouts, _, found = observations
    times = shared_times(observations)
    if times is not None:
        failed, left = (
            np.bincount(np.searchsorted(times, at), counts, times.size)
            for at, counts in ((found.upper, found.counts), runouts)
        )
        sound = failed.sum() + left.sum() - failed.cumsum() - (left.cumsum() - left)
        return Inspections(times, left / np.maximum(sound, 1))
    # A lower limit of zero is where the test began, and no inspection.
    if not failures.values.size and np.isin(found.lower, [-np.inf, 0]).all():
        ages = np.append(found.upper, runouts.values)
        order = ages.argsort()
        return Schedules(once=Rows(ages[order], np.append(found.counts, runouts.counts)[order]))
    return _own_schedules(observations)


def _own_schedules(observations: Observations) -> Schedules:
    """Each item keeps the gap between its own two inspections, as the period of its schedule."""
    failures, runouts, _, found = observations
    repeats = np.concatenate([failures.weights(), found.counts, runouts.counts]).astype(np.int64)
    if repeats.sum() > limits.VALUES:
        raise NotApplicableError(
            f"each replicate would hold {repeats.sum():,} items on schedules of their own; the "
            f"limit is {limits.VALUES:,}"
        )
    lower = np.concatenate([failures.values, found.lower, runouts.values]).repeat(repeats)
    upper = np.concatenate([failures.values, found.upper, runouts.values + np.inf]).repeat(repeats)
    from_zero = bool((np.where(np.isfinite(lower), lower, upper) >= 0).all())
    lower[(lower == 0) & (upper > 0) & np.isfinite(upper) & from_zero] = -np.inf
    offset = _clock_offset(lower, upper) if from_zero else None
    start = 0.0 if from_zero else -np.inf
    if offset is not None:
        start = math.log(offset)
        lower = np.where(np.isfinite(lower), np.log(np.maximum(lower, 0) + offset), lower)
        upper = np.log(upper + offset)
    bounded = np.isfinite(upper - lower)
    anchor = np.where(np.isfinite(upper), upper, lower)
    period = upper - lower
    # An item that was seen on one side only borrows the period of another.
    lenders = np.sort(period[bounded])
    period[~bounded] = lenders[(_evenly(int((~bounded).sum()), 2) * lenders.size).astype(int)]
    first = -_ends(-upper, -lower, period, 3)
    if from_zero:
        with np.errstate(divide="ignore", invalid="ignore"):
            earliest = anchor - period * np.floor((anchor - start) / period - 1e-6)
        first = np.where(np.isfinite(first) | (period == 0), first, earliest)
    return Schedules(offset, first, _ends(lower, upper, period, 5), anchor, period)


def _clock_offset(lower: Floats, upper: Floats) -> float | None:
    """The c for which gaps grow as time + c, if they plainly grow."""
    between = np.isfinite(upper - lower) & (upper > lower)
    times, widths = lower[between], (upper - lower)[between]
    if times.size < 5 or not np.ptp(times) or np.ptp(widths) < 1e-6 * widths.max():
        return None
    if (
        np.corrcoef(times / times.max(), widths / widths.max())[0, 1] * math.sqrt(times.size - 1)
        < 2.5
    ):
        return None
    # The clock on which the gaps are most alike.
    offsets = np.median(times) * np.geomspace(1e-3, 30, 25)
    return float(min(offsets, key=lambda c: np.log(np.log1p(widths / (times + c))).std()))


def _ends(lower: Floats, upper: Floats, period: Floats, sequence: int) -> Floats:
    """When each item's inspections would have ended.

    A runout shows it. The others are spread over the Kaplan-Meier estimate of those times, each to
    the nearest inspection of its own. A time that runouts share is an inspection of every item.
    """
    ran_out = np.isinf(upper)
    times, leaving = np.unique(lower[ran_out], return_counts=True)
    middles = np.sort(np.where(ran_out, lower, (lower + upper) / 2))
    on_test = middles.size - np.searchsorted(middles, times)
    staying = np.append(1.0, np.cumprod(1 - leaving / on_test))
    level = staying[np.searchsorted(times, upper - period / 2)] * _evenly(upper.size, sequence)
    drawn = np.searchsorted(-staying[1:], -level)
    ends = np.maximum(np.append(times, np.inf)[drawn], upper)
    own = np.isfinite(ends) & (period > 0) & (np.append(leaving, 1)[drawn] == 1)
    ends[own] = upper[own] + period[own] * np.rint((ends[own] - upper[own]) / period[own])
    return np.where(ran_out, lower, ends)


def _evenly(count: int, sequence: int) -> Floats:
    """Numbers that fill (0, 1) evenly and are unrelated between sequences, without a seed."""
    return np.asarray((np.arange(1, count + 1) * math.sqrt(sequence)) % 1)
