"""What a column could be for, judged by its cells as well as by its name."""

from itertools import islice

import numpy as np

from ..._base.core_inputs import Floats
from ..notation import marks, words
from ..notation.cells import Column
from ..notation.dates import is_date
from ..notation.numbers import (
    is_clock,
    is_number,
    parse_hours,
    read_numbers,
    telling_mark,
    whole_numbers,
)
from ..tables.table import Table

# A status has no more different marks than this, unless its name says that it is one.
FEW_MARKS = 12
_MOST_MARKS = 1000
# Counts include small numbers. A column of whole numbers that are all larger measures something.
_SMALL_COUNT = 100
# Right-censored, exact, left-censored and interval are 1, 0, -1, 2 in surpyval, and 0 to 3 in R.
SIGNED_CODES, CODES = {"-1", "0", "1", "2"}, {"0", "1", "2", "3"}
_BY_CHANCE = 0.05


def is_numeric(column: Column) -> bool:
    if column.is_empty or not column.text_rows.size:
        return not column.is_empty
    numbers = set(filter(is_number, set(column.sampled)))
    return 5 * sum(cell in numbers for cell in column.sampled) >= len(column.sampled)


def holds_values(column: Column) -> bool:
    numbers = {cell for cell in set(column.sampled) if is_number(cell)}
    return len(numbers) > 3 and set(map(marks.flag_word, list(numbers)[:5])) != SIGNED_CODES


def holds_clocks(column: Column) -> bool:
    if not column.text.texts:
        return False
    return 2 * sum(":" in cell and is_clock(cell) for cell in column.sampled) > len(column.sampled)


def holds_durations(table: Table, place: int) -> bool:
    """Whether a column holds lengths of time such as 125:30, rather than times of day."""
    column = table.columns[place]
    if not holds_clocks(column):
        return False
    is_length = any(cell.endswith("h") or parse_hours(cell)[0] >= 24 for cell in column.sampled)
    return is_length or (
        table.is_named(place, words.LIFE_NAME) and not table.is_named(place, words.CLOCK_NAME)
    )


def holds_dates(column: Column) -> bool:
    if not column.text_rows.size:
        return False
    cells = list(islice((c for c in dict.fromkeys(column.sampled) if any(map(str.isdigit, c))), 20))
    return 2 * sum(map(is_date, cells)) > len(cells)


def holds_faults(column: Column) -> bool:
    return 2 * sum(bool(marks.fault(cell)) for cell in column.sampled) > len(column.sampled)


def _first_numbers(column: Column) -> Floats:
    numbers = read_numbers(column.head(), ".").values
    return numbers[~np.isnan(numbers)]


def counts_up(column: Column) -> bool:
    """Whether the numbers run 1, 2, 3 and so on, or from 0."""
    numbers = _first_numbers(column)
    return bool(numbers.size and numbers[0] in (0, 1) and (np.diff(numbers) == 1).all())


def is_label(table: Table, place: int) -> bool:
    """Whether a column of numbers only numbers the specimens or their batches."""
    column = table.columns[place]
    if table.is_named(place, words.GROUP_NAME):
        return True
    numbers = _first_numbers(column)
    if not numbers.size or (numbers != np.floor(numbers)).any() or np.isinf(numbers).any():
        return False
    return table.is_named(place, words.LABEL_NAME) or (
        not table.is_named(place, words.VALUE_NAME) and counts_up(column)
    )


def could_hold_values(table: Table, place: int) -> bool:
    return is_numeric(table.columns[place]) and not is_label(table, place)


def describes(table: Table, place: int) -> bool:
    """Whether a column's name says that it is a group or a setting of the test."""
    named = table.is_named(place, words.GROUP_NAME, words.BATCH_NAME, words.SETTING_NAME)
    return named and not table.is_named(place, words.STATUS_NAME, words.MODE_NAME)


def words_in(column: Column) -> set[str] | None:
    """The different marks of a column, "" for an empty cell; None if they are too many."""
    if len(set(column.sampled)) > 0.9 * _MOST_MARKS or len(column.spelled.texts) > _MOST_MARKS:
        return None
    return set(map(marks.flag_word, column.spelled.texts))


def holds_codes(column: Column) -> bool:
    """Whether the numbers are a few single digits, as the codes of a status are."""
    numbers = None if holds_values(column) else whole_numbers(column)
    return numbers is not None and bool(np.abs(numbers).max() <= 9)


def holds_stresses(table: Table, place: int) -> bool:
    """Whether a column is named like a stress or a temperature, and has several of them."""
    if not table.is_named(place, words.STRESS_NAME) or not is_numeric(table.columns[place]):
        return False
    return len(set(table.columns[place].sampled)) > 1


def could_be_counts(table: Table, place: int) -> bool:
    column = table.carried[place]
    if describes(table, place) or words.has_measure(table.names[place]) or not is_numeric(column):
        return False
    numbers = whole_numbers(column)
    if numbers is None or numbers.min() < 0 or numbers.max() <= 1:
        return False
    if table.is_named(place, words.COUNT_HINT):
        return not (table.is_named(place, words.LABEL_NAME) and are_serial(numbers))
    if table.is_named(place, words.LABEL_NAME, words.VALUE_NAME, words.LIFE_NAME):
        return False
    is_numbering = counts_up(column) or (numbers.size > 5 and are_serial(numbers))
    return bool(numbers.min() < min(_SMALL_COUNT, numbers.max())) and not is_numbering


def are_serial(numbers: np.ndarray) -> bool:
    """Whether the numbers rise from row to row, or are a run of numbers in another order."""
    return bool((np.diff(numbers) > 0).all() or (np.diff(np.sort(numbers)) == 1).all())


def rough_numbers(column: Column) -> Floats:
    """A column's numbers, or NaN, for judging it before its decimal mark is settled."""
    return read_numbers(column, telling_mark(column) or ".").values


def stays_below(first: Floats, second: Floats) -> bool:
    """Whether `first` is never above `second` in the same row, where chance would often put it."""
    both = np.isfinite(first) & np.isfinite(second)
    first, second = first[both], second[both]
    if not (first < second).any() or first.min() < 0:
        return False
    # A few faulty rows must not hide the pattern.
    in_order = np.mean(first <= second)
    by_chance = np.searchsorted(np.sort(first), second, "right").mean() / first.size
    return bool(in_order >= 0.95 and (by_chance / in_order) ** first.size < _BY_CHANCE)
