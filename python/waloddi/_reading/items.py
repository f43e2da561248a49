"""Reads the items of a table: each one's limits, how many share them, and the row they are in."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.core_inputs import Floats
from .._base.errors import InputError
from . import marks, words
from .cells import Indices, Mask
from .choices import Wanted
from .columns import Roles
from .numbers import Side
from .reader import Reader
from .table import Table


class Items(NamedTuple):
    """Equal limits are an exact value, and an infinite one is an open end."""

    lower: Floats
    upper: Floats
    counts: Floats | None
    rows: Indices

    @property
    def runouts(self) -> Mask:
        return np.asarray(self.upper == np.inf)

    @property
    def values(self) -> Floats:
        """A failure's upper limit, or what a runout outlasted."""
        runouts = self.runouts
        return np.where(runouts, self.lower, self.upper) if runouts.any() else self.upper

    @property
    def weights(self) -> Floats:
        return np.broadcast_to(1.0, self.rows.size) if self.counts is None else self.counts


def items_of(table: Table, roles: Roles, wanted: Wanted) -> Items:
    every_row = Reader(table, np.arange(table.lines.size), wanted)
    if roles.has_lists:
        items = _from_lists(every_row, roles)
    elif roles.lower is not None or roles.classes:
        items = _from_limits(every_row, roles)
    else:
        items = _from_values(every_row, roles)
    if wanted.runout_at is None:
        return items
    if roles.classes and roles.lower is None:
        raise InputError(
            "classes take no --runout-at; give runouts a last class with the limit inf"
        )
    return items._replace(upper=np.where(items.lower >= wanted.runout_at, np.inf, items.upper))


def _with_values(reader: Reader, place: int, roles: Roles, counts: int | None) -> Reader:
    """The rows that have a value."""
    table = reader.table
    filled, merged = table.columns[place].filled, table.merged(place)
    if not filled.any():
        raise InputError(f"{table.label(place)} is empty")
    if merged.any():
        table.origin.warnings.append(
            f"A value in {table.label(place)} is merged over several rows, as on line "
            f"{table.lines[merged.argmax()]}, and was counted once. If each row is a specimen, "
            "write the value in each."
        )
    _refuse_lost_items(reader.part(~filled & ~merged), roles, counts)
    return reader if filled.all() else reader.part(filled)


def _refuse_lost_items(empty: Reader, roles: Roles, counts: int | None) -> None:
    """An empty cell is one missing specimen. It must not hide a runout or a count of several."""
    if not empty.rows.size:
        return
    for place, yes in roles.flags.items():
        # The other rows show what the marks mean.
        marked = empty.table.carried[place].filled
        reader = Reader(empty.table, np.flatnonzero(marked), empty.wanted)
        lost = np.isin(reader.rows, empty.rows) & (reader.sides(place, yes) == Side.ABOVE)
        reader.refuse(place, lost, "is a runout, but the row has no value")
    if counts is not None:
        reader = empty.part(empty.cells(counts).filled)
        spare = 0 if roles.classes or roles.has_lists else 1
        reader.refuse(counts, reader.counts(counts) > spare, "is a count, but the row has no value")


def _one_sided(
    reader: Reader, values: Floats, sides: NDArray[np.int8], counts: int | None
) -> Items:
    below, above = sides == Side.BELOW.value, sides == Side.ABOVE.value
    lower = np.where(below, -np.inf, values) if below.any() else values
    upper = np.where(above, np.inf, values) if above.any() else values
    return Items(lower, upper, None if counts is None else reader.counts(counts), reader.rows)


def _from_values(every_row: Reader, roles: Roles) -> Items:
    reader = _with_values(every_row, roles.values, roles, roles.counts)
    values, in_cells = reader.numbers(roles.values, carried=False)
    if reader.wanted.marks and not roles.flags and not reader.cells(roles.values).text.texts:
        raise InputError("no column has the mark that was given; name its column (--status)")
    return _one_sided(reader, values, _agreed(reader, roles, in_cells), roles.counts)


def _agreed(reader: Reader, roles: Roles, in_cells: NDArray[np.int8]) -> NDArray[np.int8]:
    """The status of each row, from its value's cell and from every status column."""
    readings = {place: reader.sides(place, yes) for place, yes in roles.flags.items()}
    below = in_cells == Side.BELOW.value
    for place, sides in readings.items():
        # Beside values such as <0.5, a column called "censored" marks just those.
        if below.any() and (sides[below] != 0).all() and not sides[~below].any():
            readings[place] = -below.astype(np.int8)
    agreed = in_cells
    for sides in readings.values():
        agreed = np.where(agreed == 0, sides, agreed)
    for place, sides in readings.items():
        opposed = sides * agreed < 0
        reader.refuse(place, opposed, "puts the value on the other side of its number")
        if roles.flags[place] != Side.BELOW:
            denied = (agreed == Side.ABOVE.value) & (sides == 0)
            reader.refuse(place, denied, "says failure, but the row is also marked as a runout")
    return agreed


def _from_lists(every_row: Reader, roles: Roles) -> Items:
    if roles.flags or roles.lower is not None:
        raise InputError("a list or a count of runouts takes no status column and no limits")
    shares_values = roles.runout_values is None
    if shares_values and roles.counts is None:
        raise InputError("counts of runouts need the counts of failures beside them (--counts)")
    parts = []
    for place, counts, side in (
        (roles.values, roles.counts, Side.AT),
        (
            roles.values if roles.runout_values is None else roles.runout_values,
            roles.runout_counts,
            Side.ABOVE,
        ),
    ):
        reader = _with_values(every_row, place, roles, counts)
        if shares_values and counts is not None:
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


def _from_limits(every_row: Reader, roles: Roles) -> Items:
    table = every_row.table
    filled = table.carried[roles.values].filled
    if roles.lower is not None:
        filled = filled | table.carried[roles.lower].filled
    _refuse_lost_items(every_row.part(~filled), roles, roles.counts)
    reader = every_row.part(filled)
    upper = _limits(reader, roles.values, Side.ABOVE)
    counts = None if roles.counts is None else reader.counts(roles.counts)
    if roles.lower is None:
        order = np.argsort(upper, kind="stable")
        lower = np.empty_like(upper)
        lower[order] = np.concatenate([[-np.inf], upper[order[:-1]]])
        return Items(lower, upper, counts, reader.rows)
    lower = _limits(reader, roles.lower, Side.BELOW)
    reader.refuse(
        roles.lower,
        lower > upper,
        "is above its upper limit; if these columns are no limits, choose one (--column)",
    )
    reader.refuse(
        roles.lower, np.isinf(lower) & np.isinf(upper), "leaves the row open at both ends"
    )
    for place, yes in roles.flags.items():
        upper = _with_status(reader, place, yes, lower, upper)
    return Items(lower, upper, counts, reader.rows)


def _limits(reader: Reader, place: int, open_side: Side) -> Floats:
    cells = reader.cells(place)
    # An array has NaN where a text has an empty cell.
    is_open = ~np.isfinite(cells.plain)
    is_open[cells.text_rows] = cells.text.where(marks.is_open_end)
    if open_side == Side.ABOVE:
        negative = cells.where_text(lambda text: re.match(r"[-−][i∞]", text.casefold()))
        reader.refuse(place, negative | (cells.plain == -np.inf), "cannot be an upper limit")
    closed = reader.part(~is_open)
    values, sides = closed.numbers(place)
    # ">100" under "lower" and "<200" under "upper" say what the column says anyway.
    closed.refuse(place, sides == open_side.value, "is no limit; for an open end, write * or inf")
    found = np.full(reader.rows.size, np.inf * open_side)
    found[~is_open] = values
    return found


def _with_status(
    reader: Reader, place: int, yes: Side | None, lower: Floats, upper: Floats
) -> Floats:
    """The upper limits, opened for the rows that a status marks as runouts."""
    is_open = np.isinf(upper)
    chosen = any(
        c is not None for c in (reader.wanted.censored, reader.wanted.failed, reader.wanted.status)
    )
    if is_open.any() and not chosen:
        try:
            sides = reader.sides(place, yes)
        except InputError:
            # Words such as "left" and "interval" only repeat what the limits say.
            return upper
    else:
        sides = reader.sides(place, yes)
    reader.refuse(
        place, is_open & (sides != Side.ABOVE.value), "says failure, but the row has no upper limit"
    )
    runouts = (sides == Side.ABOVE.value) & ~is_open
    if reader.table.is_named(place, words.RUNOUT_NAME) and is_open.any():
        # "Censored" may mean any row that is not exact.
        runouts &= lower == upper
    reader.refuse(
        place,
        runouts & (lower != upper),
        "marks a runout, but the row has two limits; give a runout only the lower one",
    )
    return np.where(runouts, np.inf, upper)
