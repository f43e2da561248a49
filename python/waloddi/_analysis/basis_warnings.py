"""Warnings about what a file or a sample left unsaid, where that bears on a design value."""

import shlex
from collections.abc import Callable

import numpy as np

from .._base.errors import InputError
from .._base.wording import figure
from .._data.grid import steps_at
from .._data.sample import Sample
from .._data.subsamples import restated
from .._engine.replicas import rounding_of

# A rounding step matters once half of it is this share of the value, and of its margin.
_NOTICEABLE = 0.02
_SHARE_OF_MARGIN = 0.1


def unused_column_warnings(sample: Sample, *, has_batches: bool = False) -> list[str]:
    stress, warnings = sample.stress_column, []
    if stress is not None and (sample.groups is None or stress in sample.unused_batch_columns):
        warnings.append(
            f"The column {stress!r} was not used, so its levels count as one population. If they "
            "were set by the test, the design values hold for none of them: run waloddi curve "
            f"(design_curve in Python), or give --by {shlex.quote(stress)}. Otherwise --ignore it."
        )
    others = [column for column in sample.unused_batch_columns if column != stress]
    if others and sample.batches is None and not has_batches:
        warnings.append(
            f"The column {others[0]!r} was not used, so its groups count as one population. If "
            "they are batches that differ, the design values are too high: give --batch "
            f"{shlex.quote(others[0])} (batch= in read_sample). For test conditions give --by; "
            "otherwise --ignore it."
        )
    return warnings


def direction_warnings(
    sample: Sample,
    value: float | None,
    estimate: float | None,
    value_of: Callable[[Sample], float | None],
) -> list[str]:
    """`value_of` gives the same design value for another sample."""
    grid = rounding_of(sample)
    if grid is None or sample.rounding or value is None:
        return []
    step = float(steps_at(grid, np.array(value)))
    margin = 0.0 if estimate is None else estimate - value
    if step / 2 < max(_NOTICEABLE * abs(value), _SHARE_OF_MARGIN * margin):
        return []
    try:
        lower = value_of(restated(sample, "up"))
    except InputError:
        return []
    if lower is not None and value - lower < _NOTICEABLE * abs(value):
        return []
    outcome = "cannot be given" if lower is None else f"falls to {figure(lower, 4)}"
    return [
        f"The readings go in steps of {step:.6g}, and were taken as rounded to the nearest. If "
        "they were rounded up, as lives found at the next inspection are, the value "
        f"{figure(value, 4)} {outcome}. Say which: --rounding nearest, up or down (rounding= in "
        "Python)."
    ]
