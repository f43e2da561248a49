"""The options of every command that reads a file."""

import argparse
from argparse import Namespace
from pathlib import Path

from .._base.errors import InputError
from .._base.output import refuse_overwrite
from .._data.reading import read_sample
from .._data.sample import Sample, path_of

_READING = (
    "censored",
    "failed",
    "counts",
    "ignore",
    "sheet",
    "delimiter",
    "decimal",
    "encoding",
    "header_line",
    "resolution",
)


def resolution(text: str) -> float | str | None:
    return text if text == "auto" else None if text == "none" else float(text)


def add_file_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", help="text, a workbook or .npy; - for standard input")
    group = parser.add_argument_group(
        "reading (columns and sheets go by name, or by number from 1)"
    )
    group.add_argument("--column", help="the values")
    group.add_argument("--censored", metavar="COLUMN", help="1 or yes marks a runout")
    group.add_argument("--failed", metavar="COLUMN", help="1 or yes marks a failure")
    group.add_argument("--counts", metavar="COLUMN", help="items per row")
    group.add_argument("--ignore", metavar="COLUMN", action="append", default=[], help="pass over")
    group.add_argument("--sheet")
    group.add_argument("--delimiter", help="a character, tab, space or none")
    group.add_argument("--decimal", metavar="MARK", help="the decimal mark, . or ,")
    group.add_argument("--encoding")
    group.add_argument("--header-line", type=int, metavar="LINE", help="0 if there is no header")
    group.add_argument(
        "--resolution", type=resolution, default="auto", help="the rounding step, auto or none"
    )


def read_file(arguments: Namespace, *outputs: str | None) -> Sample:
    """The sample, once it is sure that none of the `outputs` would replace its file."""
    named = [output for output in outputs if output]
    if len({Path(output).resolve() for output in named}) < len(named):
        raise InputError("two outputs have the same name")
    options = {name: getattr(arguments, name) for name in _READING}
    group = getattr(arguments, "by", None)
    sample = read_sample(arguments.file, arguments.column, group=group, **options)
    for output in named:
        refuse_overwrite(output, path_of(sample))
    return sample
