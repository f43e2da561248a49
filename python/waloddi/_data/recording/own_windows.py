"""Windows for items that were each seen in a way of their own.

A row shows only part of its item's window: a failure hides the stop that it never reached, and a
runout its inspections. The hidden part is borrowed from the other items, evenly and without a seed.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._base import limits
from ..._base.core_inputs import Floats, OwnWindows, Rows
from ..._base.errors import NotApplicableError
from ..arrays import Mask
from ..record import Record, interval_rows
from ..timelines import watched_span

_FEW_PINNED = 0.2


class _Items(NamedTuple):
    """One entry for each item, in an order that does not depend on that of the rows."""

    lower: Floats
    upper: Floats
    entry: Floats
    # As stated; NaN where it is to be inferred.
    stop: Floats
    period: Floats

    def where(self, chosen: Mask) -> "_Items":
        return _Items(*(column[chosen] for column in self))


def were_seen_once(record: Record) -> bool:
    """Whether every item was looked at a single time."""
    failures, _, _, found, entries = record.observations
    # A lower limit of zero is where the test began, and no inspection.
    one_sided = not failures.values.size and np.isin(found.lower, [-np.inf, 0]).all()
    return bool(one_sided and not entries.values.size and not record.stated.is_by_item)


def own_windows(record: Record) -> OwnWindows:
    if were_seen_once(record):
        found, runouts = record.observations.intervals, record.observations.runouts
        ages = np.append(found.upper, runouts.values)
        return OwnWindows(once=Rows.tally(ages, np.append(found.counts, runouts.counts)))
    items = _items(record)
    start, end = watched_span(record.observations, record.stated) or (np.inf, np.inf)
    watched_until = end if start == -np.inf and end < np.inf else -np.inf
    one_sided = np.isinf(items.upper - items.lower)
    is_inferred = record.stated.period is None
    once = one_sided & (_are_mostly_seen_once(items) if is_inferred else np.isinf(items.period))
    windows = _followed(items.where(~once), watched_until)
    if isinstance(record.stated.stop, float):
        windows = windows._replace(last=np.minimum(windows.last, record.stated.stop))
    ages = np.where(np.isinf(items.upper), items.lower, items.upper)[once]
    return windows._replace(once=Rows.tally(ages, np.ones(ages.size)))


def _items(record: Record) -> _Items:
    repeats = record.weights.astype(np.int64)
    if repeats.sum() > limits.VALUES:
        raise NotApplicableError(
            f"each replicate would hold {repeats.sum():,} items with windows of their own; the "
            f"limit is {limits.VALUES:,}"
        )
    (lower, upper, entry, _), stated = interval_rows(record), record.stated
    if (np.where(np.isfinite(lower), lower, upper) >= 0).all():
        lower = np.where((lower == 0) & (upper > 0) & np.isfinite(upper), -np.inf, lower)
    stop = stated.stop if isinstance(stated.stop, np.ndarray) else np.nan
    period = np.nan if stated.period is None else stated.period
    columns = np.array(np.broadcast_arrays(lower, upper, entry, stop, period))
    order = np.lexsort(columns[[4, 3, 2, 0, 1]])
    return _Items(*columns[:, order].repeat(repeats[order], axis=1))


def _followed(items: _Items, watched_until: float) -> OwnWindows:
    """Each item keeps the gap between its own two inspections, as the period of its schedule."""
    lower, upper, entry, stop, stated = items
    if not lower.size:
        return OwnWindows()
    from_zero = bool((np.where(np.isfinite(lower), lower, upper) >= 0).all())
    is_plain = np.isnan(stated).all() and np.isinf(entry).all()
    offset = _clock_offset(lower, upper) if from_zero and is_plain else None
    lower, upper = _to_clock(lower, offset), _to_clock(upper, offset)
    anchor, period = np.where(np.isfinite(upper), upper, lower), upper - lower
    unseen = np.isinf(period)
    if watched_until > -np.inf:
        # An item that failed under the watch never showed its inspections either.
        unseen |= period == 0
        anchor[period == 0] = _to_clock(np.array([watched_until]), offset)[0]
    lenders = np.sort(period[~unseen]) if not unseen.all() else np.zeros(1)
    period[unseen] = lenders[(_evenly(int(unseen.sum()), 2) * lenders.size).astype(int)]
    period = np.where(np.isfinite(stated), stated, period)
    first = -_ends(-upper, -lower, period, 3)
    if from_zero and watched_until == -np.inf:
        start = 0.0 if offset is None else math.log(offset)
        with np.errstate(divide="ignore", invalid="ignore"):
            earliest = anchor - period * np.floor((anchor - start) / period - 1e-6)
        first = np.where(np.isfinite(first) | (period == 0), first, earliest)
    since = _start_of_follow_up(items)
    last = _from_clock(since + _ends(lower - since, upper - since, period, 5), offset)
    last = np.where(np.isnan(stop), np.where(np.isinf(upper), items.lower, last), stop)
    first, until = _from_clock(first, offset), np.full(lower.size, watched_until)
    first[first <= entry] = -np.inf
    # In this order the runouts of a replicate need no sorting.
    order = np.argsort(last, kind="stable")
    seen = entry[order], first[order], last[order], until, anchor[order], period[order]
    return OwnWindows(offset, *seen)


def _to_clock(times: Floats, offset: float | None) -> Floats:
    if offset is None:
        return times
    return np.where(np.isfinite(times), np.log(np.maximum(times, 0) + offset), times)


def _from_clock(shown: Floats, offset: float | None) -> Floats:
    return shown if offset is None else np.where(np.isfinite(shown), np.exp(shown) - offset, shown)


def _start_of_follow_up(items: _Items) -> Floats:
    """From when stops are counted: from entry, if runouts agree more in that than in age."""
    ran_out, entry = np.isinf(items.upper), np.where(np.isinf(items.entry), 0, items.entry)
    ages = items.lower[ran_out]
    by_entry = ages.size > 0 and (ages - entry[ran_out]).std() <= ages.std()
    return entry if by_entry else np.zeros(entry.size)


def _are_mostly_seen_once(items: _Items) -> bool:
    """Whether the items that were seen on one side only are best taken as inspected once.

    Some were then found failed later than others left, and yet hardly any failure was pinned down.
    Following them as those few were followed would give the replicas far too many such failures.
    """
    found_by, left_at = items.upper[np.isinf(items.lower)], items.lower[np.isinf(items.upper)]
    mingle = found_by.max(initial=-np.inf) >= left_at.min(initial=np.inf)
    pinned = np.isfinite(items.upper - items.lower).mean()
    return bool(mingle and pinned < _FEW_PINNED and np.isinf(items.entry).all())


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
