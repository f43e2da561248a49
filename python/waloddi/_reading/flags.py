"""A `Description` as the options of `read_sample`, and as the flags, that would repeat it."""

import shlex
from itertools import groupby
from typing import Any

import numpy as np

from .._base.errors import InputError
from .choices import FLAG_COLUMNS, MARK_OPTIONS, RECORDING, Choice, Wanted, place_of
from .description import Coding, Description
from .notation import marks
from .notation.cells import cell_text
from .notation.dates import date_text
from .notation.numbers import Side
from .tables.table import Table

_MOST_NAMED = 8
# These take several as A,B. Any other flag is repeated.
_JOINED = ("group", "batch", "ignore", "inspections")


def options_of(table: Table, description: Description, wanted: Wanted) -> dict[str, Any]:
    def column(place: int | None) -> Choice | None:
        return None if place is None else choice_of(table, place)

    options: dict[str, Any] = dict(table.origin.options)
    if service := description.service:
        options["in_service"] = column(service.start)
        options["out_of_service"] = column(description.values)
        last = [] if service.last_day is None else [date_text(service.last_day)]
        options["as_of"] = [*map(column, service.as_of), *last]
    elif description.lower is not None:
        options |= {"lower": column(description.lower), "upper": column(description.values)}
    else:
        options["column"] = column(description.values)
    options |= _status_options(table, description)
    for name in ("counts", "runout_values", "runout_counts", "entry", "mode", "stress"):
        options[name] = column(getattr(description, name))
    if service and service.first_day is not None:
        options["entry"] = date_text(service.first_day)
    options["group"] = list(map(column, description.groups))
    options["batch"] = list(map(column, description.batches))
    options["ignore"] = _passed_over(table, sorted([*description.ignored, *description.unused]))
    for name in ("runout_at", "delimiter", "decimal", "date_order", "header_line", "rounding"):
        if getattr(wanted, name) is not None:
            options[name] = np.asarray(getattr(wanted, name)).item()
    for name in RECORDING:
        if (given := getattr(wanted, name)) is not None:
            options[name] = given if isinstance(given, str) else np.asarray(given).tolist()
    options = {name: value for name, value in options.items() if value not in (None, [])}
    stated = ("resolution", "significant_figures")
    return options | {n: getattr(wanted, n) for n in stated if getattr(wanted, n) != "auto"}


def choice_of(table: Table, place: int) -> Choice:
    """A column's name, if that finds it and is easy to type; otherwise its number."""
    name = table.names[place]
    if not name.isprintable() or "," in name or name.startswith("-") or len(name) > 40:
        return place + 1
    try:
        return name if place_of(name, table.names, "column") == place else place + 1
    except InputError:
        return place + 1


def _passed_over(table: Table, places: list[int]) -> list[Choice]:
    if len(places) <= _MOST_NAMED:
        return [choice_of(table, place) for place in places]
    runs = [[k + 1 for _, k in run] for _, run in groupby(enumerate(places), lambda p: p[1] - p[0])]
    return [f"{run[0]}-{run[-1]}" if run[1:] else run[0] for run in runs]


def _is_a_flag(coding: Coding) -> bool:
    """Whether saying what 1 or yes means says it all."""
    if coding.yes is None:
        return False
    expected = marks.flag_meanings(set(coding.meanings), coding.yes)
    return coding.meanings in (expected, expected | {"": Side.AT}) and not (
        coding.yes == Side.AT and "" in coding.meanings
    )


def _status_options(table: Table, description: Description) -> dict[str, Any]:
    options: dict[str, Any] = {"status": []}
    meanings = dict(description.marks)
    for place, coding in description.statuses.items():
        if (
            coding.yes is not None
            and _is_a_flag(coding)
            and FLAG_COLUMNS[coding.yes] not in options
        ):
            options[FLAG_COLUMNS[coding.yes]] = choice_of(table, place)
        elif place == description.mode:
            # Any other mark is a mode.
            meanings |= {w: side for w, side in coding.meanings.items() if side != Side.AT}
        else:
            options["status"].append(choice_of(table, place))
            meanings |= coding.meanings
    if len(options["status"]) == 1:
        options["status"] = options["status"][0]
    if len(options) > 1 and not options["status"]:
        meanings = {word: side for word, side in meanings.items() if not marks.is_flag(word)}
    for side, name in MARK_OPTIONS.items():
        options[name] = sorted(word for word in meanings if meanings[word] == side)
    return options


def as_flags(options: dict[str, Any]) -> str:
    parts = []
    for name, given in options.items():
        flag = "--by" if name == "group" else f"--{name.replace('_', '-')}"
        texts = [_text(item) for item in (given if isinstance(given, list) else [given])]
        for text in [",".join(texts)] if name in _JOINED else texts:
            parts.append(f"{flag}{'=' if text.startswith('-') else ' '}{shlex.quote(text)}")
    return " ".join(parts)


def _text(value: object) -> str:
    if isinstance(value, float):
        return cell_text(float(value))
    return "none" if value is None else "tab" if value == "\t" else str(value)
