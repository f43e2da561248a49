"""P-values that say where they came from, and the counting of simulated ones."""

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

from .._base.core_inputs import Floats
from .._base.errors import NotApplicableError
from .._base.result import Result
from .planner import REPLICATES, Plan, Route, affordable_replicates, plan
from .simulation import Simulation, Task, measured, runs_in_lanes

# Statistics that are equal on paper can differ by rounding, and must still count as equal.
EQUAL_WITHIN = 1e-9

NullSource: TypeAlias = Literal["table", "simulation", "limiting law", "shared simulation"]

# A run stops early only for a p-value above this, or at 50 exceedances if replicates are costly.
_PLAINLY_LARGE = 0.05
_COSTLY_EXCEEDANCES = 50


class Calibration(TypedDict):
    """The fields of a `TestResult` that concern its p-value."""

    pvalue: float
    pvalue_bound: Literal["<", ">"] | None
    stderr: float
    source: NullSource
    n_resamples: int
    seed: int
    generator: str
    route: Route
    route_reason: str


@dataclass(frozen=True, kw_only=True)
class TestResult(Result):
    """What every test reports.

    Attributes:
        pvalue_bound: "<" or ">" if the p-value lies beyond the table, so that `pvalue` is a bound.
        stderr: The simulation error of `pvalue`.
        source: What gave it: a shipped "table", a fresh "simulation" of samples like this one, or
            for a large sample the "limiting law". `n_resamples`, `seed` and `generator` describe
            the replicates behind it.
        notes: Anything else that bears on the result.
        route: How the planner found the null distribution: by "table", "shared simulation",
            "vector simulation", "scalar simulation" or "large-sample law". `route_reason` says why.
    """

    __test__ = False

    statistic: float
    pvalue: float
    pvalue_bound: Literal["<", ">"] | None
    stderr: float
    source: NullSource
    n_resamples: int
    seed: int
    generator: str
    notes: tuple[str, ...] = ()
    # Stored fields grow only at the end, so each test declares these after its own.
    if TYPE_CHECKING:
        route: Route | None = None
        route_reason: str | None = None
    else:
        route = route_reason = None

    def _text(self, headline: str, *details: str) -> str:
        joint = " from" if self.source == "limiting law" else " of"
        made = f"{self.source}{joint} {self.n_resamples:,} replicates, seed {self.seed}"
        error = "" if self.pvalue_bound else f" ± {self.stderr:.2g}"
        first = f"{headline}, {pvalue_phrase(self)}{error} ({made})"
        return "\n".join([first, *details, *(f"Note: {note}" for note in self.notes)])


def pvalue_text(test: TestResult) -> str:
    digits = f"{test.pvalue:.3f}" if 0.01 <= test.pvalue < 0.9995 else f"{test.pvalue:.4f}"
    digits = digits if test.pvalue >= 1e-4 * 0.99 else f"{test.pvalue:.1e}"
    return f"{test.pvalue_bound} {digits}" if test.pvalue_bound else digits


def pvalue_phrase(test: TestResult) -> str:
    return f"p {'' if test.pvalue_bound else '= '}{pvalue_text(test)}"


def binomial_error(p: float, count: int) -> float:
    return math.sqrt(max(p * (1 - p), 0) / count)


def source_of(chosen: Plan) -> NullSource:
    if chosen.route == "table" or chosen.route == "shared simulation":
        return chosen.route
    return "simulation" if chosen.simulates else "limiting law"


def simulation_plan(task: Task | None, simulation: Simulation, chosen: Plan | None = None) -> Plan:
    """The plan under which a task is run."""
    return (chosen or plan(simulation.n_resamples)).in_lanes(runs_in_lanes(task))


def simulated(
    pvalue: float, count: int, simulation: Simulation, chosen: Plan | None = None
) -> Calibration:
    chosen = chosen or simulation_plan(None, simulation)
    return Calibration(
        pvalue=pvalue,
        pvalue_bound=None,
        stderr=binomial_error(pvalue, count),
        source=source_of(chosen),
        n_resamples=count,
        seed=simulation.seed,
        generator=simulation.generator,
        route=chosen.route,
        route_reason=chosen.reason,
    )


def both_tails(lower: Calibration, upper: Calibration) -> Calibration:
    nearer = min(lower, upper, key=lambda tail: tail["pvalue"])
    return nearer | {"pvalue": min(1.0, 2 * nearer["pvalue"]), "stderr": 2 * nearer["stderr"]}


def default_replicates(job: Task, simulation: Simulation) -> int:
    """The caller's number of replicates for a test, or as many as its cost allows."""
    return simulation.n_resamples or affordable_replicates(job.cost)


def under(chosen: Plan, calibration: Calibration) -> Calibration:
    """The calibration, marked as having come by this plan."""
    return calibration | {
        "source": source_of(chosen),
        "route": chosen.route,
        "route_reason": chosen.reason,
    }


def count_pvalues(
    job: Task,
    observed: Sequence[float],
    tails: Sequence[tuple[int, int]],
    simulation: Simulation,
    least_replicates: int = 0,
    chosen: Plan | None = None,
) -> list[Calibration]:
    """The p-value of the `observed` row in each (column, sign): 1 for the upper tail, -1 the lower.

    A default run stops once so many replicates have been as extreme as the data that the p-value
    is plainly large. It is then their number over the replicates drawn, which is exact too (Besag
    and Clifford's sequential rule).
    """
    chosen = simulation_plan(job, simulation, chosen)
    sequential = simulation.n_resamples is None
    count = default_replicates(job, simulation)
    enough = round(_PLAINLY_LARGE * (count + 1)) if sequential else math.inf
    if sequential and count < REPLICATES[0]:
        enough = min(enough, _COSTLY_EXCEEDANCES)
    count = simulation.n_resamples or max(count, least_replicates)
    columns, signs = np.array(tails).T
    values = np.asarray(observed)[columns]
    compare = partial(_as_extreme, columns, signs, signs * values - EQUAL_WITHIN * np.abs(values))
    drawn, hits = 0, np.zeros(len(tails), dtype=np.int64)
    stopped: dict[int, Calibration] = {}
    with closing(simulation.chunks(job, count, compare, growing=sequential)) as chunks:
        for extreme in chunks:
            before, hits = hits, hits + extreme.sum(axis=0)
            for tail in np.flatnonzero((before < enough) & (hits >= enough)).tolist():
                last = int(np.flatnonzero(extreme[:, tail])[int(enough) - before[tail] - 1])
                stopped[tail] = simulated(
                    enough / (drawn + last + 1), drawn + last + 1, simulation, chosen
                )
            drawn += len(extreme)
            if len(stopped) == len(tails):
                break
    require_replicates(drawn)
    return [
        stopped.get(tail) or simulated((hit + 1) / (drawn + 1), drawn, simulation, chosen)
        for tail, hit in enumerate(hits.tolist())
    ]


def require_replicates(count: int) -> None:
    if not count:
        raise NotApplicableError("no sample simulated from the fit could be fitted again")


def _as_extreme(
    columns: NDArray[np.intp], signs: NDArray[np.intp], thresholds: Floats, rows: Floats
) -> NDArray[np.bool_]:
    return measured(rows)[:, columns] * signs >= thresholds
