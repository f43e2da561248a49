"""How a sample came about, restated so that the engine can draw others like it."""

import math

import numpy as np

from .._base import limits
from .._base.core_inputs import (
    Censoring,
    Classes,
    Floats,
    Rounding,
    Source,
    StopAtCount,
    StopAtTime,
    Withdrawals,
)
from .._base.errors import NotApplicableError
from .._data.sample import Sample, distinct_failures, has_ties, least_failure, observations_of
from .._families.distribution import Distribution

# Rounding counts as coarse once n·(resolution / spread)² passes this. It then adds about 0.16 to
# A², and the plain statistics would mostly measure the rounding.
_COARSE = 4.0
_LEAST_COARSE_SIZE = 20
_MOST_CLASSES = 200


def source_like(sample: Sample, population: Distribution, *, same_failures: bool = True) -> Source:
    """Draws from `population` with the sample's censoring, classes and rounding.

    A test that stopped at a fixed time keeps its number of failures if `same_failures`. That suits
    a test of fit, but not a confidence bound, for which that number is part of the uncertainty.
    """
    if not sample.is_grouped:
        require_drawable(sample.n_failures)
    return population.source(sample.n, _censoring(sample, same_failures), rounding_of(sample))


def require_drawable(failures: int) -> None:
    if failures > limits.VALUES:
        raise NotApplicableError(
            f"each replicate would hold {failures:,} failures; the limit is {limits.VALUES:,}"
        )


def rounding_of(sample: Sample) -> Rounding | None:
    if sample.resolution is None:
        return None
    values, counts = distinct_failures(sample)
    return Rounding(sample.resolution, float(values[counts.argmax()]))


def with_own_moments(rounding: Rounding, values: Floats) -> Rounding:
    """The rounding, for replicates that have the mean and spread which `values` had before it."""
    steps = (values - rounding.origin) / rounding.step
    variance = max(steps.var() - 1 / 12, steps.var() / 2)
    mean = rounding.origin + rounding.step * steps.mean()
    return rounding._replace(moments=(float(mean), rounding.step * math.sqrt(variance)))


def _censoring(sample: Sample, same_failures: bool) -> Censoring:
    failures, runouts, classes = observations_of(sample)
    if sample.is_grouped:
        return Classes(classes.values)
    if sample.censoring in ("none", "fixed-count"):
        return StopAtCount(sample.n_failures)
    if sample.censoring == "fixed-time" and same_failures:
        return StopAtTime(float(runouts.values[0]), sample.n_failures)
    failed = np.append(0, failures.weights().cumsum())
    failed_by_then = failed[np.searchsorted(failures.values, runouts.values, side="right")]
    on_test = sample.n - failed_by_then - (runouts.counts.cumsum() - runouts.counts)
    return Withdrawals(runouts.values, runouts.counts / on_test)


def might_have_had_no_failure(sample: Sample) -> bool:
    """Whether repeats of the test would end without a failure more than about once in 500."""
    if sample.censoring not in ("fixed-time", "mixed") or sample.n_runouts < 2:
        return False
    if not sample.is_grouped and observations_of(sample).runouts.values[-1] < least_failure(sample):
        return False
    return sample.n * math.log1p(-sample.n_failures / sample.n) > -math.log(500)


def with_next_failure(sample: Sample) -> Sample:
    """The sample, had one of its longest runouts failed at the last moment."""
    values, censored, counts = sample.values, sample.censored, sample.counts
    longest = np.where(censored & (counts > 0), values, -np.inf).argmax()
    counts[longest] -= 1
    if sample.is_grouped:
        counts[longest - 1] += 1
        return Sample.grouped(values, counts)
    return Sample(np.append(values, values[longest]), np.append(censored, 0), np.append(counts, 1))


def is_coarse(sample: Sample) -> bool:
    """Whether a complete sample is rounded so coarsely that it is best treated as classes."""
    if sample.resolution is None or sample.n_runouts or sample.n < _LEAST_COARSE_SIZE:
        return False
    values, counts = distinct_failures(sample)
    steps = np.minimum((values - values[0]) / sample.resolution, 1e100)
    deviation = math.sqrt(np.cov(steps, aweights=counts, bias=True))
    low, high = np.interp([0.25, 0.75], (counts.cumsum() - counts / 2) / sample.n, steps)
    return bool(sample.n > _COARSE * min(deviation, (high - low) / 1.349) ** 2)


def as_classes(sample: Sample, fitted: Distribution) -> Sample:
    """A rounded sample as counts between the midpoints of its grid, far into both tails."""
    rounding = rounding_of(sample)
    assert rounding is not None
    values, counts = distinct_failures(sample)
    reach = math.log(100 * sample.n)
    levels = 1 / (1 + np.exp(np.linspace(reach, -reach, _MOST_CLASSES)))
    width = values[-1] - values[0] + rounding.step
    marks = np.clip(fitted.quantile(levels), values[0] - width, values[-1] + width)
    # Limits on both sides of the extreme readings keep those out of the open classes.
    steps = (np.concatenate([marks, values[[0, -1]]]) - rounding.origin) / rounding.step
    halves = np.unique(np.rint(np.append(steps, steps[-2:] - 1))) + 0.5
    limits = np.append(np.unique(rounding.origin + rounding.step * halves), np.inf)
    inside = np.bincount(np.searchsorted(limits, values), counts, limits.size)
    return Sample.grouped(limits, inside, name=sample.name)


def _class_probabilities(sample: Sample, fitted: Distribution) -> tuple[Floats, Floats]:
    """The fitted probability of each distinct reading's class, and that below its middle."""
    assert sample.resolution is not None
    values = distinct_failures(sample).values
    low, high = (fitted.cdf(values + side * sample.resolution) for side in (-0.5, 0.5))
    return high - low, (low + high) / 2


def rounding_shows(sample: Sample, fitted: Distribution, *, by_ties: bool) -> bool:
    """Whether the rounding is coarse enough to move a statistic's null distribution.

    Statistics of spacings and runs feel it `by_ties`, once one sample in fifty has a tie. The
    others feel it once it adds 0.0001 to A².
    """
    if sample.resolution is None:
        return False
    inside, below = _class_probabilities(sample, fitted)
    counts = distinct_failures(sample).counts
    if by_ties:
        return bool(counts @ inside / 2 > 0.02)
    return bool(counts @ (inside**2 / (12 * below * (1 - below) + 1e-300)) > 1e-4)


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
        found = f"rounding to {sample.resolution:.6g}"
        return (f"the sample has far more ties than {found} explains under this fit, {advice}",)
    return ()
