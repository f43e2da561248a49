"""The staircase's lower bound on the 10% point: its coverage, and how often there is one."""

from functools import partial

import numpy as np
from scipy import stats

import waloddi

from .common import SEED, outcomes, percent, table

TRIALS = 2000
MEAN, DEVIATION = 1000.0, 10.0


def staircase_test(size, step, rng):
    """The levels and the outcomes. The first level is a guess, within a deviation of the mean."""
    level, levels, failed = MEAN + DEVIATION * rng.uniform(-1, 1), [], []
    for strength in rng.normal(MEAN, DEVIATION, size):
        levels.append(level)
        failed.append(strength < level)
        level += (-1 if failed[-1] else 1) * step * DEVIATION
    return levels, failed


def _trial(size, step, rng):
    found = waloddi.staircase(*staircase_test(size, step, rng), rng=SEED, workers=1)
    bound = -np.inf if found.bound is None else (found.bound - MEAN) / DEVIATION
    return bound, found.fit is not None, found.sd / DEVIATION


def _row(size, step):
    bounds, fitted, deviations = outcomes(
        partial(_trial, size, step), TRIALS, f"stairs {size} {step}"
    ).T
    median = np.sort(bounds)[TRIALS // 2 - 1]
    return [
        size,
        step,
        percent(bounds <= stats.norm.ppf(0.1)),
        percent(bounds > -np.inf),
        f"{-median:.2f}" if median > -np.inf else "none",
        percent(fitted),
        f"{np.median(deviations):.2f}",
    ]


def staircases() -> str:
    heading = [
        "Specimens",
        "Step / σ",
        "Covered, %",
        "With a bound, %",
        "Median bound, σ below the mean",
    ]
    heading += ["With a likelihood fit, %", "Median Dixon-Mood deviation / σ"]
    return table(heading, (_row(size, step) for size in (15, 30) for step in (0.5, 1, 1.5, 2)))


SECTIONS = {"staircases": staircases}
