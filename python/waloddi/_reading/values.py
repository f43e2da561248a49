"""Makes a `Sample` of a table's items, and says what was read."""

import re
from typing import NamedTuple

import numpy as np

from .._base.core_inputs import Floats
from .._base.errors import InputError
from .._base.wording import without_controls
from .._data.sample import Sample
from . import contents, marks, words
from .choices import Wanted
from .columns import Roles, choose
from .doubts import Doubts
from .items import Items, items_of
from .reader import Reader
from .summaries import check_last_rows, refuse_named_summaries
from .table import Table


class Read(NamedTuple):
    sample: Sample
    stress: Floats | None
    stress_name: str | None


def sample_of(table: Table, wanted: Wanted, file_name: str) -> Read:
    roles = choose(table, wanted)
    refuse_named_summaries(table, roles)
    items = items_of(table, roles, wanted)
    check_last_rows(table, roles, items)
    in_classes = _are_classes(table, roles, wanted, items)
    sample = _sample(items, wanted, _name(table, roles, in_classes), in_classes)
    reader = Reader(table, items.rows, wanted)
    if roles.groups:
        sample.groups = reader.labels(roles.groups, "group")
    if roles.batches:
        sample.batches = reader.labels(roles.batches, "batch")
    sample.unused_batch_columns = _batch_columns(table, roles)
    sample.n_missing = _missing(table, roles, items)
    sample.source = f"{file_name}, {_description(table, roles, wanted, in_classes)}"
    doubts = [*table.origin.warnings, *Doubts(table, roles, wanted, items)]
    sample.warnings = tuple(dict.fromkeys(map(without_controls, doubts)))
    order = np.argsort(items.upper, kind="stable") if in_classes else slice(None)
    sample.lines = table.lines[items.rows[order]]
    if roles.stress is None:
        return Read(sample, None, None)
    stress, sides = reader.numbers(roles.stress)
    reader.refuse(roles.stress, sides != 0, "is a limit, where a stress is needed")
    return Read(sample, stress[order], table.names[roles.stress] or None)


def _are_classes(table: Table, roles: Roles, wanted: Wanted, items: Items) -> bool:
    """Whether the rows are classes that follow one another, each with its count."""
    has_more = roles.flags or roles.groups or roles.batches
    if roles.classes and roles.lower is None and has_more:
        raise InputError(
            "class counts take no runout marks or groups; give runouts a last class with the "
            "upper limit inf, or add a column of lower limits"
        )
    if not roles.classes or roles.lower is None:
        return roles.classes
    order = np.argsort(items.upper, kind="stable")
    lower, upper = items.lower[order], items.upper[order]
    follow = np.array_equal(lower[1:], upper[:-1]) and bool((lower < upper).all())
    # An open end other than inf is the way of intervals, whose first lower limit counts too.
    cells = table.columns[roles.values].spelled.texts
    has_open_end = any(
        marks.is_open_end(c) and not marks.INFINITY.fullmatch(c.casefold()) for c in cells
    )
    if not follow or has_more or has_open_end or wanted.runout_at is not None:
        return False
    if np.isfinite(lower[0]) and lower[0]:
        table.origin.notes.append("the first class is taken as open below")
    return True


def _sample(items: Items, wanted: Wanted, name: str | None, in_classes: bool) -> Sample:
    runouts = items.runouts
    if not in_classes and (runouts | (items.lower == items.upper)).all():
        return Sample(
            items.values,
            runouts if runouts.any() else None,
            items.counts,
            wanted.resolution,
            name=name,
            rounding=wanted.rounding,
            significant_figures=wanted.significant_figures,
        )
    if wanted.rounding is not None or wanted.significant_figures not in ("auto", None):
        raise InputError(
            "its limits already say where each value lies, so it takes no --rounding or "
            "--significant-figures"
        )
    if in_classes:
        order = np.argsort(items.upper, kind="stable")
        return Sample.grouped(items.upper[order], items.weights[order], name=name)
    return Sample.intervals(items.lower, items.upper, items.counts, name=name)


def _name(table: Table, roles: Roles, in_classes: bool) -> str | None:
    if roles.lower is not None and not in_classes:
        return None
    name = table.names[roles.values]
    if name and contents.holds_clocks(table.columns[roles.values]):
        return f"{name.partition('(')[0].partition('[')[0].strip()} (h)"
    return name or None


def _batch_columns(table: Table, roles: Roles) -> tuple[str, ...]:
    """The names of unused columns that put the items in batches, and then in other groups."""

    def dividing(name: re.Pattern[str], most: float) -> list[str]:
        return [
            table.names[place]
            for place in roles.unused
            if table.is_named(place, name)
            and 1 < len(set(table.carried[place].spelled.texts) - {""}) <= most
        ]

    rows = table.lines.size
    found = dividing(words.BATCH_NAME, rows - 1)
    found += dividing(words.GROUP_NAME, rows / 2) + dividing(words.LEVEL_NAME, rows / 2)
    return tuple(dict.fromkeys(found))


def _missing(table: Table, roles: Roles, items: Items) -> int:
    """The rows that have no value."""
    read = table.merged(roles.values) | table.columns[roles.values].filled
    read[items.rows] = True
    blank_lines = table.blank_lines if len(table.filled_places) == 1 else 0
    return int(read.size - np.count_nonzero(read)) + blank_lines


def _description(table: Table, roles: Roles, wanted: Wanted, in_classes: bool) -> str:
    details = [
        f"{what} from {table.label(place)}"
        for what, places in (
            ("runouts", [*roles.flags, roles.runout_values]),
            ("counts", [roles.counts]),
            ("counts of runouts", [roles.runout_counts]),
            ("batches", roles.batches),
            ("stress", [roles.stress]),
        )
        for place in places
        if place is not None
    ]
    if wanted.runout_at is not None and np.isfinite(wanted.runout_at):
        details.append(f"runouts at {wanted.runout_at:g} and above")
    if roles.unused:
        unused = [table.label(place).removeprefix("column ") for place in roles.unused]
        details.append(f"not used: {', '.join(unused[:8])}{', ...' if unused[8:] else ''}")
    details += [
        f"{table.label(place)} is empty"
        for place, column in enumerate(table.columns)
        if table.names[place] and column.is_empty
    ]
    details += dict.fromkeys(table.origin.notes)
    read = table.label(roles.values)
    if roles.lower is not None and not in_classes:
        read = f"from {table.label(roles.lower)} to {read}"
    return read + (f" ({'; '.join(details)})" if details else "")
