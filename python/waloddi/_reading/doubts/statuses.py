"""Doubts about which items failed: the data may contradict the way they were read."""

import re
import shlex

import numpy as np

from ..._base.core_inputs import Floats
from ..._base.wording import figure
from ..inference import contents
from ..inference.codings import quoted
from ..notation import marks, words
from ..notation.cells import cell_text
from ..notation.numbers import Side
from .reading import Reading

# Of the pairs of a runout and a failure, the share in which the runout is lower, if it is suspect.
_MOSTLY_LOWER = 0.8


def of_verdict(read: Reading, place: int) -> str | None:
    """Pass and fail may also say whether a strength met its specification."""
    items = read.items
    if read.wanted.marks or read.table.is_named(read.roles.values, words.LIFE_NAME):
        return None
    passed = (contents.words_in(read.table.carried[place]) or set()) & marks.PASSED
    if not passed or items.runouts.all() or not items.runouts.any():
        return None
    failures, runouts = items.values[~items.runouts], items.values[items.runouts]
    if not failures.max() < runouts.min() < runouts.max():
        return None
    return (
        f"In {read.table.label(place)}, {quoted(passed)} was read as a runout, but it "
        "may only say that a value is above a required one. Confirm the runouts "
        f"(--runout-mark), or pass the column over (--ignore {place + 1})."
    )


def of_coding(read: Reading, place: int) -> str | None:
    """A heading such as "censor" says neither what 1 means nor on which side the item lies."""
    coding, items, table = read.roles.statuses[place], read.items, read.table
    runouts = items.runouts
    if coding.is_stated or not read.roles.has_plain_values or read.wanted.is_staircase:
        return None
    if runouts.all() or not runouts.any() or coding.marks_of(Side.BELOW):
        return None
    marked, label, number = coding.marks_of(Side.ABOVE), table.label(place), place + 1
    is_flag = coding.yes is not None and set(marked) <= marks.TRUE | marks.FALSE
    keep, turn = ("--failed", "--censored") if coding.yes == Side.AT else ("--censored", "--failed")
    turned = f"If that mark means a failure, give {turn} {number}. " * is_flag
    has_no_side = all(map(words.CENSORING_NAME.fullmatch, marked)) or (
        is_flag and table.is_named(place, words.CENSORING_NAME)
    )
    says_right = any(re.search("right|rechts", w) for w in (*marked, table.bare_names[place]))
    if is_flag and (tied := _failures_at_a_stop(read)):
        finding = (
            f"the {tied:,} largest values are all {figure(items.values.max())}, as if the test had "
            f"been stopped there, and those were read as failures. {turned}"
        )
    elif has_no_side and not says_right and _may_be_below_limits(read):
        flags = " ".join(f"--left-mark {shlex.quote(word)}" for word in marked)
        finding = (
            "they look like values below a limit of detection. If they are, give "
            f"--status {number} {flags}. {turned}"
        )
    else:
        return None
    confirm = f"{keep} {number}" if is_flag else f"--runout-mark {shlex.quote(marked[0])}"
    return (
        f"The rows with {quoted(set(marked))} in {label} were read as runouts, but {finding}"
        f"If it means a runout, give {confirm}."
    )


def _failures_at_a_stop(read: Reading) -> int:
    """How many failures share the largest value, if they are many and no runout is among them."""
    items = read.items
    values, weights = items.values, items.weights
    at_top = values == values.max()
    tied = int(weights[at_top].sum())
    if tied < 2 or items.runouts[at_top].any():
        return 0
    others = ~at_top & ~items.runouts
    _, places = np.unique(values[others], return_inverse=True)
    stands_out = tied >= 3 and tied > 2 * np.bincount(places, weights[others])[-10:].max(initial=0)
    is_stop = stands_out or _piles_up(values.max(), tied, values[~at_top], weights[~at_top])
    return tied * is_stop


def _may_be_below_limits(read: Reading) -> bool:
    """Limits of detection are few, and lie below most of what was detected."""
    table, items, place = read.table, read.items, read.roles.values
    if words.TRACE_NAME.search(table.names[place].casefold().replace("_", " ")):
        return True
    rows = slice(None, None, 1 + items.rows.size // 5000)
    values, runouts = items.values[rows], items.runouts[rows]
    limits, failures = values[runouts], np.sort(values[~runouts])
    if not limits.size or failures.size < 4:
        return False
    lower = 1 - np.searchsorted(failures, limits).mean() / failures.size
    count = items.weights[rows][runouts].sum()
    are_few = 2 * np.unique(limits).size <= count
    return bool(lower >= _MOSTLY_LOWER and are_few) or (
        lower == 1 and count >= 3 and not table.is_named(place, words.LIFE_NAME)
    )


def of_ties(read: Reading) -> str | None:
    items = read.items
    if read.has_stated_status or read.roles.lower is not None:
        return None
    values = items.values
    top = values.max()
    at_top = (values == top) & ~items.runouts
    tied = int(items.weights[at_top].sum())
    below = values < top
    if tied < 2 or not _piles_up(top, tied, values[below], items.weights[below]):
        return None
    limit = cell_text(float(top))
    return (
        f"The {tied:,} largest values are all {figure(top)}, as if the test had been stopped "
        f"there, but they were read as failures. If they are runouts, give --runout-at {limit} "
        f"(runout_at={limit} in Python); if not, --runout-at inf."
    )


def of_limits(read: Reading) -> str | None:
    """A start and an end may also be when an item went into service and came out."""
    table, roles, items = read.table, read.roles, read.items
    if roles.lower is None or read.wanted.lower is not None:
        return None
    if table.is_named(roles.values, words.CLASS_LIMIT_NAME):
        return None
    # Inspections on a schedule end one interval where they begin the next.
    are_inspections = np.isin(items.lower, items.upper).mean() >= 0.5
    if np.isinf([items.lower, items.upper]).any() or are_inspections:
        return None
    return (
        f"Each row was read as a failure somewhere between {table.label(roles.lower)} and "
        f"{table.label(roles.values)}. Confirm that (--lower {roles.lower + 1} --upper "
        f"{roles.values + 1}); or if the first is the age at entry, give --column "
        f"{roles.values + 1} --entry {roles.lower + 1}."
    )


def of_uncounted_runouts(read: Reading) -> str | None:
    items, place = read.items, read.roles.counts
    if place is None or not read.roles.statuses or not items.runouts.any():
        return None
    if items.weights[items.runouts].any():
        return None
    return (
        f"Every runout has the count 0 in {read.table.label(place)}, so none is in the sample. "
        f"If that column counts only failures, pass it over (--ignore {place + 1})."
    )


def _piles_up(top: float, tied: int, others: Floats, weights: Floats) -> bool:
    """Whether ties at the largest value are more than the rounding of the others explains."""
    distinct, places = np.unique(others[weights > 0], return_inverse=True)
    if not distinct.size or top <= 0:
        return False
    nearest = np.bincount(places, weights[weights > 0])[-10:]
    rounder = _last_place(top) - np.median([_last_place(value) for value in distinct[-10:]])
    if rounder >= 1 and tied > nearest.max():
        return tied >= 3 or rounder >= 2 or top == float(f"{top:.0e}")
    return bool(tied >= max(3, 3 * nearest.max()) and (tied >= 5 or top == float(f"{top:.1e}")))


def _last_place(value: float) -> int:
    """The power of ten of a number's last digit that is not 0."""
    digits, exponent = np.format_float_scientific(value, precision=12, trim="-").split("e")
    return int(exponent) - len(digits.partition(".")[2])
