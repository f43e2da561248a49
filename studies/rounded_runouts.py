"""The size and the power of A² where rounding meets runouts, up to samples that feel every step."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

import waloddi
from waloddi._engine.planner import briefly

from .common import outcomes, percent, table

TRIALS, POWER_TRIALS = 1_000, 100
# Items and step, for Weibull lives with a deviation of 25.
GRIDS = ((50, 10), (300, 10), (1000, 1), (3000, 3), (30_000, 3))
ROUNDERS = {None: np.rint, "nearest": np.rint, "up": np.ceil, "down": np.floor}
STOPS: dict[str, Callable[[np.ndarray, np.random.Generator], np.ndarray | float]] = {
    "at a time": lambda lives, rng: 100.0,
    "at a count": lambda lives, rng: np.sort(lives)[round(0.6 * lives.size)],
    "suspensions": lambda lives, rng: rng.uniform(20, 260, lives.size),
}


class Cell(NamedTuple):
    stop: str
    direction: str | None
    n: int
    step: float


def recorded(cell: Cell, lives: np.ndarray, rng: np.random.Generator) -> waloddi.Sample:
    """Failures and runouts are read off the same instrument."""
    stops = STOPS[cell.stop](lives, rng)
    steps = np.maximum(ROUNDERS[cell.direction](np.minimum(lives, stops) / cell.step), 1)
    signed, counts = np.unique(np.where(lives > stops, -steps, steps), return_counts=True)
    return waloddi.Sample(cell.step * abs(signed), signed < 0, counts, rounding=cell.direction)


def is_rejected(cell: Cell, is_true: bool, rng: np.random.Generator) -> bool:
    lives = 100 * rng.weibull(4, cell.n) if is_true else rng.lognormal(4.5, 0.3, cell.n)
    with briefly(0):
        test = waloddi.edf_test(recorded(cell, lives, rng), "weibull", rng=rng, workers=1)
    return test.pvalue <= 0.05


def _rates(cell: Cell) -> str:
    return " / ".join(
        percent(outcomes(partial(is_rejected, cell, is_true), count, f"{cell} {is_true}"))
        for is_true, count in ((True, TRIALS), (False, POWER_TRIALS))
    )


def rates() -> str:
    rows = [
        [stop, direction or "not stated", *(_rates(Cell(stop, direction, *grid)) for grid in GRIDS)]
        for stop in STOPS
        for direction in ROUNDERS
    ]
    return table(["runouts", "direction", *(f"n = {n:,}, step {step}" for n, step in GRIDS)], rows)


SECTIONS = {"rounded-runouts": rates}
