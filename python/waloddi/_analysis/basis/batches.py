"""What differences between batches cost: Vangel's one-way random-effects bound, for any family.

For a normal population the bound is mean - T·S, where independent items would give mean - k·s.
The gap between the two is the allowance. It is worked out on the family's axis, and taken off that
family's own bound. A family with a longer lower tail than the normal's gets somewhat more.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base import limits
from ..._base.core_inputs import Floats, Params
from ..._base.errors import NotApplicableError
from ..._data.sample import Sample, require_watched_from_new
from ..._engine.simulation import Simulation
from ..._families.catalogue import FAMILIES
from ..._families.distribution import Distribution, hazards_of
from ..._fitting import axis
from ..._fitting.fit import distribution_of, fit
from ..._fitting.normal_theory import normal_score, tolerance_factor
from ..._testing.k_sample import KSampleTest, permutation_test

_PERMUTATIONS = 999
_POINTS_PER_INTERVAL = 16
# A batch of runouts alone moves up in every round, so the rounds must end.
_ROUNDS = 8
_LEAST_WITHIN = 0.05
_NORMAL = Distribution(FAMILIES["normal"], Params())
_BODY = np.array([normal_score((k + 0.5) / 200) for k in range(200)])


class MeanSquares(NamedTuple):
    """The one-way analysis of variance, with the sample's standard deviation."""

    between: float
    within: float
    deviation: float
    sizes: Floats

    def random_effects_margin(self, share: float, confidence: float) -> float:
        """T·S, the distance of the bound below the mean."""
        total, batches, score = int(self.sizes.sum()), self.sizes.size, normal_score(share)
        effective = (total - float(self.sizes @ self.sizes) / total) / (batches - 1)
        by_items = tolerance_factor(score, confidence, total, total - 1)
        if effective <= 1 + 1e-9:
            return by_items * self.deviation
        by_batches = tolerance_factor(score, confidence, batches, batches - 1)
        mixed = self.between + (effective - 1) * self.within
        weight = math.sqrt(max(self.between / mixed, 1 / effective))
        root = math.sqrt(effective)
        factor = (by_items - by_batches / root + (by_batches - by_items) * weight) / (1 - 1 / root)
        return factor * math.sqrt(mixed / effective)

    def allowance(self, share: float, confidence: float) -> float:
        """Slightly negative where the batches are more alike than chance would make them."""
        total = int(self.sizes.sum())
        by_items = tolerance_factor(normal_score(share), confidence, total, total - 1)
        return self.random_effects_margin(share, confidence) - by_items * self.deviation

    def further_error_of_mean(self, confidence: float) -> float:
        """By how much more the mean may be too high than that of independent items."""
        gap = max(math.sqrt(self.between) - self.deviation, 0.0)
        return normal_score(confidence) * gap / math.sqrt(self.sizes.sum())


def mean_squares(values: Floats, counts: Floats, numbers: NDArray[np.intp]) -> MeanSquares:
    """`numbers` gives each value's batch, from 0."""
    total, sizes = counts.sum(), np.bincount(numbers, counts).astype(float)
    values = values - counts @ values / total
    means = np.bincount(numbers, counts * values) / sizes
    between, within = sizes @ means**2, counts @ (values - means[numbers]) ** 2
    return MeanSquares(
        float(between / (sizes.size - 1)),
        float(within / max(total - sizes.size, 1)),
        math.sqrt((between + within) / (total - 1)),
        sizes,
    )


@dataclass(frozen=True)
class Batches:
    """A sample with the number of the batch of each row that holds any item."""

    sample: Sample
    numbers: NDArray[np.intp]
    _squares: dict[bool, tuple[MeanSquares, float]] = field(default_factory=dict)

    @classmethod
    def of(cls, sample: Sample, labels: Sequence[str]) -> "Batches":
        held = np.array(labels, dtype=object)[sample.counts > 0]
        numbers = {label: number for number, label in enumerate(dict.fromkeys(held))}
        return cls(sample, np.array([numbers[label] for label in held]))

    @property
    def count(self) -> int:
        return int(self.numbers.max()) + 1

    def allowance(self, logarithmic: bool, share: float, confidence: float) -> float:
        if self.count < 2:
            return 0.0
        squares, unit = self._analysed(logarithmic)
        return unit * squares.allowance(share, confidence)

    def design_effect(self) -> float:
        """About how many items it takes to tell as much as one independent item would."""
        if self.count < 2:
            return 1.0
        squares = self._analysed(False)[0]
        return max(1.0, squares.between / squares.deviation**2)

    def _analysed(self, logarithmic: bool) -> tuple[MeanSquares, float]:
        """The mean squares, and their unit."""
        if logarithmic not in self._squares:
            positions, hidden = self._positions(logarithmic, _ROUNDS)
            # In units of their range, so that extreme values cannot overflow the squares.
            unit = float(np.ptp(positions))
            if not unit > 0:
                raise NotApplicableError("the items are too much alike to compare the batches")
            squares = mean_squares(positions / unit, self._counts, self.numbers)
            stretch = math.hypot(1, hidden / unit / squares.deviation)
            self._squares[logarithmic] = squares, unit * stretch
        return self._squares[logarithmic]

    def lowered(
        self,
        value: float,
        logarithmic: bool,
        share: float,
        confidence: float,
        fitted: Distribution | None = None,
    ) -> float:
        """A bound for independent items, less the allowance."""
        allowance = max(self.allowance(logarithmic, share, confidence), 0.0)
        if (
            allowance
            and fitted
            and fitted.family.form != "normal"
            and not fitted.family.has_threshold
        ):
            squares, unit = self._analysed(logarithmic)
            stretch = max(_steepness(fitted, share) - 1, 0.0)
            allowance += stretch * unit * squares.further_error_of_mean(confidence)
        return value * math.exp(-allowance) if logarithmic else value - allowance

    def test(self, simulation: Simulation) -> KSampleTest:
        if self.sample.n > limits.VALUES:
            raise NotApplicableError("there are too many items to permute")
        repeats = self._counts.astype(np.int64)
        items = np.repeat(self._positions(False)[0], repeats)
        numbers = np.repeat(self.numbers, repeats)
        parts = np.split(items[numbers.argsort(kind="stable")], np.bincount(numbers).cumsum()[:-1])
        count = simulation.n_resamples or _PERMUTATIONS
        return permutation_test(parts, replace(simulation, n_resamples=count))

    @property
    def _counts(self) -> Floats:
        counts = self.sample.counts
        return counts[counts > 0].astype(float)

    def _positions(self, logarithmic: bool, rounds: int = 0) -> tuple[Floats, float]:
        """Each row on the axis, and the deviation that is hidden inside intervals.

        A runout or an interval stands at its mean under a normal fit on that axis. That draws
        the batches together, so in further `rounds` it is placed under its own batch's normal.
        """
        sample, held = self.sample, self.sample.counts > 0
        require_watched_from_new(sample, "the allowance for batches")
        if not (sample.n_runouts or sample.is_grouped or sample.is_interval or sample.rounding):
            return np.log(sample.values[held]) if logarithmic else sample.values[held], 0.0
        fitted = distribution_of(fit(sample, "lognormal" if logarithmic else "normal"))
        centre, unit = axis.centre_of(fitted), axis.scatter_of(fitted)
        lower, upper = ((axis.to_axis(fitted, end[held]) - centre) / unit for end in sample.limits)
        spans, counts = lower < upper, self._counts
        sizes = np.bincount(self.numbers, counts)
        positions, means, deviation = upper.copy(), np.zeros(self.count), 1.0
        for _ in range(rounds + 1):
            points = _spread(lower[spans], upper[spans], means[self.numbers[spans]], deviation)
            positions[spans] = points.mean(axis=1)
            hidden = float(counts[spans] @ points.var(axis=1))
            means = np.bincount(self.numbers, counts * positions) / sizes
            within = counts @ (positions - means[self.numbers]) ** 2 + hidden
            deviation = max(math.sqrt(within / max(sample.n - self.count, 1)), _LEAST_WITHIN)
        return centre + unit * positions, unit * math.sqrt(hidden / sample.n)


def _spread(lower: Floats, upper: Floats, means: Floats, deviation: float) -> Floats:
    """Equally likely points of each interval, under its own normal."""
    low, high = (_NORMAL.cdf((limit - means) / deviation)[:, None] for limit in (lower, upper))
    levels = low + (high - low) * (np.arange(_POINTS_PER_INTERVAL) + 0.5) / _POINTS_PER_INTERVAL
    points = means[:, None] + deviation * _NORMAL.quantile(np.clip(levels, 1e-300, 1 - 1e-16))
    return np.clip(points, lower[:, None], upper[:, None])


def _steepness(fitted: Distribution, share: float) -> float:
    """How far one normal score moves the quantile on its axis; 1 for the normal."""
    scores = np.append(normal_score(share) + np.array([-0.05, 0.05]), _BODY)
    scatter = 1.0 if fitted.family.is_location_scale else axis.scatter_of(fitted)
    low, high, *body = axis.heights(fitted.family, scatter, hazards_of(_NORMAL.cdf(scores)))
    return float((high - low) / 0.1 * _BODY.std() / np.std(body))
