"""Infers a sample's recording, for the engine to repeat and for the user to read."""

from dataclasses import dataclass
from typing import Literal, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from ..._base.core_inputs import Timeline, Windows
from ..._base.result import Result
from ..._base.wording import count_of
from ..record import Record
from ..timelines import shared_timeline, watched_span
from .own_windows import own_windows, were_seen_once

Ending: TypeAlias = Literal["none", "fixed-count", "fixed-time", "mixed"]
Sight: TypeAlias = Literal[
    "watched",
    "classes",
    "shared inspections",
    "own inspections",
    "inspected once",
    "watched and inspected",
]

_WINDOWS: WeakKeyDictionary[Record, Windows] = WeakKeyDictionary()
_SIGHT_WORDS = {
    "watched": "watched",
    "classes": "counted in classes",
    "shared inspections": "inspected together",
    "own inspections": "inspected on schedules of their own",
    "inspected once": "each inspected once",
    "watched and inspected": "partly watched and partly inspected",
}
_ENDING_WORDS = {
    "none": "until they failed",
    "fixed-count": "up to a count of failures",
    "fixed-time": "up to a fixed time",
    "mixed": "until they failed or left",
}
_DIRECTION_WORDS = {None: "to", "nearest": "to the nearest", "up": "up to", "down": "down to"}


@dataclass(frozen=True)
class Recording(Result):
    """What could have been seen of a sample's items. Simulated samples are recorded in this way.

    Attributes:
        sight: How failures were seen: "watched", "classes", "shared inspections", "own
            inspections", "inspected once" or "watched and inspected".
        ending: How the runouts came about: "none", "fixed-count", "fixed-time" or "mixed".
        stop: The time of a stop that all the items shared.
        watched_until: When a constant watch gave way to inspections.
        late_entries: How many items came under watch after their start.
        stated: What was given to `Sample.recorded`; the rest was inferred.
        assumed: What the rows do not show, and how it was filled in.
    """

    sight: Sight
    ending: Ending
    stop: float | None
    watched_until: float | None
    late_entries: int
    resolution: float | None
    significant_figures: int | None
    rounding: str | None
    stated: tuple[str, ...]
    assumed: tuple[str, ...]

    def __str__(self) -> str:
        seen = _SIGHT_WORDS[self.sight]
        if self.watched_until is not None:
            seen = f"watched up to {self.watched_until:.6g}, then inspected"
        ending = _ENDING_WORDS[self.ending] if self.stop is None else f"up to {self.stop:.6g}"
        parts = [seen if self.sight in ("classes", "inspected once") else f"{seen} {ending}"]
        if self.late_entries:
            parts.append(f"{count_of(self.late_entries, 'item')} entered late")
        if self.resolution:
            parts.append(rounding_words(self.resolution, self.significant_figures, self.rounding))
        text = "; ".join(parts)
        return f"{text}. Assumed: {'; '.join(self.assumed)}" if self.assumed else text


def rounding_words(resolution: float, figures: int | None, direction: str | None) -> str:
    step = count_of(figures, "significant figure") if figures else f"{resolution:.6g}"
    return f"rounded {_DIRECTION_WORDS[direction]} {step}"


def windows_of(record: Record) -> Windows:
    """The recording as the core reads it."""
    if record not in _WINDOWS:
        _WINDOWS[record] = _windows(record)
    return _WINDOWS[record]


def _windows(record: Record) -> Windows:
    ending, (size, runouts) = ending_of(record), record.totals()
    if record.lower is None and not record.grouped and not record.stated.inspects:
        if ending == "none":
            return Windows(rounding=record.grid)
        if ending == "fixed-count":
            return Windows(failures=size - runouts, rounding=record.grid)
    timeline = shared_timeline(record.observations, record.stated, record.grid)
    own = own_windows(record) if timeline is None else None
    return Windows(timeline, own, rounding=record.grid)


def ending_of(record: Record) -> Ending:
    """How items came to leave unbroken: as stated, or judged by where the runouts lie."""
    stop = record.stated.stop
    if record.entry is not None or isinstance(stop, np.ndarray):
        return "mixed"
    if stop is None and not record.totals()[1]:
        return "none"
    failures, runouts, classes, intervals, _ = record.observations
    if isinstance(stop, str):
        return "fixed-count"
    if classes.values.size:
        return "fixed-time"
    if stop is not None:
        return "mixed" if (runouts.values < stop).any() else "fixed-time"
    last = np.append(failures.values[-1:], intervals.upper[-1:]).max(initial=-np.inf)
    if runouts.values.size > 1 or runouts.values[0] < last:
        return "mixed"
    is_count = runouts.values[0] == last and not intervals.counts.size
    return "fixed-count" if is_count else "fixed-time"


def described(record: Record, resolution: float | None, figures: int | None) -> Recording:
    observations, stated, ending = record.observations, record.stated, ending_of(record)
    is_watched = record.lower is None and not record.grouped and not stated.inspects
    timeline = None if is_watched else shared_timeline(observations, stated)
    sight = "watched" if is_watched else _sight(record, timeline)
    stop = stated.stop if isinstance(stated.stop, float) else None
    if stop is None and ending == "fixed-time" and observations.runouts.values.size:
        stop = float(observations.runouts.values[0])
    start, end = watched_span(observations, stated) or (np.inf, np.inf)
    return Recording(
        sight,
        ending,
        stop,
        end if start == -np.inf and np.isfinite(end) else None,
        observations.entries.total(),
        resolution,
        figures,
        record.direction,
        tuple(name for name, value in stated._asdict().items() if value is not None),
        _assumptions(record, sight, ending, timeline),
    )


def _sight(record: Record, timeline: Timeline | None) -> Sight:
    if record.observations.failures.values.size:
        return "watched and inspected"
    if timeline is not None:
        return "classes" if record.grouped else "shared inspections"
    return "inspected once" if were_seen_once(record) else "own inspections"


def _assumptions(
    record: Record, sight: Sight, ending: Ending, timeline: Timeline | None
) -> tuple[str, ...]:
    stated, assumed = record.stated, []
    if sight in ("classes", "inspected once"):
        return ()
    if ending == "fixed-count" and stated.stop is None:
        assumed.append("the test was stopped by its last failure, since the runouts lie there")
    if ending == "mixed" and record.totals()[1] and not isinstance(stated.stop, np.ndarray):
        assumed.append("an item that failed would have left as the runouts did")
    if sight != "watched" and timeline is not None and stated.inspections is None:
        assumed.append("inspections were as frequent where none found a failure")
    if sight != "watched" and timeline is None and stated.period is None:
        assumed.append("each item was inspected at the gap between its own two limits")
    return tuple(assumed)
