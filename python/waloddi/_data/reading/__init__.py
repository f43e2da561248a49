"""`read_sample`: bytes, then rows of cells, then a table with a header, then a `Sample`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from ..._base import checks, limits
from ..._base.errors import InputError
from ..._base.output import PathLike
from ..._base.wording import printable
from ..sample import Sample, set_path
from . import binary
from .columns import Choice, Wanted, choose
from .table import Table, table_of
from .text import text_rows
from .values import sample_of


def read_sample(
    path: PathLike,
    column: Choice | None = None,
    *,
    censored: Choice | None = None,
    failed: Choice | None = None,
    counts: Choice | None = None,
    group: Choice | None = None,
    ignore: Sequence[Choice] = (),
    sheet: Choice | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header_line: int | None = None,
    resolution: float | Literal["auto"] | None = "auto",
) -> Sample:
    """Reads a sample from delimited text, a workbook or a .npy file; "-" is standard input.

    Every option is worked out from the file where the file makes it clear. Where it does not, the
    error names the option to give. Columns and sheets go by name, or by number from 1.

    Args:
        column: The values.
        censored, failed: A column in which 1 or yes marks a runout, or marks a failure.
        counts: How many items each row stands for.
        group: Labels to keep for `analyze_groups`.
        ignore: Columns to pass over, such as a 0/1 column that does not mark runouts.
        delimiter: One character, "tab", "space" or "none".
        decimal: "." or ",".
        header_line: The line with the column names, or 0 for none. Lines above it are skipped.
    """
    name = "standard input" if str(path) == "-" else printable(str(path))
    if decimal is not None:
        checks.choice("decimal mark", decimal, (".", ","))
    if header_line is not None:
        header_line = checks.whole("header_line", header_line, 0, limits.VALUES)
    try:
        content = _content(path)
        if sheet is not None and not binary.is_workbook(content):
            raise InputError("it is not a workbook, so it has no sheets")
        table: Table
        if binary.is_array(content):
            table = binary.array_table(content)
        elif binary.is_workbook(content):
            table = table_of(binary.workbook_rows(content, sheet), header_line)
        else:
            table = table_of(text_rows(content, encoding, delimiter, decimal), header_line)
        passed_over = [ignore] if isinstance(ignore, str | int) else ignore
        roles = choose(table, Wanted(column, censored, failed, counts, group, passed_over))
        sample = sample_of(table, roles, decimal, resolution, Path(name).name)
    except InputError as error:
        raise InputError(f"{name}: {printable(str(error))}") from None
    set_path(sample, "/dev/stdin" if str(path) == "-" else str(Path(path).absolute()))
    return sample


def _content(path: PathLike) -> bytes:
    try:
        if str(path) == "-":
            content = sys.stdin.buffer.read(limits.FILE_BYTES + 1) if sys.stdin else b""
        else:
            with Path(path).open("rb") as file:
                content = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.FILE_BYTES >> 20} MiB")
    if not content:
        raise InputError("the file is empty")
    return content
