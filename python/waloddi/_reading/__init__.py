"""`read_sample`: a file becomes a table, the table gets a description, and that gives a `Sample`.

`pipeline.py` joins the steps: `tables/`, `inference/`, `applying/` and `doubts/`.
"""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from .._base.core_inputs import Floats
from .._base.errors import InputError
from .._base.output import PathLike
from .._data.sample import Sample
from .choices import Choice, Choices, ColumnOrDate, Marks, wanted_of
from .pipeline import read


class WithStress(NamedTuple):
    sample: Sample
    stress: Floats
    heading: str | None


def read_sample(
    path: PathLike | Any,
    column: Choice | None = None,
    *,
    censored: Choice | None = None,
    failed: Choice | None = None,
    left_censored: Choice | None = None,
    status: Choices | None = None,
    runout_mark: Marks | None = None,
    failure_mark: Marks | None = None,
    left_mark: Marks | None = None,
    interval_mark: Marks | None = None,
    runout_at: float | None = None,
    counts: Choice | None = None,
    runout_values: Choice | None = None,
    runout_counts: Choice | None = None,
    lower: Choice | None = None,
    upper: Choice | None = None,
    entry: ColumnOrDate | None = None,
    mode: Choice | None = None,
    in_service: Choice | None = None,
    out_of_service: Choice | None = None,
    as_of: ColumnOrDate | Sequence[ColumnOrDate] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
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
    stop: float | str | None = None,
    inspections: Sequence[float] | None = None,
    period: float | str | None = None,
    watched_until: float | None = None,
    strict: bool = False,
) -> Sample:
    """Reads a sample from delimited text, a workbook, a .npy file or a frame.

    Every option is worked out from the table where the table makes it clear. Where it does not, the
    error names the option to give. What was read but needs a look gives a `DataWarning`, and is
    kept in the sample's `warnings`. The sample's `read_options` are the keywords, and `read_as` the
    flags, that repeat the reading. Columns and sheets go by name, or by number from 1.

    Args:
        path: A file, "-" for standard input, a pandas or Polars frame, or a dictionary of columns.
        column: The values.
        censored, failed, left_censored: A column in which 1 or yes marks a runout, a failure, or an
            item that lies below its value.
        status: A column of words or codes that tell failures from runouts, or several.
        runout_mark, failure_mark: The word or code of each, or several. If only one of the two is
            given, other marks mean the other.
        left_mark, interval_mark: That of an item below its value, and of one between its limits.
        runout_at: Values that reach this are runouts. `inf` says that none are.
        counts: How many items each row stands for.
        runout_values: A second list of values, which are runouts.
        runout_counts: The counts of that list; without one, how many ran out at each value.
        lower, upper: The limits of the interval that each item failed in.
        entry: The age at which each item came under watch. With dates it may be a column of dates,
            or the one date on which the records begin.
        mode: Each failure's mode, for `sample.modes`.
        in_service, out_of_service: The dates between which each life runs, in days.
        as_of: The date up to which the items were watched, or a column of such dates. Of several,
            the earliest counts. An item still in service then is a runout.
        date_order: That of the day, the month and the year in a date such as 04/01/2020.
        group, batch: One column or several with labels for `sample.groups` and `sample.batches`.
        ignore: Columns to pass over, such as a 0/1 column that does not mark runouts.
        delimiter: One character, "tab", "space" or "none".
        decimal: "." or ",".
        header_line: The line with the column names, or 0 for none. Lines above it are skipped.
        resolution, rounding, significant_figures: As for `Sample`.
        stop, inspections, period, watched_until: As for `Sample.recorded`. `stop` and `period` may
            be the name of a column.
        strict: Refuse the table if anything about it is guessed or warned of.
    """
    options = dict(locals())
    return read(options.pop("path"), wanted_of(**options)).sample


def read_with_stress(path: PathLike, stress: Choice | None = None, **options: Any) -> WithStress:
    """A sample, and the stress of each of its rows. The options are those of `read_sample`."""
    found = read(path, wanted_of(**options)._replace(needs_stress=True, stress=stress))
    assert found.stress is not None
    return WithStress(found.sample, found.stress, found.heading)


def read_staircase(path: PathLike, level: Choice | None = None, **options: Any) -> Sample:
    """The levels of a staircase in the order of the file, with the survivors as runouts."""
    if level is not None and options.get("column") is not None:
        raise InputError("give the column of levels once")
    wanted = wanted_of(**options)._replace(is_staircase=True)
    return read(path, wanted if level is None else wanted._replace(column=level)).sample
