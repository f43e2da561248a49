"""Doubts about the columns that were not used: none that could matter is passed over."""

from itertools import permutations

import numpy as np

from ..._base.wording import count_of
from ..applying.service import days_in
from ..inference import contents, field_data, status
from ..inference.codings import mark_flags, quoted
from ..notation import marks, words
from ..notation.cells import Column
from ..notation.numbers import Side, is_number
from .populations import differing_groups
from .reading import Reading


def of_unused(read: Reading, place: int) -> str | None:
    table, number = read.table, place + 1
    clauses = [_as_runout_words(read, place) or _as_status(read, place)]
    if contents.is_numeric(table.columns[place]):
        paired = _as_entry_or_limit(read, place)
        clauses += [
            paired or _as_survivors(read, place),
            None if paired else _as_counts(read, place),
        ]
        if not any(clauses):
            clauses = [_as_runout_list(read, place)]
    elif not any(clauses):
        clauses = [_as_values(read, place) or _as_date(read, place)]
    clauses.append(differing_groups(read, place))
    if not any(clauses):
        return None
    return " ".join(
        [
            f"{table.label(place).replace('c', 'C', 1)} was not used.",
            *filter(None, clauses),
            f"If it is about something else, pass it over (--ignore {number}).",
        ]
    )


def _as_counts(read: Reading, place: int) -> str | None:
    if read.roles.counts is not None and not read.table.is_named(place, words.COUNT_HINT):
        return None
    if not contents.could_be_counts(read.table, place):
        return None
    return f"It could count the items of each row: if so, give --counts {place + 1}."


def _as_runout_words(read: Reading, place: int) -> str | None:
    """A column that speaks of a runout in a row that was read as a failure."""
    table = read.table
    is_named = table.is_named(place, words.STATUS_NAME, words.MODE_NAME)
    yes = status.meaning_of_yes(table, place)
    flags = marks.TRUE if yes == Side.ABOVE else frozenset()

    def speaks(text: str) -> bool:
        word = marks.flag_word(text).strip()
        if len(word) <= 1 or read.roles.has_lists:
            return word in flags
        if marks.is_runout(word) or word in flags:
            return True
        if read.has_status:
            return is_named and marks.meaning(word) == Side.ABOVE
        return marks.meaning(word) == Side.ABOVE or bool(marks.HINTS_AT_RUNOUT.search(word))

    if not flags and not any(map(speaks, table.columns[place].shapes)):
        return None
    cells = read.cells(place)
    denied = cells.spelled.where(speaks) & ~read.items.runouts
    if not denied.any():
        return None
    index = int(denied.argmax())
    return (
        f"It says {cells.cell(index)[:40]!r} on {table.line(read.items.rows[index])}, "
        f"which was read as a failure. If it is the status, give --status {place + 1} with "
        "--runout-mark (status= and runout_mark= in Python)."
    )


def _as_status(read: Reading, place: int) -> str | None:
    roles, items = read.roles, read.items
    # Open limits and missing dates show some of the runouts, but need not show them all.
    may_have_more = not roles.statuses and (roles.service or roles.lower is not None)
    if read.has_status and not may_have_more:
        return None
    cells = read.cells(place)
    if read.has_status:
        cells = cells.take(np.flatnonzero(items.lower == items.upper))
    if not len(cells):
        return None
    if contents.holds_dates(cells):
        if cells.filled.all() or not roles.has_plain_values or of_dates(read):
            return None
        return (
            "Only some rows have a date, but all were read as failures. If the others are runouts, "
            f"give --status {place + 1} --runout-mark ''."
        )
    if contents.holds_faults(cells):
        return "It holds errors, or formulas that were never calculated, which could be a status."
    seen = None if contents.holds_values(cells) else contents.words_in(cells)
    if _has_codes_of_intervals(read, place):
        seen = contents.CODES
    elif seen is None or not _could_be_status(read, place, cells, seen):
        return None
    return (
        f"It holds {quoted(seen)}, which could be a status, but those rows were read as "
        f"failures. If some are runouts, give --status {place + 1} with {mark_flags(seen)} "
        "(status= and runout_mark= in Python)."
    )


def _has_codes_of_intervals(read: Reading, place: int) -> bool:
    may_have = read.roles.lower is not None or read.table.is_named(place, words.STATUS_NAME)
    return may_have and contents.words_in(read.table.carried[place]) == contents.CODES


def _could_be_status(read: Reading, place: int, cells: Column, seen: set[str]) -> bool:
    table, written = read.table, seen - {""}
    if all(marks.meaning(word) == Side.AT for word in seen) or not written:
        return False
    if all(map(is_number, written)) and not contents.holds_codes(cells):
        return False
    if table.is_named(place, words.STATUS_NAME, words.MODE_NAME):
        return len(seen) > 1 or bool(written & (marks.PASSED | marks.TRUE | marks.FALSE))
    if not 1 < len(seen) <= min(contents.FEW_MARKS, max(2, (len(cells) + 1) // 2)):
        return False
    if "f" in seen and all(marks.meaning(word) is not None for word in seen):
        return True
    if table.is_named(place, words.REMARK_NAME):
        # Runouts tend to be the longest lives.
        marks_the_longest = read.cells(place).filled[read.items.values.argmax()]
        return len(seen) == 2 and bool(marks_the_longest)
    if contents.describes(table, place) or words.has_measure(table.names[place]):
        return False
    if contents.is_numeric(cells):
        return not contents.is_label(table, place)
    # Dates and names such as B1 and B2 are labels.
    return not all(any(map(str.isdigit, word)) for word in seen)


def _as_values(read: Reading, place: int) -> str | None:
    """A column that is named like the values, but was passed over for its cells."""
    table, values = read.table, read.roles.values
    lives = (words.VALUE_NAME, words.LIFE_NAME)
    if read.wanted.column is not None or table.is_named(values, *lives):
        return None
    if not table.is_named(place, *lives) or table.is_named(place, words.CLOCK_NAME):
        return None
    return (
        "It is named like the values, but holds cells such as "
        f"{table.columns[place].sampled[0][:40]!r}, so they were taken from "
        f"{table.label(values)}."
    )


def _as_entry_or_limit(read: Reading, place: int) -> str | None:
    """A column of numbers that keeps to one side of the values, or is named as if it did."""
    table, roles, items = read.table, read.roles, read.items
    if roles.classes or roles.has_lists or read.wanted.is_staircase:
        return None
    as_entry = (
        f"It could be the age at which each item came under watch: if so, give --entry {place + 1}."
    )
    if roles.entry is None and field_data.is_named_entry(table, place):
        return as_entry
    is_lower, is_upper = (
        table.is_named(place, name) and table.is_named(roles.values, opposite)
        for name, opposite in permutations((words.LOWER_NAME, words.UPPER_NAME))
    )
    # A yield strength, too, stays below the tensile one.
    name = table.names[roles.values]
    is_an_age = table.is_named(roles.values, words.LIFE_NAME) or not (
        words.has_measure(name) or "strength" in name.casefold()
    )
    if is_an_age and place in read.other_numbers:
        numbers = contents.rough_numbers(read.cells(place).head())
        seen_at = np.where(np.isfinite(items.lower), items.lower, items.upper)[: numbers.size]
        is_lower = is_lower or contents.stays_below(numbers, seen_at)
        is_upper = is_upper or contents.stays_below(seen_at, numbers)
        # Rows without a value need less to be suspected as the survivors of an inspection.
        if read.lacks_values_beside(place) and (numbers < seen_at).all():
            everywhere = contents.rough_numbers(table.carried[place].head())
            is_lower = is_lower or (numbers.size > 2 and (everywhere > seen_at.min()).any())
    if not roles.has_plain_values:
        return as_entry if is_lower and roles.entry is None else None
    if not is_lower and not is_upper:
        return None
    pair = (place, roles.values) if is_lower else (roles.values, place)
    lost = read.lacks_values_beside(place)
    left_out = f", and {count_of(lost, 'row')} with only that limit went unread" if lost else ""
    return (
        f"It could be the other limit of an interval{left_out}: "
        f"{field_data.advice_on_pair(table, *pair)}, in place of any other --column."
    )


def _as_survivors(read: Reading, place: int) -> str | None:
    """Numbers in the rows that have no value, where those are not just a longer list's."""
    table, roles, lost = read.table, read.roles, read.lacks_values_beside(place)
    if not lost or not roles.has_plain_values or place not in read.other_numbers:
        return None
    own, other = table.columns[roles.values].filled, table.columns[place].filled
    said = f"It has a number in {count_of(lost, 'row')} without a value."
    if not (own & other).any():
        return f"{said} If those are runouts, give --runout-values {place + 1}."
    is_a_shorter_list = own[: own.sum()].all()
    if read.has_status or is_a_shorter_list or not table.is_named(place, words.LIFE_NAME):
        return None
    return f"{said} If those are runouts, write each among the values, as in >1000."


def _as_runout_list(read: Reading, place: int) -> str | None:
    table, roles = read.table, read.roles
    if read.has_status or not roles.has_plain_values:
        return None
    filled = table.columns[place].filled
    is_ragged = filled[0] and not np.array_equal(filled, table.columns[roles.values].filled)
    is_list = is_ragged and table.names[place] and read.other_numbers == [place]
    if is_list or table.is_named(place, words.RUNOUT_LIST_NAME):
        return f"It could be a list of runouts: if so, give --runout-values {place + 1}."
    return None


def _as_date(read: Reading, place: int) -> str | None:
    """Beside lives from dates, another date within a life may begin or end the watch on it."""
    service, cells = read.roles.service, read.cells(place).head()
    if service is None or not contents.holds_dates(cells):
        return None
    orders = read.roles.date_orders
    start = days_in(read.cells(service.start).head(), orders[service.start])
    ages = days_in(cells, min(orders.values())) - start
    if not ((ages > 0) & (ages < read.items.values[: ages.size])).any():
        return None
    return (
        f"Its dates fall within the lives. If items were taken out on them, add --as-of "
        f"{place + 1}; if they came under watch on them, give --entry {place + 1}."
    )


def of_dates(read: Reading) -> str | None:
    """Dates may give the lives, where the values are some other number or are missing."""
    table, roles = read.table, read.roles
    is_sure = read.wanted.column is not None or table.is_named(
        roles.values, words.VALUE_NAME, words.LIFE_NAME
    )
    if not roles.has_plain_values or (is_sure and table.columns[roles.values].filled.all()):
        return None
    if (advice := field_data.advice_on_dates(table, roles.unused)) is None:
        return None
    dated = [str(k + 1) for k in roles.unused if contents.holds_dates(table.carried[k])]
    return (
        f"The values are from {table.label(roles.values)}, and the dates were not used: {advice}. "
        f"Otherwise pass them over (--ignore {','.join(dated)})."
    )


def of_empty_columns(read: Reading) -> str | None:
    """An empty column of runout marks says that there are none. Others have lost something."""
    table = read.table
    for place, column in enumerate(table.columns):
        if not column.is_empty or place in read.roles.ignored:
            continue
        is_count = table.is_named(place, words.COUNT_NAME, words.POSSIBLE_COUNT_NAME)
        is_status = table.is_named(place, words.STATUS_NAME) and not table.is_named(
            place, words.RUNOUT_NAME, words.RUNOUT_LIST_NAME
        )
        for is_lost, reading in (
            (is_count and read.roles.counts is None, "one item"),
            (is_status and not read.has_status, "a failure"),
            (table.is_named(place, words.ENTRY_NAME) and read.items.entry is None, "new at entry"),
        ):
            if is_lost:
                return (
                    f"{table.label(place).replace('c', 'C', 1)} is empty, so each row was read as "
                    f"{reading}. If that is right, pass it over (--ignore {place + 1})."
                )
    return None
