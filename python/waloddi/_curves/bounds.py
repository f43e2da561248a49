"""Lower bounds under one known model, on life at a stress and on strength at a life.

A claim that some share fails by a life at a stress is rejected if the signed root of its
deviance is too large. How large is found by running the test again, on the best curve that makes
the claim at the uncalibrated bound. A complete normal sample has the non-central t instead.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from .._base import core
from .._base.core_inputs import Floats
from .._base.curve_inputs import BEND, INTERCEPT, LN_SIGMA, SLOPE, Anchor, Coefficients
from .._base.errors import NotApplicableError
from .._engine.simulation import Simulation
from .._fitting.normal_theory import normal_score, tolerance_factor
from .._fitting.roots import between, crossing
from .estimate import Climb, Estimate, climb, highest
from .replicas import job_for, replicates_for, upper_point

_SECONDS = 0.1
_TOLERANCE = 1e-6
# A bound this far from every life seen, in ln(life), is infinite or zero.
_REMOTE = 60.0
# Rounding leaves normal theory exact while it adds less than this share to the variance.
_SLIGHT_ROUNDING = 1e-3
# The strength is sought in steps of this part of half the tested range, which grow.
_FIRST_STEP = 0.05


def is_exact(found: Estimate) -> bool:
    """Whether the sample is complete and normal about a curve that is linear in its parameters."""
    model, tested = found.model, found.tested
    linear = model.curve.relation == "polynomial" or "limit" in model.fixed
    if not (linear and model.family == "lognormal" and model.scatter == "constant"):
        return False
    if not tested.exact.all():
        return False
    cells = tested.plan.periods / np.exp(tested.specimens.lower + found.at[LN_SIGMA])
    return bool((cells**2).mean() / 12 < _SLIGHT_ROUNDING)


class Bound:
    """The lower bound on the life by which a share has failed. Lives are logarithms."""

    def __init__(
        self, found: Estimate, share: float, confidence: float, simulation: Simulation
    ) -> None:
        self.found, self.confidence, self.simulation = found, confidence, simulation
        self.share, self.hazard = share, -math.log1p(-share)
        self.exact = is_exact(found)
        self.replicates = 0
        self._latest = found.at

    def life(self, place: float) -> float:
        if self.exact:
            return self._exact_life(place)
        return self.life_at_root(place, self.critical_root(place)[0])

    def strength(self, life: float) -> float:
        """The place at which the bound reaches this life; NaN if there is none."""
        start = estimated_place(self.found, self.hazard, life)
        if math.isnan(start):
            return start
        if self.exact:
            return _walk(self.found, lambda place: life - self._exact_life(place), start)

        def place_at_root(root: float) -> float:
            self._latest = self.found.at
            return _walk(self.found, lambda place: root - self._root(place, life), start)

        rough = place_at_root(normal_score(self.confidence))
        return rough if math.isnan(rough) else place_at_root(self._calibrated(rough, life)[0])

    def critical_root(self, place: float) -> tuple[float, float]:
        """The signed root at the bound, and its simulation error."""
        rough = self.life_at_root(place, normal_score(self.confidence))
        return self._calibrated(place, self._within_reach(rough, place))

    def life_at_root(self, place: float, root: float) -> float:
        found = self.found
        estimate = found.log_quantile(self.hazard, place)
        start = estimate if found.model.curve.relation == "polynomial" else self._seen(estimate)
        root_at = cache(lambda life: self._root(place, life))
        run = max(math.exp(found.at[LN_SIGMA]), 0.05) * (1 + abs(place)) / found.tested.size**0.5
        self._latest = found.at
        life = crossing(
            lambda life: root - root_at(self._within_reach(life, place)), start, run, _TOLERANCE
        )
        if math.isnan(life):
            raise NotApplicableError(f"the likelihood of the {found.model} could not be profiled")
        return life

    def _seen(self, life: float) -> float:
        return min(life, self.found.tested.longest)

    def _within_reach(self, life: float, place: float) -> float:
        middle = self.found.tested.longest
        if self.found.model.curve.relation == "polynomial":
            middle = self.found.log_quantile(self.hazard, place)
        return min(max(life, middle - _REMOTE), middle + _REMOTE)

    def _anchor(self, place: float, life: float) -> Anchor:
        return Anchor(place, math.exp(self.found.tested.axis.half_range * place), life, self.hazard)

    def _through(self, anchor: Anchor) -> Climb:
        curve, specimens = self.found.model.curve, self.found.tested.specimens
        starts = [self._latest]
        if curve.relation != "polynomial" or self.found.model.scatter == "varying":
            starts += [self.found.at, *self._below(anchor.stress)]
        best = highest([Climb(*core.fit_curve(curve, specimens, at, anchor)) for at in starts])
        if best.summit == "lost":
            best = Climb(*core.fit_curve(curve, specimens, self.found.at, anchor))
        if best.summit in ("maximum", "edge"):
            self._latest = best.at
        return best

    def _below(self, stress: float) -> list[Coefficients]:
        """A start whose limit leaves room for failures at this stress, if the fit's may not."""
        found, curve = self.found, self.found.model.curve
        random = curve.relation == "random-limit"
        limit = math.exp(found.at[BEND]) if random else found.at[BEND]
        if curve.relation == "polynomial" or not curve.free[BEND] or limit < 0.9 * stress:
            return []
        start = [math.nan, *found.at[SLOPE:]]
        start[BEND] = max(math.log(0.8 * stress), curve.floors[BEND]) if random else 0.8 * stress
        return [climb(curve.with_free(BEND, False), found.tested, start).at]

    def _root(self, place: float, life: float) -> float:
        found, anchor = self.found, self._anchor(place, life)
        if "limit" in found.model.fixed and anchor.stress <= found.at[BEND]:
            return _REMOTE
        held = self._through(anchor)
        if held.summit == "lost":
            return math.nan
        longer = self.hazard - found.hazards(np.array([life]), np.array([place]))[0]
        return math.copysign(math.sqrt(max(2 * (found.loglik - held.loglik), 0)), longer)

    def _calibrated(self, place: float, life: float) -> tuple[float, float]:
        anchor = self._anchor(place, life)
        held = self._through(anchor)
        if held.summit == "lost":
            # No curve of the model makes the claim, so every critical value rejects it.
            return normal_score(self.confidence), 0.0
        job = job_for(self.found, anchor, held.at)
        self.replicates = replicates_for(job, self.confidence, self.simulation, _SECONDS)
        roots = self.simulation.kept(job, self.replicates)[:, 0]
        root, error = upper_point(roots, self.confidence)
        return float(root), float(error)

    def _columns(self, places: Floats) -> Floats:
        found, curve = self.found, self.found.model.curve
        if curve.relation == "limit":
            places = np.log(found.tested.axis.ratios(places) - found.at[BEND])
        return places[:, None] ** [power for power in (INTERCEPT, SLOPE, BEND) if curve.free[power]]

    def _exact_life(self, place: float) -> float:
        found = self.found
        centre = found.log_quantile(math.log(2), place)
        if centre == math.inf:
            return centre
        design, here = self._columns(found.tested.specimens.axis), self._columns(np.array([place]))
        leverage = float(here[0] @ np.linalg.solve(design.T @ design, here[0]))
        sigma, score = math.exp(found.at[LN_SIGMA]), normal_score(self.share)
        if "sigma" in found.model.fixed:
            return centre + sigma * (score - normal_score(self.confidence) * math.sqrt(leverage))
        freedom = design.shape[0] - design.shape[1]
        factor = tolerance_factor(score, self.confidence, 1 / leverage, freedom)
        return centre - factor * sigma * math.sqrt(design.shape[0] / freedom)


def estimated_place(found: Estimate, hazard: float, life: float) -> float:
    """Where the fitted curve falls through this life, sought from the middle of the failures."""

    def shortfall(place: float) -> float:
        reached = found.hazards(np.array([life]), np.array([place]))[0]
        return math.log(max(reached, 1e-300) / hazard)

    return _walk(found, shortfall, 0.0)


def _walk(found: Estimate, shortfall: Callable[[float], float], near: float) -> float:
    """The nearest place at which a shortfall of life ends or begins; NaN if there is none.

    A parabola or a widening bound turns back, so the steps stay short among the data.
    """
    low, high = found.tested.axis.reach
    at_near = shortfall(near)
    step = -_FIRST_STEP if at_near > 0 else _FIRST_STEP
    while low < near + step < high and not math.isnan(at_far := shortfall(near + step)):
        if (at_far > 0) != (at_near > 0):
            return between(shortfall, (near, at_near), (near + step, at_far), _TOLERANCE / 10)
        near, at_near = near + step, at_far
        step *= 1.5 if abs(step) < 0.25 or abs(near) > 3 else 1.0
    return math.nan
