"""Labels for a sample's rows, and samples that are made from another and recorded as it was."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.core_inputs import Rows, Stated
from .._base.errors import InputError
from .arrays import Layout, Mask, labels_of
from .given import record_from
from .sample import Sample, record_of


def row_labels(name: str, column: Any, sample: Sample) -> list[str]:
    """The label that `column` gives each of the sample's rows."""
    record = record_of(sample)
    if record.grouped:
        raise InputError(f"{name} cannot label the items of a sample that is grouped in classes")
    return labels_of(name, column, record.layout or Layout(record.values.size))


def recorded_as(sample: Sample) -> dict[str, Any]:
    """A small part may have no ties of its own, though it was read off the same instrument."""
    whole = record_of(sample)
    step, figures = whole.resolution, whole.figures
    if whole.grid:
        step, figures = whole.grid.step, whole.grid.figures or None
    return {"resolution": step, "figures": figures, "direction": whole.direction}


def is_recording_given(sample: Sample) -> bool:
    return record_of(sample).resolution != "auto"


def level_sample(
    values: Any, censored: ArrayLike | None = None, counts: ArrayLike | None = None, *, like: Sample
) -> Sample:
    """One of several pooled samples, rounded as `like` is. It may be tiny, or all runouts."""
    return Sample(
        replace(record_from(values, censored, counts), is_level=True, **recorded_as(like))
    )


def rounded_like(level: Sample, whole: Sample) -> Sample:
    """A level with all that is known of it, but rounded as the `whole` is."""
    made = Sample(replace(record_of(level), is_level=True, **recorded_as(whole)), name=level.name)
    made.batches = level.batches
    return made


def part_maker(sample: Sample, *, levels: bool = False) -> Callable[[Sequence[int]], Sample]:
    """What makes a sample, or a level, of some of the rows, recorded as the whole was."""
    whole = replace(record_of(sample), is_level=levels, **recorded_as(sample))
    flags, weights = whole.flags, whole.weights

    def part(rows: Sequence[int]) -> Sample:
        values, lower = whole.values[rows], None if whole.lower is None else whole.lower[rows]
        if lower is not None and (lower == values)[weights[rows] > 0].all():
            lower = None
        entry = None if whole.entry is None else whole.entry[rows]
        if entry is not None and np.isinf(entry[weights[rows] > 0]).all():
            entry = None
        record = replace(
            whole,
            values=values,
            censored=flags[rows],
            counts=weights[rows],
            lower=lower,
            layout=None,
            entry=entry,
            modes=None if whole.modes is None else tuple(whole.modes[row] for row in rows),
            stated=whole.stated.of_rows(rows),
        )
        made = Sample(record, name=sample.name)
        if sample.batches is not None:
            made.batches = tuple(sample.batches[row] for row in rows)
        if sample.lines is not None:
            made.lines = sample.lines[rows]
        return made

    return part


def with_suspensions(sample: Sample, rows: Mask) -> Sample:
    """The sample without its modes, had the failures in these rows been runouts.

    One in an interval was last seen sound at its start. If that is open, the item says nothing.
    """
    whole = replace(record_of(sample), modes=None, layout=None, **recorded_as(sample))
    if rows.any():
        starts = whole.values if whole.lower is None else whole.lower
        if sample.rounding in ("up", "down"):
            starts = sample.limits[0]
        is_seen = np.isfinite(starts)
        values = np.where(rows & is_seen, starts, whole.values)
        lower = None if whole.lower is None else np.where(rows, values, whole.lower)
        whole = replace(
            whole,
            values=values,
            censored=whole.flags | rows,
            counts=np.where(rows & ~is_seen, 0, whole.weights),
            lower=None if lower is None or (lower == values).all() else lower,
            # These runouts came at no stated stop or inspection.
            stated=Stated(),
        )
    made = Sample(whole, name=sample.name)
    made.batches, made.lines = sample.batches, sample.lines
    return made


def with_batches(sample: Sample, batches: Any) -> Sample:
    """A copy with these batch labels, if there are any."""
    if batches is None:
        return sample
    labelled = copy.copy(sample)
    labelled.batches = tuple(row_labels("batches", batches, sample))
    return labelled


def tallied(sample: Sample) -> Sample:
    """A row for each reading, if the items were watched from new. Other samples stay as given."""
    record = record_of(sample)
    is_by_item = record.entry is not None or record.stated.is_by_item
    if record.grouped or record.lower is not None or is_by_item:
        return sample
    read, runouts = record.readings.failures, record.readings.runouts
    failures = Rows.tally(read.values, read.weights())
    values, counts = (
        np.append(failures.values, runouts.values),
        np.append(failures.counts, runouts.counts),
    )
    censored = np.arange(values.size) >= failures.values.size
    rows = replace(record, values=values, censored=censored, counts=counts, layout=None, modes=None)
    return Sample(replace(rows, **recorded_as(sample)), name=sample.name)


def restated(sample: Sample, direction: str) -> Sample:
    """The same readings, had they been rounded in that direction."""
    made = Sample(replace(record_of(sample), direction=direction), name=sample.name)
    made.batches, made.lines = sample.batches, sample.lines
    return made
