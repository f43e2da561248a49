"""A sample's own distribution, without any family: what the plots show as data."""

from dataclasses import replace

import numpy as np

from .._base import core
from .._base.core_inputs import Floats, Rows
from .grid import steps_at
from .sample import Sample, distinct_failures, observations_of, record_of
from .turnbull import Turnbull

_WELL_WATCHED = 20


def first_age_watched(sample: Sample) -> float:
    """The least age at entry. It is -inf if some item was watched from new."""
    entries = observations_of(sample).entries
    return float(entries.values[0]) if entries.total() == sample.n else -np.inf


def at_risk(sample: Sample, x: Floats) -> Floats:
    """The items that had entered before each `x`, and are known to have lasted up to it."""
    failures, runouts, classes, intervals, entries = observations_of(sample)
    class_starts = Rows(np.append(-np.inf, classes.values)[:-1], classes.counts)
    exits = (failures, runouts, class_starts, Rows.tally(intervals.lower, intervals.counts))
    return np.maximum(sum(_from(rows, x) for rows in exits) - _from(entries, x), 0)


def _from(rows: Rows, x: Floats) -> Floats:
    """The items at or beyond each `x`."""
    beyond = np.append(rows.weights()[::-1].cumsum()[::-1], 0)
    return np.asarray(beyond[np.searchsorted(rows.values, x)])


def once_well_watched(sample: Sample) -> Sample:
    """The sample from the age at which enough items are at risk for a plot beside a fit.

    One failure among the first few entrants would lift all of the curve beyond it.
    """
    if (entry := sample.entry) is None:
        return sample
    ages = np.unique(entry)
    watched = at_risk(sample, np.nextafter(ages, np.inf))
    start = ages[np.argmax(watched >= min(_WELL_WATCHED, watched.max() / 3))]
    record = record_of(sample)
    lower = record.values if record.lower is None else record.lower
    is_kept = (lower + record.values) / 2 > start
    failed = ~record.flags & (record.weights > 0)
    if start == ages[0] or is_kept[failed].all() or not is_kept[failed].any():
        return sample
    later = replace(
        record,
        counts=record.weights * is_kept,
        entry=np.maximum(entry, start),
        lower=None if record.lower is None else np.where(is_kept, np.maximum(lower, start), lower),
        is_level=True,
    )
    return Sample(later, name=sample.name)


def turnbull(sample: Sample) -> Turnbull:
    return Turnbull.of(*sample.limits, sample.counts.astype(float), observations_of(sample).entries)


def failed_shares(sample: Sample, extra: int = 0) -> tuple[Floats, Floats]:
    """The distinct failures or class limits, and the share failed by each.

    That is Kaplan and Meier's estimate, or for intervals Turnbull's. With late entry it is the
    share of those that reach the first age watched.

    With one `extra` item on test, the shares are Johnson's adjusted ranks over n + 1.
    """
    if sample.is_interval:
        estimate = turnbull(sample)
        finite = np.isfinite(estimate.ends)
        shares = 1 - estimate.survival[finite]
        return estimate.ends[finite], shares * sample.n / (sample.n + extra)
    if sample.is_grouped:
        classes = observations_of(sample).classes
        finite = np.isfinite(classes.values)
        return classes.values[finite], classes.counts.cumsum()[finite] / (sample.n + extra)
    values, counts = distinct_failures(sample)
    on_test = np.maximum(at_risk(sample, values), counts) + extra
    return values, 1 - np.cumprod(1 - counts / on_test)


def median_rank_points(sample: Sample, most: int) -> tuple[Floats, Floats]:
    """Values and the cumulative hazards of their median ranks; at `most` so many, tails first."""
    values, shares = failed_shares(sample, extra=1)
    tops = shares * (sample.n + 1)
    if sample.is_grouped or sample.is_interval:
        occupied = np.diff(tops, prepend=0) > 0
        values, ranks = values[occupied], tops[occupied]
    else:
        ends = distinct_failures(sample).counts.cumsum()
        orders = _selection(sample.n_failures, most)
        ranks = np.interp(orders, np.append(0, ends), np.append(0, tops))
        values = values[np.searchsorted(ends, orders)]
    return values, core.rank_hazards(np.clip(ranks, 1, sample.n), sample.n, "exact")


def _selection(count: int, most: int) -> Floats:
    if count <= most:
        return np.arange(1.0, count + 1)
    tail = np.geomspace(1, count / 2, most // 2)
    return np.unique(np.rint(np.concatenate([tail, count + 1 - tail])))


def densities(sample: Sample) -> tuple[Floats, Floats]:
    """Histogram edges and heights. With runouts the area is the share that failed."""
    values, shares = failed_shares(sample)
    if sample.is_grouped:
        edges = np.append(
            2 * values[0] - values[1] if values.size > 1 else values[0] - abs(values[0]) - 1, values
        )
    else:
        bins = int(np.clip(2 * sample.n_failures ** (1 / 3), 4, 50))
        grid = record_of(sample).grid
        step = float(steps_at(grid, values).max()) if grid else 0.0
        width = (values[-1] - values[0] + step or abs(values[0]) or 1.0) / bins
        if step:
            # Whole numbers of steps, or the bars would rise and fall with the grid.
            width = step * np.ceil(width / step)
        edges = values[0] - step / 2 + width * np.arange(bins + 1)
        edges = edges[: np.searchsorted(edges, values[-1]) + 1] if values.size > 1 else edges[:2]
    failed = np.append(0, shares)[np.searchsorted(values, edges[1:], side="right")]
    failed[-1] = shares[-1]
    return edges, np.diff(failed, prepend=0) / np.diff(edges)
