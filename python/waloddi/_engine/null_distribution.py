"""The distribution of a statistic, known from a table row or from replicates."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from .._base import core
from .._base.core_inputs import Floats
from .planner import ANY_SIMULATION, CARRIED_TABLE, TABLE, Plan
from .pvalue import EQUAL_WITHIN, Calibration, NullSource, require_replicates, simulation_plan
from .simulation import Simulation, Task, measured

# Up to this many replicates are kept and sorted; more are counted in fine bins.
_SORTED_REPLICATES = 4_000_000
_PILOT_REPLICATES = 10_000
# From this many replicates on, a short pilot finds where the wanted tail begins.
_TAILED_REPLICATES = 200_000
_TAIL_PILOT = 2048
_BINS = 2**17
_BIN_REACH = 16.0


@dataclass(frozen=True)
class NullDistribution(ABC):
    source: NullSource
    n_resamples: int
    seed: int
    generator: str
    # The smallest tail probability that can be told; beyond it a p-value is only a bound.
    floor: float
    # How its replicates were run, if they are fresh ones.
    made_by: Plan = field(default=ANY_SIMULATION, kw_only=True)

    @property
    def plan(self) -> Plan:
        return {"table": TABLE, "limiting law": CARRIED_TABLE}.get(self.source, self.made_by)

    @abstractmethod
    def lower(self, x: Floats) -> Floats:
        """P(statistic ≤ x)."""

    @abstractmethod
    def upper(self, x: Floats) -> Floats:
        """P(statistic ≥ x)."""

    @abstractmethod
    def quantile(self, p: Floats) -> Floats: ...

    def tail(self, x: Floats, sign: int) -> Floats:
        """The p-value in the upper tail (sign 1), the lower (-1) or both (0)."""
        if sign:
            return self.upper(x) if sign > 0 else self.lower(x)
        return np.asarray(np.minimum(1.0, 2 * np.minimum(self.lower(x), self.upper(x))))

    def bounds(self, pvalues: Floats, sign: int) -> NDArray[np.int8]:
        """-1 where a p-value is only an upper bound, 1 where only a lower bound, else 0."""
        floor = self.floor * (1 + 1e-6)
        above = (pvalues >= 1 - floor) & (self.floor > 0 and sign != 0)
        return above.astype(np.int8) - (pvalues <= floor * (1 if sign else 2))

    def calibration(self, statistic: float, sign: int) -> Calibration:
        pvalues = self.tail(np.array([statistic]), sign)
        pvalue = float(pvalues[0])
        bound = int(self.bounds(pvalues, sign)[0])
        return Calibration(
            pvalue=round(pvalue, 12) if bound else pvalue,
            pvalue_bound="<" if bound < 0 else ">" if bound else None,
            stderr=float(self.pvalue_error(pvalues, sign)[0]),
            source=self.source,
            n_resamples=self.n_resamples,
            seed=self.seed,
            generator=self.generator,
            route=self.plan.route,
            route_reason=self.plan.reason,
        )

    def pvalue_error(self, pvalues: Floats, sign: int) -> Floats:
        return np.sqrt(pvalues * ((1 if sign else 2) - pvalues) / self.n_resamples)

    def quantile_with_error(self, p: Floats) -> tuple[Floats, Floats]:
        """A quantile and its standard error, from the slope across a few errors of its level."""
        error = np.sqrt(p * (1 - p) / self.n_resamples)
        low, high = np.maximum(p - 4 * error, self.floor), np.minimum(p + 4 * error, 1 - self.floor)
        below, quantile, above = self.quantile(np.array([low, p, high]))
        return quantile, (above - below) / (high - low) * error


@dataclass(frozen=True)
class Knots(NullDistribution):
    """Ascending values and the log odds of their levels, joined by straight lines."""

    values: Floats
    log_odds: Floats

    def lower(self, x: Floats) -> Floats:
        return self._tail(x, -1)

    def upper(self, x: Floats) -> Floats:
        return self._tail(x, 1)

    def _tail(self, x: Floats, sign: int) -> Floats:
        tail = 1 / (1 + np.exp(sign * np.interp(x, self.values, self.log_odds)))
        return np.asarray(np.minimum(np.maximum(tail, self.floor), 1 - self.floor))

    def quantile(self, p: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(np.interp(np.log(p / (1 - p)), self.log_odds, self.values))


@dataclass(frozen=True)
class Bins(Knots):
    """Knots at the edges of bins. A tail takes in all of a bin, which may hold a single count."""

    def lower(self, x: Floats) -> Floats:
        above = np.searchsorted(self.values, x + EQUAL_WITHIN * np.abs(x), side="right")
        return super().lower(self.values.take(above, mode="clip"))

    def upper(self, x: Floats) -> Floats:
        below = np.searchsorted(self.values, x - EQUAL_WITHIN * np.abs(x)) - 1
        return super().upper(self.values.take(below, mode="clip"))


@dataclass(frozen=True)
class Replicates(NullDistribution):
    values: Floats

    @cached_property
    def ordered(self) -> Floats:
        return np.sort(self.values)

    def lower(self, x: Floats) -> Floats:
        at_most = np.searchsorted(self.ordered, x + EQUAL_WITHIN * np.abs(x), side="right")
        return (at_most + 1) / (self.n_resamples + 1)

    def upper(self, x: Floats) -> Floats:
        below = np.searchsorted(self.ordered, x - EQUAL_WITHIN * np.abs(x))
        return (self.n_resamples - below + 1) / (self.n_resamples + 1)

    def quantile(self, p: Floats) -> Floats:
        return _order_statistics(self.values, self.n_resamples, p)


@dataclass(frozen=True)
class UpperTail(NullDistribution):
    """The largest replicates; the others were only counted. It gives high quantiles alone."""

    values: Floats

    def lower(self, x: Floats) -> Floats:
        raise NotImplementedError("only the upper quantiles of this distribution were kept")

    upper = lower

    def quantile(self, p: Floats) -> Floats:
        return _order_statistics(self.values, self.n_resamples, p)


def _order_statistics(largest: Floats, count: int, p: Floats) -> Floats:
    """The quantiles of `count` values, from the `largest` of them, which are reordered."""
    place = np.clip(p * (count + 1) - 1, 0, count - 1)
    first, missing = int(place.min()), count - largest.size
    if first < missing:
        raise ValueError("this quantile lies below the replicates that were kept")
    # Critical values lie in the upper tail, and sorting only that saves most of the time.
    largest.partition(first - missing)
    tail = np.sort(largest[first - missing :])
    low, high = (tail[np.asarray(f(place), dtype=np.intp) - first] for f in (np.floor, np.ceil))
    return np.asarray(low + place % 1 * (high - low))


def from_replicates(values: Floats, simulation: Simulation, task: Task | None = None) -> Replicates:
    """The result takes `values` over, and may reorder them."""
    require_replicates(values.size)
    made = (values.size, simulation.seed, simulation.generator)
    return Replicates("simulation", *made, 0.0, values, made_by=simulation_plan(task, simulation))


def simulate_nulls(
    job: Task, columns: Sequence[int], count: int, simulation: Simulation, tail: float = 1.0
) -> list[NullDistribution]:
    """The distribution of each column from one pass, in memory that does not grow with `count`.

    With a `tail` below 1, the result need give only the quantiles within that upper tail.
    """
    if count >= _TAILED_REPLICATES and (
        tails := _upper_tails(job, columns, count, simulation, tail)
    ):
        return tails
    if count <= _SORTED_REPLICATES:
        kept, filled = np.empty((len(columns), count)), 0
        for part in simulation.chunks(job, count, partial(_columns, list(columns))):
            kept[:, filled : filled + part.shape[1]] = part
            filled += part.shape[1]
        return [from_replicates(values[:filled], simulation, job) for values in kept]
    pilots = simulate_nulls(job, columns, _PILOT_REPLICATES, simulation)
    quantiles = np.array([pilot.quantile(np.array([0.1, 0.5, 0.9])) for pilot in pilots])
    centres, widths = quantiles[:, 1:2], np.maximum((quantiles[:, 2:] - quantiles[:, :1]) / 2, 1e-9)
    counts = sum(simulation.chunks(job, count, partial(_binned, list(columns), centres, widths)))
    edges = centres + widths * np.sinh(np.linspace(-_BIN_REACH, _BIN_REACH, _BINS + 1))
    return [
        replace(_from_bins(*binned, simulation), made_by=simulation_plan(job, simulation))
        for binned in zip(edges, np.asarray(counts), strict=True)
    ]


def _upper_tails(
    job: Task, columns: Sequence[int], count: int, simulation: Simulation, tail: float
) -> list[NullDistribution] | None:
    """Keeps what lies above a cut and counts the rest, unless the tail is too large for that."""
    kept = _with_margin(tail, _TAIL_PILOT, 6)
    if kept > 0.5 or kept * count > _SORTED_REPLICATES:
        return None
    pilots = simulate_nulls(job, columns, _TAIL_PILOT, replace(simulation, progress=False))
    cuts = [float(pilot.quantile(np.array([1 - kept]))[0]) for pilot in pilots]
    counts, parts = zip(*simulation.chunks(job, count, partial(_above, columns, cuts)), strict=True)
    total, values = sum(counts), [np.concatenate(column) for column in zip(*parts, strict=True)]
    # A quantile's standard error looks four errors beyond it.
    if min(column.size for column in values) < total * _with_margin(tail, total, 4):
        return None
    made = (total, simulation.seed, simulation.generator)
    return [
        UpperTail("simulation", *made, 0.0, column, made_by=simulation_plan(job, simulation))
        for column in values
    ]


def _with_margin(share: float, count: int, errors: float) -> float:
    return share + errors * (math.sqrt(share / count) + 2 / count)


def _above(columns: Sequence[int], cuts: list[float], rows: Floats) -> tuple[int, list[Floats]]:
    rows = np.ascontiguousarray(rows)
    parts = [core.at_least(rows, column, cut) for column, cut in zip(columns, cuts, strict=True)]
    return parts[0][0], [values for _, values in parts]


def _columns(columns: list[int], rows: Floats) -> Floats:
    return measured(rows).T[columns]


def _binned(columns: list[int], centres: Floats, widths: Floats, rows: Floats) -> NDArray[np.int64]:
    position = np.arcsinh((_columns(columns, rows) - centres) / widths)
    bins = np.clip((position / _BIN_REACH + 1) * (_BINS / 2), 0, _BINS - 1).astype(np.intp)
    return np.array([np.bincount(column, minlength=_BINS) for column in bins])


def _from_bins(edges: Floats, counts: NDArray[np.int64], simulation: Simulation) -> Bins:
    below, total = np.concatenate([[0], np.cumsum(counts)]), int(counts.sum())
    used = np.flatnonzero(np.append(counts, 0) + np.append(0, counts))
    log_odds = np.log((below[used] + 1) / (total - below[used] + 1))
    made = (total, simulation.seed, simulation.generator)
    return Bins("simulation", *made, 1 / (total + 1), edges[used], log_odds)
