"""Finds the columns that say whether an item failed, and what their marks mean."""

from typing import NamedTuple

from .._base.errors import InputError
from .._base.wording import listed
from . import contents, marks, words
from .choices import Wanted, menu
from .numbers import Side
from .table import Table


class Key(NamedTuple):
    """What each mark of a column means. A mark that is left out must be asked about."""

    meanings: dict[str, Side]
    doubt: str | None = None


def meaning_of_yes(table: Table, place: int) -> Side | None:
    """What a column's name says of the items that it marks with 1 or yes."""
    if table.is_named(place, words.RUNOUT_NAME):
        return Side.ABOVE
    if table.is_named(place, words.BELOW_NAME):
        return Side.BELOW
    return Side.AT if table.is_named(place, words.FAILURE_NAME) else None


def status_columns(table: Table, free: list[int], given: frozenset[str]) -> dict[int, Side | None]:
    """The columns to take the status from. Clearer ones leave no doubt about the others."""
    if given and (marked := _with_marks(table, free, given)) is not None:
        return {marked: meaning_of_yes(table, marked)}
    clarity = {place: _clarity(table, place) for place in free}
    best = max([1, *clarity.values()])
    return {place: meaning_of_yes(table, place) for place in free if clarity[place] == best}


def _is_called_status(table: Table, place: int) -> bool:
    return table.is_named(place, words.STATUS_NAME, words.MODE_NAME)


def _with_marks(table: Table, free: list[int], given: frozenset[str]) -> int | None:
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
    meanings = _known(table, place, seen, None).meanings
    sides = {marks.meaning(word) for word in written}
    spelled_out = {marks.meaning(word) for word in written if len(word) > 1}
    is_clear = seen <= meanings.keys()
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


def key_of(table: Table, place: int, yes: Side | None, wanted: Wanted, texts: list[str]) -> Key:
    """The meanings of the marks among `texts`."""
    seen = {marks.flag_word(text) for text in texts if not marks.fault(text)}
    if wanted.marks:
        return _given(table, place, seen, wanted)
    return _known(table, place, seen, yes)


def _known(table: Table, place: int, seen: set[str], yes: Side | None) -> Key:
    label = table.label(place)
    meanings = {word: side for word in seen if (side := marks.meaning(word)) is not None}
    if Side.AT in meanings.values():
        meanings |= dict.fromkeys(seen & marks.PASSED, Side.ABOVE)
    if yes is not None:
        # F is false beside T, and a failure beside S.
        false = marks.FALSE if "t" in seen else marks.FALSE - {"f"}
        meanings |= dict.fromkeys(seen & marks.TRUE, yes)
        meanings |= dict.fromkeys(seen & false, Side.ABOVE if yes == Side.AT else Side.AT)
    if table.is_named(place, words.MODE_NAME):
        meanings |= dict.fromkeys(seen & {"none"}, Side.ABOVE)
        if not (seen <= meanings.keys() and Side.AT in meanings.values()):
            # Among other modes, a letter such as C is a code for one.
            meanings = {word: side for word, side in meanings.items() if len(word) > 1}
        if Side.ABOVE in meanings.values():
            modes = seen - meanings.keys() - marks.UNKNOWN - marks.PASSED
            unsure = set(filter(marks.HINTS_AT_RUNOUT.search, modes))
            meanings |= dict.fromkeys(modes - unsure, Side.AT)
    written = seen - {""}
    if any(meanings.get(word, Side.AT) == Side.AT for word in written):
        return Key(meanings)
    # Where only the runouts are marked, a blank is a failure.
    if "" in seen and (yes in (Side.ABOVE, Side.BELOW) or all(len(word) > 1 for word in written)):
        return Key(meanings | {"": Side.AT})
    if len(written) > 1:
        return Key(
            meanings,
            f"In {label}, {quoted(written)} were all read as runouts. If one of them is a failure, "
            "name it (--failure-mark, or failure_mark= in Python).",
        )
    return Key(meanings)


def _given(table: Table, place: int, seen: set[str], wanted: Wanted) -> Key:
    """The caller's marks. If only one kind is named, the other marks are of the other kind."""
    label = table.label(place)
    named = dict.fromkeys(wanted.runout_marks, Side.ABOVE)
    named |= dict.fromkeys(wanted.failure_marks, Side.AT)
    plain = {w: side for w in seen if len(w) > 1 and (side := marks.meaning(w)) is not None}
    rest = seen - named.keys() - plain.keys()
    if not rest or (wanted.runout_marks and wanted.failure_marks):
        return Key(plain | named)
    other = Side.AT if wanted.runout_marks else Side.ABOVE
    if not seen & named.keys():
        if all(marks.meaning(word) == other for word in rest):
            return Key(plain | dict.fromkeys(rest, other))
        raise InputError(
            f"{label} has no {quoted(wanted.marks)}, only {quoted(seen)}; if that is right, give "
            "both --runout-mark and --failure-mark"
        )
    is_mode = table.is_named(place, words.MODE_NAME)
    blanks_tell = is_mode if other == Side.ABOVE else table.is_named(place, words.REMARK_NAME)
    if not blanks_tell and (len(rest) > 1 or other in (plain | named).values()):
        rest -= marks.UNKNOWN
    doubt = None
    if len(rest - {""}) + (other in (plain | named).values()) > 1 and rest - {""} and not is_mode:
        doubt = (
            f"In {label}, {quoted(rest - {''})} were read as "
            f"{'failures' if other == Side.AT else 'runouts'} because no mark names them. To "
            "confirm that, give both --runout-mark and --failure-mark."
        )
    return Key(dict.fromkeys(rest, other) | plain | named, doubt)


def why_no_status(table: Table, place: int, yes: Side | None, wanted: Wanted) -> str:
    """Advice that gives the right reading if it is followed."""
    column, number = table.carried[place], place + 1
    seen = contents.words_in(column) or set()
    name_them = "name the marks (--runout-mark or --failure-mark, each as often as needed)"
    if wanted.marks:
        return f"is none of the marks given; correct it, or {name_them}"
    if contents.holds_values(column):
        return (
            f"is not a flag; if the column lists runouts, say so (--runout-values {number}), or "
            f"if it counts them (--runout-counts {number})"
        )
    if yes is not None:
        return f"is not a flag such as 0/1, yes/no or F/S; correct it, or {name_them}"
    if seen - {""} <= marks.TRUE | marks.FALSE:
        return (
            "may mark a runout or a failure; say what 1 or yes means "
            f"(--censored {number} or --failed {number}), or if the column is about something "
            f"else, pass it over (--ignore {number})"
        )
    return f"may mark a runout or a failure; {name_them}"


def quoted(seen: set[str] | frozenset[str]) -> str:
    shown = [repr(word[:30]) if word else "empty cells" for word in sorted(seen)]
    return listed(shown if len(shown) <= 6 else [*shown[:5], f"{len(shown) - 5} more"])
