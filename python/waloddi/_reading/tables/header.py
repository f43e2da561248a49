"""Finds the header among a file's rows."""

import bisect
import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from ..._base.errors import InputError
from ..notation import marks, words
from ..notation.cells import Cell
from ..notation.dates import is_date
from ..notation.numbers import is_clock, is_number
from .rows import Rows

MOST_COLUMNS = 16_384
_SAMPLED_ROWS = 200
# How far above the data the header is looked for, at first and at most.
_NEAR, _FAR = 3, 50
# A number gone wrong is a fault in the data, not a title.
_SPOILT_NUMBER = re.compile(
    r"[^\w\s(\[]{0,2}\s*[.,]?\d[^\s]*( \S{1,6})?|"
    r"(about|approx\w*|around|c(irc)?a|etwa|env(iron)?|over|under|at least)\.? ?\d\S*( \S{1,6})?|"
    r"[-+]?inf(inity)?|nan|n/?a|null|none|#\S+|\?+|=[^=].*",
    re.IGNORECASE,
)
_CONDITION = re.compile(r"[-+−]?\d+(?:[.,]\d+)?[ _-]?((?:[^\W\d_]|[°%])\S{0,11})")


class Header(NamedTuple):
    names: list[Cell]
    # The header's own row, if it has one, and the first row of data.
    row: int | None
    start: int


def is_data(cell: Cell) -> bool:
    if is_number(cell) or is_date(cell):
        return True
    return bool(_SPOILT_NUMBER.fullmatch(str(cell)) and not words.is_unit(cell))


def _names_conditions(cells: list[Cell]) -> bool:
    """Whether the cells are headings such as 3Y and 5Y, or 60°C and 80°C."""
    found = [None if is_number(cell) else _CONDITION.fullmatch(str(cell)) for cell in cells]
    return len(set(cells)) == len(cells) > 1 and all(
        match and not (len(match[1]) > 1 and marks.is_flag(match[1])) for match in found
    )


def given_header(rows: Rows, line: int) -> Header:
    start = bisect.bisect_right(rows.lines, line)
    if not line or line in rows.origin.comments:
        return Header(rows.origin.comments.get(line, []), None, start)
    if not start or rows.lines[start - 1] != line:
        raise InputError(f"line {line} is empty, so it cannot be the header")
    below = rows.row(start) if start < len(rows) else []
    has_units = any(map(words.is_unit, below)) and not _has_data(below)
    first = start + (has_units or (bool(below) and _is_units(below)))
    return Header(_names(rows, start - 1, min(first, len(rows) - 1)), start - 1, first)


def find_header(rows: Rows) -> Header:
    lower = range(len(rows) // 3, len(rows))
    sampled = [rows.row(k)[:MOST_COLUMNS] for k in lower[:: max(1, len(lower) // _SAMPLED_ROWS)]]
    # A table that starts further right is judged as if it started in the first column.
    indent = min(
        (next(k for k, c in enumerate([*row, 0]) if c != "") for row in sampled), default=0
    )
    numeric = _numeric_places([row[indent:] for row in sampled])
    candidates = range(len(rows) if numeric else 0)
    starts = (k for k in candidates if _starts_data(rows.row(k)[indent:], numeric))
    start = next(starts, None)
    if start is not None and _is_header_of_conditions(rows, start, indent, numeric):
        line = int(rows.lines[start])
        rows.origin.guesses.append(f"line {line} is the header")
        rows.origin.options["header_line"] = line
        return given_header(rows, line)
    if start is None:
        return Header([], None, len(rows))
    width = int(rows.widths[start]) - indent
    if not start:
        comment = rows.origin.comments.get(int(rows.lines[0]) - 1, [])
        fits = len(comment) == indent + width and not any(map(is_number, comment))
        return Header(comment if fits else [], None, 0)

    # A row that says what the data say, such as Failed, is one of them with a spoilt value.
    data = (row for row in sampled if _starts_data(row[indent:], numeric))
    said = {(place, cell) for row in data for place, cell in enumerate(row) if cell != ""}

    def rank(row: int) -> tuple[bool, bool, int, bool, int]:
        covers, known, has_names = _promise(_names(rows, row, start)[indent:], numeric, width)
        return covers, said.isdisjoint(enumerate(rows.row(row))), known, has_names, row

    def best_within(reach: int) -> int:
        return max(range(max(0, start - reach), start), key=rank)

    header = best_within(_NEAR)
    is_repeated = header > 0 and rows.row(header - 1) == rows.row(header)
    if any(
        is_number(c) or (marks.is_flag(c) and (is_repeated or not words.is_known_name(c)))
        for c in rows.row(header)
    ):
        # The first rows of data may lack a value.
        farther = best_within(_FAR)
        header = farther if any(map(words.is_known_name, rows.row(farther))) else header
    if header + 1 < start and _spans(rows.row(header)[indent:], rows.row(header + 1)[indent:]):
        header += 1
    names, below = _names(rows, header, start), rows.row(header + 1)
    given = len(names) - indent
    is_title = given != width > 1 if rows.origin.delimiter == " " else given <= 1 < len(numeric)
    if is_title and not any(map(words.is_known_name, names)):
        return Header([], None, start)
    # Under the header, one row of units may come before the data. Anything else is data.
    units = header + 1 < start and (_is_units(below) or not (width == 1 or _has_data(below)))
    return Header(names, header, header + 1 + units)


def _is_header_of_conditions(rows: Rows, row: int, indent: int, numeric: set[int]) -> bool:
    """Under a row of names, cells such as 5h and 7h are values with their unit."""
    cells = rows.row(row)[indent:]
    if not _names_conditions([cell for place, cell in enumerate(cells) if place in numeric]):
        return False
    above = rows.row(row - 1)[indent:] if row else []
    return not all(place < len(above) and above[place] != "" for place in numeric)


def _spans(upper: list[Cell], lower: list[Cell]) -> bool:
    """Whether a row has only a few headings, each over several of the names in the next."""
    is_names = "" not in lower and not _has_data(lower) and not any(map(words.is_unit, lower[1:]))
    return is_names and upper[0] != "" and 2 * sum(cell != "" for cell in upper) <= len(lower)


def _has_data(row: list[Cell]) -> bool:
    # Among other units, "s" and "N" are no flags.
    among_units = sum(map(words.is_unit, row)) > 1
    flags = [cell for cell in row if marks.is_flag(cell)]
    return any(map(is_data, row)) or any(not (among_units and words.is_unit(c)) for c in flags)


def _is_units(row: list[Cell]) -> bool:
    return all(cell == "" or words.is_unit(cell) for cell in row)


def _numeric_places(sampled: list[list[Cell]]) -> set[int]:
    """The columns that mostly hold numbers; failing that, durations, dates or faults."""
    for test in (is_number, is_clock, is_date, lambda cell: marks.fault(str(cell))):
        balance: Counter[int] = Counter()
        for row in sampled:
            passed = [bool(test(cell)) for cell in row]
            for place, cell in enumerate(row if any(passed) else ()):
                if cell != "":
                    balance[place] += 1 if passed[place] else -1
        if places := {place for place, excess in balance.items() if excess >= 0}:
            return places
    return set()


def _starts_data(row: list[Cell], numeric: set[int]) -> bool:
    filled = [cell for place, cell in enumerate(row) if place in numeric and cell != ""]
    if not filled or not all(is_data(cell) or cell == "*" for cell in filled):
        return False
    # "Stress:, 300" is a title, and "specimen, 300, 350" a header.
    first = words.bare_name(row[0])
    return not (str(row[0]).endswith((":", "=")) or (first and words.LABEL_NAME.fullmatch(first)))


def _promise(row: list[Cell], numeric: set[int], width: int) -> tuple[bool, int, bool]:
    """How much a row looks like the header."""
    covers = all(place < len(row) and row[place] != "" for place in numeric - {0} or numeric)
    if width == 1 and row:
        name = words.bare_name(row[0])
        known = bool(words.VALUE_NAME.fullmatch(name)) - marks.is_flag(row[0])
    else:
        known = sum(map(words.is_known_name, row)) if len(row) <= width + 2 else 0
    is_setting = any(str(a).endswith(":") and not str(b).endswith(":") for a, b in pairwise(row))
    return covers and not is_setting and not any(map(is_number, row)), known, not _is_units(row)


def _names(rows: Rows, row: int, data_row: int) -> list[Cell]:
    """A row's cells as the names of columns, which may have spaces where the data have none."""
    cells, width = rows.row(row), int(rows.widths[data_row])
    if rows.origin.delimiter != " " or not 1 < width < len(cells):
        return cells
    line = rows.written(row)
    for names in (
        re.split(r"\s{2,}|\t", line.strip()),
        _into_known_names([str(cell) for cell in cells[:30]], width),
        _aligned(line, rows.written(data_row)),
    ):
        if len(names) == width:
            return list(names)
    return cells


def _into_known_names(parts: list[str], count: int) -> list[str]:
    """The words joined into `count` names that the reader knows, or nothing."""
    for end in range(min(4, len(parts) - count + 1), 0, -1) if count else ():
        name = " ".join(parts[:end])
        is_setting = end == 1 and words.SETTING_NAME.fullmatch(words.bare_name(name))
        if words.is_known_name(name) or is_setting:
            rest = _into_known_names(parts[end:], count - 1)
            if rest or (count == 1 and end == len(parts)):
                return [name, *rest]
    return []


def _aligned(line: str, data: str) -> list[str]:
    """The line cut into names that start, or else end, about where the columns do; or nothing."""
    line = line.expandtabs()[:2000]
    parts, columns = (list(re.finditer(r"\S+", text)) for text in (line, data.expandtabs()[:2000]))
    # A number belongs to the name before it, as in "Ch 1".
    firsts = [k for k, part in enumerate(parts) if k and not is_number(part[0])]
    flush_left = {k: parts[k].start() for k in firsts}, [c.start() for c in columns[1:]]
    flush_right = {k: parts[k - 1].end() for k in firsts}, [c.end() for c in columns[:-1]]
    if not firsts or not re.search(r"\s\s", data):
        return []
    # Columns that are set flush right leave a margin.
    alignments = (flush_left, flush_right) if columns[0].start() else (flush_left,)
    nearest = min(
        (
            [min((abs(edges[k] - edge), k) for k in firsts) for edge in wanted]
            for edges, wanted in alignments
        ),
        key=lambda found: sum(distance for distance, _ in found),
    )
    cuts = [0, *(parts[k].start() for _, k in nearest)]
    if any(distance > 2 for distance, _ in nearest) or cuts != sorted(set(cuts)):
        return []
    return [line[start:stop].strip() for start, stop in pairwise([*cuts, len(line)])]
