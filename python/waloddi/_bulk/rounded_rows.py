"""How the rows of a matrix were rounded, found for all of them at once.

A `Sample` has the last word. These functions only spare the rows that leave no doubt the cost of
making one. Every matrix here has ascending rows.
"""

import math
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from .._base.core_inputs import Floats
from .._base.errors import InputError
from .._data.sample import Sample
from .._engine.planner import Plan, plan
from .._engine.replicas import is_coarse
from .._engine.simulation import Simulation
from .._testing.procedure import order_statistics_law

# So many distinct values do not lie on a grid by chance.
_CONVINCING_VALUES = 9
# After this many grids that fit no other row, the rows are taken to have none in common.
_FUTILE_GRIDS = 3
# Rounding is never coarse while n·(step / spread)² is below this.
_NEARLY_COARSE = 3.9


def sharing_plan(n: int, rows: int, simulation: Simulation) -> Plan | None:
    """The plan by which so many rounded rows of `n` share their nulls, if they do."""
    chosen = plan(simulation.n_resamples, law=order_statistics_law(n), sharing=rows)
    return chosen if chosen.route == "shared simulation" else None


def even_step(sample: Sample) -> float:
    """The step of a complete sample that was read to the nearest point of an even grid, or NaN."""
    special = sample.censoring != "none" or sample.is_interval or sample.rounding
    if special or sample.significant_figures or sample.resolution is None:
        return math.nan
    return sample.resolution


def steps_of(matrix: Floats) -> Floats:
    """Each row's `even_step`."""
    steps, unknown = np.full(len(matrix), np.nan), np.ones(len(matrix), dtype=bool)
    futile = 0
    for row in range(len(matrix)):
        if not unknown[row]:
            continue
        with suppress(InputError):
            steps[row] = even_step(Sample(matrix[row]))
        unknown[row] = False
        if futile < _FUTILE_GRIDS and steps[row] > 0:
            others = np.flatnonzero(unknown)
            alike = others[_plainly_on_grid(matrix[others], steps[row])]
            steps[alike], unknown[alike] = steps[row], False
            futile += not alike.size
    return steps


def _plainly_on_grid(matrix: Floats, step: float) -> NDArray[np.bool_]:
    """Whether each row is on a grid of this step, with no sign of a coarser one."""
    with np.errstate(over="ignore"):
        in_steps = np.clip(matrix / step, -1e12, 1e12)
    above_least = in_steps - in_steps[:, :1]
    cells = np.rint(above_least).astype(np.int64)
    plain = (np.abs(above_least - cells) < 1e-3).all(axis=1) & (np.gcd.reduce(cells, axis=1) == 1)
    repeats = cells[:, 1:] == cells[:, :-1]
    plain &= (matrix.shape[1] - repeats.sum(axis=1) >= _CONVINCING_VALUES) & (
        np.abs(in_steps).max(axis=1) < 1e12
    )
    # The tied readings may be on a coarser grid, with a few finer ones among them.
    tied = np.where(repeats, cells[:, 1:], 0)
    tied_step = np.gcd.reduce(repeats * (tied - tied.max(axis=1, keepdims=True)), axis=1)
    plain &= (tied_step == 1) | (repeats.sum(axis=1) < 5)
    # The readings of the highest decade may have lost a figure.
    sizes = np.abs(matrix)
    highest = sizes >= 10 ** np.floor(np.log10(sizes.max(axis=1, keepdims=True)))
    high_step = np.gcd.reduce(highest * np.rint(in_steps).astype(np.int64), axis=1)
    return np.asarray(plain & (highest.sum(axis=1) * np.log(high_step.clip(1)) < math.log(20)))


def _ties_around(matrix: Floats) -> tuple[Floats, Floats]:
    """How many of its row's values are below each value, and how many are not above it."""
    places = np.arange(matrix.shape[1])
    starts, ends = np.diff(matrix, prepend=np.nan) != 0, np.diff(matrix, append=np.nan) != 0
    below = np.maximum.accumulate(starts * places, axis=1)
    last = np.minimum.accumulate(np.where(ends, places, places[-1])[:, ::-1], axis=1)[:, ::-1]
    return below, last + 1


def tied_pairs(matrix: Floats) -> Floats:
    below, up_to = _ties_around(matrix)
    return np.asarray((up_to - below - 1).sum(axis=1) / 2)


def coarse_rows(matrix: Floats, steps: Floats) -> NDArray[np.bool_]:
    """Each row's `is_coarse`."""
    n, rows = matrix.shape[1], np.arange(len(matrix))[:, None]
    cells = (matrix - matrix[:, :1]) / steps[:, None]
    # Each row's levels are moved past those of the row before, for one interpolation of all.
    levels = rows + sum(_ties_around(matrix)) / (2 * n)
    quartiles = np.clip(rows + np.array([0.25, 0.75]), levels[:, :1], levels[:, -1:])
    low, high = np.interp(quartiles, levels.ravel(), cells.ravel()).T
    coarse = n > _NEARLY_COARSE * np.minimum(cells.std(axis=1), (high - low) / 1.349) ** 2
    for row in np.flatnonzero(coarse):
        coarse[row] = is_coarse(Sample(matrix[row], resolution=steps[row]))
    return np.asarray(coarse)
