"""`read_sample`: bytes, then rows of cells, then a table with a header, then a `Sample`."""

import sys
import warnings
from pathlib import Path
from typing import Any, Literal, NamedTuple

from .._base import limits
from .._base.core_inputs import Floats
from .._base.errors import DataWarning, InputError
from .._base.output import PathLike
from .._base.provenance import Digest
from .._base.wording import without_controls
from .._data.sample import Sample, set_path
from .choices import Choice, Choices, Marks, Wanted, wanted_of
from .npy import array_table, is_array
from .table import Table, table_of
from .text import text_rows
from .values import Read, sample_of
from .workbook import is_workbook, workbook_rows


class WithStress(NamedTuple):
    sample: Sample
    stress: Floats
    heading: str | None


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
    options = dict(locals())
    return _read(options.pop("path"), wanted_of(**options)).sample


def read_with_stress(path: PathLike, stress: Choice | None = None, **options: Any) -> WithStress:
    """A sample, and the stress of each of its rows. The options are those of `read_sample`."""
    read = _read(path, wanted_of(**options)._replace(needs_stress=True, stress=stress))
    assert read.stress is not None
    return WithStress(read.sample, read.stress, read.stress_name)


def read_staircase(path: PathLike, level: Choice | None = None, **options: Any) -> Sample:
    """The levels of a staircase in the order of the file, with the survivors as runouts."""
    if level is not None and options.get("column") is not None:
        raise InputError("give the column of levels once")
    wanted = wanted_of(**options)._replace(is_staircase=True)
    return _read(path, wanted if level is None else wanted._replace(column=level)).sample


def _read(path: PathLike, wanted: Wanted) -> Read:
    name = "standard input" if str(path) == "-" else without_controls(str(path))
    try:
        content = _content(path)
        digest = Digest(content)
        read = sample_of(_table(content, wanted), wanted, Path(name).name)
    except InputError as error:
        raise InputError(f"{name}: {without_controls(str(error))}") from None
    read.sample.sha256 = str(digest)
    set_path(read.sample, "/dev/stdin" if str(path) == "-" else str(Path(path).absolute()))
    for sentence in read.sample.warnings:
        warnings.warn(f"{name}: {sentence}", DataWarning, stacklevel=3)
    return read


def _table(content: bytes, wanted: Wanted) -> Table:
    if is_workbook(content):
        return table_of(workbook_rows(content, wanted.sheet), wanted.header_line)
    if wanted.sheet is not None:
        raise InputError("it is not a workbook, so it has no sheets")
    if is_array(content):
        return array_table(content)
    rows = text_rows(content, wanted.encoding, wanted.delimiter, wanted.decimal)
    return table_of(rows, wanted.header_line)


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
