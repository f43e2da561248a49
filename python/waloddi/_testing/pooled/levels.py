"""The levels of a pooled test, from whichever way they were given."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..._base import limits
from ..._base.errors import InputError, NotApplicableError
from ..._data.arrays import rows_by_label, rows_of
from ..._data.sample import Sample, require_watched_from_new
from ..._data.subsamples import (
    is_recording_given,
    level_sample,
    part_maker,
    rounded_like,
    row_labels,
)

# Fewer failures than this say too little about the grid that they were rounded to.
_SHOW_THEIR_GRID = 10
_UNSTATED = Sample([0.0, 1.0, 2.0])


@contextmanager
def naming(level: object) -> Iterator[None]:
    """Puts the level's name before an error."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"level {level!r}: {error}") from None


def levels_of(samples: Any, by: Any) -> tuple[dict[Any, Sample], bool]:
    """Each level by its name or its place, and whether they have names."""
    if by is not None or isinstance(samples, Sample):
        levels, named = _split(samples, by), True
    else:
        named = isinstance(samples, Mapping)
        levels = _recorded_alike(dict(samples if named else enumerate(rows_of(samples))))
    if not 2 <= len(levels) <= limits.GROUPS:
        raise InputError(
            f"a pooled test takes from 2 to {limits.GROUPS:,} levels, not {len(levels):,}; "
            "edf_test takes one sample"
        )
    if len(set(map(str, levels))) < len(levels):
        raise InputError("the names of the levels must differ as text")
    for name, level in levels.items():
        with naming(name):
            _require_readings(level)
    return levels, named


def _require_readings(level: Sample) -> None:
    if not level.n:
        raise InputError("it has no items")
    require_watched_from_new(level, "a pooled test")
    if level.is_grouped or level.is_interval:
        raise NotApplicableError("a pooled test needs readings, not classes or intervals")


def _split(data: Any, by: Any) -> dict[Any, Sample]:
    if isinstance(data, Mapping):
        raise InputError("a dictionary of samples takes no `by`")
    whole = data if isinstance(data, Sample) else Sample(data)
    if by is None and whole.groups is None:
        raise InputError("one sample needs `by`, which names the level of each value")
    rows = rows_by_label(row_labels("by", whole.groups if by is None else by, whole))
    part = part_maker(whole, levels=True)
    return {name: part(places) for name, places in rows.items()}


def _recorded_alike(members: dict[Any, Any]) -> dict[Any, Sample]:
    """The levels as samples. Small ones take the rounding that all the readings show together."""
    levels = {}
    for name, member in members.items():
        with naming(name):
            given = isinstance(member, Sample)
            levels[name] = member if given else level_sample(member, like=_UNSTATED)
            _require_readings(levels[name])
    unstated = {
        name: level
        for name, level in levels.items()
        if not is_recording_given(level) and not level.rounding and not level.significant_figures
    }
    if not unstated:
        return levels
    columns = zip(*((s.values, s.censored, s.counts) for s in unstated.values()), strict=True)
    whole = level_sample(*map(np.concatenate, columns), like=_UNSTATED)
    for name, level in unstated.items():
        if whole.resolution and (level.n_failures < _SHOW_THEIR_GRID or not level.resolution):
            levels[name] = rounded_like(level, whole)
    return levels
