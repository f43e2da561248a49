"""Reads the items of a table: each one's limits, how many share them, and the row they are in."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..._base.core_inputs import Floats
from ..._base.errors import InputError
from ..description import Description
from ..notation import marks
from ..notation.cells import Indices, Mask
from ..notation.numbers import Side, is_number
from ..tables.table import Table
from . import service
from .reader import Reader


@dataclass(frozen=True)
class Items:
    """Equal limits are an exact value, and an infinite one is an open end."""

    lower: Floats
    upper: Floats
    counts: Floats | None
    rows: Indices
    #: The age at which each came under watch.
    entry: Floats | None = None
    #: The age up to which each would have been watched, where dates tell that.
    stops: Floats | None = None

    @cached_property
    def runouts(self) -> Mask:
        return np.asarray(self.upper == np.inf)

    @cached_property
    def values(self) -> Floats:
        """A failure's upper limit, or what a runout outlasted."""
        runouts = self.runouts
        return np.where(runouts, self.lower, self.upper) if runouts.any() else self.upper

    @property
    def weights(self) -> Floats:
        return np.broadcast_to(1.0, self.rows.size) if self.counts is None else self.counts


def items_of(table: Table, description: Description) -> Items:
    every_row = Reader(table, description)
    if description.service:
        items = _from_dates(every_row)
    elif description.has_lists:
        items = _from_lists(every_row)
    elif description.lower is not None or description.classes:
        items = _from_limits(every_row)
    else:
        items = _from_values(every_row)
    items = _with_entry(Reader(table, description, items.rows), items)
    if description.runout_at is not None:
        upper = np.where(items.lower >= description.runout_at, np.inf, items.upper)
        items = replace(items, upper=upper)
    if not description.classes or description.lower is not None:
        return items
    order = np.argsort(items.upper, kind="stable")
    upper = items.upper[order]
    return Items(np.append(-np.inf, upper[:-1]), upper, items.weights[order], items.rows[order])


def _with_entry(reader: Reader, items: Items) -> Items:
    dates, place = reader.description.service, reader.description.entry
    if dates and dates.first_day is not None:
        entry = np.maximum(dates.first_day - service.days(reader, dates.start), 0.0)
        late = entry > items.values
        reader.refuse(reader.description.values, late, "lies before the records begin")
        return replace(items, entry=entry)
    if place is None:
        return items
    # An item without an entry was watched from new.
    entry, filled = np.zeros(reader.rows.size), reader.cells(place).filled
    given = reader.part(filled)
    if dates and place in reader.description.date_orders:
        entry[filled] = np.maximum(service.days(given, place) - service.days(given, dates.start), 0)
    else:
        entry[filled] = given.plain_numbers(place, "an age at entry")
    reader.refuse(place, entry < 0, "is a negative age at entry")
    # An item that was found failed at its first look failed after its entry.
    at_first_look = (items.lower <= 0) & (items.lower < items.upper) & ~items.runouts
    reader.refuse(
        place,
        (entry > 0) & np.where(at_first_look, entry >= items.upper, entry > items.lower),
        "is an entry after the item's exit; correct it, or if the column is not the age at entry, "
        f"pass it over (--ignore {place + 1})",
    )
    return replace(items, entry=entry)


def _with_values(reader: Reader, place: int, counts: int | None) -> Reader:
    """The rows that have a value."""
    table = reader.table
    filled, merged = table.columns[place].filled, table.merged(place)
    if not filled.any():
        raise InputError(f"{table.label(place)} is empty")
    if merged.any():
        table.origin.warnings.append(
            f"A value in {table.label(place)} is merged over several rows, as on "
            f"{table.line(int(merged.argmax()))}, and was counted once. If each row is a specimen, "
            "write the value in each."
        )
    _refuse_lost_items(reader.part(~filled & ~merged), counts)
    return reader if filled.all() else reader.part(filled)


def _refuse_lost_items(empty: Reader, counts: int | None) -> None:
    """An empty cell is one missing specimen. It must not hide a runout or a count of several."""
    if not empty.rows.size:
        return
    for place in empty.description.statuses:
        marked = empty.part(empty.cells(place).filled)
        marked.refuse(
            place, marked.sides(place) == Side.ABOVE, "is a runout, but the row has no value"
        )
    if counts is not None:
        reader = empty.part(empty.cells(counts).filled)
        spare = 0 if empty.description.classes or empty.description.has_lists else 1
        reader.refuse(counts, reader.counts(counts) > spare, "is a count, but the row has no value")


def _one_sided(
    reader: Reader, values: Floats, sides: NDArray[np.int8], counts: int | None
) -> Items:
    below, above = sides == Side.BELOW.value, sides == Side.ABOVE.value
    lower = np.where(below, -np.inf, values) if below.any() else values
    upper = np.where(above, np.inf, values) if above.any() else values
    return Items(lower, upper, None if counts is None else reader.counts(counts), reader.rows)


def _from_values(every_row: Reader) -> Items:
    place, counts = every_row.description.values, every_row.description.counts
    reader = _with_values(every_row, place, counts)
    values, in_cells = reader.numbers(place, carried=False)
    return _one_sided(reader, values, _agreed(reader, in_cells), counts)


def _from_dates(every_row: Reader) -> Items:
    reader = every_row.part(service.rows_with_dates(every_row))
    _refuse_lost_items(
        every_row.part(~np.isin(every_row.rows, reader.rows)), reader.description.counts
    )
    lives, is_running, stops = service.lives(reader)
    # An item may have left service without failing.
    sides = _agreed(reader.part(~is_running), np.zeros(np.count_nonzero(~is_running), np.int8))
    every_side = np.full(lives.size, Side.ABOVE.value, dtype=np.int8)
    every_side[~is_running] = sides
    items = _one_sided(reader, lives, every_side, reader.description.counts)
    ends_otherwise = sides.any() or reader.description.runout_at is not None
    return items if ends_otherwise else replace(items, stops=stops)


def _agreed(reader: Reader, in_cells: NDArray[np.int8]) -> NDArray[np.int8]:
    """The status of each row, from its value's cell and from every status column."""
    statuses = reader.description.statuses
    readings = {place: reader.sides(place) for place in statuses}
    below = in_cells == Side.BELOW.value
    for place, sides in readings.items():
        if statuses[place].marks_of(Side.WITHIN):
            problem = "marks an interval, which needs both of its limits (--lower and --upper)"
            reader.refuse(place, sides == Side.WITHIN.value, problem)
        # Beside values such as <0.5, a column called "censored" marks just those.
        if below.any() and (sides[below] != 0).all() and not sides[~below].any():
            readings[place] = -below.astype(np.int8)
    agreed = in_cells
    for sides in readings.values():
        agreed = np.where(agreed == 0, sides, agreed)
    for place, sides in readings.items():
        opposed = sides * agreed < 0
        reader.refuse(place, opposed, "puts the value on the other side of its number")
        if statuses[place].is_about_runouts:
            denied = (agreed == Side.ABOVE.value) & (sides == 0)
            reader.refuse(place, denied, "says failure, but the row is also marked as a runout")
    return agreed


def _from_lists(every_row: Reader) -> Items:
    description, second = every_row.description, every_row.description.runout_values
    parts = []
    for place, counts, side in (
        (description.values, description.counts, Side.AT),
        (description.values if second is None else second, description.runout_counts, Side.ABOVE),
    ):
        reader = _with_values(every_row, place, counts)
        if second is None and counts is not None:
            reader = reader.part(reader.cells(counts).filled)
            reader = reader.part(reader.counts(counts) > 0)
        values, sides = reader.numbers(place, carried=False)
        reader.refuse(place, sides * side < 0, "is a runout, so it cannot lie below its number")
        parts.append(_one_sided(reader, values, sides | side.value, counts))
    lower, upper, weights, rows = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("lower", "upper", "weights", "rows")
    )
    has_counts = any(part.counts is not None for part in parts)
    return Items(lower, upper, weights if has_counts else None, rows)


def _from_limits(every_row: Reader) -> Items:
    table, description = every_row.table, every_row.description
    filled = table.carried[description.values].filled
    if description.lower is not None:
        filled = filled | table.carried[description.lower].filled
    _refuse_lost_items(every_row.part(~filled), description.counts)
    reader = every_row.part(filled)
    upper = _limits(reader, description.values, Side.ABOVE)
    counts = None if description.counts is None else reader.counts(description.counts)
    if description.lower is None:
        return Items(upper, upper, counts, reader.rows)
    lower = _limits(reader, description.lower, Side.BELOW)
    reader.refuse(
        description.lower,
        lower > upper,
        "is above its upper limit; if these columns are no limits, choose one (--column)",
    )
    is_open = np.isinf(lower) & np.isinf(upper)
    reader.refuse(description.lower, is_open, "leaves the row open at both ends")
    for place in description.statuses:
        lower, upper = _with_status(reader, place, lower, upper)
    return Items(lower, upper, counts, reader.rows)


def _limits(reader: Reader, place: int, open_side: Side) -> Floats:
    cells, own_marks = reader.cells(place), reader.description.marks

    def opens(text: str) -> bool:
        return marks.opens(text, open_side) or own_marks.get(marks.flag_word(text)) == open_side

    # An array has NaN where a text has an empty cell.
    is_open = ~np.isfinite(cells.plain)
    is_open[cells.text_rows] = cells.text.where(opens)
    if open_side == Side.ABOVE:
        negative = cells.where_text(lambda text: re.match(r"[-−][i∞]", text.casefold()))
        reader.refuse(place, negative | (cells.plain == -np.inf), "cannot be an upper limit")
    worded = cells.where_text(lambda text: not is_number(text) and not re.search(r"\d", text))
    reader.refuse(
        place,
        worded & ~is_open,
        "is no limit; correct it, or if it stands for an open end, say so "
        f"({'--runout-mark' if open_side == Side.ABOVE else '--left-mark'})",
    )
    closed = reader.part(~is_open)
    values, sides = closed.numbers(place)
    # ">100" under "lower" and "<200" under "upper" say what the column says anyway.
    closed.refuse(place, sides == open_side.value, "is no limit; for an open end, write * or inf")
    found = np.full(reader.rows.size, np.inf * open_side)
    found[~is_open] = values
    return found


def _with_status(reader: Reader, place: int, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The limits, opened where a status says that the item lies beyond its one number."""
    coding, sides = reader.description.statuses[place], reader.sides(place)
    is_open = np.isinf(upper)
    has_one = is_open | np.isinf(lower) | (lower == upper)
    number = np.where(is_open, lower, upper)
    runouts, below = sides == Side.ABOVE.value, sides == Side.BELOW.value
    if coding.yes == Side.ABOVE and is_open.any() and not coding.marks_of(Side.BELOW):
        # "Censored" may mean any row that is not exact.
        runouts &= is_open | (lower == upper)
    # Where intervals have a mark of their own, a failure with one number is exact.
    exact = (sides == 0) & has_one & bool(coding.marks_of(Side.WITHIN))
    if coding.is_about_runouts:
        unmarked = is_open & ~(runouts | below | exact)
        reader.refuse(place, unmarked, "says failure, but the row has no upper limit")
    start, end = (reader.description.lower or 0) + 1, reader.description.values + 1
    reader.refuse(
        place,
        runouts & ~has_one,
        "marks a runout, but the row has two limits; give a runout only the lower one, or if the "
        f"first is the age at entry, say so (--column {end} --entry {start})",
    )
    below &= has_one
    lower = np.where(below, -np.inf, np.where(runouts | exact, number, lower))
    return lower, np.where(runouts, np.inf, np.where(below | exact, number, upper))
