"""The thresholds that the likelihood of a three-parameter family supports."""

import math
from typing import NamedTuple

import numpy as np

from .._base import core
from .._base.core_inputs import Floats, Model
from .._base.errors import NotApplicableError
from .._base.measures import Estimates
from .._data.sample import Sample, observations_of
from .locations import at_locations
from .row_limits import likelihood_limits

# In sample ranges; beyond it the family cannot be told from its two-parameter limit.
_REMOTE = 1e4
# In gaps between the two least failures.
_NEAREST = 1e-4
_NODES = 33
_FINE_NODES = 513
_MOST_ZOOMS = 10
# The profile takes the other two parameters as known, and so falls too fast by about this many
# failures' worth.
_LOST_FAILURES = 3.0
# The least failure's density f makes the likelihood infinite at it, so it counts as f·(F / f) to
# this power. Where the density jumps at the threshold, that makes the deviance's two tails even.
_TAMING = 0.75


class Supported(NamedTuple):
    """Thresholds, by their distance below the least failure, each with the fit that it gives.

    Attributes:
        deviances: Twice the fall of the profile likelihood from its peak.
        least_variates: The least failure's standard variate.
        is_open: Whether thresholds however remote are supported.
    """

    distances: Floats
    deviances: Floats
    spreads: Floats
    least_variates: Floats
    is_open: bool


class ThresholdProfile:
    """The likelihood, at its best in the other parameters, over ln(least failure - threshold)."""

    def __init__(self, sample: Sample, model: Model) -> None:
        self._sample, self._model = sample, model
        lower, upper, counts = likelihood_limits(sample)
        marks = np.unique(upper[(counts > 0) & np.isfinite(upper)])
        ends = np.append(lower, upper)
        self.least = float(marks[0])
        extent = float(ends[np.isfinite(ends)].max()) - self.least or abs(self.least) or 1.0
        gap = float(marks[1] - marks[0]) if marks.size > 1 else extent
        self._at_least = float(counts[(lower == self.least) & (upper == self.least)].sum())
        nearest = max(_NEAREST * gap, 1e-14 * abs(self.least))
        self._ends = (math.log(nearest), math.log(_REMOTE * extent))
        self._coarse = self._scan(*self._ends)
        self._supported: dict[float, Supported] = {}
        if not np.isfinite(self._coarse[1]).any():
            raise NotApplicableError("the likelihood supports no location")

    def _estimates_at(self, origin: float) -> Estimates:
        return Estimates(self._model._replace(origin=origin), True)

    def supported(self, deviance: float) -> Supported:
        """The thresholds whose deviance is at most this."""
        if deviance not in self._supported:
            self._supported[deviance] = self._zoomed(deviance)
        return self._supported[deviance]

    def _zoomed(self, most: float) -> Supported:
        rows = self._coarse
        for _ in range(_MOST_ZOOMS):
            rows = rows[:, np.isfinite(rows[1])]
            inside = np.flatnonzero(self._deviances(rows[1]) <= most)
            if inside[-1] - inside[0] >= _NODES // 3:
                break
            low, high = rows[0].take([inside[0] - 1, inside[-1] + 1], mode="clip")
            rows = self._scan(low, high)
        depths = np.linspace(rows[0, 0], rows[0, -1], _FINE_NODES)
        heights, log_spreads, variates = (np.interp(depths, rows[0], row) for row in rows[1:])
        deviances = self._deviances(heights)
        kept = deviances <= most
        return Supported(
            np.exp(depths[kept]),
            deviances[kept],
            np.exp(log_spreads[kept]),
            variates[kept],
            bool(depths[kept][-1] >= self._ends[1]),
        )

    def _deviances(self, heights: Floats) -> Floats:
        failures = self._sample.n_failures
        return np.asarray(2 * (heights.max() - heights) * failures / (failures + _LOST_FAILURES))

    def _scan(self, low: float, high: float) -> Floats:
        """Rows of the depths, and at each the height, ln spread and least failure's variate."""
        depths = np.linspace(low, high, _NODES)
        origins = self.least - np.exp(depths)
        rows = at_locations(self._estimates_at, observations_of(self._sample), origins)
        _, scales, spreads, _, heights = rows.T
        distances, fitted = self.least - origins, ~np.isnan(heights)
        variates = (np.log(distances) - np.log(scales)) / spreads
        if self._at_least:
            z, form = variates[fitted], self._model.form
            ratios = core.tails(form, z)[1] - core.log_density(form, z)
            widths = np.log(distances[fitted] * spreads[fitted])
            heights[fitted] += _TAMING * self._at_least * (ratios + widths)
        return np.array([depths, np.where(fitted, heights, -np.inf), np.log(spreads), variates])
