"""Bounds that need no family: an order statistic, or Hanson and Koopmans's extrapolation."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._base.core_inputs import Floats
from ..._base.errors import NotApplicableError
from ..._base.wording import count_of, figure
from ..._data.sample import Sample
from ..._families.order_statistics import normal_means
from ..._fitting.normal_theory import normal_score
from ..._fitting.roots import crossing

# Below this share the bound leans on the largest value, as CMH-17's A-basis does.
_LEAST_SHARE_FOR_BEST_ORDER = 0.05
_NODES = 2001
_MOST_ORDERS_TRIED = 60


class FreeBound(NamedTuple):
    value: float
    # To follow "It is".
    description: str


def specimens_for_order_statistic(share: float, confidence: float) -> int:
    """The least sample whose least value is a bound: 29 for a B-basis, 299 for an A-basis."""
    return max(1, math.ceil(math.log1p(-confidence) / math.log1p(-share) - 1e-9))


def bounding_rank(size: int, share: float, confidence: float) -> int:
    """The highest rank that lies below the quantile with this confidence; 0 if none does."""
    if size < specimens_for_order_statistic(share, confidence):
        return 0
    reach = 10 * math.sqrt(size * share * (1 - share)) + 30
    counts = np.arange(max(0, int(size * share - reach)), min(size, int(size * share + reach)) + 1)
    ratios = (size - counts[:-1]) / counts[1:] * (share / (1 - share))
    logs = np.append(0, np.log(ratios).cumsum())
    at_most = np.exp(logs - logs.max()).cumsum()
    return max(1, int(counts[0] + np.count_nonzero(at_most <= (1 - confidence) * at_most[-1])))


@lru_cache(maxsize=1024)
def hanson_koopmans_factor(size: int, order: int, share: float, confidence: float) -> float:
    """The k for which y[order] - k·(y[order] - y[1]) is a bound, if ln F is concave in y.

    The worst case is a uniform variable U on a logarithmic axis. There U[1] / U[order] is the
    least of order - 1 uniform values, whatever U[order] is.
    """
    above = size - order + 1
    spread = math.sqrt(1 / order + 1 / above)
    centre = math.log(order / above)
    log_odds = centre + np.linspace(-8 * spread - 16 / order, 8 * spread + 16 / above, _NODES)
    log_u = -np.logaddexp(0, -log_odds)
    log_weights = (size + 1) * log_u - above * log_odds
    weights = np.exp(log_weights - log_weights.max())
    needed = np.minimum(math.log(share) - log_u, 0)

    def excess(log_factor: float) -> float:
        missed = weights @ (-np.expm1(needed / math.exp(log_factor))) ** (order - 1)
        return math.log((1 - confidence) * weights.sum()) - math.log(max(missed, 1e-300))

    return math.exp(crossing(excess, 0.0, 0.3, 1e-9))


@lru_cache(maxsize=256)
def best_order(size: int, highest: int, share: float, confidence: float) -> int:
    """Vangel's choice: the order whose bound lies closest to the truth for a normal population."""
    if share < _LEAST_SHARE_FOR_BEST_ORDER:
        return highest
    means = normal_means(size)

    def distance(order: int) -> float:
        factor = hanson_koopmans_factor(size, order, share, confidence)
        return abs(float(factor * means[0] + (1 - factor) * means[order - 1]) - normal_score(share))

    return min(range(2, min(highest, _MOST_ORDERS_TRIED) + 1), key=distance)


class _Ordered(NamedTuple):
    """Ascending limits, and how many items have come by each."""

    values: Floats
    totals: Floats

    @classmethod
    def of(cls, values: Floats, counts: Floats) -> "_Ordered":
        distinct, places = np.unique(values[counts > 0], return_inverse=True)
        return cls(distinct, np.bincount(places, counts[counts > 0]).cumsum())

    def at(self, rank: int) -> float:
        return float(self.values[np.searchsorted(self.totals, rank)])

    def ties_at(self, rank: int) -> float:
        return float(np.diff(self.totals, prepend=0)[np.searchsorted(self.totals, rank)])


def free_bound(sample: Sample, share: float, confidence: float, positive: bool) -> FreeBound:
    """Each item counts at whichever of its limits makes the bound lower, so any censoring is safe.

    Raises `NotApplicableError` if the sample gives no bound.
    """
    rank = bounding_rank(sample.n, share, confidence)
    lower, upper = _limits(sample, max(rank, 1))
    least = lower.at(max(rank, 1))
    if least == -np.inf or (positive and least <= 0):
        raise NotApplicableError("too many of the weakest items may lie anywhere down to zero")
    caveat = ""
    if sample.is_grouped or sample.is_interval or least != upper.at(max(rank, 1)):
        caveat = ", each taken at the least that it can be"
    if rank:
        place = f"number {rank:,} from the bottom" if rank > 1 else "the least"
        return FreeBound(least, f"{place} of {count_of(sample.n, 'value')}{caveat}")
    if sample.n_failures < 2:
        raise NotApplicableError(f"{count_of(sample.n_failures, 'failure')} shows no scatter")
    order = best_order(sample.n, sample.n_failures, share, confidence)
    if upper.at(order) == least:
        order = sample.n_failures
    if (top := upper.at(order)) == least:
        raise NotApplicableError(f"every failure is at {figure(least)}, which shows no scatter")
    factor = hanson_koopmans_factor(sample.n, order, share, confidence)
    value = top * (least / top) ** factor if positive else top - factor * (top - least)
    return FreeBound(
        value,
        "Hanson and Koopmans's bound, which assumes a lower tail no longer than "
        f"{'a Weibull' if positive else 'an exponential'} one",
    )


def _limits(sample: Sample, rank: int) -> tuple[_Ordered, _Ordered]:
    """Rounding counts if it has a direction, or is coarse beside the scatter of this rank."""
    counts, (lower, upper) = sample.counts.astype(float), sample.limits
    if not (sample.is_grouped or sample.is_interval or sample.rounding):
        readings = _Ordered.of(sample.values, counts)
        if readings.ties_at(rank) <= 1 + math.sqrt(rank):
            return readings, _Ordered.of(np.where(sample.censored, np.inf, sample.values), counts)
    return _Ordered.of(lower, counts), _Ordered.of(upper, counts)
