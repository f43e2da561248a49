"""Failures and runouts side by side: as two lists of values, or as two counts for each value."""

from typing import NamedTuple

import numpy as np

from ..._base.errors import InputError
from ..choices import menu
from ..notation import words
from ..notation.numbers import whole_numbers
from ..tables.table import Table
from . import contents

_COUNT_NAMES = (words.COUNT_NAME, words.LIKELY_COUNT_NAME, words.POSSIBLE_COUNT_NAME)


class Lists(NamedTuple):
    values: int | None
    counts: int | None
    runout_values: int | None
    runout_counts: int | None


def complete(table: Table, free: list[int], given: Lists) -> Lists:
    """The caller's choices, with the columns that complete them if the table has two lists."""
    numeric = [place for place in free if contents.is_numeric(table.columns[place])]
    if given.runout_values is None:
        given = (
            _counts_per_value(table, numeric, given) or _two_lists(table, numeric, given) or given
        )
    if given.runout_values is None:
        return given
    rest = [place for place in numeric if place not in given]
    counters = [place for place in rest if _counts_a_list(table, place)]
    if given.values is None:
        rivals = [k for k in rest if k not in counters and contents.could_hold_values(table, k)]
        given = given._replace(values=rivals[0] if len(rivals) == 1 else None)
    return given if given.values is None else _with_counts(table, counters, given)


def _counts_a_list(table: Table, place: int) -> bool:
    return table.is_named(place, *_COUNT_NAMES, words.FAILURE_COUNT_NAME, words.RUNOUT_COUNT_NAME)


def _only(places: list[int]) -> int | None:
    return places[0] if len(places) == 1 else None


def _counts_per_value(table: Table, numeric: list[int], given: Lists) -> Lists | None:
    """A table such as "time, failures, suspensions"."""
    failures, runouts = (
        _only([k for k in numeric if table.is_named(k, name)]) if chosen is None else chosen
        for name, chosen in (
            (words.FAILURE_COUNT_NAME, given.counts),
            (words.RUNOUT_COUNT_NAME, given.runout_counts),
        )
    )
    if failures is None or runouts is None:
        return None
    found = given._replace(counts=failures, runout_counts=runouts)
    if given.runout_counts is not None:
        return found
    has_own_list = any(table.is_named(k, words.RUNOUT_LIST_NAME) for k in numeric if k != runouts)
    if has_own_list or not table.is_named(failures, words.FAILURE_COUNT_NAME):
        return None
    first, second = (whole_numbers(table.columns[place]) for place in (failures, runouts))
    if first is None or second is None:
        return None
    # One mark a row makes flags, unless they are called counts.
    one_a_row = max(first.max(), second.max()) <= 1
    if one_a_row and table.is_named(runouts, words.RUNOUT_NAME):
        return None
    others = [k for k in numeric if k not in found] if given.values is None else [given.values]
    lives = [k for k in others if table.is_named(k, words.VALUE_NAME, words.LIFE_NAME)]
    is_sure = given.values is not None or not table.is_named(runouts, words.RUNOUT_LIST_NAME)
    return found if lives or (is_sure and others) else None


def _two_lists(table: Table, numeric: list[int], given: Lists) -> Lists | None:
    runouts = _only([k for k in numeric if table.is_named(k, words.RUNOUT_LIST_NAME)])
    failures = given.values
    if failures is None:
        rivals = [
            place
            for place in numeric
            if place != runouts
            and (table.is_named(place, words.FAILURE_LIST_NAME) or not _counts_a_list(table, place))
            # A column that only counts up may be the periods of a table of counts.
            and not table.is_named(place, words.LABEL_NAME, words.GROUP_NAME)
            and table.names[place]
        ]
        failures = _only(rivals)
    if failures is None or runouts is None or not _are_lists(table, failures, runouts):
        return None
    return given._replace(values=failures, runout_values=runouts)


def _are_lists(table: Table, failures: int, runouts: int) -> bool:
    """Whether the second column lists other items, and says nothing about those of the first."""
    first, second = table.columns[failures], table.columns[runouts]
    both = first.filled & second.filled
    are_plural = all(table.is_named(k, words.PLURAL_HEADING) for k in (failures, runouts))
    if contents.holds_codes(second) and not (are_plural and np.nanmax(second.plain, initial=0) > 1):
        return False
    if not both.any():
        return True
    if not table.is_named(failures, words.FAILURE_LIST_NAME):
        return False
    repeats_the_first = np.array_equal(first.plain[both], second.plain[both])
    return are_plural or not (both.all() or repeats_the_first)


def _with_counts(table: Table, counters: list[int], lists: Lists) -> Lists:
    """Gives each column of counts to the list that it is named after, or stands beside."""
    assert lists.values is not None
    assert lists.runout_values is not None
    found = {lists.values: lists.counts, lists.runout_values: lists.runout_counts}
    step = 1 if counters and counters[0] < min(found) else -1
    for place in counters:
        if table.is_named(place, words.RUNOUT_COUNT_NAME):
            owner = lists.runout_values
        elif table.is_named(place, words.FAILURE_COUNT_NAME):
            owner = lists.values
        else:
            owner = place + step
        if found.get(owner, place) is not None:
            raise InputError(
                f"it is not clear which list column {menu(table.names, [place])} counts; say so "
                "(--counts for the failures, --runout-counts for the runouts)"
            )
        found[owner] = place
    return lists._replace(counts=found[lists.values], runout_counts=found[lists.runout_values])
