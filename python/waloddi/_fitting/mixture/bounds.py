"""Bounds on a quantile of two parts: the profile likelihood, calibrated by simulation.

The signed root of the deviance is not normal here, since a part can vanish or change its place.
So replicas are drawn from the likeliest population that has its quantile at the plain bound, and
the root's own percentage point replaces the normal score wherever it is the larger.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._base.errors import InputError, NotApplicableError
from ..._base.measures import Root
from ..._engine.pvalue import require_replicates
from ..._engine.simulation import Simulation
from ..._families.two_parts import TwoParts
from .. import axis
from ..fit import Fit, distribution_of, model_of
from ..normal_theory import normal_score
from ..roots import crossing
from .replicas import PartsJob, answer

# So many replicates are expected beyond the percentage point, by default.
_IN_THE_TAIL = 20
_MOST_REPLICATES = 19_999
# In widths of the single fit: a bound that lies further from its quantile is open.
_FARTHEST = 200.0


@dataclass(frozen=True)
class Profile:
    """The likelihood of the quantile at one `share`."""

    single: Fit
    fitted: TwoParts
    share: float

    def at(self, place: float) -> tuple[float, TwoParts]:
        """The signed root, and the likeliest population, if the quantile is at this place."""
        row = answer(self._question(place, -math.log1p(-self.share)), self.single)
        return row[0], TwoParts.ending(row, self.fitted.family, self.fitted.kind)

    def limit(self, root: float) -> float:
        """The place at which the signed root has this value; infinite if it never does."""
        line = distribution_of(self.single)
        width = axis.scatter_of(line)
        # A share beyond those that ever fail has no estimate, but may have a bound.
        estimate = (self.fitted if self.share < self.fitted.reach else line).quantile
        start = float(axis.to_axis(line, estimate(np.array(self.share))))
        reach = min(_FARTHEST * width, 600 - abs(start) if line.family.logarithmic else math.inf)

        def excess(shift: float) -> float:
            try:
                return root - self.at(start + shift)[0] if abs(shift) < reach else math.nan
            except NotApplicableError:
                return math.nan

        run = width / math.sqrt(self.single.sample.n_failures)
        shift = crossing(excess, -root * run, run, 2e-3)
        return math.copysign(math.inf, -root) if math.isnan(shift) else start + shift

    def lower_bound(self, confidence: float, simulation: Simulation) -> float:
        score = normal_score(confidence)
        place = self.limit(score)
        if math.isfinite(place):
            simulated = self._percentage_point(place, confidence, simulation)
            if abs(simulated) > abs(score) and simulated * score > 0:
                place = self.limit(simulated)
        return self._value(place)

    def _percentage_point(self, place: float, confidence: float, simulation: Simulation) -> float:
        tail = min(confidence, 1 - confidence)
        count = simulation.n_resamples or min(round(_IN_THE_TAIL / tail) - 1, _MOST_REPLICATES)
        if (count + 1) * tail < 1 - 1e-9:
            raise InputError(
                f"n_resamples must be at least {math.ceil(1 / tail - 1 - 1e-9):,} for a bound at "
                "this confidence"
            )
        population = self.at(place)[1]
        hazard = -math.log1p(-float(population.cdf(np.array(self._value(place)))))
        job = PartsJob.of(self._question(place, hazard), self.single, population)
        roots = simulation.kept(job, count)[:, 0]
        require_replicates(roots.size)
        return float(np.quantile(roots, confidence, method="weibull"))

    def _question(self, place: float, hazard: float) -> Root:
        return Root(model_of(self.single), self.fitted.kind, self._value(place), hazard)

    def _value(self, place: float) -> float:
        return float(axis.from_axis(distribution_of(self.single), np.array(place)))
