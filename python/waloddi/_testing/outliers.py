"""A test for outliers by normed residuals, calibrated for the family.

Residuals are taken on the family's own axis, so their null distribution depends only on the family
and on how many items were on test at each failure.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, Unpack

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.core_inputs import Floats, Params
from .._base.errors import NotApplicableError
from .._base.progress import shows_progress
from .._base.result import instructions_in_use
from .._base.wording import figure, listed
from .._data.sample import (
    Data,
    Sample,
    as_sample,
    observations_of,
    one_row_each,
    require_watched_from_new,
)
from .._engine.exponentials import FromExponentials
from .._engine.planner import LawOffer, Route, plan
from .._engine.pvalue import TestResult, binomial_error, simulated
from .._engine.simulation import Options, Simulation
from .._families.catalogue import Family, family_named
from .._families.distribution import Distribution, variates
from .._fitting import axis
from .._fitting.fit import Fit, distribution_of, fit
from .._fitting.pivots import STANDARD_SIMULATION

_SUSPECT_LEVEL = 0.05
_REPLICATES = 9_999
_LEAST_FAILURES = 3
_DEEPEST = 20
# The least value gets half the error rate, as in the two-sided test of the maximum normed residual.
# Several weak values together get this much of the other half, and the largest value the rest.
_SHARE_FOR_SEVERAL = 0.85
# A large sample is simulated by this many values at each end, and as many to stand for the middle.
_END = 40


@dataclass(frozen=True, kw_only=True)
class OutlierTest(TestResult):
    """The result of `outlier_test`.

    Attributes:
        statistic: The maximum normed residual: the largest distance of a failure from their mean,
            in standard deviations; of the logarithms, for a family of positive values.
        residuals: That of the least failure; of the next, with the least set aside; and so on.
        suspects: If `pvalue` is at most 0.05, the outlying values, ascending. The first `n_weak`
            are too low, and `places` has the index of each among the sample's values.
    """

    family: str
    residuals: tuple[float, ...]
    suspects: tuple[float, ...]
    places: tuple[int, ...]
    n_weak: int
    instruction_set: str | None = instructions_in_use()
    route: Route | None = None
    route_reason: str | None = None

    def __str__(self) -> str:
        named = [f"Suspect: {listed([figure(x) for x in self.suspects])}"] if self.suspects else []
        return self._text(f"Maximum normed residual {self.statistic:.4g} ({self.family})", *named)


@shows_progress
def outlier_test(
    data: Data, family: str = "normal", *, depth: int | None = None, **options: Unpack[Options]
) -> OutlierTest:
    """Tests whether the least failures, or the largest, lie too far out for the family.

    Several weak items hide each other by widening the scatter, so each is also judged with those
    below it set aside. One p-value allows for all these looks. Without `rng`, `generator` and
    `n_resamples`, samples of one size and family share a simulation that has a fixed seed.

    Args:
        depth: How many of the least failures to look at. The default is 1 below 10 failures, 6
            at 60 and at most 20. With 1 and the normal family, this is CMH-17's maximum normed
            residual test.

    >>> outlier_test([98.2, 101.5, 99.7, 100.8, 71.3, 102.4, 97.6, 100.1, 103.0]).suspects
    (71.3,)
    """
    sample, simulation = as_sample(data), Simulation.of(options)
    if depth is not None:
        depth = checks.whole("depth", depth, 1, min(_END, max(1, sample.n_failures - 2)))
    _require_order(sample, family_named(family))
    is_seeded = options.get("rng") is not None or "generator" in options
    return outliers_of(sample, fit(sample, family), simulation, depth=depth, afresh=is_seeded)


def _require_order(sample: Sample, family: Family) -> None:
    require_watched_from_new(sample, "the outlier test")
    if sample.is_grouped or sample.is_interval:
        raise NotApplicableError("the outlier test needs the values, not classes or intervals")
    if family.has_threshold:
        raise NotApplicableError(
            f"the location of {family.name} follows the least value wherever it lies, so the "
            "outlier test needs a family without one"
        )
    values = observations_of(sample).failures.values
    if sample.n_failures < _LEAST_FAILURES or values[0] == values[-1]:
        raise NotApplicableError("the outlier test needs three failures that are not all equal")
    if family.logarithmic and values[0] <= 0:
        raise NotApplicableError(f"the outlier test of {family.name} needs values above 0")


def outliers_of(
    sample: Sample,
    fitted: Fit,
    simulation: Simulation,
    *,
    depth: int | None = None,
    replicates: int = _REPLICATES,
    level: float = _SUSPECT_LEVEL,
    afresh: bool = False,
) -> OutlierTest:
    """The test for a fit's family. Suspects are named if the p-value is at most `level`."""
    population = distribution_of(fitted)
    _require_order(sample, population.family)
    failures, runouts = one_row_each(sample)[:2]
    values, size = failures.values, sample.n_failures
    depth = depth or max(1, int(min(size / 5, 0.8 * size**0.5, _DEEPEST)))
    gone = np.append(0, runouts.weights().cumsum())[np.searchsorted(runouts.values, values)]
    # The law is simulated too, so it takes any number of replicates.
    by_size = plan(None, law=LawOffer(("extremes",), sample.n, size))
    chosen = plan(simulation.n_resamples, kept=not (gone[-1] or afresh))
    design = _Design(depth, bool(gone[-1] == sample.n_runouts), by_ends=not by_size.simulates)
    if chosen.route == "shared simulation":
        simulation = STANDARD_SIMULATION
        null = _default_null(_paper_of(population), design, sample.n, size, replicates)
    else:
        on_test = sample.n - np.arange(size) - gone
        null = _null(_paper_of(population), design, on_test, simulation, replicates)
    plain, untied = (
        _residuals(_on_axis(population, x)[None], np.ones(size), depth)[0]
        for x in (values, _untied(sample, values))
    )
    pvalue, error, weak, large = null.judge(untied, level)
    places = _places(sample, weak, large)
    route = by_size if design.by_ends else chosen
    calibration = simulated(pvalue, null.joint.size, simulation, route)
    calibration["stderr"] = max(error, calibration["stderr"])
    return OutlierTest(
        statistic=float(max(plain[0], plain[-1])),
        family=fitted.family,
        residuals=tuple(plain[:-1].tolist()),
        suspects=tuple(sample.values[places].tolist()),
        places=tuple(places.tolist()),
        n_weak=places.size - large,
        **calibration,
    )


def _on_axis(population: Distribution, values: Floats) -> Floats:
    y = axis.to_axis(population, values)
    return np.asarray((y - y[0]) / (y[-1] - y[0]))


def _untied(sample: Sample, values: Floats) -> Floats:
    """Equal readings spread evenly over what rounds to them, since the null has no ties."""
    if sample.resolution is None:
        return values
    first, after = (np.searchsorted(values, values, side=side) for side in ("left", "right"))
    places = (np.arange(values.size) - first + 0.5) / (after - first) - 0.5
    step = np.minimum(sample.resolution, 2 * values) if values[0] > 0 else sample.resolution
    return np.asarray(values + places * step)


def _places(sample: Sample, weak: int, large: int) -> NDArray[np.intp]:
    """The rows that hold the `weak` least failures, or their equals, and the `large` largest."""
    if not weak and not large:
        return np.empty(0, dtype=np.intp)
    values, counts = sample.values, sample.counts
    rows = np.flatnonzero(~sample.censored & (counts > 0))
    rows = rows[values[rows].argsort(kind="stable")]
    last = values[rows[np.searchsorted(counts[rows].cumsum(), weak)]] if weak else -np.inf
    return np.append(rows[values[rows] <= last], rows[rows.size - large :])


def _residuals(y: Floats, counts: Floats, depth: int) -> Floats:
    """For each ascending row: the normed residuals of its `depth` least values and its largest."""
    y = y - y[:, y.shape[1] // 2, None]
    sizes = counts.sum() - np.arange(depth)
    sums, squares = (
        (powers[:, depth:] @ counts[depth:])[:, None]
        + powers[:, depth - 1 :: -1].cumsum(axis=1)[:, ::-1]
        for powers in (y, y**2)
    )
    means = sums / sizes
    deviations = np.sqrt(np.maximum(squares - sums * means, 1e-300) / (sizes - 1))
    top = (y[:, -1] - means[:, 0]) / deviations[:, 0]
    return np.column_stack([(means - y[:, :depth]) / deviations, top])


class _Design(NamedTuple):
    depth: int
    # Whether the largest failure is the largest item.
    has_top: bool
    # Whether only the values at the two ends are simulated one by one.
    by_ends: bool

    def shares(self) -> Floats:
        """The share of the error rate that each residual gets."""
        several = _SHARE_FOR_SEVERAL / 2 if self.depth > 1 else 0.0
        deeper = 1 / np.arange(2, self.depth + 1)
        top = 0.5 - several if self.has_top else 1e-300
        return np.concatenate([[0.5], several * deeper / (deeper.sum() or 1), [top]])


class _Null(NamedTuple):
    """The replicates of each residual, ascending, and of their least weighted p-value."""

    shares: Floats
    ordered: Floats
    joint: Floats

    def judge(self, residuals: Floats, level: float) -> tuple[float, float, int, int]:
        """The p-value, its error, and how many values are too low and too high."""
        count = self.joint.size
        beyond = count - np.array(list(map(np.searchsorted, self.ordered, residuals)))
        # Against the sample as well, a replicate that it passes would rank one lower.
        weighted = (beyond + 0.5) / self.shares
        pvalues = (np.searchsorted(self.joint, weighted, side="right") + 1) / (count + 1)
        telling = pvalues <= level
        weak = 0
        if telling[:-1].any():
            # Above true outliers the next values look low too, so go by where it is plainest.
            low, middle, high = self.ordered[:-1, [count // 10, count // 2, -1 - count // 10]].T
            excess = np.where(telling[:-1], (residuals[:-1] - middle) / (high - low), -np.inf)
            alone = residuals[:-1] > self.ordered[0, -1 - int(count * level / 2)]
            weak = 1 + max(int(excess.argmax()), int(np.flatnonzero(alone).max(initial=0)))
        pvalue, best = float(pvalues.min()), weighted.argmin()
        return (
            pvalue,
            self._error(pvalue, beyond[best] + 0.5, self.shares[best]),
            weak,
            int(telling[-1]),
        )

    def _error(self, pvalue: float, passed: float, share: float) -> float:
        """The count that `passed` the telling residual has an error, which its share magnifies.

        To that the overlap between the residuals' tails adds its own.
        """
        count = self.joint.size
        error = math.sqrt(passed * (1 - passed / (count + 1)))
        low, high = np.searchsorted(self.joint, (passed + np.array([-2, 2]) * error) / share)
        overlap = max(1 - pvalue * count * share / passed, 0)
        return math.hypot((high - low) / (4 * count), overlap**0.5 * binomial_error(pvalue, count))


def _paper_of(population: Distribution) -> str | Distribution:
    family = population.family
    if family.is_location_scale:
        return family.form
    # The null changes slowly with the shape, so samples of nearly one shape can share it.
    spread = math.exp(round(math.log(population.params.spread), 1))
    return replace(population, params=Params(spread=spread))


@dataclass(frozen=True)
class _Replicates:
    """Turns exponentials into residuals. Each step in hazard has this mean and deviation."""

    paper: str | Distribution
    depth: int
    means: Floats
    deviations: Floats
    counts: Floats

    def __call__(self, exponentials: Floats) -> Floats:
        hazards = (self.means + self.deviations * (exponentials - 1)).cumsum(axis=1)
        hazards = np.maximum(hazards, 1e-300)
        if isinstance(self.paper, str):
            return _residuals(variates(self.paper, hazards), self.counts, self.depth)
        # The quantiles of a family with a shape are slow, and smooth in the logarithm.
        logs = np.linspace(-40, 4, 1000)
        table = axis.to_axis(self.paper, np.maximum(self.paper.at_hazards(np.exp(logs)), 1e-300))
        return _residuals(np.interp(np.log(hazards), logs, table), self.counts, self.depth)


def _null(
    paper: str | Distribution,
    design: _Design,
    on_test: Floats,
    simulation: Simulation,
    replicates: int,
) -> _Null:
    ranks, counts = _drawn_ranks(on_test.size, design.by_ends)
    means, variances = (np.diff((on_test**-p).cumsum()[ranks], prepend=0) for p in (1.0, 2.0))
    statistic = _Replicates(paper, design.depth, means, np.sqrt(variances), counts)
    task = FromExponentials(ranks.size, design.depth + 1, statistic)
    columns = simulation.kept(task, simulation.n_resamples or replicates).T
    order, shares = columns.argsort(axis=1), design.shares()
    beyond = np.empty(columns.shape)
    np.put_along_axis(beyond, order, np.arange(columns.shape[1], 0, -1) - 0.5, axis=1)
    joint = np.sort((beyond / shares[:, None]).min(axis=0))
    return _Null(shares, np.take_along_axis(columns, order, axis=1), joint)


@lru_cache(maxsize=128)
def _default_null(
    paper: str | Distribution, design: _Design, size: int, failures: int, replicates: int
) -> _Null:
    on_test = size - np.arange(failures, dtype=float)
    return _null(paper, design, on_test, STANDARD_SIMULATION, replicates)


def _drawn_ranks(size: int, by_ends: bool) -> tuple[NDArray[np.intp], Floats]:
    """The order statistics to simulate, and how many each stands for."""
    if not by_ends or size <= 2 * _END:
        return np.arange(size), np.ones(size)
    reach = np.log(size / _END - 1)
    middle = np.rint(size / (1 + np.exp(np.linspace(reach, -reach, _END))))
    edges = np.unique(np.concatenate([np.arange(_END), middle, size - np.arange(_END)]))
    return ((edges[:-1] + edges[1:] - 1) // 2).astype(np.intp), np.diff(edges)
