"""Fay, Brittain and Proschan's beta product procedure, as a lower bound on a quantile.

While r items are at risk, the cumulative hazard gathered until one fails is exponential with the
rate r. So the hazard at any age is at most a sum of exponentials: one for each failure before that
age, and one for the failure that is still awaited. As a survival, that is the product of betas.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._base.core_inputs import Floats
from ..._fitting.normal_theory import normal_share
from ..._fitting.roots import crossing

# With more terms the saddlepoint is within about 1e-5 of the exact chance.
_MOST_EXACT_TERMS = 64
# Many failures at one age enter in this many parts, each at its middle rate.
_PARTS = 64
_SERIES_TERMS = 16


def chance_beyond(rates: Floats, counts: Floats, hazard: float) -> float:
    """The chance that a sum of exponentials, `counts` of each rate, exceeds `hazard`."""
    if counts.sum() <= _MOST_EXACT_TERMS:
        return _exact_chance(np.repeat(rates, counts.astype(int)) * hazard)
    return _saddlepoint_chance(rates * hazard, counts)


def _exact_chance(rates: Floats) -> float:
    """By scaling and squaring the matrix of a process that passes through each rate in turn."""
    squarings = max(0, math.ceil(math.log2(rates.max()))) + 2
    step = (np.diag(rates[:-1], 1) - np.diag(rates)) / 2**squarings
    # The matrix less the identity, which keeps the digits of rates far below the greatest.
    change = term = step
    for power in range(2, _SERIES_TERMS):
        term = term @ step / power
        change = change + term
    for _ in range(squarings):
        change = change @ change + 2 * change
    return float(1 + change[0].sum())


def _saddlepoint_chance(rates: Floats, counts: Floats) -> float:
    """Lugannani and Rice's formula, for the sum to exceed 1."""
    least = float(rates.min())
    gaps = rates - least

    def shortfall(log_room: float) -> float:
        return -math.log(counts @ (1 / (gaps + math.exp(log_room))))

    room = math.exp(crossing(shortfall, math.log(least), 1.0, 1e-14))
    tilt, tilted = least - room, gaps + room
    standardised = tilt * math.sqrt(counts @ tilted**-2.0)
    if abs(standardised) < 1e-3:
        skewness = 2 * (counts @ tilted**-3.0) / (counts @ tilted**-2.0) ** 1.5
        return normal_share(-standardised - float(skewness) / 6)
    gain = tilt - float(counts @ np.log1p(tilt / tilted))
    root = math.copysign(math.sqrt(2 * max(gain, 1e-300)), tilt)
    density = math.exp(-(root**2) / 2) / math.sqrt(2 * math.pi)
    return normal_share(-root) + density * (1 / standardised - 1 / root)


@dataclass(frozen=True)
class RiskTable:
    """Each age at which an item left, ascending.

    Attributes:
        failures: How many failed at that age.
        at_risk: How many were surely at risk as they did.
        fewest: The fewest that were at risk at any time since the failure before.
    """

    ages: Floats
    failures: Floats
    at_risk: Floats
    fewest: Floats

    @classmethod
    def of(
        cls, lower: Floats, upper: Floats, counts: Floats, entry: Floats | None = None
    ) -> "RiskTable":
        """A failure counts at its `lower` limit, among the runouts that reached its `upper` one."""
        ages, places = np.unique(lower, return_inverse=True)
        ran_out = np.isinf(upper)
        failures = np.bincount(places, np.where(ran_out, 0, counts)).astype(float)
        found_by = ages.copy()
        np.maximum.at(found_by, places[~ran_out], upper[~ran_out])
        yet_to_fail = failures[::-1].cumsum()[::-1]
        watched, at_risk = (
            yet_to_fail + _from(lower[ran_out], counts[ran_out], age) for age in (ages, found_by)
        )
        if entry is not None:
            # Between two ages items only come in, so the fewest are there just after the first.
            before = np.nextafter(np.append(0 if ages[0] > 0 else -np.inf, ages[:-1]), np.inf)
            watched = watched - _from(entry, counts, before)
            at_risk = at_risk - _from(entry, counts, ages)
        fewest = np.where(failures > 0, np.minimum(watched, at_risk), watched)
        return cls(ages, failures, at_risk, _least_so_far(fewest, failures > 0))

    def bounding_place(self, share: float, confidence: float) -> int | None:
        """The last age that a `share` has not failed by, with this confidence."""
        hazard = -math.log1p(-share)

        def is_too_late(place: int) -> bool:
            rates, counts = self._terms(place)
            return rates.min() <= 0 or chance_beyond(rates, counts, hazard) > 1 - confidence

        # The bound lies before the age at which the expected hazard is gathered twice over.
        with np.errstate(divide="ignore", invalid="ignore"):
            expected = np.where(self.failures > 0, self.failures / self.at_risk.clip(0), 0).cumsum()
        end = min(int(np.searchsorted(expected, 2 * hazard)) + 2, self.ages.size)
        first = bisect_left(range(end), True, key=is_too_late)
        return first - 1 if first else None

    def _terms(self, place: int) -> tuple[Floats, Floats]:
        """The rates of the exponentials up to the first failure at this age, and their counts."""
        rows = np.flatnonzero(self.failures[:place])
        tied = rows[self.failures[rows] > 1]
        further = self.failures[tied] - 1
        parts = np.minimum(further, _PARTS).astype(int)
        owner = np.repeat(np.arange(tied.size), parts)
        number = np.arange(owner.size) - (parts.cumsum() - parts)[owner]
        sizes = (further / parts)[owner]
        rates = self.at_risk[tied][owner] - 0.5 - (number + 0.5) * sizes
        firsts = self.fewest[np.append(rows, place)]
        return np.append(firsts, rates), np.append(np.ones(firsts.size), sizes)


def _from(values: Floats, counts: Floats, limits: Floats) -> Floats:
    """How many items have a value at or above each limit."""
    order = values.argsort()
    totals = np.append(counts[order][::-1].cumsum()[::-1], 0)
    return np.asarray(totals[np.searchsorted(values[order], limits)])


def _least_so_far(numbers: Floats, ends: NDArray[np.bool_]) -> Floats:
    """The running minimum, begun afresh after each place that `ends` marks."""
    levels, ranks = np.unique(numbers, return_inverse=True)
    drops = (ends.cumsum() - ends) * levels.size
    return np.asarray(levels[np.minimum.accumulate(ranks - drops) + drops])
