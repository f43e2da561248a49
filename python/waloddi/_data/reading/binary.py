"""Workbooks and .npy files."""

import io
import math
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..._base import checks, limits
from ..._base.errors import InputError
from .columns import Choice, place_of
from .numbers import Cell, is_number
from .table import Rows, Table

_UNPACKED_BYTES = 4 * limits.FILE_BYTES
_CELL_ADDRESS = re.compile(rb'<(?:\w+:)?c\b[^>]*?\br="([A-Z]+)(\d+)"')


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def is_array(content: bytes) -> bool:
    return content.startswith(b"\x93NUMPY")


@contextmanager
def _as_damage(kind: str) -> Iterator[None]:
    """The parsers raise all sorts on a damaged file, even a Rust panic, which is no Exception."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(f"it cannot be read as {kind}: {error}") from None


def workbook_rows(content: bytes, sheet: Choice | None) -> Rows:
    from python_calamine import CalamineWorkbook

    with _as_damage("a workbook"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(_prepared(content)))
        names = book.sheet_names
        wanted = names if sheet is None else [names[place_of(sheet, names, "sheet")]]
        grids = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in wanted
        }
    sheets = {name: _rows(grid, name) for name, grid in grids.items()}
    # A cover sheet may hold a number or two, but not a sample.
    filled = [name for name, rows in sheets.items() if _has_sample(rows)] or wanted[:1]
    if len(filled) != 1:
        raise InputError(f"choose a sheet (--sheet) from: {', '.join(map(repr, filled)) or 'none'}")
    return sheets[filled[0]]


def _has_sample(rows: Rows) -> bool:
    return sum(is_number(cell) for row in rows.cells[:1000] for cell in row) >= 3


def _prepared(content: bytes) -> bytes:
    """A zipped workbook checked for size, with its error cells turned into text.

    The parser fills the whole rectangle that a sheet's cells span, and gives errors as blanks.
    """
    if not content.startswith(b"PK"):
        return content
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(out, "w") as copy:
        if sum(member.file_size for member in archive.infolist()) > _UNPACKED_BYTES:
            raise InputError(f"it unpacks to more than the limit of {_UNPACKED_BYTES >> 20} MiB")
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            if "worksheets/" in name:
                _check_extent(part)
                part = part.replace(b' t="e"', b' t="str"')
            copy.writestr(name, part)
    return out.getvalue()


def _check_extent(sheet: bytes) -> None:
    letters, height = set(), 0
    for found in _CELL_ADDRESS.finditer(sheet):
        letters.add(found[1])
        height = max(height, int(found[2]))
    width = max(
        (sum((c - 64) * 26**k for k, c in enumerate(name[::-1])) for name in letters), default=0
    )
    if width * height > limits.CELLS:
        raise InputError(f"a sheet spans {width * height:,} cells; the limit is {limits.CELLS:,}")


def _rows(grid: list[list[Any]], sheet: str) -> Rows:
    cells, numbers = [], []
    for number, raw in enumerate(grid, 1):
        row = [_cell(value) for value in raw]
        while row and row[-1] == "":
            row.pop()
        if row:
            cells.append(row)
            numbers.append(number)
    return Rows(cells, numbers, None, [f"sheet {sheet!r}"], {})


def _cell(value: object) -> Cell:
    is_numeric = isinstance(value, int | float) and not isinstance(value, bool)
    return float(value) if is_numeric else str(value).strip()  # type: ignore[arg-type]


def array_table(content: bytes) -> Table:
    with _as_damage("a .npy file"):
        file, npy = io.BytesIO(content), np.lib.format
        read_header = (
            npy.read_array_header_1_0
            if npy.read_magic(file) == (1, 0)
            else npy.read_array_header_2_0
        )
        if math.prod(read_header(file)[0]) > limits.VALUES:
            raise InputError(f"it holds more than the limit of {limits.VALUES:,} values")
        array = np.atleast_1d(np.load(io.BytesIO(content), allow_pickle=False).squeeze())
    names = list(array.dtype.names or ())
    if array.ndim > (1 if names else 2) or not array.size:
        raise InputError(f"its array has the shape {array.shape}, which is no column or table")
    parts = [array[name] for name in names] or list(array.reshape(len(array), -1).T)
    if any(part.ndim != 1 for part in parts):
        raise InputError("its fields are arrays themselves")
    columns: list[list[Cell]] = [
        [str(item) for item in part.tolist()]
        if part.dtype.kind in "bU"
        else checks.floats("the array", part).tolist()
        for part in parts
    ]
    return Table(names or [""] * len(parts), columns, range(1, len(array) + 1), None, [], 0)
