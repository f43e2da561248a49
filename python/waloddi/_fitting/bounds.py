"""Confidence bounds on a fit's quantiles, reliabilities and parameters, by the right method."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.core_inputs import Floats, Model, Params
from .._base.errors import NotApplicableError
from .._base.measures import Estimates
from .._base.unused import warn_unused
from .._data.sample import Sample, observations_of, one_row_each
from .._engine.evaluation import measure_sample
from .._engine.planner import LEAST_FOR_LIKELIHOOD, MOST_FOR_KEPT_PIVOTS, MOST_FOR_SLOW_PIVOTS
from .._engine.replicas import might_have_had_no_failure, source_like, with_next_failure
from .._engine.simulation import Simulation
from .._families.catalogue import Family
from .._families.distribution import Distribution, hazards_of
from . import axis
from .likelihood_ratio import LikelihoodMargins
from .normal_theory import normal_score, normal_share
from .pivots import Margins, Refits, counted_pivots
from .roots import crossing
from .row_limits import likelihood_limits
from .threshold_profile import Supported, ThresholdProfile

# A reading that stands for more of the population than this is too rough to be taken as exact.
_ROUGH_READING = 0.4
# The logarithms of the least and the greatest cumulative hazard that leave a mark on a float.
_LOG_HAZARDS = (-37.0, 6.5)


class Band(NamedTuple):
    """Pointwise two-sided 90% limits on the quantiles, so each edge is a 95% bound."""

    levels: Floats
    lower: Floats
    upper: Floats


class Bounds(ABC):
    """The lower bounds of one fit; an upper bound is a lower one of small confidence."""

    @abstractmethod
    def bound(self, hazard: float, confidence: float) -> float:
        """The lower bound on the quantile at a cumulative hazard."""

    @abstractmethod
    def intervals(self, confidence: float) -> dict[str, tuple[float, float]]:
        """Two-sided intervals for the parameters that were estimated."""

    def lower_bounds(self, shares: Floats, confidence: float) -> Floats:
        bounds = [self.bound(hazard, confidence) for hazard in hazards_of(shares).ravel().tolist()]
        return np.reshape(bounds, np.shape(shares))

    def band(self) -> Band:
        levels = 1 / (1 + np.exp(-np.linspace(-10, 8, 37)))
        return Band(levels, self.lower_bounds(levels, 0.95), self.lower_bounds(levels, 0.05))

    def reliabilities(self, x: Floats, confidence: float) -> Floats:
        """The share that outlasts each `x`, at the least: the inverse of `lower_bounds`."""
        found = [self._reliability(value, confidence) for value in x.ravel().tolist()]
        return np.reshape(found, x.shape)

    def _reliability(self, x: float, confidence: float) -> float:
        if math.isnan(x):
            return x
        low, high = _LOG_HAZARDS
        # Bisection, since the bounds may be infinite or level over a stretch.
        for _ in range(36):
            middle = (low + high) / 2
            is_below = self.bound(math.exp(middle), confidence) < x
            low, high = (middle, high) if is_below else (low, middle)
        return 0.0 if high == _LOG_HAZARDS[1] else math.exp(-math.exp(high))


@dataclass(frozen=True)
class LineBounds(Bounds):
    """For a family with no threshold to estimate."""

    fitted: Distribution
    model: Model
    margins: Margins
    # A second opinion on lower bounds, which prevails where it is lower.
    guard: "LineBounds | None" = None

    def bound(self, hazard: float, confidence: float) -> float:
        return float(axis.from_axis(self.fitted, np.array(self.on_axis(hazard, confidence))))

    def on_axis(self, hazard: float | None, confidence: float) -> float:
        width = axis.width(self.fitted.family, axis.scatter_of(self.fitted))
        margin = self.margins.margin(hazard, confidence)
        own = axis.axis_quantile(self.fitted, hazard) - width * margin
        if self.guard is None or confidence < 0.5:
            return own
        return min(own, self.guard.on_axis(hazard, confidence))

    def intervals(self, confidence: float) -> dict[str, tuple[float, float]]:
        ends = [self._params_bound((1 + side * confidence) / 2) for side in (1, -1)]
        return _named(self.fitted.family, self.model, ends)

    def _params_bound(self, confidence: float) -> Params:
        """A lower bound on each field, taken alone."""
        origin, scale, spread = self.fitted.params
        centre = self.on_axis(None, confidence)
        inflation = np.float64(self.margins.inflation(confidence))
        with np.errstate(over="ignore", divide="ignore"):
            if self.model.logarithmic:
                return Params(origin, float(np.exp(centre)), float(spread / inflation))
            return Params(centre, float(scale / inflation), spread)


@dataclass(frozen=True)
class Bootstrap(Bounds):
    """From replicates that were fitted elsewhere: their origins, scales and spreads."""

    fitted: Distribution
    model: Model
    refits: Floats
    guard: "Bootstrap | None" = None

    @cached_property
    def line(self) -> LineBounds:
        margins = Refits.of(self.fitted, self.refits)
        return LineBounds(self.fitted, self.model, margins, self.guard.line if self.guard else None)

    def bound(self, hazard: float, confidence: float) -> float:
        return self.line.bound(hazard, confidence)

    def intervals(self, confidence: float) -> dict[str, tuple[float, float]]:
        return self.line.intervals(confidence)


@dataclass(frozen=True)
class ThresholdBounds(Bounds):
    """The profile likelihood over the threshold, with a two-parameter bound at each threshold.

    Of the squared normal score of the confidence, a threshold uses up its deviance. What is left
    sets the confidence of its own bound, and the most extreme of those bounds is the answer.
    """

    model: Model
    profile: ThresholdProfile
    # At the likeliest threshold. In standard units its margins serve the others too.
    line: LineBounds

    def bound(self, hazard: float, confidence: float) -> float:
        score = normal_score(confidence)
        supported = self.profile.supported(score**2)
        with np.errstate(over="ignore"):
            bounds = self.profile.least + supported.distances * self._rises(
                supported, hazard, score
            )
        return float(bounds.min() if score > 0 else bounds.max())

    def intervals(self, confidence: float) -> dict[str, tuple[float, float]]:
        score = normal_score((1 + confidence) / 2)
        supported = self.profile.supported(score**2)
        ends = []
        for side, extreme in ((score, np.min), (-score, np.max)):
            with np.errstate(over="ignore"):
                scales = supported.distances * (1 + self._rises(supported, None, side))
                spreads = supported.spreads * np.exp(
                    -_at_what_is_left(self._log_inflation, supported, side)
                )
            fields = (self.profile.least - supported.distances, scales, spreads)
            ends.append(Params(*(float(extreme(field)) for field in fields)))
        if supported.is_open:
            low, high = ends
            ends = [Params(-math.inf, low.scale, 0.0), high._replace(scale=math.inf)]
        return _named(self.line.fitted.family, self.model, ends)

    def _log_inflation(self, confidence: float) -> float:
        """Infinite where the likelihood sets the scatter no limit."""
        inflation = self.line.margins.inflation(confidence)
        return math.log(inflation) if inflation > 0 else -math.inf

    def _rises(self, supported: Supported, hazard: float | None, score: float) -> Floats:
        """How far each threshold's bound lies above the least failure, over its distance below."""
        _, scale, spread = self.line.fitted.params
        z = _at_what_is_left(
            lambda level: (self.line.on_axis(hazard, level) - math.log(scale)) / spread,
            supported,
            score,
        )
        with np.errstate(over="ignore"):
            return np.asarray(np.expm1(supported.spreads * (z - supported.least_variates)))


def _at_what_is_left(
    at_confidence: Callable[[float], float], supported: Supported, score: float
) -> Floats:
    """A function of the confidence, at what each threshold leaves of the normal `score`."""
    left = np.sqrt(np.maximum(score**2 - supported.deviances, 0))
    knots = np.linspace(0, 1, 5)
    values = np.clip([at_confidence(normal_share(score * k)) for k in knots], -1e100, 1e100)
    return np.asarray(np.interp(left, abs(score) * knots, values))


@dataclass(frozen=True)
class ZeroFailureBounds(Bounds):
    """With a known shape: the population under which so many survivors would be a surprise."""

    family: Family
    model: Model
    sample: Sample

    def bound(self, hazard: float, confidence: float) -> float:
        return float(self._weakest(confidence).at_hazards(np.array(hazard)))

    def band(self) -> Band:
        band = super().band()
        return band._replace(upper=np.full(band.levels.size, np.inf))

    def intervals(self, confidence: float) -> dict[str, tuple[float, float]]:
        ends = [self._weakest(confidence).params, Params(math.inf, math.inf, math.inf)]
        return _named(self.family, self.model, ends)

    def _weakest(self, confidence: float) -> Distribution:
        free = "scale" if self.model.logarithmic else "origin"
        if self.model.freedom > 1 or getattr(self.model, free) is not None:
            raise NotApplicableError(
                f"with no failure, {self.family.name} gives a bound only if its shape is fixed"
            )
        origin, scale, spread = self.model[3:6]
        unit = Distribution(self.family, Params(origin or 0.0, scale or 1.0, spread or 1.0))
        survived, _, counts = likelihood_limits(self.sample)
        marks, width = axis.to_axis(unit, survived), axis.width(self.family, axis.scatter_of(unit))
        if not np.isfinite(longest := marks[counts > 0].max()):
            raise NotApplicableError("no item was on test beyond the start of the distribution")

        def surprise(lift: float) -> float:
            shifted = axis.from_axis(unit, marks - longest - lift * width)
            with np.errstate(divide="ignore"):
                hazard = -counts[counts != 0] @ np.log1p(-unit.cdf(shifted[counts != 0]))
                return float(np.log(-math.log1p(-confidence) / hazard))

        start = -axis.axis_quantile(unit, -math.log1p(-confidence) / self.sample.n) / width
        centre = longest + width * crossing(surprise, start, 1.0)
        found = math.exp(min(centre, 700)) if self.model.logarithmic else centre
        return Distribution(self.family, unit.params._replace(**{free: found}))


def _named(family: Family, model: Model, ends: list[Params]) -> dict[str, tuple[float, float]]:
    intervals = {}
    for parameter in family.parameters:
        if getattr(model, parameter.field) is None:
            # A scale can underflow to zero, which has no logarithm.
            floor = -math.inf if parameter.field == "origin" else math.ulp(0)
            fields = (max(getattr(end, parameter.field), floor) for end in ends)
            low, high = sorted(map(parameter.from_core, fields))
            intervals[parameter.name] = (0.0 if low == math.ulp(0) else low, high)
    return intervals


def bounds_for(sample: Sample, family: Family, model: Model, simulation: Simulation) -> Bounds:
    """The bounds of the model's fit to a sample whose coarse rounding is already in classes."""
    if not sample.n_failures:
        if simulation.n_resamples:
            warn_unused("n_resamples", "the bound for a test without failures is exact")
        return ZeroFailureBounds(family, model, sample)
    if not model.has_free_threshold:
        return _line_bounds(sample, family, model, simulation)
    profile = ThresholdProfile(sample, model)
    likely = profile.supported(normal_score(0.95) ** 2)
    origin = profile.least - float(likely.distances[likely.deviances.argmin()])
    line = _line_bounds(sample, family, model._replace(origin=origin), simulation)
    return ThresholdBounds(model, profile, line)


def _line_bounds(
    sample: Sample, family: Family, model: Model, simulation: Simulation
) -> LineBounds:
    fitted = _estimate(sample, family, model)
    bounds = LineBounds(fitted, model, _margins(sample, fitted, model, simulation))
    if not might_have_had_no_failure(sample):
        return bounds
    # A test that might have ended without a failure has no fit in those most hopeful cases, and
    # losing them lifts the lower bounds. So also suppose that the next failure was due at its end.
    sample, simulation = with_next_failure(sample), simulation.branch(1)
    worse = _estimate(sample, family, model)
    if family.is_location_scale and sample.entry is None:
        margins = counted_pivots(family, model, sample.n, sample.n_failures, simulation)
    else:
        margins = _margins(sample, worse, model, simulation)
    return replace(bounds, guard=LineBounds(worse, model, margins))


def _estimate(sample: Sample, family: Family, model: Model) -> Distribution:
    rows = one_row_each(sample) if model.method.endswith("ranks") else observations_of(sample)
    return Distribution(family, Params(*measure_sample(Estimates(model), rows, family.name)[:3]))


def _margins(sample: Sample, fitted: Distribution, model: Model, simulation: Simulation) -> Margins:
    if not _is_rough(sample, fitted):
        is_counted = sample.censoring in ("none", "fixed-count") and not (
            sample.is_grouped or sample.is_interval
        )
        if (
            is_counted
            and fitted.family.is_location_scale
            and _takes_pivots(sample, model, simulation)
        ):
            return counted_pivots(fitted.family, model, sample.n, sample.n_failures, simulation)
        if _takes_likelihood(model, simulation) and sample.n_failures >= LEAST_FOR_LIKELIHOOD:
            return LikelihoodMargins(fitted, likelihood_limits(sample))
    return Refits.run(fitted, model, source_like(sample, fitted, same_failures=False), simulation)


def _takes_likelihood(model: Model, simulation: Simulation) -> bool:
    return simulation.n_resamples is None and (model.method, model.freedom) == ("mle", 2)


def _takes_pivots(sample: Sample, model: Model, simulation: Simulation) -> bool:
    """With many failures the likelihood's bounds match the pivots', at far less cost."""
    if model.form == "normal" and not sample.n_runouts:
        return True
    most = MOST_FOR_KEPT_PIVOTS if model.form in ("smallest", "largest") else MOST_FOR_SLOW_PIVOTS
    return sample.n_failures <= most or not _takes_likelihood(model, simulation)


def _is_rough(sample: Sample, fitted: Distribution) -> bool:
    """Whether the fit took readings as exact that only a simulation of the rounding can excuse."""
    if sample.resolution is None:
        return False
    lower, upper = (fitted.cdf(limit[~sample.censored]) for limit in sample.limits)
    return not sample.is_interval and bool((upper - lower).max() > _ROUGH_READING)
