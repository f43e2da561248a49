"""Lives from dates: in service, out of service, and the end of the watch."""

import numpy as np

from ..._base.core_inputs import Floats
from ..._base.wording import count_of
from ..notation import dates, marks
from ..notation.cells import Column, Mask
from ..notation.numbers import Side
from .reader import Reader

# Databases write a day such as 9999-12-31 for "not yet".
_NEVER = dates.parse_date("2999-01-01", "ymd")


def days_in(cells: Column, order: str) -> Floats:
    """Each cell's day, or NaN."""
    found = dates.days_of_numbers(cells.plain)
    texts, codes = cells.text
    found[cells.text_rows] = dates.parse_dates(texts, order)[codes]
    return found


def days(reader: Reader, place: int) -> Floats:
    found = days_in(reader.cells(place), reader.description.date_orders[place])
    reader.refuse(place, np.isnan(found), "is not a date such as 2024-06-30")
    return found


def _days_or_never(reader: Reader, place: int) -> Floats:
    """The days, with inf where a cell says that the day has not come."""
    cells, own_marks = reader.cells(place), reader.description.marks

    def is_open(text: str) -> bool:
        if text[:1].isdigit():
            return False
        return marks.opens(text, Side.ABOVE) or own_marks.get(marks.flag_word(text)) == Side.ABOVE

    dated = cells.filled & ~cells.where_text(is_open)
    found = np.full(dated.size, np.inf)
    found[dated] = days(reader.part(dated), place)
    return np.where(found >= _NEVER, np.inf, found)


def rows_with_dates(reader: Reader) -> Mask:
    description = reader.description
    assert description.service
    return reader.cells(description.service.start).filled | reader.cells(description.values).filled


def lives(reader: Reader) -> tuple[Floats, Mask, Floats | None]:
    """Each item's days in service, and whether it was still running at the end of them.

    If the watch on all of them ended on one day, that also gives the stop that each would have had.
    """
    description, service = reader.description, reader.description.service
    assert service
    start, end = days(reader, service.start), _days_or_never(reader, description.values)
    last = np.full(start.size, np.inf if service.last_day is None else service.last_day)
    for place in service.as_of:
        last = np.minimum(last, _days_or_never(reader, place))
    reader.refuse(description.values, end < start, "lies before the item went into service")
    reader.refuse(service.start, last < start, "lies after the as-of date")
    is_open = np.isinf(end)
    for place in description.statuses:
        marked = reader.part(is_open & reader.cells(place).filled)
        if description.statuses[place].is_about_runouts:
            failed = marked.sides(place) != Side.ABOVE
            marked.refuse(place, failed, "says failure, but the row has no date out of service")
    reader.refuse(
        description.values,
        is_open & np.isinf(last),
        "leaves the item in service; give the day up to which it was watched, or its column "
        "(--as-of)",
    )
    # A failure in the course of the last day is within the watch.
    is_later = ~is_open & (np.floor(end) > last)
    if is_later.any():
        reader.table.origin.warnings.append(
            f"{count_of(int(is_later.sum()), 'item')} left service after the as-of date, as on "
            f"{reader.table.line(int(reader.rows[is_later.argmax()]))}, and were read as running "
            "on that date. To count them, give a later one (--as-of)."
        )
    is_running = is_open | is_later
    # Days since 1970 carry a time of day to less than a microsecond.
    found = np.round(np.where(is_running, last, end) - start, 9)
    has_one_end = bool(start.size) and np.isfinite(last[0]) and (last == last[0]).all()
    return found, is_running, np.maximum(np.round(last - start, 9), found) if has_one_end else None
