"""Infers a table's `Description` from the caller's choices, the headings and the cells.

All guessing is done here. What the table leaves open is asked, as an `InputError`.
"""

from dataclasses import replace

import numpy as np

from ..._base.errors import InputError
from ..applying.items import items_of
from ..choices import Wanted
from ..description import Description
from ..notation import marks
from ..tables.table import Table
from .codings import settle_codings
from .columns import choose
from .field_data import refuse_modes_as_groups
from .notations import settle_notations
from .summaries import refuse_named_summaries


def describe(table: Table, wanted: Wanted) -> Description:
    description = choose(table, wanted)
    description.marks, description.runout_at = dict(wanted.marks), wanted.runout_at
    refuse_named_summaries(table, description)
    _refuse_misfits(description)
    settle_notations(table, description, wanted)
    settle_codings(table, description, wanted)
    refuse_modes_as_groups(table, description)
    if description.classes and description.lower is not None:
        return _as_classes_or_intervals(table, description)
    return description


def _says_more_than_counts(description: Description) -> bool:
    has_columns = description.statuses or description.groups or description.batches
    others = (description.entry, description.mode, description.runout_at)
    return bool(has_columns) or others != (None, None, None)


def _refuse_misfits(description: Description) -> None:
    """Roles that cannot go together."""
    if description.has_lists:
        others = (description.lower, description.service, description.entry)
        if description.statuses or others != (None, None, None):
            raise InputError(
                "a list or a count of runouts takes no status column, limits, dates or entry"
            )
        if description.runout_values is None and description.counts is None:
            raise InputError("counts of runouts need the counts of failures beside them (--counts)")
    if description.classes and description.lower is None and _says_more_than_counts(description):
        raise InputError(
            "class counts take no runout marks, groups, entry or modes; give runouts a last class "
            "with the upper limit inf, or add a column of lower limits"
        )


def _as_classes_or_intervals(table: Table, description: Description) -> Description:
    """Rows with both limits and a count are classes if they follow one another."""
    assert description.lower is not None
    items = items_of(table, description)
    order = np.argsort(items.upper, kind="stable")
    lower, upper = items.lower[order], items.upper[order]
    follow = np.array_equal(lower[1:], upper[:-1]) and bool((lower < upper).all())
    # An open end other than inf is the way of intervals, whose first lower limit counts too.
    has_open_end = any(
        marks.is_open_end(cell) and not marks.INFINITY.fullmatch(cell.casefold())
        for cell in table.columns[description.values].spelled.texts
    )
    if not follow or has_open_end or _says_more_than_counts(description):
        return replace(description, classes=False)
    if np.isfinite(lower[0]) and lower[0]:
        table.origin.notes.append("the first class is taken as open below")
        table.origin.guesses.append("the first class is open below")
    return replace(description, lower=None, ignored=[*description.ignored, description.lower])
