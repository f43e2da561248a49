"""The limiting laws of D, W² and A², for large samples that no table covers.

The nulls of √n·D, W² and A² stop changing with n, so a smaller sample that is censored alike has
them too. Fine rounding lays a sawtooth over the empirical distribution, which adds a constant to
each; the constant stays the same if the step shrinks as 1 / √n.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.core_inputs import (
    Censoring,
    Floats,
    Rounding,
    Source,
    StopAtCount,
    StopAtTime,
    Withdrawals,
)
from .._data.grid import steps_at
from .._families.distribution import Distribution, hazards_of
from .threshold import equivalent_spread, logistic_levels

# Limiting laws serve samples with more failures than this.
LARGE_SAMPLE = 3000
_STAND_IN_FAILURES = 1000
_MOST_WITHDRAWALS = 200
# What rounding may add to A², for a table to be shifted by it and for a stand-in to imitate it.
_FINE_ROUNDING = 0.01
_MODERATE_ROUNDING = 0.25
# Siegmund's constant: a random walk seen at whole steps falls this far short of its maximum.
_OVERSHOOT = 0.5826


class StandIn(NamedTuple):
    """A smaller source, and how D, W² and A² of the large sample translate to it."""

    source: Source
    factors: Floats
    shifts: Floats


def fine_rounding_shifts(
    population: Distribution, source: Source, *, free_threshold: bool
) -> Floats | None:
    """What rounding adds to D, W² and A² of a large complete sample, if that is all it does."""
    if source.size <= LARGE_SAMPLE or (free_threshold and _hides_threshold(population, source)):
        return None
    shifts = _rounding_shifts(population, source, 1.0)
    return shifts if shifts[2] <= _FINE_ROUNDING else None


def stand_in(
    population: Distribution, source: Source, failures: int, *, free_threshold: bool
) -> StandIn | None:
    """A source of fewer items with the same nulls, if there is a sound one."""
    if failures <= LARGE_SAMPLE:
        return None
    if source.rounding and source.rounding.figures:
        # Significant figures cannot be made coarser by degrees.
        return None
    size = round(source.size * _STAND_IN_FAILURES / failures)
    share, shrink = failures / source.size, math.sqrt(source.size / size)
    like = population
    if free_threshold:
        spread = equivalent_spread(population, source.size, size, share)
        like = replace(population, params=population.params._replace(spread=spread))
    censoring = _censoring(source, population, like, size)
    if censoring is None:
        return None
    smaller = like.source(size, censoring, _rounding(source, population, like, share, shrink))
    own, theirs = (_rounding_shifts(*two, share) for two in ((population, source), (like, smaller)))
    if isinstance(censoring, Withdrawals) and own[2] > 1e-4:
        # Their statistics are taken in total hazard, where the sawtooth has another height.
        return None
    if own[2] > _MODERATE_ROUNDING or (
        free_threshold and (_hides_threshold(population, source) or _hides_threshold(like, smaller))
    ):
        return None
    # √n·D falls short of its limit by 1 / (6√n).
    own[0], theirs[0] = own[0] - 1 / (6 * source.size), theirs[0] - 1 / (6 * size)
    factors = np.array([shrink, 1.0, 1.0])
    return StandIn(smaller, factors, theirs - factors * own)


def _censoring(
    source: Source, population: Distribution, like: Distribution, size: int
) -> Censoring | None:
    match source.censoring:
        case StopAtTime(time, failures) if size >= _STAND_IN_FAILURES + 10:
            # The failures by that time stray from the fit, and by as many standard errors here.
            seen = float(hazards_of(np.array(failures / source.size)))
            stray = math.log(float(_hazards(population, np.array(time))) / seen)
            error = math.sqrt(math.expm1(seen) / size) / seen
            stray = np.clip(stray * math.sqrt(source.size / size), -4 * error, 4 * error)
            reached = hazards_of(np.array(_STAND_IN_FAILURES / size)) * math.exp(stray)
            return StopAtTime(float(like.at_hazards(reached)), _STAND_IN_FAILURES)
        case StopAtCount() | StopAtTime():
            return StopAtCount(_STAND_IN_FAILURES)
        case Withdrawals(times, shares):
            times, shares = _thinned(times, shares)
            moved = like.at_hazards(_hazards(population, times))
            return Withdrawals(times if like is population else moved, shares)
    return None


def _hazards(population: Distribution, times: Floats) -> Floats:
    return -np.log(np.clip(population.sf(times), 1e-300, 1 - 1e-16))


def _thinned(times: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """Merges neighbouring withdrawals, so that a replicate's cost does not grow with them."""
    merged = math.ceil(times.size / _MOST_WITHDRAWALS)
    starts = np.arange(0, times.size, merged)
    moments = np.add.reduceat(times * shares, starts) / np.add.reduceat(shares, starts)
    return moments, 1 - np.multiply.reduceat(1 - shares, starts)


def _rounding(
    source: Source, population: Distribution, like: Distribution, share: float, shrink: float
) -> Rounding | None:
    if source.rounding is None:
        return None
    before, after = (
        np.ptp(one.quantile(share * np.array([0.25, 0.75]))) for one in (population, like)
    )
    step, origin = source.rounding.step, source.rounding.origin
    origin += source.rounding.phase * step
    # Scaled about the threshold, the grid keeps its place where the density may be abrupt.
    threshold, stretch = population.params.origin, shrink * float(after / before)
    return Rounding(step * stretch, threshold + math.remainder(origin - threshold, step) * stretch)


def _hides_threshold(population: Distribution, source: Source) -> bool:
    """Whether the rounding, and no longer the sample's size, limits what is known of it."""
    if source.rounding is None:
        return False
    threshold = np.array([population.params.origin])
    return bool(
        source.size * population.cdf(threshold + steps_at(source.rounding, threshold))[0] > 1
    )


def _rounding_shifts(population: Distribution, source: Source, share: float) -> Floats:
    """What the sawtooth adds to D, W² and A², on average."""
    if source.rounding is None:
        return np.zeros(3)
    n = source.size
    levels = logistic_levels(0.5 / n, min(share, 1 - 0.5 / n), 200)
    values, widths = population.quantile(levels), np.gradient(levels)
    half = steps_at(source.rounding, values) / 2
    low, high = population.cdf(values - half), population.cdf(values + half)
    teeth, middle = high - low, np.clip((low + high) / 2, levels[0], 1 - levels[0])
    # Half a tooth is gained, but the largest gap is now sought only at the grid.
    gains = np.maximum(np.sqrt(n * teeth) - _OVERSHOOT, 0) ** 2 / (2 * n)
    squares = n * teeth**2 / 12 * widths
    widest = np.average(gains, weights=levels * (1 - levels) * widths)
    return np.array([widest, squares.sum(), (squares / (middle * (1 - middle))).sum()])
