"""Replicas of a test at several stresses, as a task for the engine."""

import math
from typing import NamedTuple

import numpy as np

from .._base import core
from .._base.core_inputs import Floats
from .._base.curve_inputs import (
    Anchor,
    Coefficients,
    Curve,
    CurveMeasure,
    Gain,
    Residuals,
    TestPlan,
)
from .._base.errors import InputError
from .._engine.cost import threads_for
from .._engine.pvalue import require_replicates
from .._engine.simulation import Blocks, Simulation, Task
from .estimate import Estimate

_WIDTHS = {Anchor: 1, Gain: 1, Residuals: 3}
# Below a limit a specimen never fails, and even a test without runouts would end some time.
_PATIENCE = math.log(1000)
_LADDER = (9_999, 3_999, 1_999, 999, 499)
# By default this many replicates lie beyond a bound, however high its confidence.
_LEAST_BEYOND = 20


class CurveJob(NamedTuple):
    measure: CurveMeasure
    curve: Curve
    truth: Coefficients
    plan: TestPlan

    @property
    def cost(self) -> float:
        size = self.plan.axis.size
        return 15.0 * size if self.curve.relation == "random-limit" else 4.5 + 0.02 * size

    @property
    def block_length(self) -> int:
        return max(
            1, (32 if self.curve.relation == "random-limit" else 1024) // self.plan.axis.size
        )

    @property
    def width(self) -> int:
        return _WIDTHS[type(self.measure)]

    @property
    def kept_width(self) -> int:
        return self.width

    def rows(self, blocks: Blocks, size: int, workers: int) -> Floats:
        threads = threads_for(self.cost * size, workers)
        return core.simulate_curve(self, blocks, size, threads).reshape(size, -1)


def job_for(found: Estimate, measure: CurveMeasure, truth: Coefficients) -> CurveJob:
    """Runs the test again on the curve of this model that has the parameters `truth`."""
    plan, curve = found.tested.plan, found.model.curve
    if curve.relation != "polynomial":
        plan = plan._replace(stops=np.minimum(plan.stops, found.tested.longest + _PATIENCE))
    return CurveJob(measure, curve, truth, plan)


def replicates_for(
    job: Task,
    confidence: float,
    simulation: Simulation,
    seconds: float,
    ladder: tuple[int, ...] = _LADDER,
) -> int:
    """The caller's number of replicates for a bound, or as many as fit in about `seconds`."""
    tail = min(confidence, 1 - confidence)
    count = simulation.n_resamples or max(
        simulation.replicates(job, ladder, seconds), math.ceil(_LEAST_BEYOND / tail - 1 - 1e-6)
    )
    if (count + 1) * tail < 1 - 1e-9:
        raise InputError(
            f"this confidence needs at least {math.ceil(1 / tail - 1 - 1e-6):,} "
            f"replicates, and n_resamples is {count:,}"
        )
    return count


def upper_point(draws: Floats, confidence: float) -> tuple[Floats, Floats]:
    """Along the last axis: what one more draw stays below with this confidence, and its error."""
    count = draws.shape[-1]
    require_replicates(count)
    rank, error = (count + 1) * confidence - 1, math.sqrt(count * confidence * (1 - confidence))
    ranks = [min(max(math.ceil(rank + k * error - 1e-9), 0), count - 1) for k in (-1, 0, 1)]
    ordered = np.sort(draws)
    return ordered[..., ranks[1]], (ordered[..., ranks[2]] - ordered[..., ranks[0]]) / 2
