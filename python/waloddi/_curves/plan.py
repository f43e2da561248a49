"""What could have been seen of each specimen, inferred from what was seen of its neighbours."""

import math
from typing import Any

import numpy as np

from .._base.core_inputs import Floats
from .._base.curve_inputs import Specimens, TestPlan

# Rounding to less than this in ln(life) changes no replica enough to be worth its cost.
_FINE = 1e-3


def plan_of(specimens: Specimens, lower: Floats, upper: Floats) -> TestPlan:
    """`lower` and `upper` are limits of the lives themselves, with rounded ones as their cells."""
    failed = upper < np.inf
    inspected = failed & (specimens.lower < specimens.upper)
    seen = np.where(failed, specimens.upper, specimens.lower)
    stops = _stops(specimens.axis, seen, failed)
    if (specimens.lower[failed] == -np.inf).all():
        # Each specimen was looked at once.
        return TestPlan(*specimens[:2], seen, np.exp(seen), np.exp(seen), "inspected")
    marks, periods = np.where(failed, upper, lower), upper - np.maximum(lower, 0)
    if not inspected.any():
        reading = "rounded"
        periods[periods < _FINE * marks] = 0
    else:
        periods[~inspected] = 0
        reading = "inspected"
        if _gaps_grow(specimens, periods, inspected):
            reading, marks, periods = "inspected at ratios", seen, specimens.upper - specimens.lower
    # A runout, and on a clock of ratios a failure before the first mark, shows no period.
    lacking = ~failed | ~np.isfinite(periods)
    lenders = _nearest(seen, ~lacking)
    periods = periods[lenders]
    if reading == "rounded":
        marks = marks[lenders]
    return TestPlan(*specimens[:2], stops, marks, periods, reading)


def as_stated(
    plan: TestPlan, specimens: Specimens, stops: Floats | None, periods: Floats | None
) -> TestPlan:
    """The plan with each specimen's stated stop and gap between inspections, if any."""
    failed = specimens.upper < np.inf
    if stops is not None:
        plan = plan._replace(stops=np.where(failed, np.log(stops), specimens.lower))
    if periods is None or not periods.any():
        return plan
    seen, once = np.where(failed, specimens.upper, specimens.lower), np.isinf(periods)
    return plan._replace(
        stops=np.where(once, seen, plan.stops),
        marks=np.exp(seen),
        periods=np.where(once, np.exp(seen), periods),
        reading="inspected",
    )


def _gaps_grow(specimens: Specimens, gaps: Floats, inspected: Any) -> bool:
    """Whether the gaps between inspections are more alike as ratios than as lengths."""
    between = inspected & (specimens.lower > -np.inf)
    if between.sum() < 2:
        return False
    ratios = specimens.upper[between] - specimens.lower[between]
    return bool(np.log(ratios).std() < np.log(gaps[between]).std())


def _nearest(lives: Floats, lends: Any) -> Any:
    """Each specimen itself if it lends, and otherwise the lender with the last life before its."""
    lenders = np.flatnonzero(lends)
    lenders = lenders[lives[lenders].argsort()]
    before = np.searchsorted(lives[lenders], lives, side="right") - 1
    return np.where(lends, np.arange(lives.size), lenders[np.maximum(before, 0)])


def _stops(places: Floats, lives: Floats, failed: Any) -> Floats:
    """A failure would have been stopped as the runouts at its stress were, or else as any were."""
    stops = _spread_over_runouts(lives, failed)
    for place in np.unique(places[~failed]):
        here = places == place
        if failed[here].any():
            own = _spread_over_runouts(lives[here], failed[here])
            stops[here] = np.where(own < np.inf, own, stops[here])
    return stops


def _spread_over_runouts(lives: Floats, failed: Any) -> Floats:
    """Stops that follow the Kaplan-Meier estimate of the stops, beyond each failure's life."""
    times, leaving = np.unique(lives[~failed], return_counts=True)
    # A specimen that failed at the very stop had not been stopped yet, and never could be.
    gone = np.searchsorted(np.sort(lives[failed]), times, "right") + leaving.cumsum() - leaving
    staying = np.append(1.0, np.cumprod(1 - leaving / (lives.size - gone)))
    evenly = np.arange(1, lives.size + 1) * math.sqrt(2) % 1
    drawn = np.searchsorted(-staying[1:], -staying[np.searchsorted(times, lives)] * evenly)
    return np.where(failed, np.append(times, np.inf)[drawn], lives)
