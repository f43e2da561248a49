"""Turnbull's estimate: the distribution, of any form, under which intervals are likeliest."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from .._base.core_inputs import Floats, Rows
from .record import merged_intervals

_SETTLED = 1e-9
# Rows times rounds, which keeps a plot of a large sample to about a second.
_MOST_WORK = 30_000_000
_MOST_ROUNDS = 20_000
# Where all who are watched fail, this share is left, so that later entrants keep a likelihood.
_SPARED = 1e-12
_COLUMNS_AT_ONCE = 64


@dataclass(frozen=True)
class Turnbull:
    """All the probability lies in the innermost intervals: those from a lower limit to the next
    upper limit or age at entry. Where within each it lies, the data do not say.

    Attributes:
        starts, ends: The innermost intervals that hold some. The last may end at infinity.
        survival: The share that outlasts each.
    """

    starts: Floats
    ends: Floats
    survival: Floats
    _rows: tuple[Floats, Floats, Floats]
    _entries: Rows

    @classmethod
    def of(cls, lower: Floats, upper: Floats, counts: Floats, entries: Rows) -> Self:
        """No lower limit may lie before its item's entry."""
        # An exact value is an interval that starts just below it.
        lower = np.where(lower == upper, np.nextafter(lower, -np.inf), lower)
        lower, upper, counts = merged_intervals(lower, upper, counts)
        ends = np.unique(np.append(upper, entries.values))
        ends = ends[np.unique(np.searchsorted(ends, lower, side="right"))]
        first, stop, entered = _places(ends, lower, upper, entries.values)
        entering = np.bincount(entered, entries.weights(), ends.size + 1).astype(float)
        absent = _from_each(entering)[1:]
        survival = np.linspace(1, 0, ends.size + 1)
        for _ in range(int(np.clip(_MOST_WORK / counts.size, 100, _MOST_ROUNDS))):
            # Each row's items are shared among its innermost intervals, as the estimate stands.
            density = counts / np.maximum(survival[first] - survival[stop], 1e-280)
            opened, closed = (np.bincount(at, density, survival.size) for at in (first, stop))
            failures = -np.diff(survival) * (opened - closed).cumsum()[:-1].clip(0)
            hazards = failures / np.maximum(_from_each(failures) - absent, failures + 1e-300)
            before, survival = survival, np.append(1, np.maximum(1 - hazards, _SPARED).cumprod())
            survival[-1] = 0
            if np.abs(survival - before).max() < _SETTLED:
                break
        held = failures > 0.01
        starts = np.sort(lower)[np.searchsorted(np.sort(lower), ends[held]) - 1]
        left = np.append(survival[1:][held][:-1], 0)
        return cls(
            starts, ends[held], np.where(left > _SPARED, left, 0), (lower, upper, counts), entries
        )

    def variances(self, steps: NDArray[np.intp]) -> Floats:
        """Of the survival after these steps, from the observed information. NaN if it has none."""
        from scipy import sparse
        from scipy.sparse.linalg import splu

        lower, upper, counts = self._rows
        first, stop, entered = _places(self.ends, lower, upper, self._entries.values)
        # The survival is free except at the start and once it is 0.
        levels, free = np.append(1, self.survival), np.count_nonzero(self.survival)
        inside = levels[first] > levels[stop]
        first, stop = first[inside], stop[inside]
        weights = counts[inside] / (levels[first] - levels[stop]) ** 2
        taken_back = self._entries.weights() / np.maximum(levels[entered], _SPARED) ** 2
        cells = np.concatenate([weights, weights, -weights, -weights, -taken_back])
        rows = np.concatenate([first, stop, first, stop, entered])
        columns = np.concatenate([first, stop, stop, first, entered])
        information = sparse.csc_array((cells, (rows, columns)), (levels.size, levels.size))
        found = np.full(steps.size, np.nan)
        try:
            factors = splu(information[1 : free + 1, 1 : free + 1])
        except (RuntimeError, ValueError):
            return found
        wanted = np.flatnonzero(steps < free)
        for start in range(0, wanted.size, _COLUMNS_AT_ONCE):
            some = wanted[start : start + _COLUMNS_AT_ONCE]
            units = np.arange(free)[:, None] == steps[some]
            found[some] = factors.solve(units.astype(float))[steps[some], np.arange(some.size)]
        return np.where(found > 0, found, np.nan)


def _places(ends: Floats, *limits: Floats) -> list[NDArray[np.intp]]:
    """How many innermost intervals lie at or below each limit."""
    return [np.searchsorted(ends, limit, side="right") for limit in limits]


def _from_each(amounts: Floats) -> Floats:
    return amounts[::-1].cumsum()[::-1]
