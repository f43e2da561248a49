"""From what a caller gave to a checked `Record`."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.errors import InputError
from .arrays import Layout, aligned, counts_of, flags_of, layout_of, scipy_limits, unmasked
from .grid import DIRECTIONS
from .record import Record
from .resolution import figures_shown

_NOISE = 1e-9


def record_from(values: Any, censored: ArrayLike | None, counts: ArrayLike | None) -> Record:
    if hasattr(values, "num_censored"):
        if censored is not None or counts is not None:
            raise InputError("a CensoredData cannot be combined with censored= or counts=")
        lower, upper, reordered = scipy_limits(values)
        return replace(
            interval_record(lower, upper, None), layout=Layout(lower.size, reordered=reordered)
        )
    array, layout = unmasked(values)
    flags = None if censored is None else flags_of(censored, layout)
    return Record(
        array, flags, None if counts is None else counts_of(counts, layout), layout=layout
    )


def stated_rounding(resolution: object, figures: object, direction: object) -> dict[str, Any]:
    if isinstance(resolution, str):
        checks.choice("resolution", resolution, ["auto"])
    elif resolution is not None:
        resolution = (
            None if resolution == 0 else checks.number("resolution", resolution, positive=True)
        )
    if isinstance(figures, str):
        checks.choice("significant_figures", figures, ["auto"])
    elif figures is not None:
        figures = checks.whole("significant_figures", figures, 1, 12)
    if direction is not None:
        checks.choice("rounding", direction, DIRECTIONS)
    return {"resolution": resolution, "figures": figures, "direction": direction}


def require_variety(record: Record) -> None:
    # Plain values need not be sorted for this.
    if record.counts is None and record.lower is None and record.values[0] != record.values[-1]:
        return
    failures, runouts, classes, intervals, _ = record.readings
    if classes.values.size and np.count_nonzero(classes.counts) < 2:
        raise InputError("the sample is constant: every item is in one class")
    if failures.values.size and not intervals.counts.size:
        first = failures.values[0]
        if first == failures.values[-1] and (runouts.values == first).all():
            raise InputError(f"the sample is constant: every value is {first:g}")


def require_grid(record: Record) -> None:
    """What was stated about the rounding must agree with the readings."""
    if not isinstance(record.figures, int) and not record.direction:
        return
    readings = record.readings.failures.values
    if (
        isinstance(record.figures, int)
        and readings.size
        and not figures_shown(readings, record.figures)
    ):
        worst = next(x for x in readings if not figures_shown(np.array([x]), record.figures))
        raise InputError(f"{worst:.15g} has more than {record.figures} significant figures")
    if record.direction and readings.size and record.grid is None:
        raise InputError(
            f"rounding is {record.direction!r}, but to no step that is known or can be seen; give "
            "it as resolution (--resolution)"
        )
    if record.direction and record.lower is not None and not readings.size:
        raise InputError("rounding describes readings, and the failures here are all intervals")


def interval_record(lower: Any, upper: Any, counts: Any) -> Record:
    """Checks limits that a user gave."""
    low = checks.floats("lower", lower)
    layout = layout_of(lower, low.size)
    high = checks.floats("upper", aligned("upper", upper, layout))
    for name, ends in (("lower", low), ("upper", high)):
        checks.finite_vector(name, np.where(np.isinf(ends), 0.0, ends))
    if high.size != low.size:
        raise InputError(f"upper has {high.size} entries for {low.size} lower limits")
    for wrong, why in (
        (low > high, "is reversed: its lower limit lies above its upper one"),
        (np.isinf(low) & (low == high), "is empty"),
        (np.isinf(low) & np.isinf(high), "is open at both ends, so it says nothing; leave it out"),
    ):
        if wrong.any():
            row = int(wrong.argmax())
            raise InputError(f"interval {row}, from {low[row]:g} to {high[row]:g}, {why}")
    ran_out = np.isinf(high)
    values = np.where(ran_out, low, high)
    # Limits that differ only by the noise of arithmetic are one exact value.
    exact = values - low <= _NOISE * np.minimum(np.abs(values), np.ptp(values))
    weights = None if counts is None else counts_of(counts, layout)
    limits_matter = (~exact if weights is None else ~exact & (weights > 0)).any()
    kept = np.where(exact, values, low) if limits_matter else None
    return Record(values, ran_out, weights, kept, layout=layout)
