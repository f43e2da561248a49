"""The cells of a grid of readings, even or to some significant figures."""

import numpy as np

from .._base.core_inputs import Floats, Rounding

DIRECTIONS = ("nearest", "up", "down")


def figure_steps(values: Floats, figures: int) -> Floats:
    """The place value of each number's last significant figure."""
    sizes = np.maximum(np.abs(values), 1e-290) * (1 + 1e-12)
    return np.asarray(10.0 ** (np.floor(np.log10(sizes)) + 1 - figures))


def steps_at(grid: Rounding, values: Floats) -> Floats:
    if not grid.figures:
        return np.full(np.shape(values), grid.step)
    return np.maximum(grid.step, figure_steps(values, grid.figures))


def steps_beside(grid: Rounding, values: Floats) -> tuple[Floats, Floats]:
    """The steps below and above each value, which differ at a power of ten."""
    nudge = 0.01 * steps_at(grid, values)
    return steps_at(grid, values - nudge), steps_at(grid, values + nudge)


def snapped(grid: Rounding, values: Floats) -> Floats:
    """The middle of the cell that holds each value."""
    steps = steps_at(grid, values)
    return grid.origin + steps * (np.rint((values - grid.origin) / steps - grid.phase) + grid.phase)


def cell_limits(grid: Rounding, middles: Floats) -> tuple[Floats, Floats]:
    below, above = steps_beside(grid, middles)
    return middles - below / 2, middles + above / 2


def cell_middles(grid: Rounding, readings: Floats, direction: str | None) -> Floats:
    """Where readings that were rounded in this direction stand in their cells."""
    if direction not in ("up", "down"):
        return readings
    below, above = steps_beside(grid, readings)
    return readings - below / 2 if direction == "up" else readings + above / 2
