"""Confidence bounds from refitted replicates.

Without a threshold, (estimate - truth) / estimated spread has one distribution whatever the
parameters, for a sample that is complete or stopped at a fixed count, so the bounds are exact.
Elsewhere the same ratio gives a studentised bootstrap.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from .._base.core_inputs import Floats, Model, Params, Source
from .._base.errors import NotApplicableError
from .._base.measures import Estimates
from .._engine.pvalue import require_replicates
from .._engine.simulation import Job, Simulation
from .._families.distribution import Distribution, hazards_of, variates

_LADDER = (99_999, 19_999, 9_999, 1_999, 999)
_SECONDS = 0.06


class Band(NamedTuple):
    """Pointwise two-sided 90% limits on the quantiles, so each edge is a 95% bound."""

    levels: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Bootstrap:
    fitted: Distribution
    model: Model
    # The origin, scale and spread of each replicate.
    refits: Floats
    # A second opinion on lower bounds, which prevails where it is lower.
    guard: "Bootstrap | None" = None

    @classmethod
    def run(
        cls, fitted: Distribution, model: Model, source: Source, simulation: Simulation
    ) -> Self:
        job = Job(source, Estimates(model))
        rows = simulation.kept(job, simulation.replicates(job, _LADDER, _SECONDS))
        require_replicates(len(rows))
        return cls(fitted, model, np.ascontiguousarray(rows[:, :3].T))

    def lower_bounds(self, shares: Floats, confidence: float) -> Floats:
        z = variates(self.fitted.family.form, hazards_of(shares))
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            return np.array([self.bound(one, confidence) for one in z.flat]).reshape(z.shape)

    def band(self) -> Band:
        levels = 1 / (1 + np.exp(-np.linspace(-10, 8, 37)))
        return Band(levels, self.lower_bounds(levels, 0.95), self.lower_bounds(levels, 0.05))

    def intervals(self, confidence: float) -> dict[str, tuple[float, float]]:
        with np.errstate(over="ignore"):
            ends = [self._params_bound((1 + side * confidence) / 2) for side in (1, -1)]
        intervals = {}
        for parameter in self.fitted.family.parameters:
            if getattr(self.model, parameter.field) is None:
                # A scale can underflow to zero, which has no logarithm.
                floor = -math.inf if parameter.field == "origin" else math.ulp(0)
                fields = (max(getattr(end, parameter.field), floor) for end in ends)
                low, high = sorted(map(parameter.from_core, fields))
                intervals[parameter.name] = (low, high)
        return intervals

    def bound(self, z: float, confidence: float) -> float:
        own = self._threshold_bound if self.model.has_free_threshold else self._pivotal_bound
        if self.guard is None or confidence < 0.5:
            return own(z, confidence)
        return min(own(z, confidence), self.guard.bound(z, confidence))

    def _shift_and_stretch(self) -> tuple[Floats, Floats]:
        """Each replicate's line on the paper on which the fitted line is y = z."""
        (origins, scales, spreads), (origin, scale, spread) = self.refits, self.fitted.params
        if self.model.logarithmic:
            return np.log(scales / scale) / spread, spreads / spread
        return (origins - origin) / scale, scales / scale

    def _pivotal_bound(self, z: float, confidence: float) -> float:
        shift, stretch = self._shift_and_stretch()
        margin = _order_statistic((shift + (stretch - 1) * z) / stretch, confidence)
        return float(self.fitted.at_variates(np.array(z - margin)))

    def _threshold_bound(self, z: float, confidence: float) -> float:
        def quantile_and_width(
            origin: Floats, scale: Floats, spread: Floats
        ) -> tuple[Floats, Floats]:
            above = scale * np.exp(spread * z)
            return origin + above, above * spread

        estimate, width = quantile_and_width(*np.array(self.fitted.params))
        estimates, widths = quantile_and_width(*self.refits)
        return float(
            estimate - width * _order_statistic((estimates - estimate) / widths, confidence)
        )

    def _params_bound(self, confidence: float) -> Params:
        """A lower bound on each field, taken alone."""
        if self.model.has_free_threshold:
            return Params(*(_order_statistic(column, 1 - confidence) for column in self.refits))
        origin, scale, spread = self.fitted.params
        centre = self.bound(0.0, confidence)
        shrink = _order_statistic(self._shift_and_stretch()[1], confidence)
        if self.model.logarithmic:
            return Params(origin, centre - origin, spread / shrink)
        return Params(centre, scale / shrink, spread)


def _order_statistic(values: Floats, level: float) -> float:
    """The replicate that a fresh one stays below with probability `level`, rounded outwards."""
    tail = min(level, 1 - level)
    beyond = math.floor(tail * (values.size + 1) + 1e-9)
    if not beyond:
        raise NotApplicableError(
            f"this confidence needs n_resamples of at least {math.ceil(1 / tail):,} that can be "
            f"fitted, and there were {values.size:,}"
        )
    place = values.size - beyond if level > 0.5 else beyond - 1
    return float(np.partition(values, place)[place])
