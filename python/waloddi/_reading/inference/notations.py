"""How each column is written: with a decimal point or a comma, and the day or the month first."""

import numpy as np

from ..._base.errors import InputError
from ..choices import Wanted
from ..description import Description
from ..notation import dates
from ..notation.cells import Column, Mask
from ..notation.numbers import read_numbers, telling_mark, with_mark
from ..tables.table import Table
from . import contents

_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def settle_notations(table: Table, description: Description, wanted: Wanted) -> None:
    dated = _places_of_dates(table, description)
    _settle_dates(table, description, dated, wanted.date_order)
    marked = {}
    for place in description.measured:
        column = table.carried[place]
        if place in dated:
            continue
        if contents.holds_clocks(column):
            description.durations.add(place)
            table.origin.notes.append("durations in hours")
            continue
        mark = description.decimals[place] = wanted.decimal or _decimal_mark(table, place)
        if with_mark(column, ",").any():
            note = "decimal commas" if mark == "," else "commas separate thousands"
            table.origin.notes.append(note)
            marked[place] = mark
        elif mark == ",":
            marked[place] = mark
    # One flag serves all the columns, so it is given only if it suits them all.
    for mark in set(marked.values()):
        rivals = (k for k, other in description.decimals.items() if other != mark)
        if not any(with_mark(table.carried[k], sign).any() for k in rivals for sign in ".,"):
            table.origin.options["decimal"] = mark


def _decimal_mark(table: Table, place: int) -> str:
    """The decimal mark of a column; failing that, the one that the other columns show."""
    column, delimiter = table.columns[place], table.origin.delimiter
    if telling := telling_mark(column):
        return telling
    marked = {mark: with_mark(column, mark) for mark in ".,"}
    doubtful = marked["."] | marked[","]
    if not doubtful.any():
        return "."
    others = (table.columns[k].head() for k in table.filled_places if k != place)
    elsewhere = {mark for other in others if (mark := telling_mark(other))}
    if len(elsewhere) == 1:
        return elsewhere.pop()
    # Every mark is followed by exactly three digits, so it could also separate thousands.
    first = int(doubtful.argmax())
    mark, other = ".," if marked["."][first] else ",."
    like_thousands, cell = _like_thousands(column, mark, marked[mark]), column.cell(first)
    if mark == "," and (delimiter == "," or (delimiter != ";" and like_thousands)):
        table.origin.guesses.append(f"the comma in {cell!r} separates thousands")
        return other
    if (mark == ",") == (delimiter == ";") and not like_thousands:
        if mark == ",":
            table.origin.guesses.append(f"the comma in {cell!r} is a decimal mark")
        return mark
    raise InputError(
        f"{table.line(first)}: in {cell!r} the {mark!r} may be a decimal mark or separate "
        f"thousands; give the decimal mark (--decimal '{mark}' or --decimal '{other}')"
    )


def _like_thousands(column: Column, mark: str, marked: Mask) -> bool:
    """Whether the cells without the mark fit better if it separates thousands."""
    sizes = np.abs(read_numbers(column, mark).values)
    bare = sizes[~marked & ~np.isnan(sizes)]
    return bool(bare.size and 10 * np.median(sizes[marked]) < bare.max() < 1000)


def _places_of_dates(table: Table, description: Description) -> list[int]:
    service, entry = description.service, description.entry
    if service is None:
        return []
    places = [service.start, description.values, *service.as_of]
    if entry is None:
        return places
    # Where dates are numbers, an entry is one of them if its size says so.
    column, start = table.carried[entry], table.carried[service.start]
    as_days = dates.days_of_numbers(column.plain[column.filled])
    is_serial = contents.is_numeric(start) and not np.isnan(as_days).any()
    return [*places, entry] if contents.holds_dates(column) or is_serial else places


def _settle_dates(
    table: Table, description: Description, places: list[int], given: str | None
) -> None:
    """A column whose own dates leave the order open takes that of the others."""
    origin = table.origin
    open_dates = {place: _open_dates(table.carried[place]) for place in places}
    possible = {k: [given] if given else _orders(texts) for k, texts in open_dates.items() if texts}
    shared = [order for order in dates.ORDERS if all(order in one for one in possible.values())]
    if len(shared) > 1 and "ymd" in shared and not _may_start_with_years(open_dates):
        shared.remove("ymd")
    description.date_orders = dict.fromkeys(places, "ymd")
    for place, orders in possible.items():
        orders = shared or [order for order in orders if order != "ymd"] or orders
        _refuse_two_readings(table, place, open_dates[place], orders)
        description.date_orders[place] = orders[0]
        origin.notes.append(f"dates with the {_ORDER_WORDS[orders[0]]}")
        _warn_of_swapped_dates(table, place)
    if possible and shared:
        origin.options["date_order"] = shared[0]
    texts = (text for found in open_dates.values() for text in found)
    if not given and any(max(map(len, dates.open_fields(text) or ())) < 4 for text in texts):
        order = _ORDER_WORDS[min(description.date_orders.values())]
        origin.guesses.append(f"the dates, whose years have two digits, have the {order}")
    if any(np.isfinite(table.carried[place].plain).any() for place in places):
        origin.notes.append("numbers read as dates")


def _open_dates(column: Column) -> list[str]:
    return [
        text for text in column.text.texts if not text[:4].isdigit() and dates.open_fields(text)
    ]


def _orders(texts: list[str]) -> list[str]:
    """The orders under which the most of the texts are dates. The others are faults."""
    valid = {order: np.isfinite(dates.parse_dates(texts, order)).sum() for order in dates.ORDERS}
    return [order for order in dates.ORDERS if valid[order] == max(valid.values())]


def _may_start_with_years(open_dates: dict[int, list[str]]) -> bool:
    """25/03/20 could be in March 2025, but a fleet's days of the month vary more than its years."""
    fields = [dates.open_fields(text) or () for texts in open_dates.values() for text in texts]
    return len({parts[0] for parts in fields}) <= len({parts[2] for parts in fields})


def _refuse_two_readings(table: Table, place: int, texts: list[str], orders: list[str]) -> None:
    readings = np.array([dates.parse_dates(texts, order) for order in orders])
    differ = np.ptp(readings, axis=0) > 0
    if not differ.any():
        return
    index = int(differ.argmax())
    row = int(table.carried[place].where_text(lambda text: text == texts[index]).argmax())
    choices = (
        f"{dates.date_text(np.floor(day))} (--date-order {order})"
        for order, day in zip(orders, readings[:, index], strict=True)
    )
    problem = f"may be {' or '.join(choices)}, and no other date settles it"
    raise InputError(table.complaint(place, row, problem))


def _warn_of_swapped_dates(table: Table, place: int) -> None:
    """A spreadsheet that expects the other order turns some texts into dates, the wrong ones."""
    column = table.carried[place]
    taken = [text for text in column.text.texts if text[:4].isdigit() and text[4:5] == "-"]
    if table.origin.is_sheet and len(taken) > 1 and all(text[8:10] <= "12" for text in taken):
        table.origin.warnings.append(
            f"In {table.label(place)}, only dates up to the 12th of a month are date cells, and "
            "others are text. The spreadsheet may have swapped their days and months: compare "
            f"{taken[0][:10]} with its source."
        )
