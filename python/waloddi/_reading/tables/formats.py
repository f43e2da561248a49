"""What a spreadsheet's number format makes a cell say."""

import operator
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ..notation import marks
from ..notation.cells import Cell

_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[([^\]]*)\]|[_*].|(general|e[-+]|.)', re.IGNORECASE)
_CONDITION = re.compile(r"(<=|>=|<>|<|>|=)\s*([-+]?\d+\.?\d*(?:[eE][-+]?\d+)?)")
_ISO_DURATION = re.compile(
    r"(-)?P(?:(\d{1,9})D)?T(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,12}(?:\.\d+)?)S)?", re.ASCII
)
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


class _Section(NamedTuple):
    condition: tuple[str, float] | None
    # What is shown, with 0 where the digits go.
    shown: str


@lru_cache(maxsize=256)
def _sections(code: str) -> list[_Section]:
    sections = [_Section(None, "")]
    for quoted, escaped, bracketed, bare in _TOKEN.findall(code):
        condition, shown = sections[-1]
        if bare == ";":
            sections.append(_Section(None, ""))
        elif found := _CONDITION.fullmatch(bracketed):
            sections[-1] = _Section((found[1], float(found[2])), shown)
        else:
            is_digits = bare.casefold() in ("#", "?", "general", "e+", "e-", "h", "m", "s")
            sections[-1] = _Section(
                condition, shown + ("0" if is_digits else quoted + escaped + bare)
            )
    return sections


def shown_by(code: str, value: float) -> str:
    """What a format shows of a number, with 0 where its digits go."""
    sections = _sections(code)[:3]
    if any(section.condition for section in sections):
        fitting = (
            shown
            for condition, shown in sections
            if condition is None or _COMPARISONS[condition[0]](value, condition[1])
        )
        return next(fitting, "0")
    place = 1 if value < 0 else 2 if value == 0 else 0
    return sections[place if place < len(sections) else 0].shown


def may_mark(code: str) -> bool:
    """Whether a format could show a number as a limit or as a status."""
    return any(as_shown(1.0, section.shown) != 1.0 for section in _sections(code))


def as_shown(cell: Cell, shown: str) -> Cell:
    """A number or a duration, with any mark of a runout or a limit that is shown beside it."""
    shown = shown.strip()
    word = marks.flag_word(re.sub(r"[\d.,:()]", "", shown).strip())
    if not re.search(r"\d", shown):
        return shown if marks.meaning(word) is not None else cell
    if (
        re.match(r"[>≥≧]", shown)
        or shown.endswith("+")
        or (len(word) > 1 and marks.is_runout(word))
    ):
        return f">{_unmistakable(cell)}"
    return f"<{_unmistakable(cell)}" if re.match(r"[<≤≦]", shown) else cell


def _unmistakable(cell: Cell) -> str:
    """A number without a decimal mark, which a column's text cells might read another way."""
    if isinstance(cell, str):
        return cell
    sign, digits, exponent = Decimal(repr(cell)).normalize().as_tuple()
    return (
        f"{cell:.0f}"
        if cell.is_integer()
        else f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
    )


def duration_text(seconds: float) -> str:
    """A duration, written so that it cannot be taken for a time of day."""
    minutes, rest = divmod(round(abs(seconds), 9), 60)
    clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{rest:012.9f}".rstrip("0").rstrip(".")
    return f"{'-' * (seconds < 0)}{clock} h"


def iso_seconds(text: str) -> float | None:
    """A duration such as PT125H30M00S, which is how ods stores one of a day or more."""
    found = _ISO_DURATION.fullmatch(text)
    if found is None or not any(found.groups()[1:]):
        return None
    parts = zip(found.groups()[1:], (86_400, 3600, 60, 1), strict=True)
    return (-1 if found[1] else 1) * sum(float(part or 0) * seconds for part, seconds in parts)
