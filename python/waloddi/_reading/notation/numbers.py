"""Numbers as people write them."""

import enum
import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.core_inputs import Floats
from .cells import Cell, Column, Kind, Mask


class Side(enum.IntEnum):
    """Where an item's value lies, seen from the number that was written."""

    BELOW = -1
    AT = 0
    ABOVE = 1
    #: Between two numbers.
    WITHIN = 2


class Numbers(NamedTuple):
    values: Floats
    sides: NDArray[np.int8]


NO_NUMBER = (math.nan, Side.AT)
_SPACERS = " \u00a0\u202f\u2009'\u2019"
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?( h)?", re.ASCII)
_SURE = {".": Kind.POINT, ",": Kind.COMMA}
_UNSURE = {".": Kind.POINT_OR_THOUSANDS, ",": Kind.COMMA_OR_THOUSANDS}
_OTHER = {".": ",", ",": "."}


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<spacer>[{thousands}{_SPACERS}])\d{{3}}(?:(?P=spacer)\d{{3}})*"
    mantissa = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    number = rf"[-+\u2212]?(?:{mantissa})(?:[eEdD][-+\u2212]?\d+)?"
    sign = r"(?:(?P<above>>=?|[≥≧⩾＞])|(?P<below><=?|[≤≦⩽＜]))?"
    gap = r"[\s\u00a0\u202f]*"
    return re.compile(rf"{sign}{gap}(?P<number>{number}){gap}(?(below)|(?P<plus>\+)?)", re.ASCII)


_PATTERNS = {mark: _pattern(mark, other) for mark, other in _OTHER.items()}
_CLEANING = {
    mark: str.maketrans(
        {mark: ".", "d": "e", "D": "e", "\u2212": "-"} | dict.fromkeys(other + _SPACERS)
    )
    for mark, other in _OTHER.items()
}


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number, perhaps marked as a limit, under either decimal mark."""
    if not isinstance(cell, str) or (cell.isascii() and cell.replace(".", "", 1).isdigit()):
        return True
    return not cell.isalpha() and any(p.fullmatch(cell) for p in _PATTERNS.values())


def parse(text: str, decimal: str) -> tuple[float, Side]:
    """The number or NaN, and the side of it that the text puts the value on."""
    found = _PATTERNS[decimal].fullmatch(text)
    if found is None:
        return NO_NUMBER
    above = found["above"] or found["plus"]
    side = Side.ABOVE if above else Side.BELOW if found["below"] else Side.AT
    return float(found["number"].translate(_CLEANING[decimal])), side


def is_clock(cell: Cell) -> bool:
    return isinstance(cell, str) and not math.isnan(parse_hours(cell)[0])


def parse_hours(text: str) -> tuple[float, Side]:
    """A duration such as 125:30 or >125:30:15, in hours."""
    found = _CLOCK.fullmatch(text.removeprefix(">").lstrip())
    if found is None:
        return NO_NUMBER
    seconds = 3600 * int(found[1]) + 60 * int(found[2]) + float((found[3] or "0").replace(",", "."))
    return seconds / 3600, Side.ABOVE if text.startswith(">") else Side.AT


def read_numbers(
    column: Column, decimal: str, read_text: Callable[[str], tuple[float, Side]] | None = None
) -> Numbers:
    """Every cell's number, or NaN. `read_text` stands in for `parse` where a cell is not plain."""
    values, sides = column.plain.copy(), np.zeros(len(column), dtype=np.int8)
    values[column.of_kind(_SURE[_OTHER[decimal]])] = np.nan
    thousands = column.of_kind(_UNSURE[_OTHER[decimal]])
    values[thousands] = np.rint(1000 * values[thousands])
    texts, codes = column.text
    if texts:
        read = np.array([read_text(text) if read_text else parse(text, decimal) for text in texts])
        values[column.text_rows], sides[column.text_rows] = read[codes].T
    return Numbers(values, sides)


def whole_numbers(column: Column) -> Floats | None:
    """The numbers of the filled cells, if each is a whole number under some decimal mark."""
    if column.is_empty or not all(map(is_number, column.text.texts)):
        return None
    for mark in ".,":
        values, sides = read_numbers(column, mark)
        values = values[column.filled]
        if np.isfinite(values).all() and (values == np.rint(values)).all() and not sides.any():
            return values
    return None


def with_mark(column: Column, mark: str) -> Mask:
    """Which cells are numbers written with the mark, in whatever sense."""
    plain = column.of_kind(_SURE[mark]) | column.of_kind(_UNSURE[mark])
    return plain | column.where_text(lambda text: mark in text and is_number(text))


def telling_mark(column: Column) -> str | None:
    """The decimal mark of the first cell that can be read in only one way."""

    def needs(mark: str) -> Mask:
        fits, other_fits = _PATTERNS[mark].fullmatch, _PATTERNS[_OTHER[mark]].fullmatch
        return column.of_kind(_SURE[mark]) | column.where_text(
            lambda text: fits(text) and not other_fits(text)
        )

    firsts = {int(rows.argmax()): mark for mark in ".," if (rows := needs(mark)).any()}
    return firsts[min(firsts)] if firsts else None
