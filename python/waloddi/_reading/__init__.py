"""`read_sample`: bytes, then rows of cells, then a table with a header, then a `Sample`."""

import math
import sys
import warnings
from pathlib import Path
from typing import Literal

from .._base import checks, limits
from .._base.errors import DataWarning, InputError
from .._base.output import PathLike
from .._base.provenance import Digest
from .._base.wording import without_controls
from .._data.sample import Sample, set_path
from .choices import Choice, Choices, Marks, Wanted, mark_words, several
from .npy import array_table, is_array
from .table import table_of
from .text import text_rows
from .values import sample_of
from .workbook import is_workbook, workbook_rows


def read_sample(
    path: PathLike,
    column: Choice | None = None,
    *,
    censored: Choice | None = None,
    failed: Choice | None = None,
    status: Choice | None = None,
    runout_mark: Marks | None = None,
    failure_mark: Marks | None = None,
    runout_at: float | None = None,
    counts: Choice | None = None,
    runout_values: Choice | None = None,
    runout_counts: Choice | None = None,
    lower: Choice | None = None,
    upper: Choice | None = None,
    group: Choices | None = None,
    batch: Choices | None = None,
    ignore: Choices = (),
    sheet: Choice | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header_line: int | None = None,
    resolution: float | Literal["auto"] | None = "auto",
    rounding: str | None = None,
    significant_figures: int | Literal["auto"] | None = "auto",
) -> Sample:
    """Reads a sample from delimited text, a workbook or a .npy file; "-" is standard input.

    Every option is worked out from the file where the file makes it clear. Where it does not, the
    error names the option to give. What was read but needs a look gives a `DataWarning`, and is
    kept in the sample's `warnings`. Columns and sheets go by name, or by number from 1.

    Args:
        column: The values.
        censored, failed: A column in which 1 or yes marks a runout, or marks a failure.
        status: A column of words or codes that tell failures from runouts.
        runout_mark, failure_mark: The word or code of each, or several. If only one of the two is
            given, other marks mean the other.
        runout_at: Values that reach this are runouts. `inf` says that none are.
        counts: How many items each row stands for.
        runout_values: A second list of values, which are runouts.
        runout_counts: The counts of that list; without one, how many ran out at each value.
        lower, upper: The limits of the interval that each item failed in.
        group, batch: One column or several with labels for `sample.groups` and `sample.batches`.
        ignore: Columns to pass over, such as a 0/1 column that does not mark runouts.
        delimiter: One character, "tab", "space" or "none".
        decimal: "." or ",".
        header_line: The line with the column names, or 0 for none. Lines above it are skipped.
        resolution, rounding, significant_figures: As for `Sample`.
    """
    name = "standard input" if str(path) == "-" else without_controls(str(path))
    if header_line is not None:
        header_line = checks.whole("header_line", header_line, 0, limits.VALUES)
    wanted = Wanted(
        column=column,
        censored=censored,
        failed=failed,
        status=status,
        counts=counts,
        lower=lower,
        upper=upper,
        runout_values=runout_values,
        runout_counts=runout_counts,
        group=several(group),
        batch=several(batch),
        ignore=several(ignore),
        runout_marks=mark_words("runout_mark", runout_mark),
        failure_marks=mark_words("failure_mark", failure_mark),
        runout_at=runout_at,
        decimal=decimal,
        resolution=resolution,
        rounding=rounding,
        significant_figures=significant_figures,
    )
    _check(wanted)
    try:
        content = _content(path)
        digest = Digest(content)
        if is_workbook(content):
            table = table_of(workbook_rows(content, sheet), header_line)
        elif sheet is not None:
            raise InputError("it is not a workbook, so it has no sheets")
        elif is_array(content):
            table = array_table(content)
        else:
            table = table_of(text_rows(content, encoding, delimiter, decimal), header_line)
        sample = sample_of(table, wanted, Path(name).name)
    except InputError as error:
        raise InputError(f"{name}: {without_controls(str(error))}") from None
    sample.sha256 = str(digest)
    set_path(sample, "/dev/stdin" if str(path) == "-" else str(Path(path).absolute()))
    for sentence in sample.warnings:
        warnings.warn(f"{name}: {sentence}", DataWarning, stacklevel=2)
    return sample


def _check(wanted: Wanted) -> None:
    if wanted.decimal is not None:
        checks.choice("decimal mark", wanted.decimal, (".", ","))
    if wanted.runout_at is not None and not (
        isinstance(wanted.runout_at, float) and wanted.runout_at == math.inf
    ):
        checks.number("runout_at", wanted.runout_at)
    if both := wanted.runout_marks & wanted.failure_marks:
        raise InputError(f"{min(both)!r} cannot mark both a runout and a failure")
    if (wanted.lower is None) != (wanted.upper is None):
        raise InputError("intervals need both of their limits (--lower and --upper)")
    if wanted.upper is not None and wanted.column is not None:
        raise InputError("give the values (--column) or their limits (--lower, --upper), not both")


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
