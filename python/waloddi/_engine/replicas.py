"""How a sample came about, restated so that the engine can draw others like it."""

import math
from dataclasses import replace

import numpy as np

from .._base import limits
from .._base.core_inputs import Floats, Rounding, Source, Stated
from .._base.errors import NotApplicableError
from .._data.grid import cell_limits, snapped, steps_at, steps_beside
from .._data.recording.account import windows_of
from .._data.sample import (
    Sample,
    distinct_failures,
    has_ties,
    least_failure,
    observations_of,
    record_of,
)
from .._families.distribution import Distribution
from .planner import ROUNDING_IN_A_TABLE, TIES_IN_A_TABLE

# Rounding counts as coarse once n·(resolution / spread)² passes this. It then adds about 0.16 to
# A², and the plain statistics would mostly measure the rounding.
_COARSE = 4.0
_LEAST_COARSE_SIZE = 20
_MOST_CLASSES = 200


def source_like(sample: Sample, population: Distribution, *, same_failures: bool = True) -> Source:
    """The lives of `population`, passed through the sample's recording.

    With `same_failures`, the replicates of a test that stopped at a time are those with as many
    failures. That is for statistics which are built for that number, as those of gaps are.
    """
    windows = windows_of(record_of(sample))
    if not sample.is_grouped and not sample.is_interval:
        require_drawable(sample.n_failures)
        if same_failures and sample.censoring == "fixed-time":
            windows = windows._replace(failures=sample.n_failures)
    return population.seen_through(windows, sample.n)


def require_drawable(failures: int) -> None:
    if failures > limits.VALUES:
        raise NotApplicableError(
            f"each replicate would hold {failures:,} failures; the limit is {limits.VALUES:,}"
        )


def rounding_of(sample: Sample) -> Rounding | None:
    return record_of(sample).grid


def with_own_moments(rounding: Rounding, values: Floats) -> Rounding:
    """The rounding, for replicates that have the mean and spread which `values` had before it."""
    steps = (values - rounding.origin) / rounding.step
    variance = max(steps.var() - 1 / 12, steps.var() / 2)
    mean = rounding.origin + rounding.step * steps.mean()
    return rounding._replace(moments=(float(mean), rounding.step * math.sqrt(variance)))


def might_have_had_no_failure(sample: Sample) -> bool:
    """Whether repeats of the test would end without a failure more than about once in 500."""
    if sample.censoring not in ("fixed-time", "mixed") or sample.n_runouts < 2:
        return False
    if not sample.is_grouped and observations_of(sample).runouts.values[-1] < least_failure(sample):
        return False
    return sample.n * math.log1p(-sample.n_failures / sample.n) > -math.log(500)


def with_next_failure(sample: Sample) -> Sample:
    """The sample, had one of its longest runouts failed at the last moment."""
    if sample.is_grouped:
        ends, inside = observations_of(sample).classes
        return Sample.grouped(ends, inside + np.append(np.zeros(inside.size - 2), [1, -1]))
    lower, upper = sample.limits
    if not sample.is_interval and not sample.rounding:
        lower, upper = sample.values, np.where(sample.censored, np.inf, sample.values)
    counts = sample.counts
    longest = np.where(sample.censored & (counts > 0), lower, -np.inf).argmax()
    counts[longest] -= 1
    time, entry = lower[longest], sample.entry
    entry = None if entry is None else np.append(entry, entry[longest])
    rows = np.append(lower, time), np.append(upper, time), np.append(counts, 1)
    return Sample.intervals(*rows, entry=entry)


def is_coarse(sample: Sample) -> bool:
    """Whether a complete sample is rounded so coarsely that it is best treated as classes."""
    return sample.censoring == "none" and has_coarse_readings(sample)


def has_coarse_readings(sample: Sample) -> bool:
    """Whether the failures, with or without runouts, are too many for their steps to be ignored."""
    grid, failures = rounding_of(sample), sample.n_failures
    if grid is None or sample.is_interval or failures < _LEAST_COARSE_SIZE:
        return False
    values, counts = distinct_failures(sample)
    cells = steps_at(grid, values)
    step = cells[-1] * math.sqrt(
        np.average(np.minimum(cells / cells[-1], 1e100) ** 2, weights=counts)
    )
    steps = np.minimum((values - values[0]) / step, 1e100)
    deviation = math.sqrt(np.cov(steps, aweights=counts, bias=True))
    low, high = np.interp([0.25, 0.75], (counts.cumsum() - counts / 2) / failures, steps)
    # The middle half of readings to a few figures has its own, mostly finer, steps.
    middle = np.interp((low + high) / 2, steps, cells) / step
    return bool(failures > _COARSE * min(deviation, (high - low) / 1.349 / middle) ** 2)


def as_classes(sample: Sample, fitted: Distribution) -> Sample:
    """A rounded sample as counts in the cells of its grid, far into both tails.

    Only the empty classes beyond the readings depend on the fit, so that the likelihoods of
    different families can be compared.
    """
    grid = rounding_of(sample)
    assert grid is not None
    values, counts = distinct_failures(sample)
    reach = math.log(100 * sample.n)
    levels = 1 / (1 + np.exp(np.linspace(reach, -reach, _MOST_CLASSES)))
    least, most = values[0], values[-1]
    below, above = steps_beside(grid, values[[0, -1]])
    width = most - least + above[1]
    outer = np.clip(fitted.quantile(levels), least - width, most + width)
    cells = (most - least) / steps_at(grid, values).min()
    if cells <= 2 * _MOST_CLASSES:
        inner = np.linspace(least, most, 2 * round(cells) + 1)
    else:
        ranked = np.interp(levels, (counts.cumsum() - counts / 2) / sample.n, values)
        inner = np.append(ranked, np.linspace(least, most, _MOST_CLASSES // 4))
    # Limits on both sides of the extreme readings keep those out of the open classes.
    beside = [least - below[0], most - below[1]]
    marks = np.concatenate([outer[(outer < least) | (outer > most)], inner, beside])
    ends = np.unique(cell_limits(grid, snapped(grid, marks))[1])
    # A power of ten can be reached from either side, to within rounding.
    ends = np.append(ends[np.diff(ends, prepend=-np.inf) > 1e-3 * steps_at(grid, ends)], np.inf)
    inside = np.bincount(np.searchsorted(ends, values), counts, ends.size)
    return Sample.grouped(ends, inside, name=sample.name)


def as_intervals(sample: Sample) -> Sample:
    """A rounded sample with each reading replaced by its cell."""
    grid = rounding_of(sample)
    assert grid is not None
    lower, upper = sample.limits
    # Neighbouring cells must meet exactly, and a limit at zero must not be left a hair above it.
    ends = np.unique(np.concatenate([lower, upper, [0.0]]))
    ends = ends[np.isfinite(ends)]
    leads = np.diff(ends, prepend=-np.inf) > 1e-6 * steps_at(grid, ends)
    joined = ends[leads][leads.cumsum() - 1]
    joined[joined == joined[ends == 0]] = 0.0
    for limit in (lower, upper):
        finite = np.isfinite(limit)
        limit[finite] = joined[np.searchsorted(ends, limit[finite])]
    record, entry = record_of(sample), sample.entry
    stop, exits = record.stated.stop, observations_of(sample).runouts.values
    if not isinstance(stop, float):
        stop = float(exits[0]) if exits.size == 1 and entry is None else np.inf
    # No failure came after the end of the test, however far its cell reaches.
    if (lower[~sample.censored] < stop).all():
        upper[~sample.censored] = np.minimum(upper[~sample.censored], stop)
    if entry is not None:
        lower = np.maximum(lower, entry)
    cells = record_of(Sample.intervals(lower, upper, sample.counts, entry=entry))
    # The cells are now the inspections, so only a stop at a time can still hold as stated.
    stated = Stated(stop=None if isinstance(record.stated.stop, str) else record.stated.stop)
    return Sample(replace(cells, stated=stated), name=sample.name)


def _class_probabilities(sample: Sample, fitted: Distribution) -> tuple[Floats, Floats]:
    """The fitted probability of each distinct reading's class, and that below its middle."""
    grid = rounding_of(sample)
    assert grid is not None
    low, high = map(fitted.cdf, cell_limits(grid, distinct_failures(sample).values))
    return high - low, (low + high) / 2


def rounding_shows(sample: Sample, fitted: Distribution, *, by_ties: bool) -> bool:
    """Whether the rounding is coarse enough to move a statistic's null distribution.

    Statistics of spacings and runs feel it `by_ties`, and the others by what it adds to A².
    """
    if sample.resolution is None:
        return False
    inside, below = _class_probabilities(sample, fitted)
    counts = distinct_failures(sample).counts
    if by_ties:
        return bool(counts @ inside / 2 > TIES_IN_A_TABLE)
    return bool(counts @ (inside**2 / (12 * below * (1 - below) + 1e-300)) > ROUNDING_IN_A_TABLE)


def tie_notes(sample: Sample, fitted: Distribution) -> tuple[str, ...]:
    """A warning if the sample has ties that the simulated samples will lack."""
    if not has_ties(sample):
        return ()
    counts = distinct_failures(sample).counts
    pairs = float(counts @ (counts - 1) / 2)
    advice = "so p-values may be too small; set the resolution if you know it"
    if sample.resolution is None:
        return (f"the sample has ties but is taken as unrounded, {advice}",)
    # Chance ties are about Poisson; heaps beyond this mean coarser rounding than was found.
    expected = counts @ _class_probabilities(sample, fitted)[0] * sample.n / 2
    if pairs > 4 * expected + 10:
        return (
            f"the sample has far more ties than its rounding explains under this fit, {advice}",
        )
    return ()
