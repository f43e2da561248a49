"""Tables that are already in memory: a pandas or Polars frame, or a dictionary of columns."""

from collections.abc import Mapping
from datetime import timedelta
from numbers import Real
from typing import Any

import numpy as np

from ..._base import checks, limits
from ..._base.errors import InputError
from ..notation.cells import Cell, Column, Kind, column_of_cells, column_of_numbers
from .formats import duration_text
from .rows import Origin
from .table import Table


def is_frame(source: object) -> bool:
    return isinstance(source, Mapping) or hasattr(source, "columns")


def frame_table(frame: Any) -> Table:
    if hasattr(frame, "items"):
        named = list(frame.items())
    else:
        named = [(name, frame[name]) for name in frame.columns]
    sizes = {len(part) if np.ndim(part) == 1 else 0 for _, part in named}
    if len(sizes) != 1 or 0 in sizes:
        raise InputError("it needs columns of one length, with at least one row")
    size = sizes.pop()
    if size > limits.VALUES:
        raise InputError(f"it has more than the limit of {limits.VALUES:,} rows")
    names, columns = [str(name).strip() for name, _ in named], [_column(c) for _, c in named]
    return Table(names, columns, np.arange(size), Origin(is_frame=True))


def _column(part: Any) -> Column:
    # NumPy would turn a list of numbers and words into words, and drop a mask.
    is_listed = isinstance(part, list | tuple | np.ma.MaskedArray)
    array = np.array(list(part), dtype=object) if is_listed else np.asarray(part)
    if array.dtype.kind in "fiu":
        column = column_of_numbers(checks.floats("a column", array))
        column.kinds[np.isnan(column.plain)] = Kind.EMPTY
        return column
    if array.dtype.kind == "M":
        return column_of_cells(np.where(np.isnat(array), "", array.astype(str)).tolist())
    items = array.astype("m8[us]") if array.dtype.kind == "m" else array
    return column_of_cells([_cell(item) for item in items.tolist()])


def _cell(item: Any) -> Cell:
    if isinstance(item, str):
        return item.strip()
    if item is None or item is np.ma.masked or str(item) in ("nan", "NaT", "<NA>"):
        return ""
    if isinstance(item, timedelta):
        return duration_text(item.total_seconds())
    return float(item) if isinstance(item, Real) and not isinstance(item, bool) else str(item)
