"""Weibull's Q test."""

import math
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from .._base import checks, limits
from .._base.core_inputs import Floats, Params
from .._base.errors import NotApplicableError
from .._base.progress import shows_progress
from .._base.result import instructions_in_use
from .._data.grid import steps_at
from .._data.sample import Data, Sample, as_sample, one_row_each, require_complete
from .._engine.evaluation import measure_sample
from .._engine.planner import ROUNDING_IN_THE_LAW_OF_Q, Route
from .._engine.pvalue import TestResult, both_tails, count_pvalues, under
from .._engine.replicas import (
    require_drawable,
    rounding_of,
    rounding_shows,
    source_like,
    tie_notes,
    with_own_moments,
)
from .._engine.simulation import Job, Options, Simulation
from .._families.distribution import Distribution
from .._families.order_statistics import sigma_coefficients
from .._fitting.fit import require_support
from .procedure import TAILS, Procedure, table_plan


@dataclass(frozen=True, kw_only=True)
class QTest(TestResult):
    """The result of `q_test`."""

    family: str
    shape: float | None
    alternative: str
    instruction_set: str | None = instructions_in_use()
    route: Route | None = None
    route_reason: str | None = None

    def __str__(self) -> str:
        shape = f" of shape {self.shape:g}" if self.shape else ""
        return self._text(f"{self.family}{shape}: Q = {self.statistic:.4f} ({self.alternative})")


def q_coefficients(n: int) -> Floats:
    """The coefficients of the best linear unbiased estimate of a normal σ (the report's Table 1).

    >>> q_coefficients(5).round(4).tolist()
    [-0.3724, -0.1352, 0.0, 0.1352, 0.3724]
    """
    return sigma_coefficients(checks.whole("n", n, 2, limits.VALUES)).copy()


@shows_progress
def q_test(
    data: Data,
    family: str = "normal",
    *,
    shape: float | None = None,
    alternative: str | None = None,
    **options: Unpack[Options],
) -> QTest:
    """Tests a family by Q, the sample deviation over the best linear estimate of a normal σ.

    Q ignores location and scale, so "exponential" and "weibull" allow any threshold.

    Args:
        shape: The known shape, for "weibull".
        alternative: The tail that rejects: "greater" (the default for "normal" and "lognormal"),
            "two-sided" (for the others) or "less".

    >>> q_test([9.6, 9.8, 9.9, 10.0, 10.1, 10.2, 10.4, 14.0]).pvalue < 0.01
    True
    """
    simulation, sample = Simulation.of(options), as_sample(data)
    require_for_q(sample)
    known = None if shape is None else {"shape": shape}
    procedure = Procedure.of("q", family, sample.n, params=known)
    if alternative is not None:
        procedure = replace(procedure, sign=TAILS[checks.choice("alternative", alternative, TAILS)])
    statistic, population = observed_q(sample, procedure), _matching_moments(sample, procedure)
    is_plain = sample.censoring == "none"
    exact = is_plain and not rounding_shows(sample, population, by_ties=False)
    table = procedure.table(simulation) if is_plain else None
    near = table is not None and not exact and _added(sample, family) <= ROUNDING_IN_THE_LAW_OF_Q
    chosen = table_plan(table, sample.n, simulation, exact=exact, near=near)
    if table and not chosen.simulates:
        calibration = under(chosen, table.calibration(statistic, procedure.sign))
    else:
        job = procedure.null_job if exact else q_job(sample, procedure)
        tails = [(0, procedure.sign)] if procedure.sign else [(0, -1), (0, 1)]
        found = count_pvalues(job, [statistic], tails, simulation, chosen=chosen)
        calibration = found[0] if procedure.sign else both_tails(*found)
    tail = next(name for name, sign in TAILS.items() if sign == procedure.sign)
    notes = tie_notes(sample, population)
    return QTest(
        statistic=statistic,
        family=family,
        shape=shape,
        alternative=tail,
        notes=notes,
        **calibration,
    )


def require_for_q(sample: Sample) -> None:
    require_complete(sample, "Q")
    require_drawable(sample.n)
    if sample.censoring == "mixed":
        raise NotApplicableError("Q cannot allow for items that had stops of their own")


def _added(sample: Sample, family: str) -> float:
    """What the rounding adds to n·Q."""
    grid = rounding_of(sample)
    assert grid is not None
    values = one_row_each(sample).failures.values
    steps = steps_at(grid, values)
    if family == "lognormal":
        values, steps = np.log(values), steps / values
    extent = values[-1] - values[0]
    added_variance = np.mean((steps / extent) ** 2) / 12 / ((values - values[0]) / extent).var()
    return float(sample.n * added_variance / 2)


def observed_q(sample: Sample, procedure: Procedure) -> float:
    if procedure.family.name == "lognormal":
        require_support(sample, procedure.family, procedure.family.model())
    return measure_sample(procedure.measure, one_row_each(sample), "Q")[0]


def _matching_moments(sample: Sample, procedure: Procedure) -> Distribution:
    """The member of the null family, with any threshold, that is spread like the sample."""
    values = one_row_each(sample).failures.values
    if procedure.family.name == "lognormal":
        logs = np.log(values / values[0])
        return Distribution(
            procedure.family, Params(0.0, values[0] * math.exp(logs.mean()), logs.std())
        )
    spread = procedure.params.spread
    standard = Distribution(procedure.family, Params(spread=spread)).quantile(
        np.arange(0.5, 200) / 200
    )
    extent = values[-1] - values[0]
    relative = (values - values[0]) / extent
    scale = extent * relative.std() / standard.std()
    origin = values[0] + extent * relative.mean() - scale * standard.mean()
    return Distribution(procedure.family, Params(origin, scale, spread))


def q_job(sample: Sample, procedure: Procedure) -> Job:
    """Null samples that are recorded as `sample` was."""
    rounding = rounding_of(sample)
    if rounding is None and sample.censoring == "none":
        return procedure.null_job
    if rounding and procedure.family.name != "lognormal":
        rounding = with_own_moments(rounding, one_row_each(sample).failures.values)
    source = source_like(sample, _matching_moments(sample, procedure))
    return Job(source.with_windows(rounding=rounding), procedure.measure)
