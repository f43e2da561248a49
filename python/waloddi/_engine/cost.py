"""What a measure costs, and how many threads that is worth.

These are rough times. They size chunks of work and the default number of replicates, and have no
say in which numbers a replicate draws.
"""

import os

import numpy as np

from .._base import checks, core, limits
from .._base.core_inputs import Source
from .._base.measures import Curves, Estimates, Measure, Q, Quotients, Values

LONGEST_BLOCK = 256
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


def block_length(rows: float) -> int:
    """How many replicates of so many rows share a random stream, when drawn one at a time."""
    return int(max(1, min(16, 512 // max(rows, 1))))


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
    """Roughly the microseconds of one replicate, by the quicker way that the core has."""
    lanes = core.lanes(source, measure)
    return cost_in_lanes(source, measure, *lanes) if lanes else cost_alone(source, measure)


def cost_alone(source: Source, measure: Measure) -> float:
    exact, others = _rows(source)
    return cost(measure, exact) + (cost(measure, others, censored=True) if others else 0)


def _rows(source: Source) -> tuple[float, float]:
    """About how many failures a replicate sees exactly, and how many other rows it has."""
    timeline, own, failures, _ = source.windows
    if own:
        return 0, own.entry.size + np.isfinite(own.entry).sum() + 2 * own.once.values.size
    if failures is not None or timeline is None:
        return failures or source.size, 2 * (failures is not None)
    origin, scale, spread = source.params
    with np.errstate(over="ignore"):
        reach = np.clip((timeline.times - origin) / scale, -1e300, 1e300)
    z = np.log(np.maximum(reach, 1e-300)) / spread if source.logarithmic else reach
    failing = np.diff(core.tails(source.form, z)[0], prepend=0, append=1)
    staying = np.append(1, np.cumprod(1 - timeline.leaving)) * np.append(timeline.watched, 1)
    return source.size * float(failing @ staying), float((2 - timeline.watched).sum())


def cost_in_lanes(source: Source, measure: Measure, rows: float, single: bool) -> float:
    timeline, own, failures, rounding = source.windows
    if isinstance(measure, Quotients):
        return 0.03 + rows * 0.004 * (measure.depth + 3)
    if isinstance(measure, Q | Values):
        return 0.03 + rows * 0.01
    if own or (timeline and not timeline.watched.all()):
        return 0.3 + rows * 0.1
    exits = timeline.times.size if timeline else int((failures or source.size) < source.size)
    each = 0.005 + 0.002 * bool(rounding) + 0.002 * bool(exits)
    if exits > 1:
        each += 0.004 + 0.0002 * exits
    if measure.model.has_free_threshold:
        each += 0.3 if exits else 0.15
    elif exits or measure.model.form == "sinh-normal":
        each *= _SLOWER.get(measure.model.form, 1)
    elif measure.model.form in _SLOWER:
        each *= 3
    # Estimates are kept and partitioned in Python, which takes longer than making them.
    return (0.3 if isinstance(measure, Estimates) else 0.03) + rows * each * (1 if single else 2)
