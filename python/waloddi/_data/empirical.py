"""A sample's own distribution, without any family: what the plots show as data."""

import numpy as np

from .._base import core
from .._base.core_inputs import Floats
from .grid import steps_at
from .sample import Sample, distinct_failures, observations_of, record_of
from .turnbull import turnbull


def failed_shares(sample: Sample, extra: int = 0) -> tuple[Floats, Floats]:
    """The distinct failures or class limits, and the share failed by each.

    That is Kaplan and Meier's estimate, or for intervals Turnbull's.

    With one `extra` item on test, the shares are Johnson's adjusted ranks over n + 1.
    """
    _, runouts, classes, *_ = observations_of(sample)
    if sample.is_interval:
        values, shares = turnbull(*sample.limits, sample.counts.astype(float))
        return values, shares * sample.n / (sample.n + extra)
    if sample.is_grouped:
        finite = np.isfinite(classes.values)
        return classes.values[finite], classes.counts.cumsum()[finite] / (sample.n + extra)
    values, counts = distinct_failures(sample)
    withdrawn = np.append(0, runouts.counts.cumsum())[np.searchsorted(runouts.values, values)]
    on_test = sample.n + extra - (counts.cumsum() - counts) - withdrawn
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
