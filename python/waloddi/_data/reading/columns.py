"""Decides what each column is for."""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from ..._base.errors import InputError
from . import words
from .numbers import Cell, is_number, parse
from .table import Table

Choice: TypeAlias = str | int

_SAMPLED_CELLS = 1000


class Wanted(NamedTuple):
    """The caller's choices."""

    column: Choice | None
    censored: Choice | None
    failed: Choice | None
    counts: Choice | None
    group: Choice | None
    ignore: Sequence[Choice]


class Roles(NamedTuple):
    values: int
    # Whether the values are upper class limits, and the column of lower ones if there is one.
    classes: bool
    lower: int | None
    # Columns that mark runouts, with what 1 or yes means: True a runout, None unknown.
    flags: dict[int, bool | None]
    counts: int | None
    group: int | None
    unused: list[int]


def place_of(choice: Choice, names: Sequence[str], kind: str) -> int:
    """The place of a column or sheet that is given by name, or by number from 1."""
    if isinstance(choice, str):
        for normalise in (str, str.casefold, words.bare_name):
            wanted = normalise(choice.strip())
            places = [k for k, name in enumerate(names) if wanted and normalise(name) == wanted]
            if len(places) == 1:
                return places[0]
            if places:
                numbers = " and ".join(str(place + 1) for place in places)
                raise InputError(f"{kind}s {numbers} are all called {choice!r}; choose by number")
    if re.fullmatch(r"[0-9]{1,9}", str(choice).strip()) and 1 <= int(choice) <= len(names):
        return int(choice) - 1
    raise InputError(
        f"there is no {kind} {choice!r}; the {kind}s are {_menu(names, range(len(names)))}"
    )


def _menu(names: Sequence[str], places: Sequence[int]) -> str:
    shown = [f"{k + 1} ({names[k]!r})" if names[k] else str(k + 1) for k in places[:20]]
    return ", ".join(shown) + (", ..." if len(places) > 20 else "")


class _Chooser:
    """Hands out the columns one role at a time."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.names = [words.bare_name(name) for name in table.names]
        self.free = [k for k, column in enumerate(table.columns) if any(c != "" for c in column)]

    def take(self, choice: Choice | None) -> int | None:
        if choice is None:
            return None
        place = place_of(choice, self.table.names, "column")
        if place not in self.free and any(cell != "" for cell in self.table.columns[place]):
            raise InputError(f"{self.table.label(place)} is asked to serve two purposes")
        self.free = [k for k in self.free if k != place]
        return place

    def take_named(self, pattern: re.Pattern[str]) -> int | None:
        places = [k for k in self.free if pattern.fullmatch(self.names[k])]
        if len(places) > 1:
            raise InputError(
                f"columns {_menu(self.table.names, places)} seem to say the same thing; "
                "pass over all but one (--ignore)"
            )
        return self.take(places[0] + 1) if places else None

    def sampled(self, place: int) -> list[Cell]:
        filled = [cell for cell in self.table.columns[place] if cell != ""]
        return filled[:: max(1, len(filled) // _SAMPLED_CELLS)]

    def is_numeric(self, place: int) -> bool:
        cells = self.sampled(place)
        return 5 * sum(map(is_number, cells)) >= len(cells)

    def is_label(self, place: int) -> bool:
        """Whether a column of numbers only numbers the specimens or their batches."""
        name, cells = self.names[place], self.table.columns[place][:_SAMPLED_CELLS]
        numbers = [found[0] for cell in cells if (found := parse(cell, "."))]
        if words.GROUP_NAME.fullmatch(name):
            return True
        if not numbers or any(number % 1 for number in numbers):
            return False
        counts_up = numbers[0] in (0, 1) and numbers == [
            numbers[0] + k for k in range(len(numbers))
        ]
        is_named = bool(self.table.names[place]) and bool(words.LABEL_NAME.fullmatch(name))
        return is_named or (counts_up and not words.VALUE_NAME.fullmatch(name))

    def take_flags(self) -> dict[int, bool | None]:
        flags: dict[int, bool | None] = {}
        for place in self.free:
            name, cells = self.names[place], self.sampled(place)
            holds_values = len({cell for cell in cells if is_number(cell)}) > 3
            if words.RUNOUT_NAME.fullmatch(name):
                flags[place] = True
            elif words.FAILURE_NAME.fullmatch(name) and not holds_values:
                flags[place] = False
            elif not (holds_values or words.GROUP_NAME.fullmatch(name)) and self.may_be_flags(
                place
            ):
                flags[place] = None
        self.free = [place for place in self.free if place not in flags]
        return flags

    def may_be_flags(self, place: int) -> bool:
        seen = {words.flag_word(cell) for cell in set(self.table.columns[place])}
        marks = seen - {""}
        if any(re.search(r"run ?out|suspen|censor", word) for word in marks):
            return True
        if marks <= words.TRUE | words.FALSE:
            return len(seen) > 1 and bool(marks & words.TRUE)
        return marks <= words.FAILURE | words.RUNOUT | words.UNCLEAR and len(seen) > 1

    def take_values(self) -> int:
        numeric = [place for place in self.free if self.is_numeric(place)]
        plausible = [place for place in numeric if not self.is_label(place)]
        if len(self.free) == 1 and len(self.table.names) == 1:
            plausible = list(self.free)
        named = [place for place in plausible if self.names[place] in ("value", "values")]
        # A stray number beside the table, such as a mean, is no rival to the column of data.
        long = [place for place in plausible if len(self.sampled(place)) >= 3]
        for places in (plausible, long, named):
            if len(places) == 1:
                self.free.remove(places[0])
                return places[0]
        problem = (
            "several columns could hold the values"
            if plausible
            else "no column seems to hold the values"
        )
        menu = _menu(self.table.names, plausible or range(len(self.names)))
        raise InputError(f"{problem}; choose one (--column) from {menu}")


def choose(table: Table, wanted: Wanted) -> Roles:
    chooser = _Chooser(table)
    for choice in wanted.ignore:
        chooser.take(choice)
    values, counts, group = map(chooser.take, (wanted.column, wanted.counts, wanted.group))
    given = {chooser.take(wanted.censored): True, chooser.take(wanted.failed): False}
    flags: dict[int, bool | None] = {k: meaning for k, meaning in given.items() if k is not None}
    if values is None:
        values = chooser.take_named(words.UPPER_NAME)
    classes = values is not None and bool(words.UPPER_NAME.fullmatch(chooser.names[values]))
    alone = values is None and len(chooser.free) == 1
    if counts is None and not alone:
        counts = chooser.take_named(words.COUNT_NAME)
    if counts is None and classes:
        counts = chooser.take_named(words.CLASS_COUNT_NAME)
    if counts is None and classes and wanted.column is None:
        raise InputError("upper class limits need a column of counts (--counts)")
    classes = classes and counts is not None
    lower = chooser.take_named(words.LOWER_NAME) if classes else None
    if not flags and not alone:
        flags = chooser.take_flags()
    if values is None:
        values = chooser.take_values()
    if None in flags.values() and len(set(flags.values())) > 1:
        # A column that clearly marks the runouts leaves no doubt about the unclear ones.
        chooser.free += [place for place, meaning in flags.items() if meaning is None]
        flags = {place: meaning for place, meaning in flags.items() if meaning is not None}
    return Roles(values, classes, lower, flags, counts, group, chooser.free)
