"""Reads columns at some rows, and names the line of any cell that cannot be read."""

import math
import re
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from .._base import limits
from .._base.core_inputs import Floats
from .._base.errors import InputError
from . import contents, marks, status
from .cells import Column, Indices, Mask
from .choices import Wanted
from .numbers import (
    NO_NUMBER,
    Numbers,
    Side,
    decimal_mark,
    is_number,
    parse,
    parse_hours,
    read_numbers,
    with_mark,
)
from .rows import column_letters
from .table import Table

_MARKED_NUMBER = re.compile(r"(?P<before>[^\d.,]*)(?P<number>.*\d)(?P<after>\D*)")


class Reader:
    def __init__(self, table: Table, rows: Indices, wanted: Wanted) -> None:
        self.table, self.rows, self.wanted = table, rows, wanted

    def part(self, chosen: Mask | Indices) -> "Reader":
        return Reader(self.table, self.rows[chosen], self.wanted)

    def cells(self, place: int, *, carried: bool = True) -> Column:
        column = (self.table.carried if carried else self.table.columns)[place]
        is_whole = self.rows.size == len(column) and (self.rows[1:] > self.rows[:-1]).all()
        return column if is_whole else column.take(self.rows)

    def refuse(self, place: int, bad: Mask, problem: str) -> None:
        if bad.any():
            self.fail(place, int(bad.argmax()), problem)

    def fail(self, place: int, index: int, problem: str) -> NoReturn:
        table, row = self.table, int(self.rows[index])
        cell, line = table.columns[place].cell(row), table.lines[row]
        where = f"line {line}, {table.label(place)}"
        if table.across:
            where = f"entry {row + 1} from line {line}, {table.label(place)}"
        elif table.origin.is_sheet:
            where += f" (cell {column_letters(place)}{line})"
        problem = marks.fault(cell) or problem
        if table.origin.guessed_encoding and not cell.isascii():
            problem += "; or if it is garbled, give the file's encoding (--encoding)"
        raise InputError(f"{where}: {repr(cell[:40]) if cell else 'an empty cell'} {problem}")

    def numbers(self, place: int, *, carried: bool = True) -> Numbers:
        cells, mark = self.cells(place, carried=carried), self._decimal_mark(place)
        if contents.holds_clocks(cells):
            self.table.origin.notes.append("durations in hours")
            found = read_numbers(cells, mark, parse_hours)
            found.values[~np.isnan(cells.plain)] = np.nan
            self.refuse(place, np.isnan(found.values), "is not a duration such as 125:30")
            return found
        if with_mark(cells, ",").any():
            note = "decimal commas" if mark == "," else "commas separate thousands"
            self.table.origin.notes.append(note)
        found = read_numbers(cells, mark, lambda text: self._marked_number(text, mark))
        sound = np.abs(found.values) <= limits.MAGNITUDE
        if not sound.all():
            index = int(sound.argmin())
            self.fail(place, index, _why_no_number(cells.cell(index), found.values[index], mark))
        return found

    def _decimal_mark(self, place: int) -> str:
        table = self.table
        others = [table.columns[k] for k in table.filled_places if k != place]
        return self.wanted.decimal or decimal_mark(
            table.columns[place], others, table.lines, table.origin.delimiter
        )

    def _marked_number(self, text: str, decimal: str) -> tuple[float, Side]:
        """A number, perhaps with a word such as "runout" or the caller's own mark beside it."""
        found = parse(text, decimal)
        parts = _MARKED_NUMBER.fullmatch(text) if math.isnan(found[0]) else None
        if parts is None:
            return found
        word = marks.flag_word((parts["before"] + parts["after"]).strip(" ()[]"))
        value = parse(parts["number"], decimal)[0]
        if word in self.wanted.failure_marks:
            return value, Side.AT
        # A single letter may be a unit.
        if word in self.wanted.runout_marks or (len(word) > 1 and marks.is_runout(word)):
            return value, Side.ABOVE
        return NO_NUMBER

    def counts(self, place: int) -> Floats:
        merged = self.table.merged(place)[self.rows]
        self.refuse(place, merged, "continues a merged count; give each row its own")
        counts, sides = self.numbers(place)
        bad = (counts < 0) | (counts != np.rint(counts)) | (sides != 0)
        self.refuse(place, bad, "is not a whole number of items")
        return counts

    def sides(self, place: int, yes: Side | None) -> NDArray[np.int8]:
        """What a status column says of each row."""
        spelled = self.cells(place).spelled
        if len(spelled.texts) > 100 * contents.FEW_MARKS:
            self.fail(place, 0, status.why_no_status(self.table, place, yes, self.wanted))
        key = status.key_of(self.table, place, yes, self.wanted, spelled.texts)
        sides = [key.meanings.get(marks.flag_word(text)) for text in spelled.texts]
        if None in sides:
            faults = spelled.where(marks.fault)
            unknown = np.array([side is None for side in sides])[spelled.codes]
            problem = status.why_no_status(self.table, place, yes, self.wanted)
            self.refuse(place, faults if faults.any() else unknown, problem)
        if key.doubt:
            self.table.origin.warnings.append(key.doubt)
        return np.array(sides, dtype=np.int8).take(spelled.codes)

    def labels(self, places: list[int], kind: str) -> tuple[str, ...]:
        """Each row's label, made of its cells in all of the columns."""
        parts = [self._labels(place, kind) for place in places]
        if len(parts) == 1:
            return tuple(parts[0])
        keys = list(zip(*parts, strict=True))
        names = {key: ", ".join(key) for key in set(keys)}
        if len(set(names.values())) < len(names):
            names = {key: ", ".join(map(repr, key)) for key in names}
        return tuple(map(names.__getitem__, keys))

    def _labels(self, place: int, kind: str) -> list[str]:
        cells = self.cells(place)
        self.refuse(place, ~cells.filled | cells.where_text(marks.fault), f"names no {kind}")
        texts, codes = cells.spelled
        # 450 and 450.0 are one stress level.
        known = set(texts)
        names = [bare if (bare := re.sub(r"(?<=\d)[.,]00?$", "", t)) in known else t for t in texts]
        labels: list[str] = np.array(names, dtype=object)[codes].tolist()
        return labels


def _why_no_number(cell: str, value: float, mark: str) -> str:
    if not math.isnan(value):
        return f"is not a finite number within ±{limits.MAGNITUDE:g}"
    if is_number(cell):
        return f"does not fit the decimal mark {mark!r} of the column (--decimal)"
    if cell.casefold() in marks.DITTOS:
        return "is a ditto mark; write the number"
    word = marks.flag_word(cell)
    if marks.meaning(word) == Side.ABOVE or marks.HINTS_AT_RUNOUT.search(word):
        return "is a runout without a value; write what it outlasted, as in >1000"
    if _MARKED_NUMBER.fullmatch(cell) and any(
        map(is_number, re.findall(r"^[\d.,]+(?=\D+$)", cell))
    ):
        return "is not a number; correct it, or if its mark means a runout, say so (--runout-mark)"
    return "is not a number; correct it or empty it, or if it is the header, say so (--header-line)"
