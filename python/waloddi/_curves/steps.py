"""A staircase test's sequence: checked, and counted in steps from its first level."""

from typing import Any, NamedTuple, Self

import numpy as np

from .._base import checks, limits
from .._base.core_inputs import Floats
from .._base.errors import InputError, NotApplicableError
from .._data.arrays import aligned, layout_of
from .._data.sample import Sample, require_watched_from_new

# Levels are rounded when they are set or written down; each may be off by this part of a step.
_SLACK = 0.05


class Steps(NamedTuple):
    levels: Floats
    failed: Any
    # Each specimen's level in whole steps above the first.
    places: Floats
    # The first level and the step; of the logarithms, if the steps are equal ratios.
    first: float
    step: float
    logarithmic: bool

    @classmethod
    def of(cls, levels: Any, failed: Any) -> Self:
        if isinstance(levels, Sample):
            levels, failed = _rows_of(levels, failed)
        if failed is None:
            raise InputError("failed is missing; give 1 for each failure and 0 for each runout")
        given = checks.finite_vector("levels", levels).copy()
        broke = _outcomes(aligned("failed", failed, layout_of(levels, given.size)), given.size)
        if given.size > limits.STAIRCASE_SPECIMENS:
            raise NotApplicableError(
                f"a staircase takes at most {limits.STAIRCASE_SPECIMENS:,} specimens, not "
                f"{given.size:,}"
            )
        if broke.all() or not broke.any():
            raise NotApplicableError(
                f"{'every' if broke.all() else 'no'} specimen failed, and a staircase needs both "
                "outcomes; carry on until it turns"
            )
        moves = np.where(broke[:-1], -1.0, 1.0)
        _require_directions(given, moves)
        places = np.append(0, moves.cumsum())
        scales = [given, np.log(given)] if given.min() > 0 else [given]
        fits = [_ladder(scale, places) for scale in scales]
        logarithmic = len(fits) > 1 and fits[1][2] < fits[0][2] - 1e-9
        first, step, off = fits[logarithmic]
        if off > _SLACK:
            raise _uneven(given)
        return cls(given, broke, places, first, step, logarithmic)

    @property
    def tally(self) -> list[tuple[float, float, float]]:
        """Each place in ascending order, with its numbers of failures and of runouts."""
        places, index = np.unique(self.places, return_inverse=True)
        counts = (np.bincount(index, side).tolist() for side in (self.failed, ~self.failed))
        return list(zip(places.tolist(), *counts, strict=True))

    def level(self, place: float) -> float:
        along = self.first + self.step * place
        return float(np.exp(along)) if self.logarithmic else along


def _rows_of(sample: Sample, failed: Any) -> tuple[Floats, Any]:
    if failed is not None:
        raise InputError("a Sample already marks its runouts, so it takes no `failed`")
    require_watched_from_new(sample, "a staircase")
    if sample.is_grouped or sample.is_interval or (sample.counts != 1).any():
        raise NotApplicableError(
            "a staircase needs one row for each specimen, in the order of testing; counts and "
            "intervals do not show that order"
        )
    return sample.values, ~sample.censored


def _outcomes(failed: Any, size: int) -> Any:
    flags = np.asanyarray(failed)
    flags = checks.finite_vector("failed", flags.astype(float) if flags.dtype == bool else flags)
    if flags.size != size:
        raise InputError(f"failed has {flags.size} entries for {size} levels")
    unclear = np.flatnonzero((flags != 0) & (flags != 1))
    if unclear.size:
        raise InputError(
            f"failed[{unclear[0]}] is {flags[unclear[0]]:g}; use 1 for a failure, 0 for a runout"
        )
    return flags == 1


def _require_directions(levels: Floats, moves: Floats) -> None:
    taken = np.sign(np.diff(levels))
    wrong = np.flatnonzero(taken != moves)
    if not wrong.size:
        return
    k = int(wrong[0])
    outcome, way = ("failed", "lower") if moves[k] < 0 else ("ran out", "higher")
    hint = (
        "failures and runouts may be swapped"
        if (taken == -moves).all()
        else "give them in the order of testing"
    )
    raise InputError(
        f"this is not a staircase: specimen {k + 1} {outcome} at {levels[k]:g}, so the next "
        f"belongs one step {way}, and it is at {levels[k + 1]:g}; {hint}"
    )


def _ladder(levels: Floats, places: Floats) -> tuple[float, float, float]:
    """The first level, the step, and the most that any level is off, in steps."""
    low, high = levels[places.argmin()], levels[places.argmax()]
    step = float((high - low) / np.ptp(places))
    first = float(low - step * places.min())
    off = float(np.abs(levels - first - step * places).max())
    return first, step, off / step if step > 0 else np.inf


def _uneven(levels: Floats) -> InputError:
    steps = np.abs(np.diff(levels))
    usual = float(np.sort(steps)[steps.size // 2])
    k = int(np.abs(steps - usual).argmax())
    return InputError(
        f"this is not a staircase: its steps are neither equal nor in one ratio; from specimen "
        f"{k + 1} to {k + 2} the step is {steps[k]:g}, where the usual one is {usual:g}"
    )
