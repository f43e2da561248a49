"""Numbers as people write them, and the decision between a decimal point and a decimal comma."""

import re
import statistics
from collections.abc import Sequence
from typing import TypeAlias

from ..._base.errors import InputError

Cell: TypeAlias = str | float

_SPACERS = " \u00a0\u202f\u2009'\u2019"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<spacer>[{thousands}{_SPACERS}])\d{{3}}(?:(?P=spacer)\d{{3}})*"
    mantissa = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    number = rf"[-+\u2212]?(?:{mantissa})(?:[eEdD][-+\u2212]?\d+)?"
    return re.compile(rf"(?P<above>>=?|≥)?\s*(?P<number>{number})\s*(?P<plus>\+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_CLEANING = {
    decimal: str.maketrans(
        {decimal: ".", "d": "e", "D": "e", "\u2212": "-"} | dict.fromkeys(other + _SPACERS)
    )
    for decimal, other in (".,", ",.")
}


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number, perhaps marked as a runout, under either decimal mark."""
    return not isinstance(cell, str) or any(p.fullmatch(cell) for p in _PATTERNS.values())


def parse(cell: Cell, decimal: str) -> tuple[float, bool] | None:
    """The number, and whether the cell marks it as a runout."""
    if not isinstance(cell, str):
        return cell, False
    found = _PATTERNS[decimal].fullmatch(cell)
    if found is None:
        return None
    return float(found["number"].translate(_CLEANING[decimal])), bool(
        found["above"] or found["plus"]
    )


def telling_mark(cells: Sequence[Cell]) -> str | None:
    """The decimal mark of the first cell that can be read in only one way."""
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
    return None


def decimal_mark(
    cells: Sequence[Cell], lines: Sequence[int], delimiter: str | None, elsewhere: str | None
) -> str:
    """The decimal mark of a column. `elsewhere` is the one that other columns show, if any."""
    telling = telling_mark(cells) or elsewhere
    texts = (
        [cell for cell in cells if isinstance(cell, str) and is_number(cell)] if not telling else []
    )
    doubtful = [text for text in texts if "." in text or "," in text]
    if telling or not doubtful:
        return telling or "."
    # Every mark is followed by exactly three digits, so it could also separate thousands.
    mark, other = ".," if "." in doubtful[0] else ",."
    if (mark == "," == delimiter) or (
        mark == "," and delimiter != ";" and _like_thousands(cells, mark)
    ):
        return other
    if (mark == ",") == (delimiter == ";") and not _like_thousands(cells, mark):
        return mark
    raise InputError(
        f"line {lines[cells.index(doubtful[0])]}: in {doubtful[0]!r} the {mark!r} may be a decimal "
        f"mark or separate thousands; give the decimal mark (--decimal '{mark}' or "
        f"--decimal '{other}')"
    )


def _like_thousands(cells: Sequence[Cell], mark: str) -> bool:
    """Whether the cells without the mark fit better if it separates thousands."""
    read = [
        (isinstance(cell, str) and mark in cell, found[0])
        for cell in cells
        if (found := parse(cell, mark))
    ]
    bare, marked = (
        [abs(value) for has_mark, value in read if has_mark == side] for side in (False, True)
    )
    return bool(bare) and 10 * statistics.median(marked) < max(bare) < 1000
