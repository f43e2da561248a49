"""Doubts about rows and cells that were read, or skipped, for where they stand."""

import numpy as np

from ..._base.wording import count_of
from ..inference import contents
from ..inference.summaries import summary_refusal
from ..notation import words
from ..notation.cells import Column
from ..notation.numbers import is_number
from .reading import Reading

# A block of summaries under the specimens has at most this many rows.
_LONGEST_BLOCK = 6


def of_hidden_cells(read: Reading) -> str | None:
    table, roles, origin = read.table, read.roles, read.table.origin
    if not origin.is_sheet:
        return None
    lines = sorted(origin.hidden_lines.intersection(table.lines[read.items.rows].tolist()))
    used = (*roles.measured, *roles.statuses)
    parts = [table.label(k) for k in used if k in origin.hidden_places]
    if lines:
        shown = ", ".join(map(str, lines[:8])) + (", ..." if lines[8:] else "")
        parts.append(f"{count_of(len(lines), 'row')} ({shown})")
    if not parts:
        return None
    return (
        f"Hidden cells were read with the others: {'; '.join(parts)}. To leave them out, copy "
        "the visible cells to a new sheet."
    )


def of_comments(read: Reading) -> str | None:
    """A label such as #A7 starts like a comment."""
    table, place = read.table, read.roles.values
    lines = [
        line
        for line, cells in table.origin.comments.items()
        if line >= table.lines[0] - 1
        and 0 < place < len(cells) <= len(table.names)
        and is_number(cells[place])
        and (line > table.lines[0] or bool(table.names[place]))
        and (table.origin.delimiter != " " or any(map(str.isdigit, str(cells[0]))))
    ]
    if not lines:
        return None
    return (
        f"Line {lines[0]} was skipped as a comment, but it looks like a row of data"
        f"{f', as do {len(lines) - 1} more' if lines[1:] else ''}. If it is one, put its first "
        "cell in quotation marks."
    )


def of_shifted_names(read: Reading) -> str | None:
    """R leaves the column of row numbers out of the header."""
    table = read.table
    is_short = len(table.names) > 1 and all(table.names[:-1]) and not table.names[-1]
    if not is_short or not table.columns[-1].filled.all():
        return None
    if table.is_named(0, words.LABEL_NAME) or not contents.counts_up(table.columns[0]):
        return None
    return (
        f"The header has one name too few, and {table.label(0)} only numbers the rows. If the "
        "names belong one column further right, add one at the start."
    )


def of_last_rows(read: Reading) -> str | None:
    """Finds a summary by its number, where its label is missing or in an unknown language."""
    table, roles, items = read.table, read.roles, read.items
    if not roles.has_plain_values:
        return None
    values, rows = items.values, items.rows
    first = table.filled_places[0]
    labels = table.carried[first] if first in roles.unused else None
    for index in range(max(3, values.size - _LONGEST_BLOCK), values.size):
        row = int(rows[index])
        is_odd = labels is not None and _breaks_pattern(labels, row)
        is_apart = table.lines[row] > table.lines[row - 1] + 1 and table.blank_lines <= 3
        kind = _summary_of(values[:index], values[index], exactly=not (is_odd or is_apart))
        if kind and labels is not None and is_odd and labels.filled[row]:
            raise summary_refusal(table, row, labels.cell(row))
        if kind:
            return (
                f"The value on {table.line(row)} is the {kind} of those above it, and was "
                "read as a specimen. If it is none, remove it."
            )
    return None


def _breaks_pattern(labels: Column, row: int) -> bool:
    """Whether a label has no digit, where those above it all have one."""
    above = labels.spell(np.arange(max(0, row - 20), row)).texts
    numbered = [any(map(str.isdigit, text)) for text in (*above, labels.cell(row))]
    return all(numbered[:-1]) and not numbered[-1]


def _summary_of(above: np.ndarray, value: float, exactly: bool) -> str | None:
    digits = f"{abs(value):.15e}".partition("e")[0].replace(".", "").rstrip("0")
    # A short number can match by chance, and among many values so can a long one.
    if not digits or (exactly and len(digits) < 4 + np.log10(above.size) / 2):
        return None
    last_place = 10.0 ** (np.floor(np.log10(abs(value))) - max(len(digits), 2) + 1)
    allowed = 1e-9 * abs(value) if exactly else max(last_place / 2, 1e-9 * abs(value))
    with np.errstate(over="ignore", invalid="ignore"):
        total = above.sum()
    for kind, summary in (("mean", total / above.size), ("sum", total)):
        if abs(summary - value) <= allowed and above.min() < above.max():
            return kind
    return None
