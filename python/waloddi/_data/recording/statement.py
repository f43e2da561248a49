"""Checks what a user says of a sample's recording, and of its items' entries and modes."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._base import checks
from ..._base.core_inputs import Floats, Stated
from ..._base.errors import InputError
from ..arrays import Layout, Mask, column_of, optional_labels_of
from ..record import Record, row_limits

_NOISE = 1e-9


def with_entries_and_modes(record: Record, entry: Any, modes: Any) -> Record:
    layout = record.layout or Layout(record.values.size)
    if modes is not None:
        record = replace(record, modes=optional_labels_of("modes", modes, layout))
    if entry is None:
        return record
    ages = _per_row("entry", entry, record)
    lower = record.values if record.lower is None else record.lower
    # A lower limit of zero, like an open one, says only that the item failed at its first look.
    is_open = ~record.flags & (lower < record.values) & ((lower == 0) | np.isinf(lower))
    too_late = np.where(is_open, ages >= record.values, ages > lower)
    if too_late.any():
        row = int(too_late.argmax())
        seen = record.values[row] if is_open[row] else lower[row]
        raise InputError(
            f"entry[{row}] is {ages[row]:g}, but the item was already seen at {seen:g}; entry is "
            "the age at which it came under watch, and the value its age at the end"
        )
    if record.values.min() >= 0:
        if (negative := np.isfinite(ages) & (ages < 0)).any():
            raise InputError(f"entry[{negative.argmax()}] is {ages[negative][0]:g}, a negative age")
        ages[ages == 0] = -np.inf
    if np.isinf(ages[record.weights > 0]).all():
        return record
    limits = None if record.lower is None else np.maximum(record.lower, ages)
    return replace(record, entry=ages, lower=limits)


def with_statement(
    record: Record, stop: Any, inspections: Any, period: Any, watched_until: Any
) -> Record:
    if record.grouped:
        raise InputError("the classes of a grouped sample are all of its recording; state no more")
    if inspections is not None and period is not None:
        raise InputError("give inspections for times that all the items share, or period; not both")
    stated = record.stated
    if stop is not None:
        stated = stated._replace(stop=_stop(stop, record))
    if watched_until is not None:
        stated = stated._replace(watched_until=_watched_until(watched_until, record))
    if inspections is not None:
        stated = stated._replace(inspections=_inspections(inspections, record), period=None)
    if period is not None:
        stated = stated._replace(period=_period(period, record), inspections=None)
    if stated.inspections is not None and (stated.is_by_item or record.entry is not None):
        raise InputError("items with entries or stops of their own take period, not inspections")
    _require_seen_as_stated(record, stated)
    return replace(record, stated=stated)


def _per_row(name: str, given: Any, record: Record) -> Floats:
    if np.ndim(given) == 0:
        return np.full(record.values.size, checks.number(name, given))
    return column_of(name, given, record.layout or Layout(record.values.size))


def _limits(record: Record) -> tuple[Floats, Floats]:
    return record.values if record.lower is None else record.lower, record.values


def _refuse(wrong: Mask, record: Record, why: str) -> None:
    if (wrong := wrong & (record.weights > 0)).any():
        row = int(wrong.argmax())
        lower, upper = (float(limit[row]) for limit in _limits(record))
        seen = (
            f"failed at {upper:g}" if lower == upper else f"failed between {lower:g} and {upper:g}"
        )
        seen = f"ran out at {upper:g}" if record.flags[row] else seen
        raise InputError(f"row {row} {seen}, {why}")


def _stop(given: Any, record: Record) -> float | Floats | str:
    if isinstance(given, str):
        checks.choice("stop", given, ["count"])
        failures, runouts, *_ = record.observations
        if record.lower is not None or record.entry is not None or runouts.values.size != 1:
            raise InputError(
                "a stop at a count needs exact lives from new, and runouts at one time"
            )
        last = row_limits(record)[1][~record.flags].max(initial=-np.inf)
        between = (failures.values > runouts.values[0]).any() and not record.grid
        _refuse(
            record.flags & ((record.values > last) | between), record, "not at the last failure"
        )
        return given
    stops = _per_row("stop", given, record)
    # A reading may have been rounded to beyond the stop.
    reached = np.where(np.equal(*_limits(record)), row_limits(record)[0], record.values)
    _refuse(reached > stops + _NOISE * np.abs(stops), record, "after its stated stop")
    if np.ndim(given) == 0:
        return float(max(stops[0], record.values[record.flags].max(initial=-np.inf)))
    early = record.flags & ~np.isclose(record.values, stops, rtol=_NOISE, atol=0)
    _refuse(early, record, "before its stated stop; a runout's stop is its own value")
    return stops


def _watched_until(given: Any, record: Record) -> float:
    until, (lower, upper) = checks.number("watched_until", given), _limits(record)
    _refuse((lower < upper) & (lower < until), record, f"though it was watched until {until:g}")
    exact = (lower == upper) & ~record.flags
    _refuse(exact & (row_limits(record)[0] > until), record, f"after the watch ended at {until:g}")
    return until


def _inspections(given: Any, record: Record) -> tuple[float, ...]:
    times = np.unique(checks.finite_vector("inspections", given))
    if not times.size:
        raise InputError("inspections is empty")
    # The sample's own digits prevail, so that its limits are inspections exactly.
    ends = np.unique(np.concatenate(_limits(record)))
    ends = ends[np.isfinite(ends)]
    above = np.minimum(np.searchsorted(ends, times - _NOISE * np.abs(times)), ends.size - 1)
    times = np.where(np.isclose(ends[above], times, rtol=_NOISE, atol=0), ends[above], times)
    return tuple(times.tolist())


def _period(given: Any, record: Record) -> Floats:
    periods, (lower, upper) = _per_row("period", given, record), _limits(record)
    if (periods < 0).any():
        raise InputError("period cannot be negative; 0 is a constant watch, and inf one inspection")
    bounded = np.isfinite(lower) & (lower > 0) & (lower < upper)
    _refuse(bounded & (upper - lower > periods * (1 + _NOISE)), record, "longer than its period")
    two_sided = bounded | ((lower == upper) & ~record.flags)
    _refuse(two_sided & np.isinf(periods), record, "which one inspection cannot show")
    return periods


def _require_seen_as_stated(record: Record, stated: Stated) -> None:
    lower, upper = _limits(record)
    exact, until = (lower == upper) & ~record.flags, stated.watched_until
    inspected = stated.inspections is not None if stated.period is None else stated.period > 0
    if until is None:
        _refuse(exact & inspected, record, "which inspections cannot show; give watched_until too")
    elif stated.period is None and stated.inspections is None and record.lower is None:
        raise InputError("no failure shows the inspections after watched_until; give them too")
    if stated.inspections is None:
        return
    times = np.unique([*stated.inspections, *([] if until is None else [until])])
    before = np.append(-np.inf, times)[np.searchsorted(times, upper)]
    starts = (lower == before) | (np.isinf(before) & (lower == 0))
    _refuse((lower < upper) & ~(starts & np.isin(upper, times)), record, "not between inspections")
    unwatched = record.flags & (upper > (-np.inf if until is None else until))
    _refuse(unwatched & ~np.isin(upper, times), record, "when there was no inspection")
