"""Error rates, power and coverage for values as they are recorded: figures and inspections."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import waloddi
from waloddi import Sample

from .common import outcomes, table

TRIALS = 1_500
POWER_TRIALS = 300
SIZES = (20, 60, 300)
# Each has its median near 1,000, so that the readings cross a power of ten.
TRUTHS: dict[str, Any] = {
    "weibull": stats.weibull_min(2.0, scale=1200),
    "lognormal": stats.lognorm(0.5, scale=1000),
}
NARROW_TRUTHS: dict[str, Any] = {
    "weibull": stats.weibull_min(20.0, scale=1020),
    "lognormal": stats.lognorm(0.06, scale=1000),
}

Recorder = Callable[[np.ndarray, np.random.Generator], Sample]


def to_figures(figures: int, lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return Sample([float(f"{life:.{figures}g}") for life in lives])


def rounded_up(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return Sample(250 * np.ceil(lives / 250), resolution=250, rounding="up")


def inspected(lives: np.ndarray, times: np.ndarray) -> Sample:
    """`times` has one ascending row of inspections for each life, or one for all."""
    times = np.broadcast_to(times, (lives.size, times.shape[-1]))
    limits = np.pad(times, ((0, 0), (1, 1)), constant_values=(-np.inf, np.inf))
    rows, passed = np.arange(lives.size), (times < lives[:, None]).sum(axis=1)
    return Sample.intervals(limits[rows, passed], limits[rows, passed + 1])


def shared_schedule(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return inspected(lives, np.array([400.0, 600, 750, 900, 1100, 1400, 1800]))


def with_withdrawals(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    last = rng.choice([1000.0, 1500, 2000], (lives.size, 1))
    return inspected(lives, np.minimum(250.0 * np.arange(1, 9), last))


def own_schedules(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return inspected(lives, rng.uniform(100, 500, (lives.size, 6)).cumsum(axis=1))


def two_inspections(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return inspected(lives, rng.uniform(300, 1000, (lives.size, 2)).cumsum(axis=1))


def one_inspection(lives: np.ndarray, rng: np.random.Generator) -> Sample:
    return inspected(lives, rng.uniform(200, 2000, (lives.size, 1)))


RECORDINGS: dict[str, tuple[Recorder, dict[str, Any]]] = {
    "two figures": (partial(to_figures, 2), TRUTHS),
    "two figures, 6% scatter": (partial(to_figures, 2), NARROW_TRUTHS),
    "three figures, 6% scatter": (partial(to_figures, 3), NARROW_TRUTHS),
    "rounded up to 250": (rounded_up, TRUTHS),
    "shared schedule": (shared_schedule, TRUTHS),
    "shared, with withdrawals": (with_withdrawals, TRUTHS),
    "own schedules": (own_schedules, TRUTHS),
    "two inspections each": (two_inspections, TRUTHS),
    "one inspection each": (one_inspection, TRUTHS),
}


def trial(recording: str, truth: str, family: str, n: int, rng: np.random.Generator) -> list[float]:
    """Whether the family is rejected; if it is the truth, also whether its B10 bound covers.

    Each is NaN where the package declined to answer.
    """
    record, truths = RECORDINGS[recording]
    lives, options = truths[truth].rvs(n, random_state=rng), {"rng": rng, "workers": 1}
    found = [np.nan, np.nan]
    try:
        sample = record(lives, rng)
        found[0] = waloddi.edf_test(sample, family, n_resamples=99, **options).pvalue <= 0.05
        if family == truth:
            bound = waloddi.fit(sample, family).quantile_lower_bound(0.1, **options)
            found[1] = bound <= truths[truth].ppf(0.1)
    except waloddi.InputError:
        pass
    return found


def _cell(recording: str, truth: str, family: str, n: int, count: int) -> np.ndarray:
    run = partial(trial, recording, truth, family, n)
    return outcomes(run, count, f"{recording} {truth} {family} {n}")


def rates(recordings: list[str]) -> str:
    rows = []
    for recording in recordings:
        for n in SIZES:
            cells = [_cell(recording, name, name, n, TRIALS) for name in TRUTHS]
            wrong = _cell(recording, "lognormal", "weibull", n, POWER_TRIALS)
            rejected, covered = 100 * np.nanmean(cells, axis=1).T
            figures = [*rejected, 100 * np.nanmean(wrong[:, 0]), *covered]
            declined = 100 * np.isnan(cells).any(axis=2).mean()
            rows.append([recording, n, *(f"{x:.1f}" for x in (*figures, declined))])
    heading = ["recording", "n", "Weibull rejected", "lognormal rejected", "power"]
    return table([*heading, "Weibull covered", "lognormal covered", "declined"], rows)


SECTIONS = {
    "reading-rates": partial(rates, list(RECORDINGS)[:4]),
    "inspection-rates": partial(rates, list(RECORDINGS)[4:]),
}
