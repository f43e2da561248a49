"""From a source to a sample: make a table, infer its description, apply that, and raise doubts."""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from .._base import limits
from .._base.core_inputs import Floats
from .._base.errors import DataWarning, InputError
from .._base.output import PathLike
from .._base.provenance import Digest
from .._base.unused import warn_unused
from .._base.wording import without_controls
from .._data.sample import Sample, set_path
from .applying.items import items_of
from .applying.reader import Reader
from .applying.sample import in_words, sample_of
from .choices import MARK_OPTIONS, Wanted
from .doubts import doubts_of
from .doubts.populations import batch_columns, stress_column
from .doubts.reading import Reading
from .flags import as_flags, options_of
from .inference import describe
from .notation import marks
from .tables import file_table
from .tables.frames import frame_table, is_frame
from .tables.table import Table


class Read(NamedTuple):
    sample: Sample
    #: Each row's stress and their heading, if they were asked for.
    stress: Floats | None
    heading: str | None


def read(source: Any, wanted: Wanted) -> Read:
    in_memory = is_frame(source)
    name = "the frame" if in_memory else without_controls(str(source))
    name = "standard input" if name == "-" else name
    try:
        if in_memory:
            found = _read_table(frame_table(source), wanted, name)
        else:
            content = _content(source)
            digest = Digest(content)
            found = _read_table(file_table(content, wanted), wanted, Path(name).name)
            found.sample.sha256 = str(digest)
            path = "/dev/stdin" if str(source) == "-" else str(Path(source).absolute())
            set_path(found.sample, path)
    except InputError as error:
        raise InputError(f"{name}: {without_controls(str(error))}") from None
    for sentence in found.sample.warnings:
        warnings.warn(f"{name}: {sentence}", DataWarning, stacklevel=3)
    return found


def _content(path: PathLike) -> bytes:
    try:
        if str(path) == "-":
            content = sys.stdin.buffer.read(limits.FILE_BYTES + 1) if sys.stdin else b""
        else:
            with Path(path).open("rb") as file:
                content = file.read(limits.FILE_BYTES + 1)
    except TypeError:
        raise InputError("it is neither a path nor a frame with columns") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.FILE_BYTES >> 20} MiB")
    if not content:
        raise InputError("the file is empty")
    return content


def _read_table(table: Table, wanted: Wanted, name: str) -> Read:
    description = describe(table, wanted)
    items = items_of(table, description)
    reading = Reading(table, description, wanted, items)
    doubts = doubts_of(reading)
    sample = sample_of(table, description, items, wanted)
    sample.source = f"{name}, {in_words(table, description)}"
    sample.warnings = tuple(dict.fromkeys(map(without_controls, doubts)))
    sample.unused_batch_columns = tuple(table.names[k] for k in batch_columns(reading))
    sample.stress_column = stress_column(reading)
    idle = dict(_idle_options(reading))
    if idle.keys() & MARK_OPTIONS.values():
        description.marks = {}
    options = options_of(table, description, wanted).items()
    sample.read_options = {k: v for k, v in options if k not in idle.keys() - MARK_OPTIONS.values()}
    if not table.origin.is_frame:
        sample.read_as = without_controls(as_flags(sample.read_options))
    if wanted.strict:
        _refuse_doubts(reading, sample, idle)
    for option, why in idle.items():
        warn_unused(option, why)
    if description.stress is None:
        return Read(sample, None, None)
    stress = Reader(table, description, items.rows).plain_numbers(description.stress, "a stress")
    return Read(sample, stress, table.names[description.stress] or None)


def _idle_options(reading: Reading) -> Iterator[tuple[str, str]]:
    """The options that were given but can do nothing, each with the reason."""
    origin, wanted, description = reading.table.origin, reading.wanted, reading.roles
    reasons: dict[str, str] = {}
    if origin.delimiter is None:
        reasons |= dict.fromkeys(("delimiter", "encoding"), "the table is not a text file")
        if not origin.is_sheet:
            reasons |= dict.fromkeys(("header_line", "sheet"), "the table has no lines or sheets")
            if not any(reading.table.columns[k].text.texts for k in description.decimals):
                reasons["decimal"] = "the numbers are not written as text"
    if not description.service:
        reasons["date_order"] = "no dates are read"
    for option, why in reasons.items():
        if getattr(wanted, option) is not None:
            yield option, why
    has_readings = not description.classes and (reading.items.lower == reading.items.upper).any()
    if not has_readings and wanted.resolution not in ("auto", None):
        yield "resolution", "no failure was read to a step"
    # A pipeline may name every mark, though a file lacks some of them.
    if wanted.marks and not any(_occurs(reading, word) for word in wanted.marks):
        for side in sorted(set(wanted.marks.values())):
            yield MARK_OPTIONS[side], "no cell has that mark"


def _occurs(reading: Reading, word: str) -> bool:
    if any(word in coding.meanings for coding in reading.roles.statuses.values()):
        return True
    texts = (text for k in reading.roles.measured for text in reading.table.columns[k].text.texts)
    return any(word in marks.flag_word(text) for text in texts)


def _refuse_doubts(reading: Reading, sample: Sample, idle: dict[str, str]) -> None:
    doubts = [
        *sample.warnings,
        *(f"{option} has no effect: {why}." for option, why in idle.items()),
    ]
    if reading.roles.stress is None and not reading.wanted.is_staircase:
        doubts += [
            f"{reading.table.label(place).replace('c', 'C', 1)} was not used, and may divide the "
            f"items: give --batch {place + 1}, --by {place + 1} or --ignore {place + 1}."
            for place in batch_columns(reading)
        ]
    if guesses := list(dict.fromkeys(reading.table.origin.guesses)):
        flags = as_flags(sample.read_options or {})
        doubts.append(
            f"It is a guess that {', and that '.join(guesses)}. If that is right, give {flags}"
        )
    if doubts:
        raise InputError(f"strict reading allows no guess or warning. {' '.join(doubts)}")
