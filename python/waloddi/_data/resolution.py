"""Finds how readings were rounded: to a grid, or to some significant figures."""

import numpy as np
from numpy.typing import NDArray

from .._base.core_inputs import Floats
from .grid import figure_steps

# A grid finer than this fraction of the smallest gap is too fine to matter.
_FINEST_DIVISION = 1000
# A number with more figures than this was not written down by anyone.
_MOST_FIGURES = 7
# The evidence that a pattern needs, as log10 of the odds against its arising by chance.
_EVIDENCE = 2.0


def detect_resolution(values: Floats, counts: Floats, runouts: Floats) -> float | None:
    """The step of the grid that the distinct, ascending failures lie on, if they show one."""
    step, written = _common_step(values, counts), last_place(values)
    if step is None:
        return written
    off_grid = np.count_nonzero(~_on_grid(runouts, values[0], step))
    # One runout may be just the end of the test. Several show how finely time was kept.
    doubted = off_grid > 1
    finest = last_place(np.concatenate([values, runouts])) if doubted else written
    # Any two values lie on some grid.
    coincidences = values.size - 2 + _on_grid(np.zeros(1), values[0], step).sum()
    coincidences += runouts.size - off_grid
    # So many ties among so few values can come from nothing but a grid.
    heaped = counts.sum() >= 3 * values.size + 2
    chance = (finest or _noise(values)) / step
    if heaped or chance**coincidences <= 10 ** -(_EVIDENCE * (3 if doubted else 1)):
        return step
    return finest or written


def detect_figures(values: Floats, counts: Floats) -> int | None:
    """The significant figures of readings whose step grows with their size, if it plainly does."""
    figures = figures_shown(values)
    if figures is None:
        return None
    steps = figure_steps(values, figures)
    # On one even grid, each of the larger values would end in its zeros only by chance.
    evidence = counts @ np.log10(np.maximum(steps / least_step(values), 1))
    return figures if evidence >= _EVIDENCE * (2 if figures == 1 else 1) - 1e-9 else None


def figures_shown(values: Floats, most: int = _MOST_FIGURES) -> int | None:
    """The fewest significant figures that write all the values, unless that is more than `most`."""
    blur = _relative_noise(values[:100])
    # Unrounded values are the commonest case, and nearly always show it at once.
    if any(abs(x - float(f"{x:.{most}g}")) > 8 * blur * abs(x) for x in values[:3].tolist()):
        return None
    for figures in range(1, most + 1):
        # A few values are enough to rule most numbers of figures out.
        if all(
            _written_to(part, figure_steps(part, figures), blur) for part in (values[:20], values)
        ):
            # Any float32 can be written to seven figures, within its blur.
            return figures if blur * 10**figures < 0.2 else None
    return None


def last_place(values: Floats) -> float | None:
    """The coarsest power of ten of which all the values are multiples."""
    figures, nonzero = figures_shown(values), values[values != 0]
    if figures is None or not nonzero.size:
        return None
    place, blur = float(figure_steps(nonzero, figures).min()), _relative_noise(values[:100])
    while 10 * place <= np.abs(nonzero).min() * 1.001 and _written_to(nonzero, 10 * place, blur):
        place *= 10
    return float(f"{place:.0e}")


def least_step(values: Floats) -> float:
    """The coarsest even grid through zero that holds all the values, which have few figures."""
    place = last_place(values) or 1.0
    if np.abs(values).max() / 1e15 > place:
        return place
    multiples = np.rint(values / place)
    return float(f"{place * max(1, np.gcd.reduce(multiples.astype(np.int64))):.12g}")


def _written_to(values: Floats, steps: Floats | float, blur: float) -> bool:
    with np.errstate(over="ignore", invalid="ignore"):
        multiples = values / steps
        return bool(np.all(np.abs(multiples - np.rint(multiples)) <= 4 * blur * np.abs(multiples)))


def _on_grid(values: Floats, origin: float, step: float) -> NDArray[np.bool_]:
    with np.errstate(over="ignore", invalid="ignore"):
        steps = (values - origin) / step
        return np.asarray(np.abs(steps - np.rint(steps)) < 1e-3)


def _relative_noise(values: Floats) -> float:
    with np.errstate(over="ignore", under="ignore"):
        # Whole numbers fit a float32 exactly, and have not been blurred by it.
        single = np.array_equal(values.astype(np.float32), values) and np.any(values % 1)
    return 1.2e-7 if single else 1e-15


def _noise(values: Floats) -> float:
    return float(np.abs(values).max()) * _relative_noise(values)


def _common_step(values: Floats, counts: Floats) -> float | None:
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
    noise = _noise(values)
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
