"""What the caller chose, and how a column or a sheet is found by name or by number."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from .._base import checks, limits
from .._base.errors import InputError
from .notation import dates, marks, words
from .notation.numbers import Side

Choice: TypeAlias = str | int
Choices: TypeAlias = Choice | Sequence[Choice]
ColumnOrDate: TypeAlias = Choice | date | np.datetime64
Mark: TypeAlias = str | float
Marks: TypeAlias = Mark | Sequence[Mark]


# What `Sample.recorded` takes.
RECORDING = ("stop", "inspections", "period", "watched_until")
FLAG_COLUMNS = {Side.ABOVE: "censored", Side.AT: "failed", Side.BELOW: "left_censored"}
MARK_OPTIONS = {
    Side.AT: "failure_mark",
    Side.ABOVE: "runout_mark",
    Side.BELOW: "left_mark",
    Side.WITHIN: "interval_mark",
}


class Wanted(NamedTuple):
    """The arguments of `read_sample`."""

    marks: Mapping[str, Side]
    column: Choice | None = None
    censored: Choice | None = None
    failed: Choice | None = None
    left_censored: Choice | None = None
    status: Sequence[Choice] = ()
    runout_at: float | None = None
    counts: Choice | None = None
    lower: Choice | None = None
    upper: Choice | None = None
    runout_values: Choice | None = None
    runout_counts: Choice | None = None
    entry: ColumnOrDate | None = None
    mode: Choice | None = None
    in_service: Choice | None = None
    out_of_service: Choice | None = None
    as_of: Sequence[ColumnOrDate] = ()
    date_order: str | None = None
    group: Sequence[Choice] = ()
    batch: Sequence[Choice] = ()
    ignore: Sequence[Choice] = ()
    sheet: Choice | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header_line: int | None = None
    resolution: float | Literal["auto"] | None = "auto"
    rounding: str | None = None
    significant_figures: int | Literal["auto"] | None = "auto"
    stop: float | str | None = None
    inspections: Sequence[float] | None = None
    period: float | str | None = None
    watched_until: float | None = None
    strict: bool = False
    # What a curve or a staircase asks for.
    stress: Choice | None = None
    needs_stress: bool = False
    is_staircase: bool = False


def wanted_of(**options: Any) -> Wanted:
    for name in ("status", "as_of", "group", "batch", "ignore"):
        options[name] = several(options.get(name))
    meanings: dict[str, Side] = {}
    for side, name in MARK_OPTIONS.items():
        for word in sorted(mark_words(name, options.pop(name, None))):
            if meanings.setdefault(word, side) != side:
                raise InputError(
                    f"{word!r} is given as both {MARK_OPTIONS[meanings[word]]} and {name}"
                )
    if options.get("header_line") is not None:
        options["header_line"] = checks.whole(
            "header_line", options["header_line"], 0, limits.VALUES
        )
    wanted = Wanted(meanings, **options)
    _check(wanted)
    return wanted


def _check(wanted: Wanted) -> None:
    if wanted.decimal is not None:
        checks.choice("decimal mark", wanted.decimal, (".", ","))
    if wanted.date_order is not None:
        checks.choice("date_order", wanted.date_order, dates.ORDERS)
    if wanted.runout_at is not None and not (
        isinstance(wanted.runout_at, float) and wanted.runout_at == math.inf
    ):
        checks.number("runout_at", wanted.runout_at)
    if (wanted.lower is None) != (wanted.upper is None):
        raise InputError("intervals need both of their limits (--lower and --upper)")
    service = (wanted.in_service, wanted.out_of_service)
    if None in service and (wanted.as_of or service != (None, None)):
        raise InputError("lives from dates need both of them (--in-service and --out-of-service)")
    if [wanted.column, wanted.upper, wanted.in_service].count(None) < 2:
        raise InputError(
            "give the values (--column), their limits (--lower, --upper) or their dates "
            "(--in-service, --out-of-service), but only one of these"
        )


def several(choices: Choices | None) -> list[Choice]:
    if choices is None:
        return []
    return (
        [choices] if isinstance(choices, str) or not isinstance(choices, Iterable) else [*choices]
    )


def mark_words(name: str, given: Marks | None) -> frozenset[str]:
    """One mark or several, spelled as cells are when they are looked up."""
    items = [given] if isinstance(given, str) or not isinstance(given, Iterable) else [*given]
    if given is None:
        return frozenset()
    if not all(isinstance(item, str | int | float | np.number | np.bool_) for item in items):
        raise InputError(f"{name} must be a word, a number or a list of them, not {given!r:.40}")
    return frozenset(marks.flag_word(str(item).strip()) for item in items)


def place_of(choice: Choice, names: Sequence[str], kind: str) -> int:
    """The place of a column or sheet that is given by name, or by number from 1."""
    if isinstance(choice, str):
        for normalise in (str, str.casefold, words.bare_name):
            wanted = normalise(choice.strip())
            places = [k for k, name in enumerate(names) if wanted and normalise(name) == wanted]
            if len(places) == 1:
                return places[0]
            if places:
                numbers = " and ".join(str(place + 1) for place in places)
                raise InputError(f"{kind}s {numbers} are all called {choice!r}; choose by number")
    if re.fullmatch(r"[0-9]{1,9}", str(choice).strip()) and 1 <= int(choice) <= len(names):
        return int(choice) - 1
    raise InputError(
        f"there is no {kind} {choice!r}; the {kind}s are {menu(names, range(len(names)))}"
    )


def split_at_commas(choice: Choice, names: Sequence[str]) -> list[Choice]:
    """A choice such as "1,2" or "4-9" as several, keeping together any name that has a comma."""
    if not isinstance(choice, str):
        return [choice]
    parts, choices = choice.split(","), list[Choice]()
    while parts:
        runs = (",".join(parts[:end]) for end in range(len(parts), 1, -1))
        choices.append(next((run for run in runs if _is_a_name(run, names)), parts[0]))
        parts = parts[str(choices[-1]).count(",") + 1 :]
    return [one for part in choices for one in _run_of_numbers(str(part), names) or [part]]


def _run_of_numbers(text: str, names: Sequence[str]) -> list[Choice]:
    run = re.fullmatch(r"([0-9]{1,5})-([0-9]{1,5})", text.strip())
    return [*range(int(run[1]), int(run[2]) + 1)] if run and not _is_a_name(text, names) else []


def _is_a_name(text: str, names: Sequence[str]) -> bool:
    text = text.strip().casefold()
    # A bare name drops all after a bracket, which here would be the other columns.
    bare = None if re.search(r"[(\[]", text) else words.bare_name(text)
    return any(text == name.casefold() or bare == words.bare_name(name) != "" for name in names)


def menu(names: Sequence[str], places: Sequence[int]) -> str:
    shown = [f"{k + 1} ({names[k]!r})" if names[k] else str(k + 1) for k in places[:20]]
    return ", ".join(shown) + (", ..." if len(places) > 20 else "")
