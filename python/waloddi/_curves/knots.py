"""A design curve as a table: its knots, which never rise, and how it is read between them."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from .._base.core_inputs import Floats
from .._base.result import Result
from .axis import Axis
from .tested import Tested

_STEP = 1 / 16
# Beyond the tested range each step is longer than the last.
_OUTWARDS = _STEP * np.cumsum(1.2 ** np.arange(28))
# Up to this many tested levels are knots themselves, and so are never interpolated.
_MOST_LEVELS = 30
# This ln(life) stands for a stress at which the share never fails.
_NEVER = 700.0


class LowerCurve(NamedTuple):
    places: Floats
    # The bound on ln(life), its simulation error, and the estimated median of ln(life).
    lives: Floats
    errors: Floats
    medians: Floats
    # 0 if the bound is exact.
    replicates: int


def places_for(tested: Tested) -> Floats:
    levels = tested.axis.places(tested.levels)
    low, high = levels[0], levels[-1]
    inside = np.linspace(low, high, round((high - low) / _STEP) + 1)
    own = levels if levels.size <= _MOST_LEVELS else np.empty(0)
    places = np.unique(np.concatenate([low - _OUTWARDS, inside, own, high + _OUTWARDS]))
    least, most = tested.axis.reach
    return places[(places > least) & (places < most)]


@dataclass(frozen=True, eq=False)
class CurveKnots(Result):
    """Below the first knot the curve is level, and above the last it is zero."""

    axis: tuple[str | None, float, float]
    places: Floats
    # Logarithms, as is the longest time that a specimen was on test.
    lives: Floats
    medians: Floats
    longest: float
    tested_range: tuple[float, float]

    @classmethod
    def of(cls, tested: Tested, curve: LowerCurve) -> Self:
        """True life falls with stress, so a bound also holds at every lower stress. Above the
        tested range, none may exceed the one before it."""
        places, bounds = curve[:2]
        top = int(np.searchsorted(places, tested.specimens.axis.max() - 1e-9))
        lives = np.clip(bounds, -_NEVER, _NEVER)
        lives[top::-1] = np.maximum.accumulate(lives[top::-1])
        lives[top:] = np.minimum.accumulate(lives[top:])
        unit, centre, half_range = tested.axis
        ends = (float(tested.levels[0]), float(tested.levels[-1]))
        medians = np.clip(curve.medians, -_NEVER, _NEVER)
        return cls((unit, centre, half_range), places, lives, medians, tested.longest, ends)

    def life(self, stress: Floats) -> Floats:
        return self._between(self.lives, stress)

    def median(self, stress: Floats) -> Floats:
        return self._between(self.medians, stress)

    def _between(self, lives: Floats, stress: Floats) -> Floats:
        places = Axis(*self.axis).places(stress)
        logs = np.interp(places, self.places, lives, right=-np.inf)
        after = np.searchsorted(self.places, places).clip(1, self.places.size - 1)
        logs = np.where(lives[after - 1] < _NEVER, logs, lives[after])
        return np.where(logs < _NEVER, np.exp(logs), np.inf)

    def strength(self, lives: Floats) -> Floats:
        reached = np.searchsorted(-self.lives, -lives, side="right")
        last = (reached - 1).clip(0, self.places.size - 2)
        drop = np.maximum(-np.diff(self.lives)[last], 1e-12)
        part = np.where(self.lives[last] < _NEVER, (self.lives[last] - lives) / drop, 0)
        places = self.places[last] + part.clip(0, 1) * np.diff(self.places)[last]
        return np.where(reached > 0, Axis(*self.axis).stresses(places), np.nan)

    def extrapolated(self, stress: Floats) -> Any:
        inside = (stress >= self.tested_range[0]) & (stress <= self.tested_range[1])
        return ~inside | (self.life(stress) > np.exp(self.longest))
