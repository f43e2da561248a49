"""Finds a model's maximum likelihood, and evaluates the curve that has it."""

import math
from typing import NamedTuple

import numpy as np

from .._base import core
from .._base.core_inputs import Floats
from .._base.curve_inputs import (
    BEND,
    INTERCEPT,
    LN_SIGMA,
    SLOPE,
    SPREAD,
    Coefficients,
    Curve,
    Specimens,
)
from .._base.errors import InputError, NotApplicableError
from .._fitting.normal_theory import normal_share
from .._fitting.roots import crossing
from .model import WITH_LIMIT, CurveModel
from .tested import Tested

# Where the search for a fatigue limit starts, as shares of the least stress with a failure.
_LIMIT_STARTS = (0.0, 0.5, 0.8, 0.95)
_RANDOM_LIMIT_STARTS = (0.6, 0.9)
# The standard error of a scatter's logarithm below which it is pinned down.
_SHARP = 0.4


class Climb(NamedTuple):
    at: Coefficients
    # Of the log lives.
    loglik: float
    summit: str


class Estimate(NamedTuple):
    tested: Tested
    model: CurveModel
    at: Coefficients
    loglik: float
    summit: str

    @property
    def exists(self) -> bool:
        return self.summit in ("maximum", "edge")

    @property
    def bic(self) -> float:
        return sum(self.model.curve.free) * math.log(self.tested.size) - 2 * self.loglik

    @property
    def unbiased(self) -> Coefficients:
        """The parameters, with σ raised by what fitting the curve took from it."""
        free = self.model.curve.free
        growth = math.log(variance_inflation(self.tested, self.model.curve)) / 2
        return [*self.at[:LN_SIGMA], self.at[LN_SIGMA] + free[LN_SIGMA] * growth, self.at[SPREAD]]

    def log_quantiles(self, hazards: Floats, places: Floats) -> Floats:
        """ln(life) at each cumulative hazard and place; infinite where so many never fail."""
        if self.model.relation == "random-limit":
            return np.vectorize(self._solved, otypes=[float])(hazards, places)  # type: ignore[no-any-return]
        z = core.quantiles(self.model.curve.form, hazards.ravel()).reshape(hazards.shape)
        at = self.at
        if self.model.relation == "fatigue-limit":
            excess = (self.tested.axis.ratios(places) - at[BEND]) / (1 - at[BEND])
            with np.errstate(divide="ignore"):
                centres = at[INTERCEPT] + at[SLOPE] * np.log(np.maximum(excess, 0))
        else:
            centres = at[INTERCEPT] + places * (at[SLOPE] + at[BEND] * places)
        return centres + z * np.exp(at[LN_SIGMA] + at[SPREAD] * places)

    def log_quantile(self, hazard: float, place: float) -> float:
        return float(self.log_quantiles(np.array([hazard]), np.array([place]))[0])

    def hazards(self, lives: Floats, places: Floats) -> Floats:
        """The cumulative hazard at each ln(life) and place, which are vectors."""
        points = Specimens(places, self.tested.axis.ratios(places), lives, lives)
        logs = core.curve_log_survivals(self.model.curve, self.at, points)
        # The core's exponentials stop just short of zero.
        return np.where(logs > -1e-300, 0.0, -logs)

    def _solved(self, hazard: float, place: float) -> float:
        at, ln_stress = self.at, self.tested.axis.half_range * place
        if normal_share((ln_stress - at[BEND]) / math.exp(at[SPREAD])) <= -math.expm1(-hazard):
            return math.inf

        def excess(life: float) -> float:
            reached = self.hazards(np.array([life]), np.array([place]))[0]
            return math.log(max(reached, 1e-300) / hazard)

        ln_excess = math.log(max(math.exp(ln_stress) - math.exp(at[BEND]), 0.01))
        return crossing(excess, at[INTERCEPT] + at[SLOPE] * ln_excess, 0.2, 1e-10)


def variance_inflation(tested: Tested, curve: Curve) -> float:
    """Each fitted coefficient uses up one failure's worth of the scatter."""
    failures = tested.sample.n_failures
    return failures / max(failures - sum(curve.free[:LN_SIGMA]), 1)


def climb(curve: Curve, tested: Tested, start: Coefficients) -> Climb:
    return Climb(*core.fit_curve(curve, tested.specimens, start, None))


def highest(climbs: list[Climb]) -> Climb:
    """Of climbs that got equally high, one that reached a maximum."""

    def height(found: Climb) -> float:
        lost = found.summit == "lost"
        return -math.inf if lost else found.loglik - 1e-6 * (found.summit == "ridge")

    return max(climbs, key=height)


def least_failing_ratio(tested: Tested) -> float:
    return float(tested.specimens.stress[tested.failed].min())


def estimate(tested: Tested, model: CurveModel) -> Estimate:
    curve, start = model.curve, model.start(tested.axis)
    _require_levels(tested, model, sum(curve.free[:LN_SIGMA]))
    if model.relation in WITH_LIMIT:
        found = _with_limit(tested, model, start)
    elif model.scatter == "varying":
        # Varying scatter can have a second maximum, far from the data's own.
        found = climb(curve, tested, climb(curve.with_free(SPREAD, False), tested, start).at)
    else:
        found = climb(curve, tested, start)
    return Estimate(tested, model, *found)


def _require_levels(tested: Tested, model: CurveModel, needed: int) -> None:
    found = tested.levels.size
    if found == 1 and needed > 1:
        raise NotApplicableError(
            f"every specimen was tested at {tested.levels[0]:g}, and one level gives no curve; "
            "use analyze for the lives at that level, or fix the slope"
        )
    needed = max(needed, 2 if model.curve.free[SPREAD] else 1)
    if found < needed:
        raise NotApplicableError(f"a {model} needs {needed} levels, and there are only {found}")


def _with_limit(tested: Tested, model: CurveModel, start: Coefficients) -> Climb:
    least = least_failing_ratio(tested)
    if start[BEND] >= least:
        raise InputError(
            f"the limit is fixed at {model.fixed['limit']:g}, but a specimen failed at "
            f"{tested.stress[tested.failed].min():g}"
        )
    plain = model._replace(relation="fatigue-limit").curve
    held = plain.with_free(BEND, False).with_free(SPREAD, False)

    def at_limit(limit: float) -> Climb:
        return climb(held, tested, [*start[:BEND], limit, *start[LN_SIGMA:]])

    limits = [start[BEND]] if "limit" in model.fixed else [k * least for k in _LIMIT_STARTS]
    held_climbs = [at_limit(limit) for limit in limits]
    if held_climbs[0].at[SLOPE] >= 0:
        raise NotApplicableError("life does not fall with stress, so there is no fatigue limit")
    found = climb(plain, tested, highest(held_climbs).at)
    if model.relation == "fatigue-limit":
        return found
    climbs = []
    if found.summit == "maximum" and found.at[BEND] > 0.1 * least:
        climbs.append(climb(model.curve, tested, _randomised(found.at, least, model)))
        if _is_sharp(model.curve, tested, climbs[0]):
            return climbs[0]
    starts = (_randomised(at_limit(k * least).at, least, model) for k in _RANDOM_LIMIT_STARTS)
    return highest(climbs + [climb(model.curve, tested, start) for start in starts])


def _is_sharp(curve: Curve, tested: Tested, found: Climb) -> bool:
    """Whether a maximum pins down both scatters. Rival maxima trade the one for the other."""
    if found.summit != "maximum" or not all(curve.free):
        return False
    information = core.curve_information(curve, tested.specimens, found.at)
    return bool(np.linalg.inv(information).diagonal()[LN_SIGMA:].max() < _SHARP**2)


def _randomised(at: Coefficients, least: float, model: CurveModel) -> Coefficients:
    """A fixed limit made random, so as to give half the variance at the least stress."""
    part = at[LN_SIGMA] - math.log(2) / 2
    ln_limit_sigma = part + math.log((least - at[BEND]) / (abs(at[SLOPE]) * at[BEND]))
    start = [
        at[INTERCEPT] - at[SLOPE] * math.log1p(-at[BEND]),
        at[SLOPE],
        math.log(at[BEND]),
        at[LN_SIGMA] if "sigma" in model.fixed else part,
        ln_limit_sigma,
    ]
    return [max(value, floor) for value, floor in zip(start, model.curve.floors, strict=True)]
