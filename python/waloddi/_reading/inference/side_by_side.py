"""Groups side by side: each has a column of values, and its own status, counts or entry."""

import re

import numpy as np

from ..._base.errors import InputError
from ..choices import menu
from ..notation import words
from ..notation.numbers import is_number
from ..tables.table import Table
from . import contents, status

_COUNTS = (words.COUNT_NAME, words.LIKELY_COUNT_NAME, words.POSSIBLE_COUNT_NAME)
# Words that any group's headings may have.
_COMMON = (
    words.LIFE_NAME,
    words.STATUS_NAME,
    words.VALUE_NAME,
    *_COUNTS,
    words.any_of("of, to, at, in"),
)


def of_other_groups(table: Table, values: int, free: list[int]) -> tuple[list[int], list[int]]:
    """The free columns that surely belong to another column of values, and those that seem to."""
    if len(table.filled_places) < 3 or not free:
        return [], []
    kinds = {place: _kind(table, place) for place in table.filled_places if place != values}
    heads = [k for k in table.filled_places if k == values or kinds[k] == "values"]
    sure, likely = [], []
    for kind in dict.fromkeys(kinds.values()) if len(heads) > 1 else ():
        members = [place for place in kinds if kinds[place] == kind]
        if kind in ("values", None):
            continue
        owners = _owners(table, members, heads, asks=set(members) <= set(free))
        strangers = [k for k in members if k in free and owners.get(k, values) != values]
        if values in owners.values():
            sure += [*strangers, *(head for head in owners.values() if head in free)]
        else:
            likely += strangers
    return sorted(set(sure)), likely


def _name_words(table: Table, place: int) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", table.names[place][:200])
    return re.findall(r"\d+|[^\W\d_]+", spaced.casefold())


def _kind(table: Table, place: int) -> str | None:
    """What a column is. Those of one kind do the same for different groups."""
    column, parts = table.carried[place], _name_words(table, place)
    is_numeric = contents.is_numeric(column)
    if is_numeric and any(words.ENTRY_NAME.fullmatch(word) for word in parts):
        return "entry"
    measures = table.is_named(place, words.LIFE_NAME) or words.has_measure(table.names[place])
    counts = (words.COUNT_NAME, words.POSSIBLE_COUNT_NAME)
    if is_numeric and not measures and any(n.fullmatch(word) for word in parts for n in counts):
        return "counts"
    if table.is_named(place, words.SETTING_NAME) and not contents.holds_values(column):
        return None
    seen = set(column.sampled)
    if len(seen) <= contents.FEW_MARKS and (not is_numeric or contents.holds_codes(column)):
        if table.is_named(place, words.REMARK_NAME, words.LABEL_NAME, words.GROUP_NAME):
            return None
        return f"status {status.meaning_of_yes(table, place)}"
    return "values" if is_numeric and not contents.is_label(table, place) else None


def _owners(table: Table, members: list[int], heads: list[int], *, asks: bool) -> dict[int, int]:
    """The column of values that each member is about, where that can be told."""
    owners = {k: head for k in members if (head := _owner(table, k, heads)) is not None}
    if len(owners) == len(members) or len(members) < 2 or not _are_alike(table, members):
        return owners
    after = [max((head for head in heads if head < k), default=-1) for k in members]
    before = [min((head for head in heads if head > k), default=-1) for k in members]
    layouts = [found for found in (after, before) if len(set(found) - {-1}) == len(members)]
    if not layouts and len(heads) == len(members):
        layouts = [heads]
    layouts = [
        one
        for one in layouts
        if all(owners.get(k, h) == h for k, h in zip(members, one, strict=True))
    ]
    if len(layouts) > 1 and asks:
        raise InputError(
            f"columns {menu(table.names, members)} seem to belong to different groups; name this "
            "one's (--status, --counts or --entry)"
        )
    if len(layouts) != 1:
        return owners
    if asks:
        table.origin.guesses.append(
            f"columns {menu(table.names, members)} go with columns {menu(table.names, layouts[0])}"
        )
    return dict(zip(members, layouts[0], strict=True))


def _owner(table: Table, member: int, heads: list[int]) -> int | None:
    """The one column that shares a word of its name, or else the one that ends where it does."""
    own = {w for w in _name_words(table, member) if not any(n.fullmatch(w) for n in _COMMON)}
    shared = [len(own.intersection(_name_words(table, head))) for head in heads]
    if max(shared) and shared.count(max(shared)) == 1:
        return heads[shared.index(max(shared))]
    filled = table.carried[member].filled
    alike = [head for head in heads if np.array_equal(table.columns[head].filled, filled)]
    # Lists of different lengths have their gaps at the end, where missing values are scattered.
    are_lists = all((np.diff(table.columns[head].filled.astype(int)) <= 0).all() for head in heads)
    if len(alike) != 1 or not are_lists:
        return None
    # A full column may be about a shorter list too, if it stands beside it.
    return alike[0] if not filled.all() or abs(alike[0] - member) == 1 else None


def _are_alike(table: Table, members: list[int]) -> bool:
    """Whether the columns share a word of their names, or a mark."""
    names = [set(_name_words(table, place)) for place in members]
    cells = [{cell for cell in table.carried[place].sampled if len(cell) < 40} for place in members]
    are_numbers = all(is_number(cell) for found in cells for cell in found)
    return bool(set.intersection(*names) or set.intersection(*cells) or are_numbers)
