"""Reads columns at some rows, and names the line of any cell that cannot be read."""

import math
import re
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from ..._base import limits
from ..._base.core_inputs import Floats
from ..._base.errors import InputError
from ..description import Description
from ..notation import marks
from ..notation.cells import Column, Indices, Mask
from ..notation.numbers import NO_NUMBER, Numbers, Side, is_number, parse, parse_hours, read_numbers
from ..tables.table import Table

_MARKED_NUMBER = re.compile(r"(?P<before>[^\d.,]*)(?P<number>.*\d)(?P<after>\D*)")


class Reader:
    def __init__(self, table: Table, description: Description, rows: Indices | None = None) -> None:
        self.table, self.description = table, description
        self.rows = np.arange(table.lines.size) if rows is None else rows

    def part(self, chosen: Mask | Indices) -> "Reader":
        return Reader(self.table, self.description, self.rows[chosen])

    def cells(self, place: int, *, carried: bool = True) -> Column:
        column = (self.table.carried if carried else self.table.columns)[place]
        is_whole = self.rows.size == len(column) and (self.rows[1:] > self.rows[:-1]).all()
        return column if is_whole else column.take(self.rows)

    def refuse(self, place: int, bad: Mask, problem: str) -> None:
        if bad.any():
            self.fail(place, int(bad.argmax()), problem)

    def fail(self, place: int, index: int, problem: str) -> NoReturn:
        raise InputError(self.table.complaint(place, int(self.rows[index]), problem))

    def numbers(self, place: int, *, carried: bool = True) -> Numbers:
        cells = self.cells(place, carried=carried)
        if place in self.description.durations:
            found = read_numbers(cells, ".", parse_hours)
            found.values[~np.isnan(cells.plain)] = np.nan
            self.refuse(place, np.isnan(found.values), "is not a duration such as 125:30")
            return found
        mark = self.description.decimals[place]
        found = read_numbers(cells, mark, lambda text: self._marked_number(text, mark))
        sound = np.abs(found.values) <= limits.MAGNITUDE
        if not sound.all():
            index = int(sound.argmin())
            self.fail(place, index, _why_no_number(cells.cell(index), found.values[index], mark))
        return found

    def _marked_number(self, text: str, decimal: str) -> tuple[float, Side]:
        """A number, perhaps with a word such as "runout" or the caller's own mark beside it."""
        found = parse(text, decimal)
        parts = _MARKED_NUMBER.fullmatch(text) if math.isnan(found[0]) else None
        if parts is None:
            return found
        word = marks.flag_word((parts["before"] + parts["after"]).strip(" ()[]"))
        side = self.description.marks.get(word)
        # A single letter may be a unit.
        if side is None and len(word) > 1 and marks.is_runout(word):
            side = Side.ABOVE
        if side is None or side == Side.WITHIN:
            return NO_NUMBER
        return parse(parts["number"], decimal)[0], side

    def plain_numbers(self, place: int, what: str) -> Floats:
        values, sides = self.numbers(place)
        self.refuse(place, sides != 0, f"is a limit, where {what} is needed")
        return values

    def counts(self, place: int) -> Floats:
        merged = self.table.merged(place)[self.rows]
        self.refuse(place, merged, "continues a merged count; give each row its own")
        counts, sides = self.numbers(place)
        bad = (counts < 0) | (counts != np.rint(counts)) | (sides != 0)
        self.refuse(place, bad, "is not a whole number of items")
        return counts

    def sides(self, place: int) -> NDArray[np.int8]:
        """What a status column says of each row."""
        texts, codes = self.cells(place).spelled
        meanings = self.description.statuses[place].meanings
        return np.array([meanings[marks.flag_word(t)] for t in texts], dtype=np.int8).take(codes)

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

    def modes(self, place: int, runouts: Mask) -> list[str | None]:
        """Each failure's mode. One that is written as Seal and as seal is one mode."""
        failures = self.part(~runouts)
        cells = failures.cells(place)
        texts, codes = cells.spelled
        nameless = cells.spelled.where(lambda text: marks.names_no_mode(text) or marks.fault(text))
        failures.refuse(
            place, nameless, "names no mode, but the item failed; name one, such as 'unknown'"
        )
        spellings: dict[str, str] = {}
        names = [spellings.setdefault(marks.flag_word(text), text) for text in texts]
        modes = np.full(runouts.size, None, dtype=object)
        modes[~runouts] = np.array(names, dtype=object)[codes]
        listed: list[str | None] = modes.tolist()
        return listed


def _why_no_number(cell: str, value: float, mark: str) -> str:
    if not math.isnan(value):
        return f"is not a finite number within ±{limits.MAGNITUDE:g}"
    if not cell:
        return "is not a number"
    if is_number(cell):
        return f"does not fit the decimal mark {mark!r} that the column was read with; correct it"
    if cell.casefold() in marks.DITTOS:
        return "is a ditto mark; write the number"
    word = marks.flag_word(cell)
    if marks.meaning(word) == Side.ABOVE or marks.HINTS_AT_RUNOUT.search(word):
        return "is a runout without a value; write what it outlasted, as in >1000"
    if _MARKED_NUMBER.fullmatch(cell) and any(
        map(is_number, re.findall(r"^[\d.,]+(?=\D+$)", cell))
    ):
        return (
            "is not a number; correct it, or if its mark means a runout, say so (--runout-mark), "
            "or if it is the header (--header-line)"
        )
    return "is not a number; correct it or empty it, or if it is the header, say so (--header-line)"
