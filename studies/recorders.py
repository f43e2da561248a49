"""Ways in which lives get recorded, for the studies, the tests and the benchmarks.

The times suit lives with a median near 83, as a Weibull of shape 2 and scale 100 has.
"""

from collections.abc import Callable

import numpy as np

from waloddi import Sample

Recorder = Callable[[np.ndarray, np.random.Generator], Sample]
Limits = tuple[np.ndarray, np.ndarray]


def _stopped(lives: np.ndarray, stops: np.ndarray | float, **options: object) -> Sample:
    return Sample(np.minimum(lives, stops), lives > stops, **options)


def _periodic(lives: np.ndarray, period: np.ndarray | float, start: float = 0.0) -> Limits:
    passed = np.ceil((lives - start) / period)
    lower, upper = start + period * (passed - 1), start + period * passed
    return np.where(lower <= 0, -np.inf, lower), np.maximum(upper, period)


def _once(lives: np.ndarray, rng: np.random.Generator) -> Limits:
    age = 30.0 * rng.integers(1, 7, lives.size)
    return np.where(lives > age, age, -np.inf), np.where(lives > age, np.inf, age)


def _watching(lives: np.ndarray, watched: np.ndarray, others: Limits) -> Sample:
    return Sample.intervals(*(np.where(watched, lives, limit) for limit in others))


def complete(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return Sample(lives)


def rounded(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return Sample(2 * np.ceil(lives / 2))


def significant_figures(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    step = 10 ** (np.floor(np.log10(np.abs(lives))) - 1)
    return Sample(np.round(step * np.rint(lives / step), 10))


def early_stop(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return _stopped(lives, 75.0)


def two_stops(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return _stopped(lives, np.where(np.arange(lives.size) % 2, 80.0, 140.0))


def stop_by_count(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return _stopped(lives, np.sort(lives)[round(0.6 * lives.size) - 1])


def suspensions(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return _stopped(lives, rng.uniform(20, 260, lives.size))


def rounded_suspensions(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    stops = rng.uniform(20, 260, lives.size)
    return Sample(np.maximum(np.rint(np.minimum(lives, stops)), 1), lives > stops)


def common_schedule(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    """Inspected every 25, and taken out sound at 125 or at 175."""
    last = np.where(np.arange(lives.size) % 2, 125.0, 175.0)
    lower, upper = _periodic(lives, 25.0)
    return Sample.intervals(np.minimum(lower, last), np.where(lives > last, np.inf, upper))


def own_schedules(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return Sample.intervals(*_periodic(lives, rng.uniform(30, 80, lives.size)))


def inspected_once(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return Sample.intervals(*_once(lives, rng))


def watched_then_inspected(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return _watching(lives, lives <= 60, _periodic(lives, 80.0, 60.0))


def half_watched(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return _watching(lives, np.arange(lives.size) % 2 == 0, _periodic(lives, 40.0))


def once_but_one(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return _watching(lives, np.arange(lives.size) == 0, _once(lives, rng))


def half_once(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return _watching(lives, np.arange(lives.size) % 2 == 0, _once(lives, rng))


def detection_limit(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    """First looked at at 40, then watched up to 140."""
    lower = np.where(lives <= 40, -np.inf, np.minimum(lives, 140))
    return Sample.intervals(lower, np.where(lives > 140, np.inf, np.maximum(lives, 40)))


def late_entry(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    """Each is watched for 60 from an age of up to 80. Those that failed before are never seen."""
    entry = rng.uniform(0, 80, lives.size)
    seen = lives > entry
    return _stopped(lives[seen], entry[seen] + 60, entry=entry[seen])


def late_inspections(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    """Each enters at an age of up to 80, and is then inspected three times, every 25."""
    entry = rng.uniform(0, 80, lives.size)
    lives, entry = lives[lives > entry], entry[lives > entry]
    passed = np.minimum((lives - entry) // 25, 3)
    upper = np.where(passed == 3, np.inf, entry + 25 * (passed + 1))
    return Sample.intervals(entry + 25 * passed, upper, entry=entry)


RECORDERS: dict[str, Recorder] = {
    "complete": complete,
    "rounded": rounded,
    "significant figures": significant_figures,
    "early stop": early_stop,
    "two stops": two_stops,
    "stop by count": stop_by_count,
    "suspensions": suspensions,
    "rounded, with suspensions": rounded_suspensions,
    "common schedule": common_schedule,
    "own schedules": own_schedules,
    "inspected once": inspected_once,
    "watched, then inspected": watched_then_inspected,
    "half watched, half inspected": half_watched,
    "inspected once, but one watched": once_but_one,
    "half watched, half inspected once": half_once,
    "detection limit and stop": detection_limit,
    "late entry": late_entry,
    "late entry, inspected": late_inspections,
}
