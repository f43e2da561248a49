"""Turns what lies under a file's header into named columns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._base import limits
from ..._base.errors import InputError
from ..._base.wording import count_of
from ..notation import marks, words
from ..notation.cells import Cell, Column, Indices, Mask, cell_text, column_of_cells, empty_column
from ..notation.numbers import is_number
from .header import MOST_COLUMNS, Header, find_header, given_header, is_data
from .rows import Origin, Rows, column_letters

_MOST_ROWS_ACROSS = 4


@dataclass
class Table:
    names: list[str]
    columns: list[Column]
    lines: Indices
    origin: Origin
    blank_lines: int = 0
    #: Whether the file has in its rows what is here in columns.
    across: bool = False

    def label(self, place: int) -> str:
        return f"column {self.names[place]!r}" if self.names[place] else f"column {place + 1}"

    def line(self, row: int) -> str:
        return f"{'row' if self.origin.is_frame else 'line'} {self.lines[row]}"

    def complaint(self, place: int, row: int, problem: str) -> str:
        """A problem with a cell, after the cell and where it is."""
        cell, where = self.columns[place].cell(row), f"{self.line(row)}, {self.label(place)}"
        if self.across:
            where = f"entry {row + 1} from {where}"
        elif self.origin.is_sheet:
            where += f" (cell {column_letters(place)}{self.lines[row]})"
        problem = marks.fault(cell) or problem
        if self.origin.guessed_encoding and not cell.isascii():
            problem += "; or if it is garbled, give the file's encoding (--encoding)"
        return f"{where}: {repr(cell[:40]) if cell else 'an empty cell'} {problem}"

    @cached_property
    def bare_names(self) -> list[str]:
        return [words.bare_name(name) for name in self.names]

    def is_named(self, place: int, *patterns: words.Words) -> bool:
        name = self.bare_names[place]
        return bool(self.names[place]) and any(pattern.fullmatch(name) for pattern in patterns)

    @cached_property
    def filled_places(self) -> list[int]:
        return [place for place, column in enumerate(self.columns) if not column.is_empty]

    def merged(self, place: int) -> Mask:
        """Which cells of a column only continue a merged cell above them."""
        found = np.zeros(self.lines.size, dtype=bool)
        for merge in self.origin.merges if not self.across else ():
            if merge.place == place:
                first, stop = np.searchsorted(self.lines, [merge.first_line, merge.last_line + 1])
                if first < stop and self.lines[first] == merge.first_line:
                    found[first + 1 : stop] = self.columns[place].filled[first]
        return found

    @cached_property
    def carried(self) -> list[Column]:
        """The columns as a person reads them: a merged cell or a ditto mark says "as above"."""
        return [self._carried(place) for place in range(len(self.columns))]

    def _carried(self, place: int) -> Column:
        column = self.columns[place]
        if column.is_empty:
            return column
        repeats = self.merged(place)
        if any(shape.casefold() in marks.DITTOS for shape in column.shapes):
            repeats |= column.where_text(lambda text: text.casefold() in marks.DITTOS)
        if not repeats.any():
            return column
        rows = np.arange(len(column))
        above = np.maximum.accumulate(np.where(repeats, 0, rows))
        return column.take(np.where(column.filled[above], above, rows))


def table_of(rows: Rows, header_line: int | None) -> Table:
    if header_line is None and _runs_across(rows):
        return _from_rows([rows.row(k) for k in range(len(rows))], rows, "values in rows")
    header = find_header(rows) if header_line is None else given_header(rows, header_line)
    start, origin = header.start, rows.origin
    if start == len(rows):
        raise InputError("it holds no numbers")
    if start == len(rows) - 1 and sum(name != "" for name in header.names) <= 1:
        row = _unindented(rows.row(start))
        if sum(map(is_number, row)) >= 3:
            name = (_unindented(header.names) or [""]) if is_data(row[0]) else []
            return _from_rows([[*name, *row]], rows, "one row of values")
    widths, lines = rows.widths[start:], rows.lines[start:]
    width = int(widths.max())
    if width > MOST_COLUMNS:
        raise InputError(f"it has more than the limit of {MOST_COLUMNS:,} columns")
    names = _column_names(rows, header)
    indent = _indent(rows, start) if origin.is_sheet else 0
    if (width - indent) * lines.size > limits.CELLS:
        raise InputError(f"it has more than the limit of {limits.CELLS:,} cells")
    _account_for_skipped(rows, header)
    _check_widths(rows, start, len(names))
    names += [""] * (width - len(names))
    nothing = empty_column(lines.size)
    columns = [rows.column(k, start) if indent <= k < width else nothing for k in range(len(names))]
    comments = sum(lines[0] < number < lines[-1] for number in origin.comments)
    blank_lines = int(lines[-1] - lines[0] + 1 - lines.size - comments)
    return _unstacked(Table(names, columns, lines, origin, blank_lines), rows, start)


def _unindented(row: list[Cell]) -> list[Cell]:
    return row[next((k for k, cell in enumerate(row) if cell != ""), len(row)) :]


def _indent(rows: Rows, start: int) -> int:
    return min(len(row) - len(_unindented(row)) for row in map(rows.row, range(start, len(rows))))


def _column_names(rows: Rows, header: Header) -> list[str]:
    names, widths = [cell_text(name) for name in header.names], rows.widths[header.start :]
    if rows.origin.delimiter != " " or not names:
        return names
    if widths.min() == 1:
        return [" ".join(names)]
    if len(names) > widths.max() == widths.min():
        rows.origin.notes.append("the header's words do not line up with the columns")
        return []
    return names


def _runs_across(rows: Rows) -> bool:
    """Whether each of a few long rows starts with its name, and one holds runouts or counts."""
    if not 1 < len(rows) <= _MOST_ROWS_ACROSS or rows.widths.max() <= 3:
        return False
    cells = [_unindented(rows.row(k)) for k in range(len(rows))]
    names = [words.bare_name(row[0]) for row in cells]
    telling = (words.RUNOUT_LIST_NAME, words.FAILURE_NAME, words.COUNT_NAME)
    return (
        len(set(names)) == len(names)
        and not any(is_data(row[0]) for row in cells)
        and any(pattern.fullmatch(name) for name in names for pattern in telling)
        and all(c == "" or is_number(c) or marks.is_flag(c) for row in cells for c in row[1:])
    )


def _from_rows(cells: list[list[Cell]], rows: Rows, note: str) -> Table:
    """A table that runs across the file, each row after its name."""
    cells = cells if len(cells) == 1 else [_unindented(row) for row in cells]
    size = max(map(len, cells)) - 1
    columns = [column_of_cells([*row[1:], *[""] * (size + 1 - len(row))]) for row in cells]
    rows.origin.notes.append(note)
    lines = np.full(size, rows.lines[-len(cells)])
    return Table([cell_text(row[0]) for row in cells], columns, lines, rows.origin, across=True)


def _account_for_skipped(rows: Rows, header: Header) -> None:
    skipped = [k for k in range(header.start) if k != header.row]
    if skipped:
        rows.origin.notes.append(f"{count_of(len(skipped), 'line')} of titles or units skipped")

    def shape(row: int) -> list[bool]:
        return [is_number(cell) for cell in rows.row(row)]

    usual = shape(header.start)
    # Settings such as "load, 300" have the shape of rows that start with a label.
    like_data = [k for k in skipped[-1000:] if usual[0] and shape(k) == usual]
    if len(like_data) > 1:
        rows.origin.warnings.append(
            f"Lines {rows.lines[like_data[0]]} to {rows.lines[like_data[-1]]} lie above the header "
            "and were skipped, but they look like rows of data."
        )


def _check_widths(rows: Rows, start: int, named: int) -> None:
    """Refuses rows whose cells may have slipped into the wrong columns."""
    delimiter, widths = rows.origin.delimiter, rows.widths[start:]
    usual = named or int(widths[0])
    if delimiter == " ":
        odd = np.flatnonzero(widths != usual)
    else:
        odd = np.flatnonzero(widths > usual if delimiter == "," and named else [])
    for row in (odd + start).tolist():
        cells = rows.row(row)
        if delimiter == " " or any(map(is_number, cells[usual:])):
            raise InputError(
                f"line {rows.lines[row]} ({rows.written(row).strip()[:60]!r}) has "
                f"{count_of(len(cells), 'cell')} where {usual} are expected; if the columns are "
                "split wrongly, give the delimiter (--delimiter) or the header's line "
                "(--header-line)"
            )


def _heading(cell: Cell) -> str | None:
    """The status that a heading such as "Suspensions" gives the list under it."""
    name = words.bare_name(cell)
    if words.RUNOUT_LIST_NAME.fullmatch(name):
        return "runout"
    return "failure" if words.FAILURE_LIST_NAME.fullmatch(name) else None


def _unstacked(table: Table, rows: Rows, start: int) -> Table:
    """A list of failures above or below a list of runouts, as one table with a status."""
    above = [_unindented(rows.row(k))[0] for k in range(max(0, start - 3), start)]
    top = next(filter(None, map(_heading, reversed(above))), None)
    place = table.filled_places[0]
    if top is None or not any(map(_heading, table.columns[place].shapes)):
        return table
    headings = np.flatnonzero(table.columns[place].where_text(_heading))
    row = int(headings[0])
    below = _heading(table.columns[place].cell(row))
    if headings.size > 1 or below == top or any(map(is_number, rows.row(start + row))):
        return table
    # One word under "cycles to failure" may be a specimen that ran out, not a heading.
    if not all(
        _is_plural(name) for name in (*filter(_heading, above), rows.row(start + row)[place])
    ):
        return table
    size = table.lines.size
    again = row + 1 < size and list(map(cell_text, rows.row(start + row + 1))) == table.names
    kept = np.delete(np.arange(size), [row, row + again])
    status = column_of_cells([top] * row + [str(below)] * (kept.size - row))
    names = ["value" if _heading(name) else name for name in table.names]
    table.origin.notes.append(f"a list of {below}s from line {table.lines[row]}")
    columns = [*(column.take(kept) for column in table.columns), status]
    return Table([*names, "list"], columns, table.lines[kept], table.origin)


def _is_plural(heading: Cell) -> bool:
    return bool(words.PLURAL_HEADING.fullmatch(words.bare_name(heading)))
