"""Weibull's test of homogeneity."""

from dataclasses import dataclass
from functools import partial
from typing import Unpack

import numpy as np

from .._base import checks, limits
from .._base.core_inputs import Floats
from .._base.errors import NotApplicableError
from .._base.measures import Estimates, Quotients
from .._base.progress import shows_progress
from .._base.result import instructions_in_use
from .._base.wording import count_of, figure, listed
from .._data.grid import steps_at
from .._data.sample import (
    Data,
    Sample,
    as_sample,
    distinct_failures,
    observations_of,
    one_row_each,
    require_watched_from_new,
)
from .._engine.evaluation import measure_sample
from .._engine.null_distribution import NullDistribution
from .._engine.planner import ROUNDING_IN_THE_LAW_OF_QUOTIENTS, Plan, Route, plan
from .._engine.pvalue import TestResult, simulation_plan, under
from .._engine.replicas import as_intervals, rounding_of, rounding_shows, source_like, tie_notes
from .._engine.simulation import Job, Options, Simulation
from .._families.catalogue import EXPONENTIAL, FAMILIES
from .._fitting.fit import Fit, distribution_of, fit, population_of
from .._fitting.locations import at_locations
from .procedure import (
    TAILS,
    Procedure,
    default_depth,
    joint_judge,
    least_pvalue,
    order_statistics_law,
    simulated_quotients,
    table_plan,
    tabulated_quotients,
)

# Half the 99% point of χ² with one degree of freedom.
_SUPPORTED_DROP = 3.32
_SUSPECT_LEVEL = 0.05
_WEIBULL = FAMILIES["weibull"].model()


@dataclass(frozen=True, kw_only=True)
class HomogeneityTest(TestResult):
    """The result of `homogeneity_test`.

    Attributes:
        quotients: m̂(N) / m̂(N - 1), m̂(N - 1) / m̂(N - 2), ...; a foreign large value lowers one.
        quotient_pvalues: The p-value of each on its own. `statistic` is the least of them, and
            `pvalue` allows for having looked at all.
        suspects: If `pvalue` is at most 0.05, the values that the telling quotient points to.
        location: The location used. If it was unknown, the supported one with the largest p-value.
        supported_locations: If it was unknown, the range that the likelihood supports.
    """

    quotients: tuple[float, ...]
    quotient_pvalues: tuple[float, ...]
    suspects: tuple[float, ...]
    alternative: str
    location: float
    supported_locations: tuple[float, float] | None
    instruction_set: str | None = instructions_in_use()
    route: Route | None = None
    route_reason: str | None = None

    def __str__(self) -> str:
        lines = [f"Location: {figure(self.location)}"]
        if self.supported_locations:
            low, high = map(figure, self.supported_locations)
            lines[0] += f", the most favourable from {low} to {high}"
        if self.suspects:
            lines.append(f"Suspect: {listed([figure(value) for value in self.suspects])}")
        return self._text(f"Quotients {', '.join(f'{q:.4f}' for q in self.quotients)}", *lines)


@shows_progress
def homogeneity_test(
    data: Data,
    *,
    location: float | None = 0.0,
    depth: int | None = None,
    alternative: str = "two-sided",
    **options: Unpack[Options],
) -> HomogeneityTest:
    """Tests whether the largest values belong to the same Weibull population as the rest.

    Args:
        location: The Weibull's known location. With None, the test rejects only if it does so at
            every location that the profile likelihood supports.
        depth: How many of the largest values to censor in turn. The default is 1 below 15
            failures, 2 below 25, and otherwise 3.
        alternative: "less" looks for values that are too large. "greater", the report's rule,
            looks for values that are too close together.

    >>> homogeneity_test([0.2, 0.3, 0.5, 0.6, 0.8, 0.9, 1.1, 1.4, 1.7, 25.0]).suspects
    (25.0,)
    """
    simulation, sample = Simulation.of(options), as_sample(data)
    require_watched_from_new(sample, "the homogeneity test")
    if sample.is_grouped or sample.is_interval or sample.censoring == "mixed":
        kind = "intervals" if sample.is_interval else "suspensions among the failures"
        kind = "grouped data" if sample.is_grouped else kind
        raise NotApplicableError(f"the homogeneity test needs the ordered values, not {kind}")
    sign = TAILS[checks.choice("alternative", alternative, TAILS)]
    levels = (
        default_depth(sample.n_failures)
        if depth is None
        else checks.whole("depth", depth, 1, limits.HOMOGENEITY_DEPTH)
    )
    values = one_row_each(sample).failures.values
    if values.size < levels + 2 or values[0] == values[-levels - 1]:
        raise NotApplicableError(
            f"a depth of {levels} needs two distinct failures below the largest "
            f"{count_of(levels, 'value')}"
        )
    procedure = Procedure("homogeneity", EXPONENTIAL, sample.n, sign=sign, depth=levels)
    locations = _supported(sample) if location is None else None
    fitted = _fit_at(
        sample,
        checks.number("location", location)
        if locations is None
        else _most_favourable(sample, locations, procedure, simulation),
    )
    row = np.array(_quotients(fitted, levels))
    nulls, joint, chosen = _nulls(fitted, procedure, row[None], simulation)
    calibration = under(chosen, joint_judge(nulls, joint, sign).calibration(row.tolist()))
    alone = [float(null.tail(row[k : k + 1], sign)[0]) for k, null in enumerate(nulls)]
    notes, suspects = tie_notes(sample, distribution_of(fitted)), values[:0]
    if calibration["pvalue"] <= _SUSPECT_LEVEL:
        suspects = values[-1 - int(np.argmin(alone)) :]
        notes += ("the test assumes a Weibull parent; one lognormal population can trigger it too",)
    return HomogeneityTest(
        statistic=min(alone),
        quotients=tuple(row.tolist()),
        quotient_pvalues=tuple(alone),
        suspects=tuple(suspects.tolist()),
        alternative=alternative,
        location=fitted.params["location"],
        supported_locations=None
        if locations is None
        else (float(locations[0]), float(locations[-1])),
        notes=notes,
        **calibration,
    )


def _fit_at(sample: Sample, location: float) -> Fit:
    return fit(sample, "weibull3", fixed={"location": location})


def _quotients(fitted: Fit, depth: int) -> list[float]:
    measure = Quotients(fitted.params["location"], depth)
    return measure_sample(measure, one_row_each(fitted.sample), "the homogeneity test")


def _most_favourable(
    sample: Sample, locations: Floats, procedure: Procedure, simulation: Simulation
) -> float:
    measure_at = partial(Quotients, depth=procedure.depth)
    quotients = at_locations(measure_at, one_row_each(sample), locations)
    # The null hardly changes with the location, so one will do to compare them.
    by_size = plan(simulation.n_resamples, law=order_statistics_law(sample.n))
    if (
        sample.censoring == "none"
        and not by_size.simulates
        and (tabulated := tabulated_quotients(procedure, simulation))
    ):
        nulls = tabulated[0]
    else:
        middle = _fit_at(sample, locations[locations.size // 2])
        nulls = _nulls(middle, procedure, quotients[:0], simulation.branch(1))[0]
    pvalues = least_pvalue(nulls, procedure.sign, quotients)
    return float(locations[np.where(np.isnan(quotients[:, 0]), 0, pvalues).argmax()])


def _supported(sample: Sample) -> Floats:
    """The report's locations and finer and farther ones, as far as the likelihood allows."""
    values = distinct_failures(sample).values
    least, first_gap, extent = values[0], values[1] - values[0], values[-1] - values[0]
    # The likelihood is singular at the least value, so the scan stops short of it.
    distances = np.geomspace(max(0.01 * first_gap, 1e-12 * extent), 100 * extent, 40)
    report = least * np.arange(10) / 10 if least > 0 else []
    locations = np.unique(np.append(least - distances, report))
    usable = locations[(locations < least) & (locations >= -limits.MAGNITUDE)]
    if not usable.size:
        raise NotApplicableError("no location below the least value can be represented")
    seen = observations_of(as_intervals(sample) if sample.rounding else sample)
    logliks = np.nan_to_num(at_locations(_estimates_at, seen, usable)[:, 4], nan=-np.inf)
    return np.asarray(usable[logliks >= logliks.max() - _SUPPORTED_DROP])


def _estimates_at(location: float) -> Estimates:
    return Estimates(_WEIBULL._replace(origin=location), True)


def _nulls(
    fitted: Fit, procedure: Procedure, observed: Floats, simulation: Simulation
) -> tuple[list[NullDistribution], NullDistribution, Plan]:
    """The null of each quotient and of their least p-value, and how they were found."""
    sample, is_plain = fitted.sample, fitted.sample.censoring == "none"
    exact = is_plain and not rounding_shows(sample, distribution_of(fitted), by_ties=True)
    tabulated = tabulated_quotients(procedure, simulation) if is_plain else None
    near = (
        bool(tabulated) and not exact and _step_at_top(fitted) <= ROUNDING_IN_THE_LAW_OF_QUOTIENTS
    )
    table = tabulated[1] if tabulated else None
    chosen = table_plan(table, sample.n, simulation, exact=exact, near=near)
    if tabulated and not chosen.simulates:
        return *tabulated, chosen
    measure = Quotients(fitted.params["location"], procedure.depth)
    job = procedure.null_job if exact else Job(source_like(sample, population_of(fitted)), measure)
    rows = simulation.kept(job, simulation.replicates(job, (9_999, 1_999, 999), 0.25))
    nulls = simulated_quotients(rows, np.concatenate([rows, observed]), procedure.sign, simulation)
    return *nulls, simulation_plan(job, simulation, chosen)


def _step_at_top(fitted: Fit) -> float:
    """The step over the gap below the largest value, where alone a large sample feels it."""
    grid = rounding_of(fitted.sample)
    assert grid is not None
    top = distribution_of(fitted).at_hazards(np.log(fitted.sample.n) + np.array([0.0, 1.0]))
    return float(steps_at(grid, top)[0] / (top[1] - top[0]))
