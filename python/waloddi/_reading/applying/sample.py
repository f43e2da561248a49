"""Makes a `Sample` of a table's items, and says what was read."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._data.sample import Sample
from ..choices import RECORDING, Wanted
from ..description import Description
from ..notation.dates import date_text
from ..tables.table import Table
from .items import Items
from .reader import Reader


def sample_of(table: Table, description: Description, items: Items, wanted: Wanted) -> Sample:
    """`wanted` says how the values were rounded and recorded."""
    reader, runouts = Reader(table, description, items.rows), items.runouts
    name = _name(table, description)
    modes = None if description.mode is None else reader.modes(description.mode, runouts)
    known: dict[str, Any] = {"name": name, "entry": items.entry, "modes": modes}
    rounding = {
        key: getattr(wanted, key) for key in ("resolution", "rounding", "significant_figures")
    }
    is_plain = not description.classes and (runouts | (items.lower == items.upper)).all()
    has_readings = not description.classes and (items.lower == items.upper).any()
    if not (is_plain or has_readings) and (
        wanted.rounding is not None or wanted.significant_figures not in ("auto", None)
    ):
        raise InputError(
            "its limits already say where each value lies, so it takes no --rounding or "
            "--significant-figures"
        )
    if description.classes:
        sample = Sample.grouped(items.upper, items.weights, name=name)
    elif is_plain:
        flags = runouts if runouts.any() else None
        sample = Sample(items.values, flags, items.counts, **known, **rounding)
    else:
        known |= rounding if has_readings else {}
        sample = Sample.intervals(items.lower, items.upper, items.counts, **known)
    sample = _with_recording(sample, reader, items, wanted)
    if description.groups:
        sample.groups = reader.labels(description.groups, "group")
    if description.batches:
        sample.batches = reader.labels(description.batches, "batch")
    sample.n_missing = _missing(table, description, items)
    if not table.origin.is_frame:
        sample.lines = table.lines[items.rows]
    return sample


def _with_recording(sample: Sample, reader: Reader, items: Items, wanted: Wanted) -> Sample:
    stated = {
        name: getattr(wanted, name) for name in RECORDING if getattr(wanted, name) is not None
    }
    for name, place in reader.description.recording.items():
        stated[name] = reader.plain_numbers(place, f"a {name}")
    if not stated and items.stops is not None:
        stated["stop"] = items.stops
    try:
        return sample.recorded(**stated) if stated else sample
    except InputError as error:
        row = re.match(r"row (\d+)", str(error))
        if row is None:
            raise
        where = reader.table.line(items.rows[int(row[1])])
        raise InputError(f"the item on {where}{str(error)[row.end() :]}") from None


def _name(table: Table, description: Description) -> str | None:
    if description.service:
        return "life (days)"
    if description.lower is not None:
        return None
    name = table.names[description.values]
    if name and description.values in description.durations:
        return f"{name.partition('(')[0].partition('[')[0].strip()} (h)"
    return name or None


def _missing(table: Table, description: Description, items: Items) -> int:
    """The rows that have no value."""
    read = table.merged(description.values) | table.columns[description.values].filled
    read[items.rows] = True
    blank_lines = table.blank_lines if len(table.filled_places) == 1 else 0
    return int(read.size - np.count_nonzero(read)) + blank_lines


def in_words(table: Table, description: Description) -> str:
    service = description.service
    sources: list[tuple[str, Sequence[int | None]]] = [
        ("runouts", [*description.statuses, description.runout_values]),
        ("as-of dates", service.as_of if service else []),
        ("counts", [description.counts]),
        ("counts of runouts", [description.runout_counts]),
        ("entry", [description.entry]),
        ("modes", [description.mode]),
        ("batches", description.batches),
        ("stress", [description.stress]),
        *((name, [description.recording.get(name)]) for name in ("stop", "period")),
    ]
    details = [
        f"{what} from {table.label(k)}" for what, places in sources for k in places if k is not None
    ]
    if service:
        days = (("records from", service.first_day), ("as of", service.last_day))
        details += [f"{what} {date_text(day)}" for what, day in days if day is not None]
    if description.runout_at is not None and np.isfinite(description.runout_at):
        details.append(f"runouts at {description.runout_at:g} and above")
    if description.unused:
        unused = [table.label(place).removeprefix("column ") for place in description.unused]
        details.append(f"not used: {', '.join(unused[:8])}{', ...' if unused[8:] else ''}")
    details += [
        f"{table.label(place)} is empty"
        for place, column in enumerate(table.columns)
        if table.names[place] and column.is_empty
    ]
    details += dict.fromkeys(table.origin.notes)
    read = table.label(description.values)
    if service:
        read = f"days from {table.label(service.start)} to {read}"
    elif description.lower is not None:
        read = f"from {table.label(description.lower)} to {read}"
    return read + (f" ({'; '.join(details)})" if details else "")
