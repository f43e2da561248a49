"""The warnings of a file that was read: no status, count or row is passed over in silence."""

from collections.abc import Iterator
from functools import cached_property
from itertools import permutations

import numpy as np

from .._base.core_inputs import Floats
from .._base.wording import count_of, figure
from . import contents, marks, status, words
from .cells import Column, cell_text
from .choices import Wanted
from .columns import Roles
from .items import Items
from .numbers import Side, is_number
from .table import Table


class Doubts:
    def __init__(self, table: Table, roles: Roles, wanted: Wanted, items: Items) -> None:
        self.table, self.roles, self.wanted, self.items = table, roles, wanted, items
        stated = roles.flags or roles.has_lists or roles.classes or wanted.runout_at is not None
        self.has_stated_status = bool(stated)
        self.has_status = bool(stated or items.runouts.any())

    def __iter__(self) -> Iterator[str]:
        found = [
            *map(self.of_unused, self.roles.unused),
            *map(self.of_verdict, self.roles.flags),
            self.of_empty_columns(),
            self.of_ties(),
            self.of_limits(),
            self.of_uncounted_runouts(),
            self.of_hidden_cells(),
            self.of_comments(),
            self.of_shifted_names(),
        ]
        return filter(None, found)

    def cells(self, place: int) -> Column:
        """A column at the rows of the items."""
        column, rows = self.table.carried[place], self.items.rows
        return (
            column if rows.size == len(column) and not self.roles.has_lists else column.take(rows)
        )

    def of_unused(self, place: int) -> str | None:
        table, number = self.table, place + 1
        clauses = [self.as_runout_words(place) or self.as_status(place)]
        has_counts = self.roles.counts is not None
        if (not has_counts or table.is_named(place, words.COUNT_HINT)) and contents.could_be_counts(
            table, place
        ):
            clauses.append(f"It could count the items of each row: if so, give --counts {number}.")
        if not any(clauses):
            is_numeric = contents.is_numeric(table.columns[place])
            clauses = [self.as_more_values(place) if is_numeric else self.as_values(place)]
        if not any(clauses):
            return None
        return " ".join(
            [
                f"{table.label(place).replace('c', 'C', 1)} was not used.",
                *filter(None, clauses),
                f"If it is about something else, pass it over (--ignore {number}).",
            ]
        )

    def as_runout_words(self, place: int) -> str | None:
        """A column that speaks of a runout in a row that was read as a failure."""
        table = self.table
        is_named = table.is_named(place, words.STATUS_NAME, words.MODE_NAME)
        yes = status.meaning_of_yes(table, place)
        flags = marks.TRUE if yes == Side.ABOVE else frozenset()

        def speaks(text: str) -> bool:
            word = marks.flag_word(text).strip()
            if len(word) <= 1 or self.roles.has_lists:
                return word in flags
            if marks.is_runout(word) or word in flags:
                return True
            if self.has_status:
                return is_named and marks.meaning(word) == Side.ABOVE
            return marks.meaning(word) == Side.ABOVE or bool(marks.HINTS_AT_RUNOUT.search(word))

        if not flags and not any(map(speaks, table.columns[place].shapes)):
            return None
        cells = self.cells(place)
        denied = cells.spelled.where(speaks) & ~self.items.runouts
        if not denied.any():
            return None
        index = int(denied.argmax())
        return (
            f"It says {cells.cell(index)[:40]!r} on line {table.lines[self.items.rows[index]]}, "
            f"which was read as a failure. If it is the status, give --status {place + 1} with "
            "--runout-mark (status= and runout_mark= in Python)."
        )

    def as_status(self, place: int) -> str | None:
        if self.has_status:
            return None
        cells = self.cells(place)
        if contents.holds_faults(cells):
            return (
                "It holds errors, or formulas that were never calculated, which could be a status."
            )
        seen = None if contents.holds_values(cells) else contents.words_in(cells)
        if seen is None or not self.could_be_status(place, cells, seen):
            return None
        return (
            f"It holds {status.quoted(seen)}, which could be a status, but every row was read as "
            f"a failure. If some are runouts, give --status {place + 1} with --runout-mark "
            "(status= and runout_mark= in Python)."
        )

    def could_be_status(self, place: int, cells: Column, seen: set[str]) -> bool:
        table, written = self.table, seen - {""}
        if all(marks.meaning(word) == Side.AT for word in seen) or not written:
            return False
        if all(map(is_number, written)) and not contents.holds_codes(cells):
            return False
        if table.is_named(place, words.STATUS_NAME, words.MODE_NAME):
            return len(seen) > 1 or bool(written & (marks.PASSED | marks.TRUE | marks.FALSE))
        if not 1 < len(seen) <= min(contents.FEW_MARKS, max(2, (len(cells) + 1) // 2)):
            return False
        if "f" in seen and all(marks.meaning(word) is not None for word in seen):
            return True
        if table.is_named(place, words.REMARK_NAME):
            # Runouts tend to be the longest lives.
            marks_the_longest = cells.filled[self.items.values.argmax()]
            return len(seen) == 2 and bool(marks_the_longest)
        if contents.describes(table, place) or words.has_measure(table.names[place]):
            return False
        if contents.is_numeric(cells):
            return not contents.is_label(table, place)
        # Dates and names such as B1 and B2 are labels.
        return not all(any(map(str.isdigit, word)) for word in seen)

    def as_values(self, place: int) -> str | None:
        """A column that is named like the values, but was passed over for its cells."""
        table, values = self.table, self.roles.values
        lives = (words.VALUE_NAME, words.LIFE_NAME)
        if self.wanted.column is not None or table.is_named(values, *lives):
            return None
        if not table.is_named(place, *lives) or table.is_named(place, words.CLOCK_NAME):
            return None
        return (
            "It is named like the values, but holds cells such as "
            f"{table.columns[place].sampled[0][:40]!r}, so they were taken from "
            f"{table.label(values)}."
        )

    def as_more_values(self, place: int) -> str | None:
        """A column of numbers that may be the other limit, or the other list."""
        table, roles = self.table, self.roles
        if roles.lower is not None or roles.classes:
            return None
        for name, opposite in permutations((words.LOWER_NAME, words.UPPER_NAME)):
            if table.is_named(place, name) and table.is_named(roles.values, opposite):
                return (
                    "It could be the other limit of an interval: if so, give --lower and --upper."
                )
        if self.has_status:
            return None
        filled = table.columns[place].filled
        is_ragged = filled[0] and not np.array_equal(filled, table.columns[roles.values].filled)
        is_list = is_ragged and table.names[place] and self.other_numbers == [place]
        if is_list or table.is_named(place, words.RUNOUT_LIST_NAME):
            return f"It could be a list of runouts: if so, give --runout-values {place + 1}."
        return None

    @cached_property
    def other_numbers(self) -> list[int]:
        return [
            place
            for place in self.roles.unused
            if contents.could_hold_values(self.table, place)
            and not contents.describes(self.table, place)
        ]

    def of_verdict(self, place: int) -> str | None:
        """Pass and fail may also say whether a strength met its specification."""
        items = self.items
        if self.wanted.marks or self.table.is_named(self.roles.values, words.LIFE_NAME):
            return None
        passed = (contents.words_in(self.table.carried[place]) or set()) & marks.PASSED
        if not passed or items.runouts.all() or not items.runouts.any():
            return None
        failures, runouts = items.values[~items.runouts], items.values[items.runouts]
        if not failures.max() < runouts.min() < runouts.max():
            return None
        return (
            f"In {self.table.label(place)}, {status.quoted(passed)} was read as a runout, but it "
            "may only say that a value is above a required one. Confirm the runouts "
            f"(--runout-mark), or pass the column over (--ignore {place + 1})."
        )

    def of_empty_columns(self) -> str | None:
        """An empty column of runout marks says that there are none. Others have lost something."""
        table = self.table
        for place, column in enumerate(table.columns):
            if not column.is_empty or place in self.roles.ignored:
                continue
            is_count = table.is_named(place, words.COUNT_NAME, words.POSSIBLE_COUNT_NAME)
            is_status = table.is_named(place, words.STATUS_NAME) and not table.is_named(
                place, words.RUNOUT_NAME, words.RUNOUT_LIST_NAME
            )
            if (is_count and self.roles.counts is None) or (is_status and not self.has_status):
                return (
                    f"{table.label(place).replace('c', 'C', 1)} is empty, so each row was read as "
                    f"{'one item' if is_count else 'a failure'}. If that is right, pass it over "
                    f"(--ignore {place + 1})."
                )
        return None

    def of_ties(self) -> str | None:
        items = self.items
        if self.has_stated_status or self.roles.lower is not None:
            return None
        values = items.values
        top = values.max()
        at_top = (values == top) & ~items.runouts
        tied = int(items.weights[at_top].sum())
        below = values < top
        if tied < 2 or not _piles_up(top, tied, values[below], items.weights[below]):
            return None
        limit = cell_text(float(top))
        return (
            f"The {tied:,} largest values are all {figure(top)}, as if the test had been stopped "
            f"there, but they were read as failures. If they are runouts, give --runout-at {limit} "
            f"(runout_at={limit} in Python); if not, --runout-at inf."
        )

    def of_limits(self) -> str | None:
        """A start and an end may also be when an item went into service and came out."""
        table, roles, items = self.table, self.roles, self.items
        if roles.lower is None or self.wanted.lower is not None:
            return None
        if table.is_named(roles.values, words.CLASS_LIMIT_NAME):
            return None
        if np.isinf([items.lower, items.upper]).any() or np.isin(items.lower, items.upper).any():
            return None
        return (
            f"Each row was read as a failure somewhere between {table.label(roles.lower)} and "
            f"{table.label(roles.values)}. Confirm that (--lower {roles.lower + 1} --upper "
            f"{roles.values + 1}), or choose the column of values (--column)."
        )

    def of_uncounted_runouts(self) -> str | None:
        items, place = self.items, self.roles.counts
        if place is None or not self.roles.flags or not items.runouts.any():
            return None
        if items.weights[items.runouts].any():
            return None
        return (
            f"Every runout has the count 0 in {self.table.label(place)}, so none is in the sample. "
            f"If that column counts only failures, pass it over (--ignore {place + 1})."
        )

    def of_hidden_cells(self) -> str | None:
        table, roles, origin = self.table, self.roles, self.table.origin
        if not origin.is_sheet:
            return None
        lines = sorted(origin.hidden_lines.intersection(table.lines[self.items.rows].tolist()))
        used = (roles.values, roles.lower, roles.counts, roles.runout_values, *roles.flags)
        parts = [table.label(k) for k in used if k is not None and k in origin.hidden_places]
        if lines:
            shown = ", ".join(map(str, lines[:8])) + (", ..." if lines[8:] else "")
            parts.append(f"{count_of(len(lines), 'row')} ({shown})")
        if not parts:
            return None
        return (
            f"Hidden cells were read with the others: {'; '.join(parts)}. To leave them out, copy "
            "the visible cells to a new sheet."
        )

    def of_comments(self) -> str | None:
        """A label such as #A7 starts like a comment."""
        table, place = self.table, self.roles.values
        lines = [
            line
            for line, cells in table.origin.comments.items()
            if line >= table.lines[0] - 1
            and 0 < place < len(cells) <= len(table.names)
            and is_number(cells[place])
            and (line > table.lines[0] or bool(table.names[place]))
            and (table.origin.delimiter != " " or any(map(str.isdigit, str(cells[0]))))
        ]
        if not lines:
            return None
        return (
            f"Line {lines[0]} was skipped as a comment, but it looks like a row of data"
            f"{f', as do {len(lines) - 1} more' if lines[1:] else ''}. If it is one, put its first "
            "cell in quotation marks."
        )

    def of_shifted_names(self) -> str | None:
        """R leaves the column of row numbers out of the header."""
        table = self.table
        is_short = len(table.names) > 1 and all(table.names[:-1]) and not table.names[-1]
        if not is_short or not table.columns[-1].filled.all():
            return None
        if table.is_named(0, words.LABEL_NAME) or not contents.counts_up(table.columns[0]):
            return None
        return (
            f"The header has one name too few, and {table.label(0)} only numbers the rows. If the "
            "names belong one column further right, add one at the start."
        )


def _piles_up(top: float, tied: int, others: Floats, weights: Floats) -> bool:
    """Whether ties at the largest value are more than the rounding of the others explains."""
    distinct, places = np.unique(others[weights > 0], return_inverse=True)
    if not distinct.size or top <= 0:
        return False
    nearest = np.bincount(places, weights[weights > 0])[-10:]
    rounder = _last_place(top) - np.median([_last_place(value) for value in distinct[-10:]])
    if rounder >= 1 and tied > nearest.max():
        return tied >= 3 or rounder >= 2 or top == float(f"{top:.0e}")
    return bool(tied >= max(3, 3 * nearest.max()) and (tied >= 5 or top == float(f"{top:.1e}")))


def _last_place(value: float) -> int:
    """The power of ten of a number's last digit that is not 0."""
    digits, exponent = np.format_float_scientific(value, precision=12, trim="-").split("e")
    return int(exponent) - len(digits.partition(".")[2])
