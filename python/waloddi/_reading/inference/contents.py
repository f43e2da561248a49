"""What a column could be for, judged by its cells as well as by its name."""

import math

import numpy as np

from ..._base.core_inputs import Floats
from ..notation import marks, words
from ..notation.cells import Column
from ..notation.dates import is_date
from ..notation.numbers import (
    is_clock,
    is_number,
    parse,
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
_BY_CHANCE = 0.05


def is_numeric(column: Column) -> bool:
    return not column.is_empty and 5 * sum(map(is_number, column.sampled)) >= len(column.sampled)


def holds_values(column: Column) -> bool:
    return len({cell for cell in set(column.sampled) if is_number(cell)}) > 3


def holds_clocks(column: Column) -> bool:
    if not column.text.texts:
        return False
    return 2 * sum(map(is_clock, column.sampled)) > len(column.sampled)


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
    cells = [cell for cell in column.sampled if any(map(str.isdigit, cell))][:20]
    return 2 * sum(map(is_date, cells)) > len(cells)


def holds_faults(column: Column) -> bool:
    return 2 * sum(bool(marks.fault(cell)) for cell in column.sampled) > len(column.sampled)


def counts_up(column: Column) -> bool:
    """Whether the numbers run 1, 2, 3 and so on, or from 0."""
    texts, codes = column.head().spelled
    read = [parse(text, ".")[0] for text in texts]
    numbers = [read[code] for code in codes if not math.isnan(read[code])]
    return bool(numbers) and numbers[0] in (0, 1) and bool((np.diff(numbers) == 1).all())


def is_label(table: Table, place: int) -> bool:
    """Whether a column of numbers only numbers the specimens or their batches."""
    column = table.columns[place]
    if table.is_named(place, words.GROUP_NAME):
        return True
    read = [parse(text, ".")[0] for text in column.head().spelled.texts]
    numbers = [number for number in read if not math.isnan(number)]
    if not numbers or any(number % 1 for number in numbers):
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
