import argparse
import shlex
import warnings
from functools import cache

from waloddi import InputError
from waloddi._cli.file_options import add_file_options, read_file


@cache
def _parser():
    parser = argparse.ArgumentParser()
    add_file_options(parser)
    parser.add_argument("--by", dest="by")
    parser.add_argument("--batch")
    return parser


def parsed(*arguments):
    return _parser().parse_args(list(map(str, arguments)))


def read_with_flags(path, flags):
    return read_file(parsed(path, *shlex.split(flags)))


def said_of(path, flags):
    """The error, or else the warnings, that reading with these flags gives."""
    try:
        return " ".join(read_with_flags(path, flags).warnings)
    except InputError as error:
        return str(error)


def rows_of(sample):
    """Each row as (lower, upper, count), without the cell that a rounded reading stands for."""
    rows = zip(*(a.tolist() for a in (*sample.limits, sample.values, sample.counts)), strict=True)
    step = sample.resolution or 0
    return [
        (value, value, count) if high - low <= 1.001 * step else (low, high, count)
        for low, high, value, count in rows
    ]


def contents_of(sample):
    entry = None if sample.entry is None else sample.entry.tolist()
    limits = [array.tolist() for array in (*sample.limits, sample.counts)]
    return (
        limits,
        entry,
        sample.modes,
        sample.groups,
        sample.batches,
        sample.name,
        str(sample.recording),
    )


def assert_flags_repeat(path, sample):
    """The printed flags give the same sample, leave nothing to guess, and are printed again."""
    with warnings.catch_warnings(action="ignore"):
        again = read_with_flags(path, sample.read_as + " --strict" * (not sample.warnings))
    assert contents_of(again) == contents_of(sample), sample.read_as
    assert set(again.warnings) <= set(sample.warnings)
