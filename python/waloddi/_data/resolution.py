"""Finds the grid that tied readings were rounded to."""

import numpy as np

from .._base.core_inputs import Floats

# A grid finer than this fraction of the smallest gap is too fine to matter.
_FINEST_DIVISION = 1000


def detect_resolution(values: Floats, counts: Floats) -> float | None:
    """The step of the grid that the distinct, ascending `values` lie on, if there is one."""
    tied = values[counts > 1]
    if tied.size >= 5:
        # A few finer readings among coarse ones must not hide the coarse grid.
        step = _grid_step(tied)
        if step is not None:
            steps = (values - tied[0]) / step
            if counts[np.abs(steps - np.rint(steps)) < 0.05].sum() >= 0.8 * counts.sum():
                return step
    return _grid_step(values)


def _grid_step(values: Floats) -> float | None:
    largest = float(np.abs(values).max())
    with np.errstate(over="ignore", under="ignore"):
        # Whole numbers fit a float32 exactly, and have not been blurred by it.
        single = np.array_equal(values.astype(np.float32), values) and np.any(values % 1)
    noise = largest * (1.2e-7 if single else 1e-15)
    gaps = np.diff(values)
    gaps = np.sort(gaps[gaps > 2 * noise])
    if not gaps.size or gaps[0] < 1e-12 * gaps[-1]:
        return None
    step = _loose_step(gaps) or _exact_step(gaps, noise)
    if step is None:
        return None
    tidy = (float(f"{step:.{digits}g}") for digits in range(1, 18))
    return next(t for t in tidy if abs(t / step - 1) <= 2 * noise / gaps.sum())


def _loose_step(gaps: Floats) -> float | None:
    """A grid that was converted to other units and rounded again, so that it jitters."""
    if gaps.size < 10:
        return None
    step = gaps[gaps < 1.5 * gaps[0]].mean()
    for reach in (4, np.inf):
        near = gaps[gaps < reach * step]
        step = near.sum() / np.rint(near / step).sum()
    multiples = gaps / step
    return float(step) if np.abs(multiples - np.rint(multiples)).max() < 0.15 else None


def _exact_step(gaps: Floats, noise: float) -> float | None:
    steps = gaps[0] / np.arange(1, _FINEST_DIVISION + 1)
    # The first few gaps rule out most steps.
    for step in _fitting_steps(gaps[:8], steps[(steps >= 20 * noise) & (steps > 0)], noise):
        if _fitting_steps(gaps, np.array([step]), noise).size:
            return float(gaps.sum() / np.rint(gaps / step).sum())
    return None


def _fitting_steps(gaps: Floats, steps: Floats, noise: float) -> Floats:
    multiples = gaps / steps[:, None]
    allowed = np.minimum(noise / steps[:, None] * (1 + gaps / gaps[0]), 0.2)
    fitting: Floats = steps[np.all(np.abs(multiples - np.rint(multiples)) <= allowed, axis=1)]
    return fitting
