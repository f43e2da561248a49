"""Finds the columns that say whether an item failed."""

from collections.abc import Set

from ..._base.errors import InputError
from ..choices import menu
from ..description import Coding
from ..notation import marks, words
from ..notation.numbers import Side
from ..tables.table import Table
from . import codings, contents


def meaning_of_yes(table: Table, place: int) -> Side | None:
    """What a column's name says of the items that it marks with 1 or yes."""
    if table.is_named(place, words.RUNOUT_NAME):
        return Side.ABOVE
    if table.is_named(place, words.BELOW_NAME):
        return Side.BELOW
    return Side.AT if table.is_named(place, words.FAILURE_NAME) else None


def status_columns(table: Table, free: list[int], given: Set[str]) -> dict[int, Coding]:
    """The columns to take the status from. Clearer ones leave no doubt about the others."""
    if given and (marked := _with_marks(table, free, given)) is not None:
        return {marked: Coding(meaning_of_yes(table, marked))}
    clarity = {place: _clarity(table, place) for place in free}
    best = max([1, *clarity.values()])
    return {k: Coding(meaning_of_yes(table, k)) for k in free if clarity[k] == best}


def _is_called_status(table: Table, place: int) -> bool:
    return table.is_named(place, words.STATUS_NAME, words.MODE_NAME)


def _with_marks(table: Table, free: list[int], given: Set[str]) -> int | None:
    having = [k for k in free if (contents.words_in(table.carried[k]) or set()) & given]
    having = [k for k in having if not table.is_named(k, words.FAILURE_LIST_NAME)] or having
    named = [k for k in having if _is_called_status(table, k)]
    few = [k for k in having if not contents.holds_values(table.columns[k])]
    places = [k for k in named if k in few] or [k for k in few if not contents.describes(table, k)]
    places = places or named
    if len(places) > 1:
        raise InputError(
            f"columns {menu(table.names, places)} all have that mark; choose one (--status)"
        )
    return places[0] if places else None


def _clarity(table: Table, place: int) -> int:
    """3 for a status by its name, 2 by its words, 1 for one to ask about, and otherwise 0."""
    column, yes = table.carried[place], meaning_of_yes(table, place)
    if yes in (Side.ABOVE, Side.BELOW):
        return 3
    if contents.holds_values(column):
        return 0
    if yes is not None:
        return 3
    if table.is_named(place, words.VALUE_NAME, words.LIFE_NAME) and contents.is_numeric(column):
        return 0
    seen = contents.words_in(column)
    if seen is None:
        return 0
    written, is_named = seen - {""}, _is_called_status(table, place)
    meanings = codings.known(table, place, seen, None)
    sides = {marks.meaning(word) for word in written}
    spelled_out = {marks.meaning(word) for word in written if len(word) > 1}
    is_clear = seen <= meanings.keys()
    if codings.directions(table, place, seen):
        return 1 + is_clear
    if table.is_named(place, words.GROUP_NAME):
        is_status = is_clear and len(seen) > 1 and bool(spelled_out - {None})
        return 2 * (is_status and (Side.AT in sides or all(map(marks.is_runout, written))))
    if any(marks.NAMES_A_RUNOUT.search(word) for word in written):
        return 1 + is_clear
    if written <= marks.TRUE | marks.FALSE and written & marks.TRUE:
        return int(len(seen) > 1)
    if table.is_named(place, words.MODE_NAME):
        return (1 + is_clear) * (Side.ABOVE in meanings.values())
    if is_named:
        return (1 + is_clear) * (sides != {None} or any(map(marks.fault, column.text.texts)))
    if is_clear:
        # Beside no failure, a word such as "removed" need not be about the test.
        is_status = Side.AT in sides or all(map(marks.is_runout, written))
        return 2 * (is_status and (len(seen) > 1 or spelled_out == {Side.AT}))
    is_remark = table.is_named(place, words.REMARK_NAME)
    return int(not is_remark and {Side.AT, Side.ABOVE} <= sides)
