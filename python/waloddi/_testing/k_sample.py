"""Scholz and Stephens's k-sample Anderson-Darling test, with midranks."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from .._base import checks, limits
from .._base.core_inputs import Floats
from .._base.errors import InputError, NotApplicableError
from .._base.progress import shows_progress
from .._base.result import instructions_in_use
from .._data.sample import Data, Sample, observations_of, require_watched_from_new
from .._engine.exponentials import FromExponentials
from .._engine.planner import Route
from .._engine.pvalue import TestResult, count_pvalues
from .._engine.simulation import Options, Simulation


@dataclass(frozen=True, kw_only=True)
class KSampleTest(TestResult):
    """The result of `k_sample_test`.

    Attributes:
        adk: The statistic over k - 1, as CMH-17 prints it.
        standardised: The statistic less its mean, over its deviation, as SciPy gives it.
    """

    adk: float
    standardised: float
    sizes: tuple[int, ...]
    instruction_set: str | None = instructions_in_use()
    route: Route | None = None
    route_reason: str | None = None

    def __str__(self) -> str:
        return self._text(
            f"A² = {self.statistic:.4g} (ADK {self.adk:.4g}) for {len(self.sizes)} samples"
        )


@shows_progress
def k_sample_test(
    samples: Iterable[Data] | Mapping[Any, Data], **options: Unpack[Options]
) -> KSampleTest:
    """Tests whether several samples, such as batches, come from one population.

    The p-value is from random permutations, so it holds with ties and for small samples. Runouts
    are allowed if all stopped together, at or after the last failure.

    >>> batches = [[71.2, 73.5, 72.8, 74.1], [75.9, 77.0, 76.3, 78.4], [72.0, 74.8, 73.1, 72.5]]
    >>> k_sample_test(batches, rng=1).pvalue < 0.025
    True
    """
    simulation = Simulation.of(options)
    if hasattr(samples, "columns") or isinstance(samples, str) or not isinstance(samples, Iterable):
        raise InputError("samples must be a list or a dictionary with one entry for each sample")
    named = samples.items() if isinstance(samples, Mapping) else enumerate(samples)
    parts = [_items(f"samples[{name!r}]", data) for name, data in named]
    if len(parts) < 2:
        raise InputError(f"the test compares at least two samples, not {len(parts)}")
    failures, runouts = (np.concatenate(column) for column in zip(*parts, strict=True))
    if runouts.size and (np.ptp(runouts) or runouts[0] < failures.max(initial=-np.inf)):
        raise NotApplicableError(
            "the k-sample test ranks the items, so runouts must all have stopped together, at or "
            "after the last failure"
        )
    return permutation_test([np.append(f, np.full(r.size, np.inf)) for f, r in parts], simulation)


def _items(name: str, data: Data) -> tuple[Floats, Floats]:
    """The failures and the runouts. A batch may be too small or too uniform to be a `Sample`."""
    if isinstance(data, Sample) or hasattr(data, "num_censored"):
        sample = data if isinstance(data, Sample) else Sample(data)
        require_watched_from_new(sample, "the k-sample test")
        if sample.is_grouped or sample.is_interval:
            raise NotApplicableError(f"the k-sample test ranks values, and {name} has intervals")
        checks.whole(f"the size of {name}", sample.n, 1, limits.VALUES)
        rows = observations_of(sample)[:2]
        failures, runouts = (np.repeat(r.values, r.weights().astype(np.int64)) for r in rows)
        return failures, runouts
    values = data.compressed() if isinstance(data, np.ma.MaskedArray) else data
    return checks.finite_vector(name, values), np.empty(0)


def statistic_and_deviation(samples: Sequence[Floats]) -> tuple[float, float]:
    """The statistic and its null deviation, with no simulation."""
    statistic, observed = _observed(samples)
    return observed, _null_deviation(statistic.sizes)


def _observed(samples: Sequence[Floats]) -> tuple["_Statistic", float]:
    # In an order of their own, so that a seed gives one p-value however the items were listed.
    samples = sorted(map(np.sort, samples), key=lambda sample: (sample.size, sample.tobytes()))
    sizes = np.array([sample.size for sample in samples])
    _, levels, ties = np.unique(np.concatenate(samples), return_inverse=True, return_counts=True)
    if ties.size < 2:
        raise NotApplicableError("the k-sample test needs two distinct values")
    if sizes.max() < 2 or sizes.sum() < 4:
        raise NotApplicableError("the k-sample test needs four values, two of them in one sample")
    statistic = _Statistic(np.sort(levels), ties.astype(float), sizes)
    return statistic, float(statistic.of_levels(levels[None])[0])


def permutation_test(samples: Sequence[Floats], simulation: Simulation) -> KSampleTest:
    statistic, observed = _observed(samples)
    given, sizes = tuple(sample.size for sample in samples), statistic.sizes
    task = FromExponentials(statistic.levels.size, 1, statistic.shuffled_by)
    return KSampleTest(
        statistic=observed,
        adk=observed / (sizes.size - 1),
        standardised=(observed - (sizes.size - 1)) / _null_deviation(sizes),
        sizes=given,
        **count_pvalues(task, [observed], [(0, 1)], simulation)[0],
    )


@dataclass(frozen=True)
class _Statistic:
    """`levels` numbers each item's value among the distinct ones, which occur `ties` times."""

    levels: NDArray[np.intp]
    ties: Floats
    sizes: NDArray[np.intp]

    def shuffled_by(self, keys: Floats) -> Floats:
        return self.of_levels(self.levels[keys.argsort(axis=1)])[:, None]

    def of_levels(self, levels: NDArray[np.intp]) -> Floats:
        """For each row, which lists the samples one after another.

        A sample's squared count below each value is a sum over pairs of its items, and each pair
        counts from its larger item up. So the work does not grow with the number of samples.
        """
        total, ties, sizes = self.levels.size, self.ties, self.sizes
        below = ties.cumsum() - ties / 2
        weights = ties / (below * (total - below) - total * ties / 4)
        from_here_up = weights[::-1].cumsum()[::-1] - weights / 2
        offsets, places = np.repeat(np.arange(sizes.size) * ties.size, sizes), np.arange(total)
        keys = np.sort(levels + offsets, axis=1)
        ordered, share = keys - offsets, np.repeat(1 / sizes, sizes)
        ranks = places - np.repeat(sizes.cumsum() - sizes, sizes)
        pairs = (from_here_up[ordered] * ((2 * ranks + 1) * share)).sum(axis=1)
        equal_before: Any = 0
        if ties.size < total:
            starts = np.where(np.diff(keys, prepend=-1) > 0, places, 0)
            equal_before = places - np.maximum.accumulate(starts, axis=1)
        pairs -= (weights[ordered] * ((2 * equal_before + 1) * share)).sum(axis=1) / 4
        return np.asarray((total - 1) * (pairs - weights @ below**2 / total))


def _null_deviation(sizes: NDArray[np.intp]) -> float:
    """Scholz and Stephens's equation 4."""
    n, k, big_h = int(sizes.sum()), sizes.size, float((1 / sizes).sum())
    from_the_top = (1 / np.arange(n - 1, 0, -1)).cumsum()
    h, g = float(from_the_top[-1]), float(from_the_top[:-1] @ (1 / np.arange(2, n)))
    a = (4 * g - 6) * (k - 1) + (10 - 6 * g) * big_h
    b = (2 * g - 4) * k**2 + 8 * h * k + (2 * g - 14 * h - 4) * big_h - 8 * h + 4 * g - 6
    c = (6 * h + 2 * g - 2) * k**2 + (4 * h - 4 * g + 6) * k + (2 * h - 6) * big_h + 4 * h
    d = (2 * h + 6) * k**2 - 4 * h * k
    return math.sqrt((a * n**3 + b * n**2 + c * n + d) / ((n - 1) * (n - 2) * (n - 3)))
