""".npy files: one column, a matrix, or records with named fields."""

import io
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks, limits
from ..._base.errors import InputError
from ..notation.cells import Column, column_of_cells, column_of_numbers
from .damage import as_damage
from .formats import duration_text
from .rows import Origin
from .table import Table


def is_array(content: bytes) -> bool:
    return content.startswith(b"\x93NUMPY")


def array_table(content: bytes) -> Table:
    with as_damage("a .npy file"):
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
    columns = [_column(part) for part in parts]
    return Table(names or [""] * len(parts), columns, np.arange(1, len(array) + 1), Origin())


def _column(part: NDArray[Any]) -> Column:
    match part.dtype.kind:
        case "S":
            texts = [item.decode(errors="replace") for item in part.tolist()]
        case "M":
            texts = part.astype(str).tolist()
        case "m" if np.datetime_data(part.dtype)[0] not in ("Y", "M", "generic"):
            seconds = (part / np.timedelta64(1, "s")).tolist()
            texts = ["NaT" if math.isnan(item) else duration_text(item) for item in seconds]
        case "b" | "U" | "V" | "m":
            texts = [str(item) for item in part]
        case _:
            return column_of_numbers(checks.floats("the array", part))
    return column_of_cells([text.strip() for text in texts])
