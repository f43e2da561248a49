"""`max_runs` and `maxnor_test`."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from ..._base import door
from ..._base.core_inputs import Floats, Params
from ..._base.errors import NotApplicableError
from ..._base.progress import shows_progress
from ..._base.result import Result, instructions_in_use
from ..._base.wording import params_text
from ..._data.sample import Data
from ..._engine.cost import cost, worker_count
from ..._engine.evaluation import measure_sample
from ..._engine.planner import Route
from ..._engine.pvalue import TestResult
from ..._engine.replicas import tie_notes
from ..._engine.simulation import Options, Simulation
from ..._families.distribution import Distribution
from ..._fitting.fit import fit, population_of
from .null import require_affordable, runs_calibration
from .problem import Plotting, Problem
from .runs import binomial_cdf

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class TestOptions(Plotting, Options, total=False):
    """The keywords of `max_runs` and those of a simulation."""


@dataclass(frozen=True)
class MaxRuns(Result):
    """The result of `max_runs`.

    Attributes:
        runs: The runs about the curve with `params`. This is MAXNOR if `exact`.
        upper_bound: The most that MAXNOR can be; more than `runs` only at the work limit.
        n_points: J, the number of points plotted, out of the `n` items.
    """

    family: str
    runs: int
    upper_bound: int
    exact: bool
    params: dict[str, float]
    n_points: int
    n: int
    _problem: Problem = field(repr=False)
    _curve: Distribution = field(repr=False)

    @property
    def values(self) -> Floats:
        """The plotted values, after any transform."""
        return self._problem.points.values

    @property
    def probabilities(self) -> Floats:
        """Their plotting positions."""
        return -np.expm1(-self._problem.points.hazards)

    @property
    def deviations(self) -> Floats:
        """Each value less the curve's at its position."""
        return self.values - self._curve.at_hazards(self._problem.points.hazards)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the report's picture: the deviations on probability paper, with runs marked."""
        return door.plot(self, ax, hazards=self._problem.points.hazards)

    def __str__(self) -> str:
        return f"{runs_headline(self)}\nCurve: {params_text(self.params)}"


def runs_headline(found: MaxRuns) -> str:
    runs = f"= {found.runs}" if found.exact else f"is from {found.runs} to {found.upper_bound}"
    limit = "" if found.exact else " (the work limit stopped the search)"
    return f"{found.family}: MAXNOR {runs}{limit} for J/N = {found.n_points}/{found.n}"


def curve_of(found: MaxRuns) -> Distribution:
    return found._curve


@dataclass(frozen=True, kw_only=True)
class MaxnorTest(TestResult):
    """The result of `maxnor_test`.

    Attributes:
        pvalue: How often a true model gives this few runs or fewer.
        binomial_pvalue: The report's figure. It takes the signs for independent coin flips and
            rejects nearly every true model beyond n = 50, so it must not decide anything.
        search: The search behind `statistic`.
    """

    statistic: int
    binomial_pvalue: float
    params: dict[str, float]
    search: MaxRuns
    instruction_set: str | None = instructions_in_use()
    route: Route | None = None
    route_reason: str | None = None

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the deviations from the MAXNOR curve."""
        return self.search.plot(ax)

    def __str__(self) -> str:
        return self._text(
            runs_headline(self.search),
            f"Curve: {params_text(self.params)}",
            "The report's binomial probability, which is not a p-value: "
            f"{self.binomial_pvalue:.3g}",
        )


@shows_progress
def max_runs(
    data: Data,
    family: str,
    *,
    workers: int | None = None,
    progress: bool | None = None,
    **plotting: Unpack[Plotting],
) -> MaxRuns:
    """MAXNOR: the most runs that any curve of the family leaves among the plotted points.

    The points are the failures, or the upper limits of the occupied classes.

    Args:
        min_location: The least location of a three-parameter family (default 0).
        fixed: A known shape (or sigma), or a known location of a three-parameter family.
        ranks: Plot only these ranks, counted from 1. With `n_total`, the data are just the
            values of these ranks, out of that many items.
        positions: "exact" median ranks (default), or "benard".
        transform, shift: "log" or "log10" searches log(x - shift) in place of x.
        work_limit: The point evaluations after which the search gives bounds instead.

    >>> max_runs([17.9, 28.9, 33.0, 41.5, 42.1, 45.6, 48.4, 51.8, 68.6, 98.6], "weibull").runs
    6
    """
    return search(Problem.of(data, family, plotting), workers)


def search(problem: Problem, workers: int | None) -> MaxRuns:
    name, threads = problem.family.name, worker_count(workers)
    runs, most, *params = measure_sample(problem.curves, problem.observations, name, threads)
    curve = Distribution(problem.family, Params(*params))
    counts = (problem.n_points, problem.sample.n)
    named = curve.named | problem.fixed
    return MaxRuns(name, int(runs), int(most), runs == most, named, *counts, problem, curve)


@shows_progress
def maxnor_test(data: Data, family: str, **options: Unpack[TestOptions]) -> MaxnorTest:
    """Weibull's runs criterion with a calibrated p-value: too few runs reject the family.

    It takes the keywords of `max_runs` and those of a simulation.

    >>> lives = [17.9, 28.9, 33.0, 41.5, 42.1, 45.6, 48.4, 51.8, 68.6, 98.6]
    >>> maxnor_test(lives, "weibull").pvalue > 0.05
    True
    """
    plotting: Any = {k: v for k, v in options.items() if k in Plotting.__optional_keys__}
    rest: Any = {k: v for k, v in options.items() if k not in plotting}
    simulation = Simulation.of(rest)
    return runs_test(Problem.of(data, family, plotting), simulation)


def runs_test(problem: Problem, simulation: Simulation, most_cost: float = math.inf) -> MaxnorTest:
    """Refuses to simulate if a replicate would cost more than `most_cost` microseconds."""
    require_affordable(cost(problem.curves, problem.n_points) / 200, most_cost)
    found = search(problem, simulation.workers)
    population = _population(problem, found)
    notes = (
        ()
        if problem.rounding and problem.rounding.logarithm
        else tie_notes(problem.sample, population)
    )
    if not found.exact:
        notes += ("the p-value is that of MAXNOR's upper bound, so it may be too large",)
    return MaxnorTest(
        statistic=found.runs,
        binomial_pvalue=binomial_cdf(found.runs, found.n_points),
        params=found.params,
        search=found,
        notes=notes,
        **runs_calibration(problem, population, found.upper_bound, simulation, most_cost),
    )


def _population(problem: Problem, found: MaxRuns) -> Distribution:
    """The likeliest allowed member of the family; failing that, the MAXNOR curve."""
    name, least = problem.family.name, problem.curves.least_origin
    try:
        population = population_of(fit(problem.sample, name, fixed=problem.fixed))
        if problem.curves.model.has_free_threshold and population.params.origin < least:
            held = problem.fixed | {"location": least}
            return population_of(fit(problem.sample, name, fixed=held))
    except NotApplicableError:
        return curve_of(found)
    return population
