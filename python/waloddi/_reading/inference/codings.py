"""What the marks of a status column mean."""

from collections.abc import Mapping, Set

import numpy as np

from ..._base.errors import InputError
from ..._base.wording import listed
from ..choices import Wanted
from ..description import Coding, Description
from ..notation import marks, words
from ..notation.cells import Mask
from ..notation.numbers import Side
from ..tables.table import Table
from . import contents

_MOST_SPELLINGS = 100 * contents.FEW_MARKS


def settle_codings(table: Table, description: Description, wanted: Wanted) -> None:
    """Gives a meaning to every mark of every status column, or asks."""
    is_chosen = bool(wanted.status) or any(c.is_stated for c in description.statuses.values())
    for place, coding in list(description.statuses.items()):
        try:
            _settle(table, description, place, coding, is_chosen)
        except InputError:
            # Limits with open ends tell the status themselves. The doubts look at what is left.
            if is_chosen or wanted.marks or not _has_open_limits(table, description):
                raise
            del description.statuses[place]
            description.unused = sorted([*description.unused, place])
        if place == description.mode and set(coding.meanings.values()) == {Side.AT}:
            del description.statuses[place]
    has_words = any(table.columns[place].text.texts for place in description.measured)
    if wanted.marks and not description.statuses and not has_words and description.mode is None:
        raise InputError("no column has the mark that was given; name its column (--status)")


def _has_open_limits(table: Table, description: Description) -> bool:
    upper = table.carried[description.values]
    return description.lower is not None and not np.isfinite(contents.rough_numbers(upper)).all()


def _rows_with_status(table: Table, description: Description, place: int) -> Mask:
    """The rows that need a mark, or have one. An item without an end date is running anyway."""
    needed = table.columns[description.values].filled | table.carried[place].filled
    if description.lower is not None:
        needed = needed | table.carried[description.lower].filled
    return needed


def _settle(
    table: Table, description: Description, place: int, coding: Coding, is_chosen: bool
) -> None:
    needed, column = _rows_with_status(table, description, place), table.carried[place]
    spelled = column.spelled if needed.all() else column.spell(np.flatnonzero(needed))
    given = description.marks
    if len(spelled.texts) > _MOST_SPELLINGS and not contents.holds_dates(column):
        raise InputError(
            table.complaint(place, int(needed.argmax()), _question(table, place, coding, given))
        )
    seen = {marks.flag_word(text) for text in spelled.texts if not marks.fault(text)}
    meanings = known(table, place, seen, coding.yes, is_chosen)
    # Beside another status column, one whose yes was stated is not what the marks are for.
    is_apart = coding.is_stated and len(description.statuses) > 1 and seen <= meanings.keys()
    if place == description.mode:
        meanings = _of_modes(table, place, seen, given)
    elif given and not is_apart:
        meanings = _given(table, place, seen, given)
    else:
        _note_doubts(table, place, coding, meanings)
    coding.meanings = {word: meanings[word] for word in seen & meanings.keys()}
    coding.is_stated = coding.is_stated or bool(given)
    if any(marks.flag_word(text) not in coding.meanings for text in spelled.texts):
        faults = spelled.where(marks.fault)
        bad = (
            faults if faults.any() else spelled.where(lambda t: marks.flag_word(t) not in meanings)
        )
        question = _question(table, place, coding, given)
        raise InputError(table.complaint(place, np.flatnonzero(needed)[bad.argmax()], question))


def directions(
    table: Table, place: int, seen: set[str], is_chosen: bool = False
) -> dict[str, Side]:
    """The words such as Left and Right, if the column gives the kind of censoring."""
    found = {word: side for word in seen if (side := marks.direction(word)) is not None}
    if found.keys() != seen - {""} or len(found) < 2:
        # Among other marks, L may be "lost" and I "intact".
        found = {word: side for word, side in found.items() if len(word) > 1}
    if not set(found.values()) - {Side.AT} or table.is_named(place, words.MODE_NAME):
        return {}
    is_named = table.is_named(place, words.STATUS_NAME, words.CENSORING_NAME)
    # "Left, right and none" could be the side that a coating is on.
    telling = (
        marks.meaning(word) is not None or found.get(word) == Side.WITHIN or word.startswith("exa")
        for word in seen
        if len(word) > 1
    )
    return found if is_chosen or is_named or any(telling) else {}


def known(
    table: Table, place: int, seen: set[str], yes: Side | None, is_chosen: bool = False
) -> dict[str, Side]:
    """The meanings that the marks have by themselves, or under the column's name."""
    meanings = {word: side for word in seen if (side := marks.meaning(word)) is not None}
    meanings |= directions(table, place, seen, is_chosen)
    if Side.AT in meanings.values():
        meanings |= dict.fromkeys(seen & marks.PASSED, Side.ABOVE)
    if yes is not None:
        meanings |= marks.flag_meanings(seen, yes)
    if table.is_named(place, words.MODE_NAME):
        meanings |= dict.fromkeys(filter(marks.says_none, seen), Side.ABOVE)
        if not (seen <= meanings.keys() and Side.AT in meanings.values()):
            # Among other modes, a letter such as C is a code for one.
            meanings = {word: side for word, side in meanings.items() if len(word) > 1}
        if Side.ABOVE in meanings.values():
            modes = seen - meanings.keys() - marks.UNKNOWN - marks.PASSED
            unsure = set(filter(marks.HINTS_AT_RUNOUT.search, modes))
            meanings |= dict.fromkeys(modes - unsure, Side.AT)
    written = seen - {""}
    if "" not in seen or any(meanings.get(word, Side.AT) == Side.AT for word in written):
        return meanings
    # Where only the runouts are marked, a blank is a failure.
    is_plain = yes in (Side.ABOVE, Side.BELOW) or all(len(word) > 1 for word in written)
    return meanings | {"": Side.AT} if is_plain else meanings


def _note_doubts(table: Table, place: int, coding: Coding, meanings: dict[str, Side]) -> None:
    label, origin = table.label(place), table.origin
    if len(meanings) > 1 and set(meanings.values()) == {Side.ABOVE}:
        origin.warnings.append(
            f"In {label}, {quoted(meanings.keys())} were all read as runouts. If one of them is a "
            "failure, name it (--failure-mark, or failure_mark= in Python)."
        )
    is_flag = bool(meanings.keys() & (marks.TRUE | marks.FALSE) - {"f"})
    if is_flag and not coding.is_stated and table.is_named(place, words.TWO_WAY_NAME):
        kind = "failure" if coding.yes == Side.AT else "runout"
        origin.guesses.append(f"1 or yes in {label} marks a {kind}")
    if passed := meanings.keys() & marks.PASSED:
        origin.guesses.append(f"{quoted(passed)} in {label} marks a runout")


def _of_modes(
    table: Table, place: int, seen: set[str], given: Mapping[str, Side]
) -> dict[str, Side]:
    """A column of modes that is the only status. Whatever does not mark a survivor is a mode."""
    if Side.AT in given.values():
        return _given(table, place, seen, given, is_mode=True)
    said = {w: side for w in seen if len(w) > 1 and (side := marks.meaning(w)) is not None}
    said |= dict.fromkeys(filter(marks.says_none, seen), Side.ABOVE) | dict(given)
    nameless = {w for w in seen if marks.names_no_mode(w) or w in {"0", *marks.PASSED} - {"p"}}
    if guessed := nameless - said.keys():
        table.origin.guesses.append(f"{quoted(guessed)} in {table.label(place)} marks a runout")
    if missing := given.keys() - seen:
        raise InputError(f"{table.label(place)} has no {quoted(missing)}, only {quoted(seen)}")
    modes = (word for word in seen if not marks.HINTS_AT_RUNOUT.search(word))
    return dict.fromkeys(modes, Side.AT) | dict.fromkeys(nameless, Side.ABOVE) | said


def _given(
    table: Table, place: int, seen: set[str], given: Mapping[str, Side], *, is_mode: bool = False
) -> dict[str, Side]:
    """The caller's marks. If failures or runouts are not named, the other marks stand for them."""
    label, named = table.label(place), set(given.values()) & {Side.AT, Side.ABOVE}
    said = {word: side for word in seen if (side := marks.meaning(word)) is not None}
    said = {word: side for word, side in said.items() if len(word) > 1 or not named}
    said |= directions(table, place, seen, is_chosen=True) | dict(given)
    rest = seen - said.keys()
    if not rest or len(named) == 2 or (not named and len(rest) > 1):
        return said
    other = Side.ABOVE if Side.AT in named else Side.AT
    if not seen & given.keys():
        if all(marks.meaning(word) == other for word in rest):
            return said | dict.fromkeys(rest, other)
        raise InputError(
            f"{label} has no {quoted(given.keys())}, only {quoted(seen)}; if that is right, give "
            "both --runout-mark and --failure-mark"
        )
    is_mode = is_mode or table.is_named(place, words.MODE_NAME)
    blanks_tell = is_mode if other == Side.ABOVE else table.is_named(place, words.REMARK_NAME)
    if not blanks_tell and (len(rest) > 1 or other in said.values()):
        rest -= marks.UNKNOWN
    written = rest - {""}
    if written and not is_mode and (len(written) > 1 or other in said.values() or "-1" in written):
        table.origin.warnings.append(
            f"In {label}, {quoted(written)} were read as "
            f"{'failures' if other == Side.AT else 'runouts'} because no mark names them. Name "
            f"every mark, with {mark_flags(seen)} and --failure-mark."
        )
    return dict.fromkeys(rest, other) | said


def mark_flags(seen: Set[str]) -> str:
    """The flags that name a runout's mark among these, and any other kind that there may be."""
    if "-1" in seen and seen <= contents.SIGNED_CODES:
        interval = " --interval-mark 2" if "2" in seen else ""
        return (
            "--runout-mark (if -1 is left-censored, as in surpyval: --left-mark=-1 "
            f"--failure-mark 0 --runout-mark 1{interval})"
        )
    if seen == contents.CODES:
        return (
            "--runout-mark (if it is R's coding of intervals: --runout-mark 0 --failure-mark 1 "
            "--left-mark 2 --interval-mark 3)"
        )
    if len(seen - {""}) > 2:
        return "--runout-mark (and --left-mark for a failure before its value)"
    return "--runout-mark"


def _question(table: Table, place: int, coding: Coding, given: Mapping[str, Side]) -> str:
    """Advice that gives the right reading if it is followed."""
    column, number = table.carried[place], place + 1
    seen = contents.words_in(column) or set()
    name_them = f"name the marks, each flag as often as needed: --failure-mark, {mark_flags(seen)}"
    if given:
        return f"is none of the marks given; correct it, or {name_them}"
    if contents.holds_values(column) and seen != contents.CODES:
        return (
            f"is not a flag; if the column lists runouts, say so (--runout-values {number}), or "
            f"if it counts them (--runout-counts {number})"
        )
    if coding.yes is not None:
        return f"is not a flag such as 0/1, yes/no or F/S; correct it, or {name_them}"
    if seen - {""} <= marks.TRUE | marks.FALSE:
        return (
            "may mark a runout or a failure; say what 1 or yes means "
            f"(--censored {number} or --failed {number}), or name the mark of a value below a "
            f"limit (--left-mark); if the column is about something else, pass it over "
            f"(--ignore {number})"
        )
    return f"may mark a runout or a failure; {name_them}"


def quoted(seen: Set[str]) -> str:
    shown = [repr(word[:30]) if word else "empty cells" for word in sorted(seen)]
    return listed(shown if len(shown) <= 6 else [*shown[:5], f"{len(shown) - 5} more"])
