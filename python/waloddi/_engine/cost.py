"""What a measure costs, and how many threads that is worth."""

import os

import numpy as np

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
from .._base.measures import (
    Curves,
    Edf,
    Estimates,
    Measure,
    Q,
    Quotients,
    SuspendedEdf,
    Values,
)

_LONGEST_BLOCK = 256
# The core simulates this many replicates side by side, within the limits that `lanes/` sets.
# Those are repeated here only to estimate times.
_BATCH = 32
_MOST_FAILURES = 2048
_MOST_EXITS = 128
_MOST_ITEMS_IN_SINGLE = 500
_MOST_INTERVALS = 1024
# How many times longer a fit takes if the form changes with its spread.
_SLOWER = {"log-gamma": 12, "sinh-normal": 6}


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
    return int(min(_LONGEST_BLOCK, max(1, 200 / microseconds)))


def replicate_block_length(source: Source, measure: Measure) -> int:
    """The same for one source, in whole batches where the core may simulate those."""
    microseconds = replicate_cost(source, measure)
    if _batch_rows(source, measure) is None:
        return block_length(microseconds)
    return _BATCH * max(1, block_length(microseconds / 20) // _BATCH)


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
    return one_fit * (
        25 if measure.model.has_free_threshold else _SLOWER.get(measure.model.form, 1)
    )


def replicate_cost(source: Source, measure: Measure) -> float:
    if batched := _batch_rows(source, measure):
        return _cost_in_a_batch(source, measure, *batched)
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
            expected = _expected_failures(source, source.censoring)
            return cost(measure, expected) + cost(measure, times.size, censored=True)


def _expected_failures(source: Source, withdrawals: Withdrawals) -> float:
    origin, scale, spread = source.params
    with np.errstate(over="ignore"):
        reach = np.clip((withdrawals.times - origin) / scale, -1e300, 1e300)
    z = np.log(np.maximum(reach, 1e-300)) / spread if source.logarithmic else reach
    leaving = -np.diff(np.cumprod(1 - withdrawals.shares), prepend=1)
    return source.size * max(0.0, 1 - float(leaving @ (1 - core.tails(source.form, z)[0])))


def _batch_rows(source: Source, measure: Measure) -> tuple[float, int] | None:
    """The rows of failures and of runouts, if replicates are simulated side by side."""
    match source.censoring:
        case StopAtCount(failed) | StopAtTime(_, failed):
            failures, exits = float(failed), int(failed < source.size)
        case Withdrawals(times) if isinstance(measure, Edf | SuspendedEdf | Estimates):
            failures, exits = _expected_failures(source, source.censoring), times.size
        case Inspections(times, _):
            return _interval_rows(measure, 2 * times.size)
        case Schedules() as own if (own.period > 0).all():
            return _interval_rows(measure, own.first.size + 2 * own.once.values.size)
        case _:
            return None
    fits = failures <= _MOST_FAILURES and exits <= _MOST_EXITS
    return (failures, exits) if fits and not isinstance(measure, Curves | Values) else None


def _interval_rows(measure: Measure, rows: int) -> tuple[float, int] | None:
    if isinstance(measure, Curves | Q | Quotients | Values) or rows > _MOST_INTERVALS:
        return None
    is_line = not measure.model.has_free_threshold and measure.model.form not in _SLOWER
    return (rows, 0) if is_line else None


def _cost_in_a_batch(source: Source, measure: Measure, failures: float, exits: int) -> float:
    rows = failures + exits
    if isinstance(measure, Quotients):
        return 0.03 + rows * 0.004 * (measure.depth + 3)
    if isinstance(measure, Q | Values):
        return 0.03 + rows * 0.01
    if isinstance(source.censoring, Inspections | Schedules):
        return 0.3 + rows * 0.1
    each = 0.005 + 0.002 * bool(source.rounding) + 0.002 * bool(exits)
    if isinstance(source.censoring, Withdrawals):
        each += 0.004 + 0.0002 * exits
    if measure.model.has_free_threshold:
        each += 0.3 if exits else 0.15
    elif exits or measure.model.form == "sinh-normal":
        each *= _SLOWER.get(measure.model.form, 1)
    elif measure.model.form in _SLOWER:
        each *= 3
    single = source.size <= _MOST_ITEMS_IN_SINGLE and isinstance(
        measure, Edf | SuspendedEdf | Estimates
    )
    # Estimates are kept and partitioned in Python, which takes longer than making them.
    return (0.3 if isinstance(measure, Estimates) else 0.03) + rows * each * (1 if single else 2)
