"""Margins from the profile likelihood, with no simulation.

The signed root r of the likelihood ratio is corrected to r* = r + ln(q / r) / r, where q is the
profile's slope in units of the curvatures (DiCiccio, Field and Fraser's form). For a
location-scale family that approximates the exact conditional bound to third order.

The centre is measured from its estimate in fitted widths, and the scatter by the logarithm of its
ratio to the estimate.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._base import core
from .._base.core_inputs import Floats, Params
from .._base.errors import NotApplicableError
from .._families.distribution import Distribution
from . import axis
from .normal_theory import normal_score
from .roots import crossing

# The step of the finite differences, and the Newton step that counts as none, in standard errors.
_STEP = 0.02
_SETTLED = 0.05
# A last step from this near the wanted r* misses it by a tenth as much.
_CLOSE_ENOUGH = 0.02
_LEAN_STEP = 1e-3
_MOST_NEWTON_STEPS = 40
# Nearer to the estimate than this r, the correction is 0 / 0.
_SMALL_ROOT = 0.15
_FARTHEST_SCATTER = 15.0
_BATCH = 1500
_THREE = np.array([-1.0, 0.0, 1.0])

# The log-likelihood on the grid of three values of the parameter of interest and of the other.
_Grid = Callable[[Floats, Floats], Floats]


class _Likelihood:
    """The log-likelihood of rows that each lie between two limits."""

    def __init__(self, fitted: Distribution, limits: tuple[Floats, Floats, Floats]) -> None:
        self.family, self.scatter = fitted.family, axis.scatter_of(fitted)
        self.width, centre = axis.width(self.family, self.scatter), axis.centre_of(fitted)
        lower, upper, counts = limits
        low, high = ((axis.to_axis(fitted, end) - centre) / self.width for end in (lower, upper))
        exact, ran_out = (lower == upper) & (counts > 0), np.isinf(upper) & (counts != 0)
        spans = (lower < upper) & ~ran_out & (counts > 0)
        self.values, self.value_counts = low[exact], counts[exact]
        self.runouts, self.spans = low[ran_out], np.array([low[spans], high[spans]])
        self.runout_counts, self.span_counts = counts[ran_out], counts[spans]
        self.failures = float(counts[~ran_out].sum())

    def heights(self, hazard: float | None, log_ratios: Floats) -> Floats:
        """How far a quantile lies above the centre, for each scatter."""
        if hazard is None:
            return np.zeros(log_ratios.size)
        ratios, hazards = np.exp(log_ratios), np.array([hazard])
        if self.family.is_location_scale:
            return ratios * core.quantiles(self.family.form, hazards)
        found = [axis.heights(self.family, s, hazards) for s in (self.scatter * ratios).tolist()]
        return np.concatenate(found) / self.width

    def __call__(self, centres: Floats, log_ratios: Floats) -> Floats:
        """`centres` has one row for each scatter."""
        total = np.zeros(centres.shape)
        for rows in _batches(self.values.size):
            density = self._terms(self.values[rows], centres, log_ratios, False)[0]
            total += density @ self.value_counts[rows]
        for rows in _batches(self.runouts.size):
            above = self._terms(self.runouts[rows], centres, log_ratios, True)[1]
            total += above @ self.runout_counts[rows]
        for rows in _batches(self.span_counts.size):
            below, above = self._terms(self.spans[:, rows].ravel(), centres, log_ratios, True)
            middle = below.shape[-1] // 2
            low, high = np.s_[..., :middle], np.s_[..., middle:]
            # Each span is differenced in the tail where it keeps its digits.
            is_low = below[high] < above[low]
            outer = np.where(is_low, below[high], above[low])
            inner = np.where(is_low, below[low], above[high])
            total += (outer + np.log(-np.expm1(inner - outer))) @ self.span_counts[rows]
        return total

    def _terms(self, y: Floats, centres: Floats, log_ratios: Floats, tails: bool) -> list[Floats]:
        """ln F and ln(1 - F) if `tails`, or else the log density on the axis."""
        offsets = y - centres[..., None]
        if self.family.is_location_scale:
            z = offsets * np.exp(-log_ratios)[:, None, None]
            terms = _standard_terms(self.family.form, z, tails)
        else:
            spreads = (self.scatter * np.exp(log_ratios)).tolist()
            forms = (Distribution(self.family, Params(spread=spread)).form for spread in spreads)
            rows = zip(
                forms, offsets * (self.width / np.array(spreads))[:, None, None], strict=True
            )
            terms = list(np.swapaxes([_standard_terms(*row, tails) for row in rows], 0, 1))
        return terms if tails else [terms[0] - log_ratios[:, None, None]]


def _batches(size: int) -> list[slice]:
    """Rows in such numbers that their arrays stay in the cache, and need no fresh memory."""
    return [slice(start, start + _BATCH) for start in range(0, size, _BATCH)]


def _standard_terms(form: str, z: Floats, tails: bool) -> list[Floats]:
    flat = core.tails(form, z.ravel())[1:] if tails else [core.log_density(form, z.ravel())]
    return [terms.reshape(z.shape) for terms in flat]


class _Local(NamedTuple):
    """A log-likelihood near a point: its slopes, and its curvatures with the sign turned."""

    height: float
    slope: float
    other_slope: float
    curvature: float
    other_curvature: float
    twist: float

    @classmethod
    def of(cls, grid: _Grid, at: tuple[float, float], errors: tuple[float, float]) -> "_Local":
        h, k = _STEP * errors[0], _STEP * errors[1]
        low, middle, high = grid(at[0] + h * _THREE, at[1] + k * _THREE).tolist()
        return cls(
            middle[1],
            (high[1] - low[1]) / (2 * h),
            (middle[2] - middle[0]) / (2 * k),
            (2 * middle[1] - high[1] - low[1]) / h**2,
            (2 * middle[1] - middle[2] - middle[0]) / k**2,
            (high[0] + low[2] - high[2] - low[0]) / (4 * h * k),
        )

    @property
    def determinant(self) -> float:
        return self.curvature * self.other_curvature - self.twist**2

    @property
    def errors(self) -> tuple[float, float]:
        """The standard error of each parameter, were the other known."""
        return self.curvature**-0.5, self.other_curvature**-0.5

    def sheared(self, lean: float) -> "_Local":
        """A peak, over the first parameter plus `lean` times the other."""
        twist = self.twist - lean * self.curvature
        other_curvature = self.other_curvature - lean * (self.twist + twist)
        return self._replace(twist=twist, other_curvature=other_curvature)

    def swapped(self) -> "_Local":
        """A peak, with the other parameter first."""
        return self._replace(curvature=self.other_curvature, other_curvature=self.curvature)


@dataclass
class _Profile:
    """The likelihood of one parameter with the other at its best. Both are 0 at the estimate."""

    grid: _Grid
    peak: _Local

    def __post_init__(self) -> None:
        self.at, self.near = (0.0, 0.0), self.peak
        self.run = self.error = math.sqrt(self.peak.other_curvature / self.peak.determinant)

    def lower_limit(self, confidence: float) -> float:
        """Infinite if the likelihood never falls so far."""
        score = normal_score(confidence)

        def excess(value: float) -> float:
            return score - self._corrected_root(value)

        with np.errstate(all="ignore"):
            # Newton's method nearly always ends in two or three steps.
            value, before = -score * self.error, math.inf
            while abs(missed := excess(value)) < before / 2 and self.run > 0:
                value, before = value - missed * self.run, abs(missed)
                if before < _CLOSE_ENOUGH:
                    return value
            for start in (1.0, 0.5, 0.25):
                self.at, self.near = (0.0, 0.0), self.peak
                limit = crossing(excess, -start * score * self.error, self.error, 2e-3)
                if not math.isnan(limit):
                    return limit
        return math.copysign(math.inf, -score)

    def _corrected_root(self, value: float) -> float:
        root, correction = self._root(value)
        if abs(root) < _SMALL_ROOT:
            sides = (self._root(side * 2 * _SMALL_ROOT * self.error)[1] for side in (-1, 1))
            correction = sum(sides) / 2
        return root + correction

    def _root(self, value: float) -> tuple[float, float]:
        """r and its correction; NaN where the other parameter has no best value."""
        if not self._settle(value):
            return math.nan, math.nan
        near = self.near
        step = near.other_slope / near.other_curvature
        drop = self.peak.height - near.height - near.other_slope * step / 2
        root = math.copysign(math.sqrt(max(2 * drop, 0.0)), -value)
        slope = near.slope - near.twist * step
        # The distance over which r changes by one.
        self.run = root / slope if abs(root) > _SMALL_ROOT and slope else self.error
        q = slope * math.sqrt(near.other_curvature / self.peak.determinant)
        return root, math.log(q / root) / root if q * root > 0 else math.nan

    def _settle(self, value: float) -> bool:
        drift = -self.near.twist / self.near.other_curvature * (value - self.at[0])
        reach = max(1.0, 5 * self.peak.errors[1])
        other, errors = self.at[1] + max(-reach, min(reach, drift)), self.near.errors
        best = (-math.inf, self.at[1])
        for _ in range(_MOST_NEWTON_STEPS):
            near = _Local.of(self.grid, (value, other), errors)
            if not (math.isfinite(sum(near)) and near.height >= best[0]):
                other = (other + best[1]) / 2
                continue
            best, step = (near.height, other), math.copysign(reach, near.other_slope)
            if near.other_curvature > 0 and near.curvature > 0:
                step, errors = near.other_slope / near.other_curvature, near.errors
                if abs(step) < _SETTLED * errors[1]:
                    self.at, self.near = (value, other + step), near
                    return True
            other += max(-reach, min(reach, step))
        return False


class LikelihoodMargins:
    """The margins of a two-parameter fit by maximum likelihood to rows with these `limits`."""

    def __init__(self, fitted: Distribution, limits: tuple[Floats, Floats, Floats]) -> None:
        self._likelihood = likelihood = _Likelihood(fitted, limits)
        # Amid the failures, a quantile and the scatter are least entangled.
        middle = -math.log1p(-likelihood.failures / limits[2][limits[2] > 0].sum() / 2)
        self._grid, self._lean = self._quantile_grid(middle)
        guess = likelihood.failures**-0.5
        with np.errstate(all="ignore"):
            peak = _Local.of(self._grid, (0.0, 0.0), (guess, guess))
            if peak.curvature > 0 and peak.other_curvature > 0 and min(peak.errors) < guess / 4:
                peak = _Local.of(self._grid, (0.0, 0.0), peak.errors)
        if not (peak.curvature > 0 and peak.determinant > 0):
            raise NotApplicableError("the likelihood is too flat at its maximum to give a bound")
        self._peak = peak

    def margin(self, hazard: float | None, confidence: float) -> float:
        grid, lean = self._quantile_grid(hazard)
        return -_Profile(grid, self._peak.sheared(lean - self._lean)).lower_limit(confidence)

    def inflation(self, confidence: float) -> float:
        profile = _Profile(
            lambda ratios, shifts: self._grid(shifts, ratios).T, self._peak.swapped()
        )
        with np.errstate(over="ignore"):
            return float(np.exp(-profile.lower_limit(confidence)))

    def _quantile_grid(self, hazard: float | None) -> tuple[_Grid, float]:
        """The likelihood over a quantile and the scatter, and how the one leans on the other."""
        likelihood = self._likelihood
        below, estimate, above = likelihood.heights(hazard, _LEAN_STEP * _THREE).tolist()

        def grid(shifts: Floats, log_ratios: Floats) -> Floats:
            if not abs(log_ratios[1]) < _FARTHEST_SCATTER:
                return np.full((3, 3), np.nan)
            centres = shifts + (estimate - likelihood.heights(hazard, log_ratios))[:, None]
            return likelihood(centres, log_ratios).T

        return grid, (above - below) / (2 * _LEAN_STEP)
