"""What MAXNOR can offer the planner: a table, a large-sample law, or samples like this one."""

from dataclasses import dataclass

import numpy as np

from ..._base.core_inputs import Floats, Params, Source, Timeline
from ..._base.errors import NotApplicableError
from ..._base.measures import Curves
from ..._engine.null_distribution import Knots
from ..._engine.planner import LawOffer, plan
from ..._engine.pvalue import Calibration, count_pvalues
from ..._engine.replicas import rounding_shows, source_like
from ..._engine.simulation import Blocks, Job, Simulation
from ..._engine.tables import tabulated_null
from ..._families.distribution import Distribution
from ..procedure import Procedure
from .problem import Problem

_SMALLER_FAILURES = 100
_SMALLER_EXITS = 25
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class CarriedRuns:
    """The runs of a smaller sample that was recorded alike, carried to the size of the large one.

    Runs grow as the root of the number of failures whatever the runouts are, so the tables of
    complete samples at the two sizes give the way from the one to the other.
    """

    smaller: Job
    small_table: Knots
    large_table: Knots

    width = kept_width = 1

    @property
    def cost(self) -> float:
        return self.smaller.cost

    @property
    def block_length(self) -> int:
        return self.smaller.block_length

    def rows(self, blocks: Blocks, size: int, workers: int) -> Floats:
        runs = self.smaller.rows(blocks, size, workers)[:, :1]
        # One run of the smaller sample stands for several, over which its replicates are spread.
        numbers = blocks[2] * blocks[3] + np.arange(size)[:, None]
        spread = runs - 0.5 + (numbers * _GOLDEN) % 1
        log_odds = np.interp(spread, self.small_table.values, self.small_table.log_odds)
        carried = np.interp(log_odds, self.large_table.log_odds, self.large_table.values)
        return np.asarray(carried.round())


def runs_calibration(
    problem: Problem, population: Distribution, runs: int, simulation: Simulation, most_cost: float
) -> Calibration:
    """Refuses to simulate if a replicate would cost more than `most_cost` microseconds."""
    sample, curves = problem.sample, problem.curves._replace(ranks=problem.ranks, runs_only=True)
    source = source_like(sample, population).with_windows(rounding=problem.rounding)
    if problem.ranks:
        source = source.with_windows(timeline=None, failures=problem.ranks[-1])
    rounded = (
        rounding_shows(sample, population, by_ties=True) if sample.resolution else problem.rounding
    )
    is_plain = not (rounded or sample.is_grouped or problem.ranks or problem.fixed)
    is_plain &= curves.positions == "exact"
    table = _table(problem, population, sample.n) if is_plain and not sample.n_runouts else None
    has_law = is_plain and sample.n_runouts and not curves.model.has_free_threshold
    ends = [
        _table(problem, population, n) for n in (_SMALLER_FAILURES, sample.n_failures) if has_law
    ]
    offer = LawOffer(("runs",), sample.n, sample.n_failures) if ends and all(ends) else None
    chosen = plan(simulation.n_resamples, tabulated=table is not None, law=offer)
    if table and chosen.route == "table":
        return table.calibration(runs, -1)
    job: Job | CarriedRuns
    if chosen.route == "large-sample law":
        job = CarriedRuns(_smaller(source, curves, sample.n_failures), *filter(None, ends))
    else:
        job = Job(source, curves)
    require_affordable(job.cost, most_cost)
    return count_pvalues(job, [runs], [(0, -1)], simulation, chosen=chosen)[0]


def require_affordable(microseconds: float, most: float) -> None:
    if microseconds > most:
        raise NotApplicableError("it is slow at this size; run maxnor_test or `waloddi maxnor`")


def _table(problem: Problem, population: Distribution, n: int) -> Knots | None:
    params = Params()
    if problem.curves.model.has_free_threshold:
        origin = population.params.origin - problem.curves.least_origin
        params = population.params._replace(origin=origin)
    return tabulated_null(Procedure("maxnor", problem.family, n).table_name, n, params)


def _smaller(source: Source, curves: Curves, failures: int) -> Job:
    size, timeline = round(source.size * _SMALLER_FAILURES / failures), source.windows.timeline
    if timeline is None or source.windows.failures is not None:
        source = source.with_windows(timeline=None, failures=_SMALLER_FAILURES, rounding=None)
    else:
        source = source.with_windows(timeline=_thinned(timeline), rounding=None)
    return Job(source._replace(size=size), curves)


def _thinned(timeline: Timeline) -> Timeline:
    """Merges neighbouring exits, so that a replicate's cost does not grow with them."""
    times, leaving = timeline.times, timeline.leaving
    starts = np.arange(0, times.size, -(-times.size // _SMALLER_EXITS))
    gone = -np.diff(np.cumprod(1 - leaving), prepend=1) + 1e-300
    moments = np.add.reduceat(times * gone, starts) / np.add.reduceat(gone, starts)
    return Timeline(moments, 1 - np.multiply.reduceat(1 - leaving, starts), np.ones(starts.size))
