"""What a measure costs, and how many threads that is worth."""

import math
import os

from .._base import checks, core, limits
from .._base.core_inputs import (
    Classes,
    Inspections,
    Schedules,
    Source,
    StopAtCount,
    StopAtTime,
    Withdrawals,
)
from .._base.measures import Curves, Measure, Q, Quotients, Values


# The core simulates this many replicates side by side, if a block has as many.
_BATCH = 32
_LONGEST_BLOCK = 256
_BLOCK_MICROSECONDS = 4_000


def worker_count(workers: int | None) -> int:
    if workers is None or workers == -1:
        usable = getattr(os, "sched_getaffinity", None)
        return len(usable(0)) if usable else os.cpu_count() or 1
    return checks.whole("workers", workers, 1, limits.WORKERS)


def threads_for(microseconds: float, workers: int | None) -> int:
    """The threads to start: none for work that is over before they would be ready."""
    count = worker_count(workers) if workers is not None or microseconds > 500 else 0
    return count if microseconds > (20_000 if count == 1 else 500) else 0


def block_length(microseconds: float) -> int:
    """How many replicates of this cost share a random stream."""
    length = int(min(_LONGEST_BLOCK, _BLOCK_MICROSECONDS / microseconds))
    return length - length % _BATCH if length >= _BATCH else max(1, length // 8)


def cost(measure: Measure, rows: float, *, censored: bool = False) -> float:
    """Roughly the microseconds that a sample of `rows` rows takes to draw and measure.

    `censored` rows are classes or runouts, whose likelihood takes more passes.
    """
    if isinstance(measure, Curves):
        points, freedom = len(measure.ranks) or rows, measure.model.freedom
        search = {1: 0.03 * points, 2: 0.04 * points**1.5, 3: 6 * points + 0.1 * points**2}[freedom]
        return float(2 + 0.01 * rows + search)
    if isinstance(measure, Quotients):
        return (0.1 + 0.003 * rows) * (measure.depth + 2)
    if isinstance(measure, Q | Values):
        return 0.1 + 0.008 * rows
    one_fit = 0.1 + rows * (0.1 if censored else 0.012)
    return one_fit * (25 if measure.model.has_free_threshold else 1)


def replicate_cost(source: Source, measure: Measure) -> float:
    match source.censoring:
        case Classes(limits):
            return cost(measure, limits.size, censored=True) + 0.1 * limits.size
        case Inspections(times, _):
            return cost(measure, 2 * times.size, censored=True) + 0.1 * times.size
        case Schedules() as schedules:
            rows = schedules.first.size + 2 * schedules.once.values.size
            return cost(measure, rows, censored=True)
        case StopAtCount(failures) | StopAtTime(_, failures):
            return cost(measure, failures) + (
                cost(measure, 2, censored=True) if failures < source.size else 0
            )
        case Withdrawals(times):
            origin, scale, spread = source.params
            reach = (times[-1] - origin) / scale
            z = math.log(max(reach, 1e-300)) / spread if source.logarithmic else reach
            failed = core.tails(source.form, times[:1] * 0 + z)[0][0]
            return cost(measure, source.size * failed) + cost(measure, times.size, censored=True)
