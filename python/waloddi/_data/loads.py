"""Lokensgard's preparation of load measurements."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, door
from .._base.core_inputs import Floats
from .._base.errors import InputError
from .._base.result import Result
from .._base.wording import count_of, figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Loads(Result):
    """The result of `prepare_loads`. `loads` are the peaks above the `cutoff`, in time order."""

    loads: Floats
    peaks: Floats
    valleys: Floats
    cutoff: float | None
    suggested_cutoff: float | None

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the empirical distribution of the peaks, with the cut-off."""
        return door.plot(self, ax)

    def __str__(self) -> str:
        cut = "no cut-off" if self.cutoff is None else f"the cut-off {figure(self.cutoff)}"
        found = f"{count_of(self.peaks.size, 'peak')} and {count_of(self.valleys.size, 'valley')}"
        return f"{found}; {count_of(self.loads.size, 'peak')} kept with {cut}"


def prepare_loads(history: ArrayLike, *, cutoff: float | Literal["auto"] | None = "auto") -> Loads:
    """Finds the peaks and valleys of a load history, and keeps the peaks above a cut-off.

    A plateau counts once, and the two ends not at all. The suggested cut-off is the cusp of the
    peaks' empirical distribution: its point farthest above the chord between its ends. There is
    such a point even in one smooth population, so look at the plot before trusting it.

    Args:
        cutoff: "auto" for the suggestion, a load of your own, or None to keep every peak.

    >>> prepare_loads([0, 2, 1, 3, 3, 0, 9, 4, 5], cutoff=2.5).loads.tolist()
    [3.0, 9.0]
    """
    values = checks.finite_vector("history", history)
    values = values[np.append(True, np.diff(values) != 0)]
    turns = np.diff(np.sign(np.diff(values)))
    peaks, valleys = values[1:-1][turns < 0], values[1:-1][turns > 0]
    if not peaks.size:
        raise InputError("the history has no peak: it never rises and then falls")
    suggested = _cusp(np.sort(peaks))
    if isinstance(cutoff, str):
        checks.choice("cutoff", cutoff, ["auto"])
        chosen = suggested
    else:
        chosen = None if cutoff is None else checks.number("cutoff", cutoff)
    return Loads(
        peaks if chosen is None else peaks[peaks > chosen], peaks, valleys, chosen, suggested
    )


def _cusp(ordered: Floats) -> float | None:
    if ordered[0] == ordered[-1]:
        return None
    above_chord = np.linspace(0, 1, ordered.size) - (ordered - ordered[0]) / (
        ordered[-1] - ordered[0]
    )
    return float(ordered[above_chord.argmax()]) if above_chord.max() > 1e-12 else None


def occurrences(exceedances: ArrayLike, *, axis: int = -1) -> Floats:
    """Turns counts of exceeding ascending load levels into counts from each level to the next.

    >>> occurrences([120, 45, 9, 1]).tolist()
    [75.0, 36.0, 8.0, 1.0]
    """
    counts = checks.floats("exceedances", exceedances)
    checks.finite_vector("exceedances", counts.ravel())
    result = 0 - np.diff(
        counts, axis=checks.whole("axis", axis, -counts.ndim, counts.ndim - 1), append=0
    )
    if (result < 0).any():
        place = np.argwhere(result < 0)[0].tolist()
        raise InputError(f"exceedances{place} is negative, or less than that of the next level up")
    return result
