"""The columns of field records: dates of service, the age at entry, and modes of failure."""

import math
import re
from collections.abc import Callable

import numpy as np

from ..._base.errors import InputError
from ..applying.service import days_in
from ..choices import Choice, ColumnOrDate, Wanted, place_of
from ..description import Description, Service
from ..notation import dates, marks, words
from ..notation.numbers import Side, whole_numbers
from ..tables.table import Table
from . import contents


def only_a_column(table: Table, entry: ColumnOrDate | None) -> Choice | None:
    if entry is None:
        return None
    if isinstance(found := _column_or_day(table, entry, None), int):
        return found + 1
    raise InputError("a date of entry needs lives from dates (--in-service and --out-of-service)")


def take_service(
    table: Table, wanted: Wanted, description: Description, take: Callable[[int], int]
) -> None:
    start, end = (
        take(place_of(choice or "", table.names, "column"))
        for choice in (wanted.in_service, wanted.out_of_service)
    )
    description.values, description.service = end, Service(start)
    service = description.service
    for choice in wanted.as_of:
        found = _column_or_day(table, choice, wanted.date_order)
        if isinstance(found, int):
            service.as_of.append(take(found))
        elif service.last_day is None or found < service.last_day:
            service.last_day = found
    if wanted.entry is not None:
        found = _column_or_day(table, wanted.entry, wanted.date_order)
        if isinstance(found, int):
            description.entry = take(found)
        else:
            service.first_day = found


def _column_or_day(table: Table, given: ColumnOrDate, order: str | None) -> int | float:
    """A column's place, or a day as a float."""
    text = str(given).strip()
    days = {dates.parse_date(text, one) for one in ([order] if order else ["dmy", "mdy"])}
    days = {day for day in days if not math.isnan(day)}
    if isinstance(given, str | int | np.integer) and (not days or text in table.names):
        try:
            return place_of(given if isinstance(given, str) else int(given), table.names, "column")
        except InputError as error:
            if not re.match(r"\d+[-/.]", text):
                raise error from None
    if len(days) != 1:
        raise InputError(
            f"{text[:40]!r} is {'an ambiguous date' if days else 'neither a column nor a date'}; "
            "write a date as in 2024-06-30"
        )
    return float(days.pop())


def is_named_entry(table: Table, place: int) -> bool:
    """Whether a column is called the entry, and does not just number the entries of a list."""
    column = table.carried[place]
    if not table.is_named(place, words.ENTRY_NAME):
        return False
    if not contents.is_numeric(column):
        return contents.holds_clocks(column)
    numbers = whole_numbers(column.head())
    return numbers is None or not (np.diff(np.sort(numbers)) == 1).all()


def advice_on_pair(table: Table, first: int, second: int) -> str:
    """What to do about two columns, of which the first never exceeds the second."""
    one, other = table.label(first), table.label(second)
    limits = (
        f"if each item was last seen working at {one} and found failed at {other}, give "
        f"--lower {first + 1} --upper {second + 1}"
    )
    if (table.carried[first].filled & ~table.carried[second].filled).any():
        return limits
    return f"if {one} is the age at entry, give --column {second + 1} --entry {first + 1}; {limits}"


def advice_on_dates(table: Table, free: list[int]) -> str | None:
    """How to take lives from the columns of dates, if there are enough of them."""
    columns = {k: table.carried[k].head() for k in free if contents.holds_dates(table.carried[k])}
    if len(columns) < 2:
        return None
    days = {k: np.fmax(days_in(c, "dmy"), days_in(c, "mdy")) for k, c in columns.items()}

    def likeliest(places: list[int], name: words.Words) -> int:
        return next((place for place in places if table.is_named(place, name)), places[0])

    def lateness(place: int) -> float:
        found = days[place][np.isfinite(days[place])]
        return float(np.median(found)) if found.size else np.inf

    gaps = {place: bool(np.isnan(days[place]).any()) for place in days}
    rest = sorted(days, key=lambda place: (gaps[place], lateness(place)))
    start = likeliest(rest, words.IN_SERVICE_NAME)
    rest = [place for place in rest if place != start]
    # What comes before the start, such as the day it was made, is no end.
    rest = [place for place in rest if gaps[place] or lateness(place) > lateness(start)] or rest
    end = likeliest(sorted(rest, key=lambda place: not gaps[place]), words.OUT_OF_SERVICE_NAME)
    advice = (
        f"if lives run from {table.label(start)} to {table.label(end)}, give "
        f"--in-service {start + 1} --out-of-service {end + 1}"
    )
    rest = sorted((place for place in rest if place != end), key=lambda place: -lateness(place))
    whole = [place for place in rest if not gaps[place]]
    as_of = [likeliest(whole, words.AS_OF_NAME)] if whole and gaps[end] else []
    # Another column with gaps may date the removals of items that had not failed.
    as_of += [place for place in rest if gaps[place]]
    advice += "".join(f" --as-of {place + 1}" for place in as_of)
    if gaps[end] and not whole:
        advice += ", and the day on which the records end (--as-of)"
    return advice


def advice_on_modes(place: int) -> str:
    return (
        "an item that failed in one mode is a survivor of the others, and as groups they would "
        f"leave each other out: give --mode {place + 1} in place of --by"
    )


def survivor_marks(table: Table, place: int) -> set[str]:
    """The labels of a column of modes that name none."""
    return {
        word
        for word in contents.words_in(table.carried[place]) or ()
        if marks.names_no_mode(word) or (len(word) > 1 and marks.meaning(word) == Side.ABOVE)
    }


def refuse_modes_as_groups(table: Table, description: Description) -> None:
    """As groups, the survivors would be fitted as failures of a mode of their own."""
    for place in description.groups:
        found = survivor_marks(table, place) if table.is_named(place, words.MODE_NAME) else set()
        if "" in found or (found and not description.statuses):
            raise InputError(
                f"{table.label(place)} holds modes of failure; {advice_on_modes(place)}"
            )
