"""Finds the header among a file's rows, and turns what lies under it into columns."""

import bisect
import re
from collections.abc import Sequence
from typing import NamedTuple

from ..._base import limits
from ..._base.errors import InputError
from ..._base.wording import count_of
from . import words
from .numbers import Cell, is_number

_SAMPLED_ROWS = 200
_MOST_COLUMNS = 16_384
# A number gone wrong is a fault in the data, not a title.
_SPOILT_NUMBER = re.compile(
    r"[-+<>~≈]?\s*[.,]?\d[^\s]*( \S{1,6})?|[-+]?inf(inity)?|nan|n/?a|null|none|#\S+|\?+",
    re.IGNORECASE,
)


class Rows(NamedTuple):
    """The rows that have any cell, with their line numbers."""

    cells: list[list[Cell]]
    lines: list[int]
    delimiter: str | None
    notes: list[str]
    # Comment lines by number, split like the rest; the last above the data may be the header.
    comments: dict[int, list[Cell]]


class Table(NamedTuple):
    names: list[str]
    columns: list[list[Cell]]
    lines: Sequence[int]
    delimiter: str | None
    notes: list[str]
    blank_lines: int

    def label(self, place: int) -> str:
        return f"column {self.names[place]!r}" if self.names[place] else f"column {place + 1}"


def table_of(rows: Rows, header_line: int | None) -> Table:
    header, start = _find_header(rows) if header_line is None else _given_header(rows, header_line)
    body, lines, notes = rows.cells[start:], rows.lines[start:], list(rows.notes)
    if not body:
        raise InputError("it holds no numbers")
    if len(body) == 1 and sum(map(is_number, body[0])) >= 3 and len(header) <= 1:
        return _from_one_row(body[0], header, lines[0], rows)
    skipped = start - (header in rows.cells[:start])
    if skipped:
        notes.append(f"{count_of(skipped, 'line')} of titles or units skipped")
    width = max(map(len, body))
    if width > _MOST_COLUMNS or width * len(body) > limits.CELLS:
        raise InputError(
            f"it has more than the limit of {_MOST_COLUMNS:,} columns or {limits.CELLS:,} cells"
        )
    if rows.delimiter == " " and min(map(len, body)) == 1:
        header = [" ".join(map(words.cell_text, header))] if header else []
    _check_widths(body, lines, len(header), rows.delimiter)
    names = [words.cell_text(name) for name in header] + [""] * (width - len(header))
    columns = [[row[k] if k < len(row) else "" for row in body] for k in range(len(names))]
    comments = sum(lines[0] < number < lines[-1] for number in rows.comments)
    return Table(
        names,
        columns,
        lines,
        rows.delimiter,
        notes,
        lines[-1] - lines[0] + 1 - len(lines) - comments,
    )


def _from_one_row(row: list[Cell], header: list[Cell], line: int, rows: Rows) -> Table:
    row = row[next(k for k, cell in enumerate(row) if cell != "") :]
    if not _is_data(row[0]):
        header, row = row[:1], row[1:]
    name = words.cell_text(header[0]) if header else ""
    return Table(
        [name], [row], [line] * len(row), rows.delimiter, [*rows.notes, "one row of values"], 0
    )


def _check_widths(
    body: list[list[Cell]], lines: list[int], named: int, delimiter: str | None
) -> None:
    """Refuses rows whose cells may have slipped into the wrong columns."""
    if delimiter not in (" ", ","):
        return
    usual = named or len(body[0])
    for row, line in zip(body, lines, strict=True):
        slipped = (
            len(row) != usual if delimiter == " " else named and any(map(is_number, row[usual:]))
        )
        if slipped:
            shown = delimiter.join(map(words.cell_text, row))
            raise InputError(
                f"line {line} ({shown[:60]!r}) has {count_of(len(row), 'cell')} where "
                f"{usual} are expected; if the columns are split wrongly, give the delimiter "
                "(--delimiter) or the header's line (--header-line)"
            )


def _given_header(rows: Rows, line: int) -> tuple[list[Cell], int]:
    start = bisect.bisect_right(rows.lines, line)
    if not line or line in rows.comments:
        return rows.comments.get(line, []), start
    if not start or rows.lines[start - 1] != line:
        raise InputError(f"line {line} is empty, so it cannot be the header")
    return rows.cells[start - 1], start + (start < len(rows.cells) and _is_units(rows.cells[start]))


def _is_data(cell: Cell) -> bool:
    return is_number(cell) or bool(_SPOILT_NUMBER.fullmatch(str(cell)) and not words.is_unit(cell))


def _is_units(row: list[Cell]) -> bool:
    return all(cell == "" or words.is_unit(cell) for cell in row)


def _numeric_places(cells: list[list[Cell]]) -> set[int]:
    """The columns that mostly hold numbers, judged below any titles."""
    lower = cells[len(cells) // 3 :]
    sampled = lower[:: max(1, len(lower) // _SAMPLED_ROWS)]
    balance: dict[int, int] = {}
    for row in sampled:
        for place, cell in enumerate(row[:_MOST_COLUMNS] if any(map(is_number, row)) else ()):
            if cell != "":
                balance[place] = balance.get(place, 0) + (1 if is_number(cell) else -1)
    return {place for place, excess in balance.items() if excess >= 0}


def _find_header(rows: Rows) -> tuple[list[Cell], int]:
    """The header's cells, if there are any, and the index of the first row of data."""
    cells, numeric = rows.cells, _numeric_places(rows.cells)
    start = next((k for k, row in enumerate(cells) if _starts_data(row, numeric)), len(cells))
    if start == len(cells):
        return [], start
    width = len(cells[start])
    if not start:
        comment = rows.comments.get(rows.lines[0] - 1, [])
        return (comment if len(comment) == width and not any(map(is_number, comment)) else []), 0
    header = max(
        range(max(0, start - 3), start), key=lambda k: (_promise(cells[k], numeric, width), k)
    )
    row, below = cells[header], cells[header + 1]
    too_short = len(row) != width > 1 if rows.delimiter == " " else len(row) == 1 < len(numeric)
    if too_short and not any(map(words.is_known_name, row)):
        # It is a title, over columns that have no names.
        return [], start
    # Under the header, one row of units may come before the data. Anything else is data.
    like_data = width == 1 or any(_is_data(cell) or words.is_flag(cell) for cell in below)
    return row, header + 1 + (header + 1 < start and (_is_units(below) or not like_data))


def _starts_data(row: list[Cell], numeric: set[int]) -> bool:
    filled = [cell for place, cell in enumerate(row) if place in numeric and cell != ""]
    # "Stress:, 300" is a title, and "specimen, 300, 350" a header.
    first = words.bare_name(row[0])
    named = str(row[0]).endswith((":", "=")) or (first and words.LABEL_NAME.fullmatch(first))
    return bool(filled) and all(map(_is_data, filled)) and not named


def _promise(row: list[Cell], numeric: set[int], width: int) -> tuple[bool, int, bool]:
    """How much a row looks like the header."""
    covers = all(place < len(row) and row[place] != "" for place in numeric - {0} or numeric)
    if width == 1:
        known = int(bool(words.VALUE_NAME.fullmatch(words.bare_name(row[0])))) - words.is_flag(
            row[0]
        )
    else:
        known = sum(map(words.is_known_name, row)) if len(row) <= width + 2 else 0
    return covers and not any(map(is_number, row)), known, not _is_units(row)
