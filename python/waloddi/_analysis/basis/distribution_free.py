"""Bounds that need no family: an order statistic, the beta product, or an extrapolation."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.core_inputs import Floats
from ..._base.errors import NotApplicableError
from ..._base.wording import count_of, figure
from ..._data.sample import Sample, least_failure
from ..._families.order_statistics import normal_means
from ..._fitting.normal_theory import normal_score
from ..._fitting.roots import crossing
from .beta_product import RiskTable

# The share and confidence for which CMH-17 chooses an order. Further out it takes the highest.
_B_BASIS = (0.1, 0.95)
_NODES = 2001
_TOO_FEW_FROM_NEW = "with late entry, too few items were watched from new"
_DOWN_TO_ZERO = "too many of the weakest items may lie anywhere down to zero"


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
def best_order(size: int, highest: int) -> int:
    """Vangel's choice: the order whose B-basis is closest to the truth for a normal population."""
    if size >= specimens_for_order_statistic(*_B_BASIS):
        return highest
    means, truth = normal_means(size), normal_score(_B_BASIS[0])

    def distance(order: int) -> float:
        factor = hanson_koopmans_factor(size, order, *_B_BASIS)
        return abs(float(factor * means[0] + (1 - factor) * means[order - 1]) - truth)

    return min(range(2, highest + 1), key=distance)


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


@dataclass(frozen=True)
class FreeBounds:
    """A sample's bounds for any share and confidence. Each item counts at its safer limit."""

    sample: Sample
    positive: bool

    def bound(self, share: float, confidence: float) -> FreeBound:
        """Raises `NotApplicableError` if the sample gives none."""
        seen = self.seen(share, confidence)
        is_late = self.sample.entry is not None
        if is_late or bounding_rank(self.size, share, confidence):
            if seen is None:
                raise NotApplicableError(_TOO_FEW_FROM_NEW if is_late else _DOWN_TO_ZERO)
            return seen
        try:
            beyond = self._hanson_koopmans(share, confidence)
        except NotApplicableError:
            if seen is None:
                raise
            return seen
        # Here either can be too high only if the first failure is, so their errors do not add up.
        return seen if seen and seen.value > beyond.value else beyond

    def seen(self, share: float, confidence: float) -> FreeBound | None:
        """The bound that assumes nothing, which is one of the sample's own values."""
        # Late entry leaves out the items that failed young, so ranks say nothing.
        found = [self._order_statistic(share, confidence)] if self.sample.entry is None else []
        if self.sample.censoring == "mixed":
            # It is never the lower one for exact lives, but may be for wide intervals.
            found.append(self._beta_product(share, confidence))
        usable = (bound for bound in found if bound and self._is_usable(bound.value))
        return max(usable, key=lambda bound: bound.value, default=None)

    @cached_property
    def size(self) -> int:
        """The items that had not been withdrawn when the first may have failed."""
        return int(self.sample.counts[self._stayed].sum())

    @cached_property
    def _stayed(self) -> NDArray[np.bool_]:
        sample = self.sample
        held = sample.counts > 0
        if sample.censoring != "mixed" or not sample.n_failures:
            return held
        return held & (~sample.censored | (sample.values >= least_failure(sample)))

    @property
    def _has_readings(self) -> bool:
        return not (self.sample.is_grouped or self.sample.is_interval or self.sample.rounding)

    @cached_property
    def _reading_limits(self) -> tuple[Floats, Floats]:
        values = self.sample.values
        return values, np.where(self.sample.censored, np.inf, values)

    @cached_property
    def _readings(self) -> list[_Ordered]:
        return [self._ordered(end) for end in self._reading_limits]

    @cached_property
    def _cells(self) -> list[_Ordered]:
        return [self._ordered(end) for end in self.sample.limits]

    def _ordered(self, values: Floats) -> _Ordered:
        return _Ordered.of(values[self._stayed], self.sample.counts[self._stayed].astype(float))

    def _limits(self, rank: int) -> list[_Ordered]:
        """Rounding counts if it has a direction, or is coarse beside the scatter of this rank."""
        if self._has_readings and not _is_coarse(self._readings[0].ties_at(rank), rank):
            return self._readings
        return self._cells

    def _is_usable(self, value: float) -> bool:
        return value > (0 if self.positive else -np.inf)

    def _order_statistic(self, share: float, confidence: float) -> FreeBound | None:
        if not (rank := bounding_rank(self.size, share, confidence)):
            return None
        lower, upper = self._limits(rank)
        if upper.at(rank) == np.inf and self.sample.censoring != "mixed":
            failed = f"{self.sample.n_failures:,} of {count_of(self.size, 'item')}"
            return FreeBound(lower.at(rank), f"the end of the test, by which {failed} had failed")
        place = f"number {rank:,} from the bottom" if rank > 1 else "the least"
        words = f"{place} of {count_of(self.size, 'value')}"
        if self.size < self.sample.n:
            words += " that reach the first failure"
        if self.sample.is_grouped or self.sample.is_interval or lower.at(rank) != upper.at(rank):
            words += ", each taken at the least that it can be"
        return FreeBound(lower.at(rank), words)

    @cached_property
    def _risks(self) -> RiskTable:
        held = self.sample.counts > 0
        lower, upper = self._reading_limits if self._has_readings else self.sample.limits
        counts, entry = self.sample.counts[held].astype(float), self.sample.entry
        return RiskTable.of(
            lower[held], upper[held], counts, None if entry is None else entry[held]
        )

    def _beta_product(self, share: float, confidence: float) -> FreeBound | None:
        risks = self._risks
        if (place := risks.bounding_place(share, confidence)) is None:
            return None
        value, before = float(risks.ages[place]), int(risks.failures[:place].sum())
        if self._has_readings and _is_coarse(risks.failures[place], before + 1):
            value = float(self.sample.limits[0][self.sample.values == value].min())
        return FreeBound(
            value,
            "the beta product bound, which counts each survivor for as long as it was watched; "
            f"{count_of(before, 'failure')} came before it",
        )

    def _hanson_koopmans(self, share: float, confidence: float) -> FreeBound:
        (lower, upper), failures = self._limits(1), self.sample.n_failures
        if not self._is_usable(least := lower.at(1)):
            raise NotApplicableError(_DOWN_TO_ZERO)
        if failures < 2:
            raise NotApplicableError(f"{count_of(failures, 'failure')} shows no scatter")
        if upper.at(failures) == least:
            raise NotApplicableError(f"every failure is at {figure(least)}, which shows no scatter")

        def extrapolated(order: int, share: float) -> float:
            top, factor = (
                upper.at(order),
                hanson_koopmans_factor(self.size, order, share, confidence),
            )
            return top * (least / top) ** factor if self.positive else top - factor * (top - least)

        order, turn = best_order(self.size, failures), _B_BASIS[0]
        order = order if upper.at(order) > least else failures
        value = extrapolated(order if share >= turn else failures, share)
        if share < turn and order < failures:
            # The change of order must not lift the bound as the share falls.
            value = min(value, extrapolated(order, turn))
        return FreeBound(
            min(value, least),
            "Hanson and Koopmans's bound, which assumes a lower tail no longer than "
            f"{'a Weibull' if self.positive else 'an exponential'} one",
        )


def _is_coarse(ties: float, rank: int) -> bool:
    return ties > 1 + math.sqrt(rank)
