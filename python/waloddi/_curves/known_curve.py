"""The design curve of one known model: its own bound at every knot."""

import math

import numpy as np

from .._base.errors import NotApplicableError
from .._engine.simulation import Simulation
from .bounds import Bound
from .estimate import Estimate
from .knots import LowerCurve, places_for

_CALIBRATED_PLACES = 5


def known_curve(
    found: Estimate, share: float, confidence: float, simulation: Simulation
) -> LowerCurve:
    """One model's own bound. Its critical root changes slowly, so a few places calibrate it."""
    bound, places = Bound(found, share, confidence, simulation), places_for(found.tested)
    medians = found.log_quantiles(np.full(places.size, math.log(2)), places)
    if bound.exact:
        lives = np.array([bound.life(place) for place in places.tolist()])
        return LowerCurve(places, lives, np.zeros(places.size), medians, 0)
    tested = found.tested.specimens.axis
    few = np.unique(np.linspace(tested.min(), tested.max(), _CALIBRATED_PLACES))
    roots, root_errors = np.array([bound.critical_root(place) for place in few.tolist()]).T

    def life_at(place: float) -> float:
        try:
            return bound.life_at_root(place, float(np.interp(place, few, roots)))
        except NotApplicableError:
            if few[0] <= place <= few[-1]:
                raise
            # Far from the data the likelihood can leave the range of floats, and gives no bound.
            return -math.inf

    lives = np.array([life_at(place) for place in places.tolist()])
    errors = [
        abs(bound.life_at_root(x, root + error) - bound.life_at_root(x, root))
        for x, root, error in zip(few.tolist(), roots, root_errors, strict=True)
    ]
    return LowerCurve(places, lives, np.interp(places, few, errors), medians, bound.replicates)
