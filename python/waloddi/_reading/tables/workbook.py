"""Workbooks, read as they look on screen."""

import io
import zipfile
from collections.abc import Callable
from datetime import timedelta
from typing import TYPE_CHECKING

from ..._base import limits
from ..._base.errors import InputError
from ..choices import Choice, place_of
from ..notation import words
from ..notation.cells import Cell
from ..notation.dates import is_date
from ..notation.numbers import is_clock, is_number
from .damage import as_damage
from .formats import as_shown, duration_text, iso_seconds
from .rows import Origin, Rows, listed_rows

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

_UNPACKED_BYTES = 4 * limits.FILE_BYTES


def workbook_rows(content: bytes, sheet: Choice | None) -> Rows:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with as_damage("a workbook"):
        _check_size(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names
        if sheet is not None:
            name = names[place_of(sheet, names, "sheet")]
            return _with_other_lists(_rows(book, content, name), name, names)
        grids = [about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
        visible = [about.name for about in grids if about.visible == SheetVisibleEnum.Visible]
        hidden = [about.name for about in grids if about.name not in visible]
        for candidates in (visible, hidden):
            sheets = {name: _rows(book, content, name) for name in candidates}
            # A cover sheet may hold a number or two, but not a sample.
            filled = [name for name, rows in sheets.items() if _has_several(rows, _is_value)]
            filled = filled or [name for name in sheets if _has_several(sheets[name], is_date)]
            if len(filled) > 1:
                raise InputError(f"choose a sheet (--sheet) from: {', '.join(map(repr, filled))}")
            if filled:
                rows = sheets[filled[0]]
                if candidates is hidden:
                    rows.origin.warnings.append(
                        f"The values are from a hidden sheet, {filled[0]!r}."
                    )
                elif hidden:
                    rows.origin.notes.append(f"hidden and not read: {', '.join(map(repr, hidden))}")
                return _with_other_lists(rows, filled[0], names)
        if not grids:
            raise InputError("it has no sheet of cells")
        return _rows(book, content, (visible or hidden)[0])


def _with_other_lists(rows: Rows, name: str, names: list[str]) -> Rows:
    rows.origin.warnings += [
        f"Sheet {other!r} was not read. If it holds this sample's runouts, put them in a column "
        f"of sheet {name!r}."
        for other in names
        if other != name and words.RUNOUT_LIST_NAME.fullmatch(words.bare_name(other))
    ]
    return rows


def _is_value(cell: Cell) -> bool:
    return is_number(cell) or (is_clock(cell) and str(cell).endswith("h"))


def _has_several(rows: Rows, test: Callable[[Cell], bool]) -> bool:
    return sum(test(cell) for k in range(min(len(rows), 1000)) for cell in rows.row(k)) >= 3


def _check_size(content: bytes) -> None:
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _UNPACKED_BYTES:
                raise InputError(
                    f"it unpacks to more than the limit of {_UNPACKED_BYTES >> 20} MiB"
                )


def _rows(book: "CalamineWorkbook", content: bytes, name: str) -> Rows:
    from .looks import looks_of

    # This comes first: it checks the extent of the sheet, all of which calamine will fill.
    looks = looks_of(content, name)
    sheet = book.get_sheet_by_name(name)
    top, left = sheet.start or (0, 0)
    grid = sheet.to_python(skip_empty_area=True)
    if left * len(grid) > limits.CELLS:
        raise InputError(f"a sheet spans more than the limit of {limits.CELLS:,} cells")
    indent: list[Cell] = [""] * left
    by_line = {line: indent + [_cell(v) for v in row] for line, row in enumerate(grid, top + 1)}
    for line, place in (*looks.shown, *looks.faults):
        row = by_line.setdefault(line, [])
        row += [""] * (place + 1 - len(row))
        if (line, place) in looks.faults:
            row[place] = looks.faults[line, place]
        elif row[place] != "":
            row[place] = as_shown(row[place], looks.shown[line, place])
    for row in by_line.values():
        while row and row[-1] == "":
            row.pop()
    lines = sorted(line for line, row in by_line.items() if row)
    origin = Origin(
        is_sheet=True,
        notes=[f"sheet {name!r}"],
        options={"sheet": name},
        warnings=looks.warnings,
        merges=looks.merges,
        hidden_lines=looks.hidden_lines,
        hidden_places=looks.hidden_places,
    )
    return listed_rows([by_line[line] for line in lines], lines, origin)


def _cell(value: object) -> Cell:
    if isinstance(value, timedelta):
        return duration_text(value.total_seconds())
    if isinstance(value, str) and (seconds := iso_seconds(value)) is not None:
        return duration_text(seconds)
    is_numeric = isinstance(value, int | float) and not isinstance(value, bool)
    return float(value) if is_numeric else str(value).strip()  # type: ignore[arg-type]
