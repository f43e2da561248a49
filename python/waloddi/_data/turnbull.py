"""Turnbull's estimate: the distribution, of any form, under which intervals are likeliest."""

import numpy as np

from .._base.core_inputs import Floats
from .record import merged_intervals

_SETTLED = 1e-9
# Rows times rounds, which keeps a plot of a large sample to about a second.
_MOST_WORK = 30_000_000
_MOST_ROUNDS = 20_000


def turnbull(lower: Floats, upper: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """The limits by which the estimate has risen, and the share failed by each.

    All the probability lies in the innermost intervals: those between a lower limit and the next
    upper one. Where within each it lies, the data do not say.
    """
    # An exact value is an interval that starts just below it.
    lower = np.where(lower == upper, np.nextafter(lower, -np.inf), lower)
    lower, upper, counts = merged_intervals(lower, upper, counts)
    ends = np.unique(upper)
    ends = ends[np.unique(np.searchsorted(ends, lower, side="right"))]
    first, stop = (np.searchsorted(ends, limit, side="right") for limit in (lower, upper))
    failed = np.linspace(0, 1, ends.size + 1)
    for _ in range(int(np.clip(_MOST_WORK / counts.size, 100, _MOST_ROUNDS))):
        # Each row's items are shared among its innermost intervals, as the estimate stands.
        density = counts / (failed[stop] - failed[first])
        change = np.bincount(first, density, failed.size) - np.bincount(stop, density, failed.size)
        masses = np.diff(failed) * change.cumsum()[:-1].clip(0)
        before, failed = failed, np.append(0, masses.cumsum() / masses.sum())
        if np.abs(failed - before).max() < _SETTLED:
            break
    shown = np.isfinite(ends) & (np.diff(failed) > 0.01 / counts.sum())
    return ends[shown], failed[1:][shown]
