"""Decides what each column is for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from .._base.errors import InputError
from . import contents, lists, marks, status, words
from .choices import Choice, Wanted, menu, place_of, split_at_commas
from .numbers import Side, is_number, whole_numbers
from .table import Table


@dataclass
class Roles:
    """The places of the columns. With limits, `values` holds the upper ones."""

    values: int = -1
    lower: int | None = None
    #: Whether the values may be the upper limits of classes that follow one another.
    classes: bool = False
    counts: int | None = None
    stress: int | None = None
    runout_values: int | None = None
    runout_counts: int | None = None
    #: Columns that give a status, each with what 1 or yes means in it, if that is known.
    flags: dict[int, Side | None] = field(default_factory=dict)
    groups: list[int] = field(default_factory=list)
    batches: list[int] = field(default_factory=list)
    ignored: list[int] = field(default_factory=list)
    unused: list[int] = field(default_factory=list)

    @property
    def has_lists(self) -> bool:
        return self.runout_values is not None or self.runout_counts is not None


def choose(table: Table, wanted: Wanted) -> Roles:
    return _Chooser(table, wanted).choose()


class _Chooser:
    """Hands out the columns one role at a time."""

    def __init__(self, table: Table, wanted: Wanted) -> None:
        self.table, self.wanted, self.roles = table, wanted, Roles()
        self.free = list(table.filled_places)
        self.values: int | None = None

    def choose(self) -> Roles:
        roles = self.roles
        self.take_chosen()
        self.take_stress()
        if self.values is not None or len(self.free) > 1:
            if roles.lower is None and not roles.has_lists:
                self.take_limits()
            if roles.lower is None and not (roles.classes or roles.flags or self.wanted.marks):
                self.take_lists()
            self.take_counts()
            if not roles.flags and not roles.has_lists:
                roles.flags = status.status_columns(self.table, self.free, self.wanted.marks)
                self.free = [place for place in self.free if place not in roles.flags]
        roles.values = self.take_values() if self.values is None else self.values
        roles.unused = self.free
        return roles

    def take(self, place: int) -> int:
        if place not in self.free and not self.table.columns[place].is_empty:
            raise InputError(f"{self.table.label(place)} is asked to serve two purposes")
        self.free = [k for k in self.free if k != place]
        return place

    def take_choice(self, choice: Choice | None) -> int | None:
        return None if choice is None else self.take(place_of(choice, self.table.names, "column"))

    def take_several(self, choices: Sequence[Choice]) -> list[int]:
        names = self.table.names
        parts = [part for choice in choices for part in split_at_commas(choice, names)]
        return [self.take(place_of(part, names, "column")) for part in parts]

    def named(self, *patterns: re.Pattern[str]) -> list[int]:
        return [place for place in self.free if self.table.is_named(place, *patterns)]

    def take_only(self, places: list[int], option: str) -> int | None:
        if len(places) > 1:
            raise InputError(
                f"columns {menu(self.table.names, places)} seem to say the same thing; "
                f"choose one ({option})"
            )
        return self.take(places[0]) if places else None

    def take_chosen(self) -> None:
        wanted, roles = self.wanted, self.roles
        roles.ignored = self.take_several(wanted.ignore)
        roles.groups, roles.batches = map(self.take_several, (wanted.group, wanted.batch))
        self.values = self.take_choice(wanted.column if wanted.upper is None else wanted.upper)
        roles.lower, roles.counts = map(self.take_choice, (wanted.lower, wanted.counts))
        roles.runout_values = self.take_choice(wanted.runout_values)
        roles.runout_counts = self.take_choice(wanted.runout_counts)
        for choice, yes in ((wanted.censored, Side.ABOVE), (wanted.failed, Side.AT)):
            if (place := self.take_choice(choice)) is not None:
                roles.flags[place] = yes
        if (place := self.take_choice(wanted.status)) is not None:
            roles.flags[place] = status.meaning_of_yes(self.table, place)

    def take_stress(self) -> None:
        """The stress beside the lives, or the levels of a staircase."""
        table, wanted = self.table, self.wanted
        if not wanted.needs_stress and not (wanted.is_staircase and self.values is None):
            return
        named = [k for k in self.named(words.STRESS_NAME) if contents.is_numeric(table.columns[k])]
        if wanted.is_staircase:
            self.values = self.take(named[0]) if len(named) == 1 else None
        elif wanted.stress is not None:
            self.roles.stress = self.take_choice(wanted.stress)
        elif len(named) == 1:
            self.roles.stress = self.take(named[0])
        else:
            raise InputError(
                "choose the column of stresses (--stress) from "
                f"{menu(table.names, named or self.free)}"
            )

    def count_places(self) -> list[int]:
        """The columns that count items, if the values are limits."""
        return [
            place
            for place in self.named(
                words.POSSIBLE_COUNT_NAME, words.COUNT_NAME, words.LIKELY_COUNT_NAME
            )
            if not words.has_measure(self.table.names[place])
        ]

    def take_limits(self) -> None:
        table, roles = self.table, self.roles
        has_counts = roles.counts is not None or bool(self.count_places())
        if self.values is None and has_counts:
            self.values = self.take_only(self.named(words.CLASS_LIMIT_NAME), "--column")
        if self.values is not None:
            roles.classes = has_counts and table.is_named(self.values, words.CLASS_LIMIT_NAME)
            if roles.classes:
                roles.lower = self.take_only(self.limit_places(words.LOWER_NAME), "--lower")
            return
        lowers, uppers = map(self.limit_places, (words.LOWER_NAME, words.UPPER_NAME))
        rivals = [k for k in self.named(words.VALUE_NAME) if contents.could_hold_values(table, k)]
        if lowers and uppers and not rivals:
            roles.lower = self.take_only(lowers, "--lower")
            self.values = self.take_only(uppers, "--upper")
        elif self.named(words.CLASS_LIMIT_NAME) and not rivals:
            raise InputError(
                "upper limits need a column of counts (--counts) or of lower limits (--lower and "
                "--upper)"
            )

    def limit_places(self, pattern: re.Pattern[str]) -> list[int]:
        def holds_limits(place: int) -> bool:
            cells = [c for c in self.table.columns[place].sampled if not marks.is_open_end(c)]
            return 2 * sum(map(is_number, cells)) >= len(cells)

        return list(filter(holds_limits, self.named(pattern)))

    def take_lists(self) -> None:
        roles = self.roles
        given = lists.Lists(self.values, roles.counts, roles.runout_values, roles.runout_counts)
        found = lists.complete(self.table, self.free, given)
        self.values, roles.counts, roles.runout_values, roles.runout_counts = found
        self.free = [place for place in self.free if place not in found]

    def take_counts(self) -> None:
        roles = self.roles
        if roles.counts is not None or roles.runout_values is not None:
            return
        places = self.named(words.COUNT_NAME)
        if not places and (roles.classes or roles.lower is not None):
            places = self.count_places()
        elif not places:
            places = list(filter(self.are_counts, self.named(words.LIKELY_COUNT_NAME)))
        roles.counts = self.take_only(places, "--counts")

    def are_counts(self, place: int) -> bool:
        numbers = whole_numbers(self.table.carried[place])
        others = (contents.could_hold_values(self.table, k) for k in self.free if k != place)
        # "Number" alone, in several languages, may be the number of cycles.
        return (
            numbers is not None
            and numbers.min() < 1000
            and (self.values is not None or any(others))
        )

    def take_values(self) -> int:
        table = self.table
        plausible = [place for place in self.free if contents.could_hold_values(table, place)]
        if len(self.free) == 1 and len(table.filled_places) == 1:
            plausible = list(self.free)
        if not any(table.is_named(place, words.VALUE_NAME, words.LIFE_NAME) for place in plausible):
            plausible += [
                k for k in self.free if k not in plausible and contents.holds_durations(table, k)
            ]
        plausible = sorted(plausible) or [
            place
            for place in self.free
            if contents.holds_clocks(table.columns[place])
            or contents.holds_faults(table.columns[place])
        ]
        named = [place for place in plausible if table.bare_names[place] in ("value", "values")]
        # A stray number beside the table, such as a mean, is no rival to the column of data.
        long = [place for place in plausible if len(table.columns[place].sampled) >= 3]
        visible = [place for place in long if place not in table.origin.hidden_places]
        for places in (plausible, long, named, visible):
            if len(places) == 1:
                return self.take(places[0])
        if not plausible:
            raise InputError(
                "no column seems to hold the values; choose one (--column) from "
                f"{menu(table.names, table.filled_places)}"
            )
        raise InputError(
            "several columns could hold the values; choose one (--column) from "
            f"{menu(table.names, plausible)}{self.other_roles(plausible)}"
        )

    def other_roles(self, plausible: list[int]) -> str:
        """Advice on the columns that choosing the values would leave behind."""
        table, advice = self.table, []
        for place in plausible[:6]:
            number, label = place + 1, table.label(place)
            if not self.roles.flags and contents.holds_codes(table.columns[place]):
                advice.append(f"if {label} is a status, add --status {number} and --runout-mark")
            if self.roles.counts is None and contents.could_be_counts(table, place):
                advice.append(f"if {label} counts items, add --counts {number}")
        if sum(not contents.describes(table, place) for place in plausible) > 1 and not advice:
            advice.append(
                "name a list of runouts with --runout-values, and the limits of intervals with "
                "--lower and --upper"
            )
        return "".join(f"; {part}" for part in advice)
