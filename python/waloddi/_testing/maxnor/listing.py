"""The report's listing of the curves that reach MAXNOR, and its M_min program."""

import math
from dataclasses import dataclass
from typing import Unpack

from ..._base import checks, core, limits
from ..._base.core_inputs import Params
from ..._base.errors import NotApplicableError
from ..._base.progress import shows_progress
from ..._base.result import Result
from ..._base.unused import warn_unused
from ..._base.wording import figure, params_text, table_text
from ..._data.sample import Data
from ..._engine.cost import worker_count
from ..._families.distribution import Distribution
from ..._fitting.fit import fit
from .problem import Plotting, Problem
from .search import curve_of, search

_MOST_CURVES = 100_000


@dataclass(frozen=True)
class RunsCurve(Result):
    """A curve of the family, held against the plotted points.

    Attributes:
        points: The points that it touches, counted from 1. It is nudged off them by about 1e-8 of
            the distance to their neighbours, so that `params` really give `runs`.
        squared_deviations: Their sum over all the points, in the units of the plotted values.
    """

    points: tuple[int, ...]
    params: dict[str, float]
    runs: int
    squared_deviations: float
    loglik: float

    def __str__(self) -> str:
        return (
            f"{params_text(self.params)}: {self.runs} runs, squared deviations "
            f"{figure(self.squared_deviations)}, log-likelihood {self.loglik:.4f}"
        )


@dataclass(frozen=True)
class MaxnorListing(Result):
    """The combinations of points whose curves reach MAXNOR, as in the report's Figure 4."""

    family: str
    runs: int
    curves: tuple[RunsCurve, ...]

    def preliminary_estimate(self, criterion: str = "least-squares") -> RunsCurve:
        """The listed curve with the "least-squares" or the greatest "likelihood"."""
        if checks.choice("criterion", criterion, ("least-squares", "likelihood")) == "likelihood":
            return max(self.curves, key=lambda curve: curve.loglik)
        return min(self.curves, key=lambda curve: curve.squared_deviations)

    def __str__(self) -> str:
        heading = ["points", *self.curves[0].params, "squared deviations", "log-likelihood", "runs"]
        rows = [
            [
                " ".join(map(str, curve.points)) or "-",
                *map(figure, [*curve.params.values(), curve.squared_deviations]),
                f"{curve.loglik:.4f}",
                str(curve.runs),
            ]
            for curve in self.curves
        ]
        return table_text([heading, *rows])


@shows_progress
def maxnor_listing(
    data: Data,
    family: str,
    *,
    workers: int | None = None,
    progress: bool | None = None,
    **plotting: Unpack[Plotting],
) -> MaxnorListing:
    """Lists every combination of points whose curve reaches MAXNOR. Keywords as in `max_runs`.

    A combination has one point per parameter, or one fewer if the location is at a limit.
    """
    problem = _small_problem(data, family, plotting)
    found = search(problem, workers)
    if not found.exact:
        raise NotApplicableError("the work limit stopped the search, so MAXNOR is not known")
    rows = core.list_combinations(
        problem.curves, problem.observations, found.runs, worker_count(workers)
    )
    if len(rows) > _MOST_CURVES:
        raise NotApplicableError(f"{len(rows):,} combinations reach MAXNOR, too many to list")
    if not rows:
        # Every combination is degenerate, as on tied points; the search's own curve stands in.
        relative = found.deviations / (found.values[-1] - found.values[0])
        rows = [([], curve_of(found).params, found.runs, float(relative @ relative))]
    return MaxnorListing(family, found.runs, tuple(_curve(problem, *row) for row in rows))


@shows_progress
def m_min(
    data: Data,
    family: str,
    *,
    min_runs: int = 1,
    workers: int | None = None,
    progress: bool | None = None,
    **plotting: Unpack[Plotting],
) -> RunsCurve:
    """The curve of least squared deviations among those with at least `min_runs` runs.

    The other keywords are those of `max_runs`.
    """
    runs = checks.whole("min_runs", min_runs, 1, limits.MAXNOR_POINTS)
    if plotting.get("work_limit") is not None:
        warn_unused("work_limit", "m_min does not search")
    problem = (_small_problem if runs > 1 else Problem.of)(data, family, plotting)
    row = core.least_squares_curve(
        problem.curves, problem.observations, runs, worker_count(workers)
    )
    if row is None:
        most = search(problem, workers).runs
        raise NotApplicableError(f"no {family} curve found has {runs} runs; MAXNOR is {most}")
    return _curve(problem, *row)


def _small_problem(data: Data, family: str, plotting: Plotting) -> Problem:
    problem = Problem.of(data, family, plotting)
    most = limits.LISTING_POINTS[problem.curves.model.freedom]
    if problem.n_points > most:
        raise NotApplicableError(
            f"this goes through every combination of points, and is limited to {most:,} points "
            f"for {family}; choose some with ranks="
        )
    return problem


def _curve(
    problem: Problem, points: list[int], params: tuple[float, ...], runs: int, relative: float
) -> RunsCurve:
    named = Distribution(problem.family, Params(*params)).named | problem.fixed
    try:
        loglik = fit(problem.sample, problem.family.name, fixed=named).loglik
    except NotApplicableError:
        # With chosen ranks, a value that is not plotted can lie below the location.
        loglik = -math.inf
    extent = float(problem.points.values[-1] - problem.points.values[0])
    return RunsCurve(tuple(p + 1 for p in points), named, runs, relative * extent * extent, loglik)
