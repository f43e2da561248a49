"""Doubts about what belongs together: batches, groups and modes of failure."""

import math

import numpy as np

from ..._base.core_inputs import Floats
from ..inference import contents, field_data
from ..notation import marks, words
from ..notation.cells import Indices, Mask
from .reading import Reading

_MOST_GROUPS, _MOST_ROWS = 50, 5000
# Labels that have nothing to do with the values pass this in about two files of a thousand.
_PLAINLY = 2.9


def batch_columns(read: Reading) -> list[int]:
    """The unused columns whose names put the items in batches, and then in other groups."""
    table = read.table

    def dividing(name: words.Words, most: float) -> list[int]:
        return [
            place
            for place in read.roles.unused
            if table.is_named(place, name)
            and 1 < len(set(table.carried[place].spelled.texts) - {""}) <= most
        ]

    rows = table.lines.size
    found = dividing(words.BATCH_NAME, rows - 1)
    found += dividing(words.GROUP_NAME, rows / 2) + dividing(words.LEVEL_NAME, rows / 2)
    return list(dict.fromkeys(found))


def stress_column(read: Reading) -> str | None:
    """The name of a column that a curve could take as its stresses."""
    table, roles = read.table, read.roles
    is_a_strength = "strength" in table.names[roles.values].casefold()
    if roles.stress is not None or is_a_strength or table.is_named(roles.values, words.STRESS_NAME):
        return None
    for place in (*roles.unused, *roles.groups):
        if contents.holds_stresses(table, place):
            return table.names[place]
    return None


def differing_groups(read: Reading, place: int) -> str | None:
    """An unused column, under any name, whose labels go with plainly different values."""
    table, roles, items = read.table, read.roles, read.items
    # The design value speaks of columns with the usual names. A curve has no one population.
    named = (words.BATCH_NAME, words.GROUP_NAME, words.LEVEL_NAME, words.MODE_NAME)
    if table.is_named(place, *named) or roles.stress is not None or read.wanted.is_staircase:
        return None
    rows = np.arange(0, items.rows.size, 1 + items.rows.size // _MOST_ROWS)
    rows = rows[items.weights[rows] > 0]
    spelled = table.carried[place].spell(items.rows[rows])
    labels, codes = spelled.texts, spelled.codes.astype(np.intp)
    if roles.classes or not 1 < len(set(labels) - {""}) <= min(_MOST_GROUPS, rows.size / 2):
        return None
    # A column that speaks of the outcome goes with the values as a matter of course.
    if table.is_named(place, words.STATUS_NAME, words.REMARK_NAME) or contents.holds_dates(
        table.carried[place]
    ):
        return None
    strata = np.zeros(rows.size, dtype=np.intp)
    for known in (*roles.groups, *roles.batches):
        found = table.carried[known].spell(items.rows[rows])
        strata = np.unique(strata * len(found.texts) + found.codes, return_inverse=True)[1]
    runouts = items.runouts[rows]
    if _sets_apart(codes, runouts):
        return None
    entry = None if items.entry is None else items.entry[rows]
    scores = _scores(items.values[rows], runouts, entry)
    if _separation(scores, codes, strata) < _PLAINLY:
        return None
    shown = ", ".join(repr(label[:30]) for label in sorted(labels)[:4]) + ", ..." * (
        len(labels) > 4
    )
    return (
        f"The values differ plainly between its labels ({shown}), but were read as one population. "
        f"If those are batches, give --batch {place + 1}; to take each by itself, --by {place + 1}."
    )


def _sets_apart(codes: Indices, runouts: Mask) -> bool:
    """Whether no label has both a failure and a runout, as in a column of outcomes."""
    return bool(runouts.any()) and not np.isin(codes[runouts], codes[~runouts]).any()


def _scores(values: Floats, runouts: Mask, entry: Floats | None) -> Floats:
    """Peto and Peto's scores, which without runouts are the ranks."""
    times, places = np.unique(values, return_inverse=True)
    at_risk = values.size - np.searchsorted(np.sort(values), times)
    if entry is not None:
        at_risk = np.maximum(at_risk - (entry.size - np.searchsorted(np.sort(entry), times)), 1)
    hazard = np.minimum(np.bincount(places, ~runouts) / at_risk, 1.0)
    before = np.append(1.0, np.cumprod(1 - hazard)[:-1])
    expected = np.append(0.0, np.cumsum(before * hazard))
    unwatched = 0.0 if entry is None else expected[np.searchsorted(times, entry, "right")]
    return np.asarray(before[places] * ~runouts - expected[places + 1] + unwatched)


def _separation(scores: Floats, labels: Indices, strata: Indices) -> float:
    """The labels' variance ratio within the strata, as a normal deviate by Paulson's formula."""
    cells = np.unique(strata * (labels.max() + 1) + labels, return_inverse=True)[1]

    def scatter_within(parts: Indices) -> float:
        means = np.bincount(parts, scores) / np.bincount(parts)
        return float(np.square(scores - means[parts]).sum())

    between, within = int(cells.max() - strata.max()), int(scores.size - cells.max() - 1)
    left, total = scatter_within(cells), scatter_within(strata)
    if between < 1 or within < 3 or total <= left:
        return 0.0
    root = ((total - left) / between / max(left / within, 1e-12 * total)) ** (1 / 3)
    a, b = 2 / (9 * between), 2 / (9 * within)
    return float(((1 - b) * root - (1 - a)) / math.sqrt(b * root**2 + a))


def of_modes_as_groups(read: Reading, place: int) -> str | None:
    """Groups that are named as modes, or one of which is just the survivors."""
    table = read.table
    if not table.is_named(place, words.MODE_NAME):
        survivors = field_data.survivor_marks(table, place)
        if not survivors:
            return None
        marked = read.cells(place).spelled.where(lambda text: marks.flag_word(text) in survivors)
        is_said = any(marks.meaning(word) is not None for word in survivors)
        if not (np.array_equal(marked, read.items.runouts) or (is_said and not read.has_status)):
            return None
    return f"If {table.label(place)} holds modes of failure, {field_data.advice_on_modes(place)}."


def of_runouts_with_modes(read: Reading) -> str | None:
    place, runouts = read.roles.mode, read.items.runouts
    if place is None:
        return None
    texts, codes = read.cells(place).spelled
    doubtful = runouts & np.isin(codes, codes[~runouts])
    if read.roles.runout_at is not None or read.roles.service or not doubtful.any():
        return None
    index = int(doubtful.argmax())
    return (
        f"The item on {read.table.line(read.items.rows[index])} has the mode "
        f"{texts[codes[index]][:40]!r}, but is marked as a runout, and was read as one. Correct "
        "its mode or its status."
    )
