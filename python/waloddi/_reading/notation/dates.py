"""Dates as people write them, as days since the start of 1970."""

import math
import re
import unicodedata
from datetime import date, timedelta

import numpy as np

from ..._base.core_inputs import Floats
from .cells import Cell

ORDERS = ("dmy", "mdy", "ymd")
_EPOCH = date(1970, 1, 1)
# A spreadsheet counts days from the end of 1899. Smaller numbers are likelier years or ages.
_SERIAL_EPOCH, _SERIALS = (date(1899, 12, 30) - _EPOCH).days, (10_000, 80_000)
# Two digits below this are a year of this century, as in POSIX.
_PIVOT = 69

# The starts of the months' names, in English, German, French, Spanish, Italian and Dutch.
_MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar mrz maer mrt maa",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic",
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?", re.ASCII)
_TIME = re.compile(
    r"(?:,? |t)(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?"
    r"(?:z|utc|gmt|([-+])(\d\d):?(\d\d)?)?$"
)
_IN_FIGURES = re.compile(r"(\d{4}|\d\d?)(?:[-/年]|\. ?)(\d\d?)(?:[-/月]|\. ?)(\d{4}|\d\d?)[.日]?")
_TWO_NUMBERS = re.compile(r"\d\D{1,20}\d")
_COMPACT = re.compile(r"((?:19|20|99)\d\d)(\d\d)(\d\d)")
_WEEKDAY = re.compile(r"^[a-z]+\.?,? (?=.*[a-z]{3})")
_FILLERS = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:de|of)\b")


def _without_time(text: str) -> tuple[str, float]:
    """The date in lower case, and the share of a day that follows it, in universal time."""
    text = text.casefold()
    found = _TIME.search(text) if ":" in text else None
    if found is None:
        return text, 0.0
    hours = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
    seconds = 3600 * hours + 60 * int(found[2]) + float((found[3] or "0").replace(",", "."))
    if found[5]:
        seconds -= int(f"{found[5]}1") * (3600 * int(found[6]) + 60 * int(found[7] or 0))
    return text[: found.start()], seconds / 86_400 if hours <= 24 else math.nan


def open_fields(text: str) -> tuple[str, ...] | None:
    """The three numbers of a date such as 04/01/2020, whose order the text does not settle."""
    found = _IN_FIGURES.fullmatch(_without_time(text)[0])
    return found.groups() if found and len(found[1]) < 4 else None


def _fields(text: str, order: str) -> tuple[str, ...] | None:
    """The year, the month and the day."""
    if found := _IN_FIGURES.fullmatch(text) or _COMPACT.fullmatch(text):
        order = "ymd" if len(found[1]) == 4 else order
        return tuple(found[order.index(field) + 1] for field in "ymd")
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    plain = _WEEKDAY.sub("", _FILLERS.sub("", plain))
    names, numbers = re.findall(r"[a-z]+", plain), re.findall(r"\d+", plain)
    if len(names) != 1 or len(numbers) != 2 or max(map(len, numbers)) > 4:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    for month, starts in enumerate(_MONTHS, 1):
        if names[0].startswith(tuple(starts.split())):
            return year, str(month), day
    return None


def parse_date(text: str, order: str) -> float:
    """The day, or NaN. `order` applies where the text leaves it open."""
    written, time = _without_time(text[:80])
    fields = _fields(written, order)
    if fields is None or len(fields[0]) not in (2, 4):
        return math.nan
    year, month, day = map(int, fields)
    if len(fields[0]) == 2:
        year += 2000 if year < _PIVOT else 1900
    try:
        return (date(year, month, day) - _EPOCH).days + time
    except ValueError:
        return math.nan


def parse_dates(texts: list[str], order: str) -> Floats:
    if all(map(_ISO.fullmatch, texts)):
        try:
            return np.asarray(np.array(texts, dtype="M8[ms]").astype(float) / 86_400_000)
        except ValueError:
            pass
    return np.array([parse_date(text, order) for text in texts], dtype=float)


def days_of_numbers(numbers: Floats) -> Floats:
    """Numbers that stand for dates, as 20240630 or as a spreadsheet's 45473; else NaN."""
    is_serial = (numbers >= _SERIALS[0]) & (numbers < _SERIALS[1])
    days = np.where(is_serial, numbers + _SERIAL_EPOCH, np.nan)
    is_compact = (numbers > 1e7) & (numbers < 1e8) & (numbers == np.rint(numbers))
    distinct, codes = np.unique(numbers[is_compact], return_inverse=True)
    days[is_compact] = parse_dates([f"{number:.0f}" for number in distinct], "ymd")[codes]
    return days


def is_date(cell: Cell) -> bool:
    """Whether the cell is a date in some order. A bare number is none."""
    if (
        not isinstance(cell, str)
        or len(cell) < 6
        or cell.isdigit()
        or not _TWO_NUMBERS.search(cell)
    ):
        return False
    return any(not math.isnan(parse_date(cell, order)) for order in ORDERS)


def date_text(day: float) -> str:
    whole = math.floor(day)
    time = f"T{timedelta(seconds=round(86_400 * (day - whole)))!s:0>8}" if day > whole else ""
    return f"{_EPOCH + timedelta(days=whole)}{time}"
