"""The options of every command that reads a file."""

import argparse
import warnings
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from .._base.errors import DataWarning, InputError
from .._base.output import refuse_overwrite
from .._data.sample import Sample, path_of
from .._reading import WithStress, read_sample
from .._reading.notation.dates import ORDERS

Read = TypeVar("Read", Sample, WithStress)


def resolution(text: str) -> float | str | None:
    return text if text == "auto" else None if text == "none" else float(text)


def figures(text: str) -> int | str | None:
    return text if text == "auto" else None if text == "none" else int(text)


def number_or_name(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def times(text: str) -> list[float]:
    return [float(part) for part in text.split(",")]


def _column(meaning: str) -> dict[str, Any]:
    return {"metavar": "COLUMN", "help": meaning}


def _mark(meaning: str) -> dict[str, Any]:
    return {"metavar": "MARK", "action": "append", "help": f"{meaning}; may be repeated"}


# By the keywords of `read_sample`.
_READING: dict[str, dict[str, Any]] = {
    "column": _column("the values"),
    "censored": _column("1 or yes marks a runout"),
    "failed": _column("1 or yes marks a failure"),
    "left_censored": _column("1 or yes marks an item below its value"),
    "status": _column("words or codes that tell failures from runouts") | {"action": "append"},
    "runout_mark": _mark("the word or code of a runout"),
    "failure_mark": _mark("the word or code of a failure"),
    "left_mark": _mark("that of an item below its value"),
    "interval_mark": _mark("that of an item between its limits"),
    "runout_at": {"metavar": "VALUE", "type": float, "help": "values that reach it are runouts"},
    "counts": _column("items per row"),
    "runout_values": _column("a second list, of runouts"),
    "runout_counts": _column("runouts per row"),
    "lower": _column("the lower limits of intervals"),
    "upper": _column("their upper limits"),
    "entry": _column("the age at which each item came under watch; with dates, a date too"),
    "mode": _column("each failure's mode"),
    "in_service": _column("the date on which each life began"),
    "out_of_service": _column("the date on which it ended, if it has"),
    "as_of": {
        "metavar": "DATE",
        "action": "append",
        "help": "the end of the watch, or a column of such dates; may be repeated",
    },
    "date_order": {"choices": ORDERS, "help": "of the day, month and year in 04/01/2020"},
    "ignore": _column("pass over; may be repeated") | {"action": "append", "default": []},
    "sheet": {"help": "of a workbook"},
    "delimiter": {"help": "a character, tab, space or none"},
    "decimal": {"metavar": "MARK", "help": "the decimal mark, . or ,"},
    "encoding": {"help": "such as cp850 or gbk"},
    "header_line": {"metavar": "LINE", "type": int, "help": "0 if there is no header"},
    "resolution": {
        "type": resolution,
        "default": "auto",
        "help": "the rounding step, auto or none",
    },
    "rounding": {
        "choices": ("nearest", "up", "down"),
        "help": "how the values were rounded; up for lives found at the next inspection",
    },
    "significant_figures": {
        "metavar": "N",
        "type": figures,
        "default": "auto",
        "help": "how many the values were written to, auto or none",
    },
    "stop": {
        "metavar": "TIME",
        "type": number_or_name,
        "help": "when the test would have ended: a time, a column's name, or count",
    },
    "inspections": {"metavar": "T1,T2", "type": times, "help": "when all items were inspected"},
    "period": {"type": number_or_name, "help": "the gap between inspections, or a column's name"},
    "watched_until": {
        "metavar": "TIME",
        "type": float,
        "help": "when a constant watch gave way to inspections",
    },
    "strict": {"action": "store_true", "help": "refuse a file that needs a guess or a warning"},
}


def add_file_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", help="text, a workbook or .npy; - for standard input")
    group = parser.add_argument_group(
        "reading (columns and sheets go by name, or by number from 1)"
    )
    for name, settings in _READING.items():
        group.add_argument(f"--{name.replace('_', '-')}", **settings)


def read_file(arguments: Namespace, *outputs: str | None) -> Sample:
    return read_file_with(read_sample, arguments, *outputs)


def read_file_with(reader: Callable[..., Read], arguments: Namespace, *outputs: str | None) -> Read:
    """What `reader` reads, once it is sure that none of the `outputs` would replace the file."""
    named = [output for output in outputs if output]
    if len({Path(output).resolve() for output in named}) < len(named):
        raise InputError("two outputs have the same name")
    options = {name: getattr(arguments, name) for name in _READING}
    group, batch = (getattr(arguments, name, None) for name in ("by", "batch"))
    # The commands print the sample's own warnings.
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        read = reader(arguments.file, group=group, batch=batch, **options)
    sample = read if isinstance(read, Sample) else read.sample
    for output in named:
        refuse_overwrite(output, path_of(sample))
    arguments.sha256 = sample.sha256
    return read
