"""Decides what each column is for."""

from collections.abc import Sequence
from itertools import permutations

from ..._base.errors import InputError
from ..choices import FLAG_COLUMNS, Choice, Wanted, menu, place_of, split_at_commas
from ..description import Coding, Description
from ..notation import marks, words
from ..notation.numbers import is_number, whole_numbers
from ..tables.table import Table
from . import codings, contents, field_data, lists, side_by_side, status


def choose(table: Table, wanted: Wanted) -> Description:
    return _Chooser(table, wanted).choose()


class _Chooser:
    """Hands out the columns one role at a time."""

    def __init__(self, table: Table, wanted: Wanted) -> None:
        self.table, self.wanted, self.roles = table, wanted, Description()
        self.free = list(table.filled_places)
        self.values: int | None = None

    def choose(self) -> Description:
        roles = self.roles
        self.take_chosen()
        self.take_stress()
        if self.values is not None or len(self.free) > 1:
            if roles.lower is None and not (roles.has_lists or roles.service):
                self.take_limits()
            if roles.lower is None and not (
                roles.classes or roles.service or roles.statuses or self.wanted.marks
            ):
                self.take_lists()
            strangers = self.set_other_groups_aside()
            self.take_counts()
            self.take_statuses()
            self.take_entry()
            self.free = sorted([*self.free, *strangers])
        elif roles.counts is not None:
            self.take_limits()
        if roles.mode is not None and not (roles.statuses or roles.has_lists):
            roles.statuses = {roles.mode: Coding()}
        roles.values = self.take_values() if self.values is None else self.values
        roles.unused = self.free
        if roles.entry is not None and self.wanted.entry is None and not self.precedes(roles.entry):
            roles.unused = sorted([*roles.unused, roles.entry])
            roles.entry = None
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

    def named(self, *patterns: words.Words) -> list[int]:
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
        roles.mode = self.take_choice(wanted.mode)
        if roles.mode is not None and self.table.columns[roles.mode].is_empty:
            raise InputError(f"{self.table.label(roles.mode)} is empty, so it names no mode")
        for name, given in (("stop", wanted.stop), ("period", wanted.period)):
            if isinstance(given, str) and (name, given) != ("stop", "count"):
                roles.recording[name] = self.take(place_of(given, self.table.names, "column"))
        if wanted.in_service is None:
            roles.entry = self.take_choice(field_data.only_a_column(self.table, wanted.entry))
        else:
            field_data.take_service(self.table, wanted, roles, self.take)
            self.values = roles.values
        for yes, name in FLAG_COLUMNS.items():
            if (place := self.take_choice(getattr(wanted, name))) is not None:
                roles.statuses[place] = Coding(yes, is_stated=True)
        for choice in wanted.status:
            place = place_of(choice, self.table.names, "column")
            coding = Coding(status.meaning_of_yes(self.table, place))
            roles.statuses[place if place == roles.mode else self.take(place)] = coding

    def set_other_groups_aside(self) -> list[int]:
        """Passes over the columns of the groups beside this one. Gives those that may be such."""
        if self.values is None or not self.roles.has_plain_values:
            return []
        sure, likely = side_by_side.of_other_groups(self.table, self.values, self.free)
        self.roles.ignored += map(self.take, sure)
        return list(map(self.take, likely))

    def take_statuses(self) -> None:
        table, roles, given = self.table, self.roles, self.wanted.marks.keys()
        if roles.statuses or roles.has_lists:
            return
        modes = set() if roles.mode is None else contents.words_in(table.carried[roles.mode])
        if not given & (modes or set()):
            roles.statuses = status.status_columns(table, self.free, given)
            self.free = [place for place in self.free if place not in roles.statuses]

    def take_entry(self) -> None:
        roles = self.roles
        in_classes = roles.classes and roles.lower is None
        if self.wanted.entry is not None or roles.has_lists or in_classes or roles.service:
            return
        places = [k for k in self.free if field_data.is_named_entry(self.table, k)]
        if not places:
            return
        others = (k for k in self.free if k not in places)
        if self.values is not None or any(
            contents.could_hold_values(self.table, k) for k in others
        ):
            roles.entry = self.take_only(places, "--entry")

    def precedes(self, entry: int) -> bool:
        """Whether a column is mostly below the values, as an age at entry must always be."""
        first, second = (
            contents.rough_numbers(self.table.carried[k].head()) for k in (entry, self.roles.values)
        )
        return bool((first > second).sum() <= (first <= second).sum())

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

    def limit_places(self, pattern: words.Words) -> list[int]:
        def holds_limits(place: int) -> bool:
            sampled = self.table.columns[place].sampled
            cells = [cell for cell in sampled if not marks.is_open_end(cell)]
            # A few words, such as Survived, may stand for any number of open ends.
            numbers, others = sum(map(is_number, cells)), {c for c in cells if not is_number(c)}
            return 2 * numbers >= len(cells) or numbers > len(others)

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
                if places not in (plausible, named):
                    table.origin.guesses.append(f"{table.label(places[0])} holds the values")
                return self.take(places[0])
        if not plausible:
            dates = field_data.advice_on_dates(table, self.free)
            raise InputError(
                f"no column seems to hold the values; {f'{dates}; or ' if dates else ''}choose one "
                f"(--column) from {menu(table.names, table.filled_places)}"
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
            if not self.roles.statuses and contents.holds_codes(table.columns[place]):
                name_them = codings.mark_flags(contents.words_in(table.columns[place]) or set())
                advice.append(f"if {label} is a status, add --status {number} and {name_them}")
            if self.roles.counts is None and contents.could_be_counts(table, place):
                advice.append(f"if {label} counts items, add --counts {number}")
        measures = [place for place in plausible[:6] if not contents.describes(table, place)]
        numbers = {place: contents.rough_numbers(table.carried[place].head()) for place in measures}
        for first, second in permutations(measures, 2):
            if contents.stays_below(numbers[first], numbers[second]):
                advice.append(field_data.advice_on_pair(table, first, second))
                break
        advice += filter(None, [field_data.advice_on_dates(table, self.free)])
        if len(measures) > 1 and not advice:
            advice.append(
                "name a list of runouts with --runout-values, and the limits of intervals with "
                "--lower and --upper"
            )
        if self.roles.stress is None and not self.wanted.is_staircase:
            stresses = [place for place in plausible if contents.holds_stresses(table, place)]
            if len(stresses) == 1:
                advice.insert(0, f"for life against {table.label(stresses[0])}, run waloddi curve")
        return "".join(f"; {part}" for part in advice)
