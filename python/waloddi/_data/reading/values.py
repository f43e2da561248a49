"""Reads the chosen columns of a table into a `Sample`."""

import math
from collections import Counter
from typing import Literal, NoReturn

import numpy as np
from numpy.typing import NDArray

from ..._base import limits
from ..._base.core_inputs import Floats
from ..._base.errors import InputError
from ..sample import Sample
from . import words
from .columns import Roles
from .numbers import decimal_mark, is_number, parse, telling_mark
from .table import Table

_OPEN_LIMITS = ("inf", "+inf", "infinity", "∞")


def sample_of(
    table: Table,
    roles: Roles,
    decimal: str | None,
    resolution: float | Literal["auto"] | None,
    file_name: str,
) -> Sample:
    _refuse_summaries(table, roles)
    rows = [row for row, cell in enumerate(table.columns[roles.values]) if cell != ""]
    if not rows:
        raise InputError(f"{table.label(roles.values)} is empty")
    _refuse_lost_items(table, roles)
    reader = _Reader(table, rows, decimal)
    values, runouts = reader.numbers(roles.values, may_be_open=roles.classes)
    counts = None if roles.counts is None else reader.counts(roles.counts)
    name = table.names[roles.values] or None
    if roles.classes:
        assert counts is not None
        if roles.flags or runouts.any() or roles.group is not None:
            raise InputError(
                "class counts take no runout marks or groups; give runouts a last class "
                "with the upper limit inf"
            )
        order = np.argsort(values, kind="stable")
        if roles.lower is not None:
            reader.check_lower_limits(roles.lower, values, order)
        sample = Sample.grouped(values[order], counts[order], name=name)
    else:
        runouts = reader.runouts(roles.flags, runouts)
        sample = Sample(values, runouts if runouts.any() else None, counts, resolution, name=name)
    if roles.group is not None:
        sample.groups = reader.labels(roles.group)
    only_column = sum(any(cell != "" for cell in column) for column in table.columns) == 1
    sample.n_missing = len(table.lines) - len(rows) + (table.blank_lines if only_column else 0)
    sample.source = f"{file_name}, {_description(table, roles, reader.notes)}"
    return sample


def _refuse_lost_items(table: Table, roles: Roles) -> None:
    """An empty cell is one missing specimen. It must not hide a runout or a count of several."""
    empty = [row for row, cell in enumerate(table.columns[roles.values]) if cell == ""]
    for place in [*roles.flags, *([] if roles.counts is None else [roles.counts])]:
        reader = _Reader(table, [row for row in empty if table.columns[place][row] != ""], None)
        if place in roles.flags:
            lost, what = reader.flags(place, roles.flags[place]), "a runout"
        else:
            lost, what = reader.counts(place) > (0 if roles.classes else 1), "a count"
        if lost.any():
            reader.fail(place, int(lost.argmax()), f"is {what}, but the row has no value")


def _description(table: Table, roles: Roles, notes: list[str]) -> str:
    details = [f"runouts from {table.label(place)}" for place in roles.flags]
    if roles.counts is not None:
        details.append(f"counts from {table.label(roles.counts)}")
    if roles.unused:
        unused = [table.label(place).removeprefix("column ") for place in roles.unused]
        details.append(f"not used: {', '.join(unused[:8])}{', ...' if unused[8:] else ''}")
    for place, column in enumerate(table.columns):
        if table.names[place] and not any(cell != "" for cell in column):
            details.append(f"{table.label(place)} is empty")
    details += table.notes + list(dict.fromkeys(notes))
    return table.label(roles.values) + (f" ({'; '.join(details)})" if details else "")


def _refuse_summaries(table: Table, roles: Roles) -> None:
    """A row of means or totals would pass for a specimen, if its label went unread."""
    for place, column in enumerate(table.columns):
        cells = Counter(cell for cell in column if isinstance(cell, str) and cell[:1].isalpha())
        # The last label of a column of specimen numbers is no specimen, in whatever language.
        odd_end = (
            place in roles.unused
            and place == 0
            and cells.total() <= 2 < len(column)
            and all(map(is_number, column[:-2]))
        )
        for cell, count in cells.items():
            name = words.bare_name(cell)
            if words.SUMMARY.fullmatch(name) or (
                count == 1 and (words.LONE_SUMMARY.fullmatch(name) or odd_end)
            ):
                row = column.index(cell)
                # A label further right belongs to a side calculation, not to this row.
                if place <= roles.values or not any(
                    map(is_number, (c[row] for c in table.columns[place + 1 :]))
                ):
                    raise InputError(
                        f"line {table.lines[row]} is a {cell!r} row, not a specimen; remove it"
                    )


class _Reader:
    """Reads columns at the rows that have a value."""

    def __init__(self, table: Table, rows: list[int], decimal: str | None) -> None:
        self.table, self.rows, self.decimal = table, rows, decimal
        self.notes: list[str] = []

    def fail(self, place: int, index: int, problem: str) -> NoReturn:
        row = self.rows[index]
        cell = words.cell_text(self.table.columns[place][row])
        found = repr(cell[:40]) if cell else "an empty cell"
        raise InputError(
            f"line {self.table.lines[row]}, {self.table.label(place)}: {found} {problem}"
        )

    def numbers(self, place: int, may_be_open: bool = False) -> tuple[Floats, NDArray[np.bool_]]:
        table, column = self.table, self.table.columns[place]
        others = {telling_mark(other[:1000]) for other in table.columns if other is not column} - {
            None
        }
        elsewhere = others.pop() if len(others) == 1 else None
        mark = self.decimal or decimal_mark(column, table.lines, table.delimiter, elsewhere)
        if any(isinstance(cell, str) and "," in cell for cell in column):
            self.notes.append("decimal commas" if mark == "," else "commas separate thousands")
        values, marked = np.empty(len(self.rows)), np.zeros(len(self.rows), dtype=bool)
        for index, row in enumerate(self.rows):
            found = parse(column[row], mark)
            if may_be_open and words.cell_text(column[row]).casefold() in _OPEN_LIMITS:
                found = math.inf, False
            elif found is None:
                self.fail(place, index, _why_no_number(column[row], mark))
            elif not abs(found[0]) <= limits.MAGNITUDE:
                self.fail(place, index, f"is not a finite number within ±{limits.MAGNITUDE:g}")
            values[index], marked[index] = found
        return values, marked

    def counts(self, place: int) -> Floats:
        counts, marked = self.numbers(place)
        bad = np.flatnonzero((counts < 0) | (counts % 1 != 0) | marked)
        if bad.size:
            self.fail(place, bad[0], "is not a whole number of items")
        return counts

    def labels(self, place: int) -> tuple[str, ...]:
        labels = tuple(words.cell_text(self.table.columns[place][row]) for row in self.rows)
        if "" in labels:
            self.fail(place, labels.index(""), "names no group")
        return labels

    def check_lower_limits(self, place: int, upper: Floats, order: NDArray[np.intp]) -> None:
        later = _Reader(self.table, [self.rows[k] for k in order[1:]], self.decimal)
        gaps = np.flatnonzero(later.numbers(place)[0] != upper[order[:-1]])
        if gaps.size:
            later.fail(place, gaps[0], "is not the upper limit of the class before it")

    def runouts(
        self, flags: dict[int, bool | None], in_cells: NDArray[np.bool_]
    ) -> NDArray[np.bool_]:
        readings = {place: self.flags(place, meaning) for place, meaning in flags.items()}
        agreed = np.logical_or.reduce([in_cells, *readings.values()])
        for place, reading in readings.items():
            if (reading != agreed).any():
                self.fail(
                    place,
                    int((reading != agreed).argmax()),
                    "says failure, but the row is also marked as a runout",
                )
        return np.asarray(agreed)

    def flags(self, place: int, true_is_runout: bool | None) -> NDArray[np.bool_]:
        cells = [self.table.columns[place][row] for row in self.rows]
        spelling = {cell: words.flag_word(cell) for cell in set(cells)}
        seen = set(spelling.values())
        meanings = dict.fromkeys(words.FAILURE, False) | dict.fromkeys(words.RUNOUT, True)
        if true_is_runout is not None:
            # F is false beside T, and a failure beside S.
            false = words.FALSE if "t" in seen else words.FALSE - {"f"}
            meanings |= dict.fromkeys(words.TRUE, true_is_runout) | dict.fromkeys(
                false, not true_is_runout
            )
        # Where only the runouts are marked, a blank is a failure.
        if all(meanings.get(word) for word in seen - {""}) and (
            true_is_runout or all(len(word) != 1 for word in seen)
        ):
            meanings[""] = False
        for index, cell in enumerate(cells):
            if spelling[cell] not in meanings:
                self.fail(place, index, _why_no_flag(place, true_is_runout))
        return np.array([meanings[spelling[cell]] for cell in cells], dtype=bool)


def _why_no_number(cell: str | float, mark: str) -> str:
    if is_number(cell):
        return f"does not fit the decimal mark {mark!r} of the column (--decimal)"
    if str(cell).startswith(("<", "≤")):
        return "is left-censored, and only right censoring is supported"
    return "is not a number; correct it or empty it, or if it is the header, say so (--header-line)"


def _why_no_flag(place: int, true_is_runout: bool | None) -> str:
    if true_is_runout is not None:
        return "is not a flag such as 0/1, yes/no or F/S"
    number = place + 1
    return (
        "may mark a runout or a failure; say what 1 or yes means "
        f"(--censored {number} or --failed {number}), or pass the column over (--ignore {number})"
    )
