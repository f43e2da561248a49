"""Runs a measure on observed data, and estimates what a measure costs."""

import math
import os

from . import _checks, _core, _limits
from ._errors import NotApplicableError
from ._specs import (
    Classes,
    Curves,
    Floats,
    Measure,
    Observations,
    Q,
    Quotients,
    Source,
    StopAtCount,
    StopAtTime,
    Values,
    Withdrawals,
)


class NoMaximumError(NotApplicableError):
    """The likelihood has no finite maximum, and there is no fallback."""


def worker_count(workers: int | None) -> int:
    if workers is None or workers == -1:
        usable = getattr(os, "sched_getaffinity", None)
        return len(usable(0)) if usable else os.cpu_count() or 1
    return _checks.whole("workers", workers, 1, _limits.WORKERS)


def threads_for(microseconds: float, workers: int | None) -> int:
    """The threads to start: none for work that is over before they would be ready."""
    count = worker_count(workers) if workers is not None or microseconds > 500 else 0
    return count if microseconds > (20_000 if count == 1 else 500) else 0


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
        case StopAtCount(failures) | StopAtTime(_, failures):
            return cost(measure, failures) + (
                cost(measure, 2, censored=True) if failures < source.size else 0
            )
        case Withdrawals(times):
            origin, scale, spread = source.params
            reach = (times[-1] - origin) / scale
            z = math.log(max(reach, 1e-300)) / spread if source.logarithmic else reach
            failed = _core.tails(source.form, times[:1] * 0 + z)[0][0]
            return cost(measure, source.size * failed) + cost(measure, times.size, censored=True)


def measure_sample(
    measure: Measure, observations: Observations, what: str, workers: int | None = None
) -> list[float]:
    """The measure's row; `what` names the family or the test in an error."""
    failures, runouts, classes = observations
    microseconds = cost(measure, failures.values.size + runouts.values.size + classes.values.size)
    if isinstance(measure, Curves):
        # Degenerate points can make even a small search long, so it must stay interruptible.
        threads = worker_count(workers) if microseconds > 200 else 0
    else:
        threads = threads_for(microseconds / 100, 1)
    try:
        return _core.measure(measure, observations, threads)
    except _core.CoreError as error:
        raise translated(error, what) from None


def translated(error: _core.CoreError, what: str) -> NotApplicableError:
    kind, message = error.args
    return (NoMaximumError if kind == "no-maximum" else NotApplicableError)(f"{what}: {message}")


def measure_matrix(measure: Measure, matrix: Floats, workers: int | None) -> tuple[Floats, Floats]:
    """The measure of each row (NaN where it fails), and each row's number of ties."""
    threads = threads_for(cost(measure, matrix.shape[1]) * len(matrix), workers)
    flat = _core.measure_rows(measure, matrix, threads)
    rows = flat.reshape(len(matrix), _core.measure_width(measure) + 1)
    return rows[:, :-1], rows[:, -1]
