"""The design value of a system whose independent modes each have their own bounds.

The modes' cumulative hazards add, and so do their deviances, since the likelihood is a product
over them. The profile likelihood of the system's quantile therefore shares the squared normal
score of the confidence among the modes, in whichever way makes their hazards' sum largest. Each
mode's part is read from its own design values, so that it keeps their calibration and their
allowance for not knowing the family.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from ..._base.core_inputs import Floats
from ..._fitting.normal_theory import normal_score, normal_share

# A mode's lower bound for a share and a confidence, if it has one.
Bound: TypeAlias = Callable[[float, float], float | None]

# A mode's bounds are tabulated at these parts of the system's hazard, and of the normal score.
_HAZARD_PARTS = np.array([0.01, 0.1, 0.45, 1.0])
_SCORE_PARTS = np.array([0.0, 0.5, 1.0])
# The squared score is shared out in so many pieces.
_PIECES = 48
_HALVINGS = 40


class _Table(NamedTuple):
    """For each part of the score: ascending bounds, and the logarithms of their hazards."""

    rows: list[tuple[Floats, Floats]]

    @classmethod
    def of(cls, bound: Bound, hazard: float, confidence: float, logarithmic: bool) -> Self:
        hazards, rows = hazard * _HAZARD_PARTS, []
        for part in _SCORE_PARTS.tolist():
            level = confidence if part == 1 else normal_share(part * normal_score(confidence))
            values = np.array([bound(-math.expm1(-h), level) for h in hazards.tolist()], float)
            found = np.isfinite(values)
            places = np.log(values[found]) if logarithmic else values[found]
            rows.append((places, np.log(hazards[found])))
        return cls(rows)

    def most_hazards(self, place: float) -> Floats:
        """The most hazard by `place` that each number of pieces allows.

        Below the table a mode is charged the least hazard that it has a bound for.
        """
        low, middle, high = (float(np.interp(place, *row)) for row in self.rows)
        part = np.sqrt(np.linspace(0, 1, _PIECES + 1))
        parabola = low + part * (high - low) + 2 * part * (1 - part) * (2 * middle - low - high)
        return np.asarray(np.exp(np.clip(parabola, low, max(low, high))))


def system_bound(
    bounds: Sequence[Bound], share: float, confidence: float, positive: bool
) -> float | None:
    """None if the modes' own bounds do not reach far enough down to give one."""
    if len(bounds) == 1:
        return bounds[0](share, confidence)
    hazard = -math.log1p(-share)
    tables = [_Table.of(bound, hazard, confidence, positive) for bound in bounds]
    if not all(places.size for table in tables for places, _ in table.rows):
        return None
    low = min(places[0] for table in tables for places, _ in table.rows)
    high = min(table.rows[-1][0][-1] for table in tables)
    if _most_hazard(tables, low - 1e-9 * abs(low)) > hazard:
        return None
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if _most_hazard(tables, middle) > hazard else (middle, high)
    return math.exp(low) if positive else float(low)


def _most_hazard(tables: Sequence[_Table], place: float) -> float:
    """The largest sum over all ways to share the pieces, built up mode by mode."""
    pieces = np.arange(_PIECES + 1)
    left = pieces[:, None] - pieces
    best = np.zeros(pieces.size)
    for table in tables:
        best = np.where(left >= 0, best[left] + table.most_hazards(place), 0).max(axis=1)
    return float(best[-1])
